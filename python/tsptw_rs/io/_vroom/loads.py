"""The amounts of a VROOM problem."""

from typing import Any

from tsptw_rs.io._common.json_values import index, listed
from tsptw_rs.io._common.source import Source

Amount = tuple[int, ...]
AMOUNT_LIMIT = 2**63


def whole_numbers(source: Source, owner: dict[str, Any], key: str, where: str) -> Amount:
    values = listed(source, owner.get(key, []), f"{where}.{key}")
    return tuple(index(source, value, f"{where}.{key}", AMOUNT_LIMIT) for value in values)


def amounts(
    source: Source, kind: str, task: dict[str, Any], where: str, dimensions: int
) -> tuple[Amount, Amount]:
    """What is unloaded at a task, and what is loaded. A job's `amount` is its delivery."""
    if kind != "job":
        keys = ("amount", "") if kind == "delivery" else ("", "amount")
    else:
        keys = ("delivery" if task.keys() & {"delivery", "pickup"} else "amount", "pickup")
        old = whole_numbers(source, task, "amount", where)
        if any(old) and old != whole_numbers(source, task, keys[0], where):
            source.warn("as in VROOM, a job's amount is ignored if it has a delivery or a pickup")
    found = [whole_numbers(source, task, key, where) or (0,) * dimensions for key in keys]
    for key, amount in zip(keys, found, strict=True):
        if len(amount) != dimensions:
            raise source.error(
                f"{where}.{key} has {len(amount)} numbers, but the capacity has {dimensions}"
            )
    return found[0], found[1]
