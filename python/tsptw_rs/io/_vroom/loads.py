"""Amounts and skills, which are honoured as long as they rule out no route."""

from typing import Any

from tsptw_rs.io._common.json_values import index, listed
from tsptw_rs.io._common.source import Source
from tsptw_rs.io._vroom.keys import Keys

Amount = tuple[int, ...]
_LIMIT = 2**63


def whole_numbers(source: Source, owner: dict[str, Any], key: str, where: str) -> Amount:
    values = listed(source, owner.get(key, []), f"{where}.{key}")
    return tuple(index(source, value, f"{where}.{key}", _LIMIT) for value in values)


def amounts(
    source: Source, kind: str, task: dict[str, Any], where: str, dimensions: int
) -> tuple[Amount, Amount]:
    """What is unloaded at a task, and what is loaded. A job's `amount` is its delivery."""
    if kind != "job":
        keys = ("amount", "") if kind == "delivery" else ("", "amount")
    else:
        keys = ("delivery" if task.keys() & {"delivery", "pickup"} else "amount", "pickup")
    found = [whole_numbers(source, task, key, where) or (0,) * dimensions for key in keys]
    for key, amount in zip(keys, found, strict=True):
        if len(amount) != dimensions:
            raise source.error(
                f"{where}.{key} has {len(amount)} numbers, but the capacity has {dimensions}"
            )
    return found[0], found[1]


def refuse_what_may_bind(
    source: Source,
    keys: Keys,
    vehicle: dict[str, Any],
    tasks: list[tuple[str, dict[str, Any], str]],
) -> None:
    capacity = whole_numbers(source, vehicle, "capacity", "vehicles[0]")
    skills = set(whole_numbers(source, vehicle, "skills", "vehicles[0]"))
    room = list(capacity)
    for kind, task, where in tasks:
        if not skills.issuperset(whole_numbers(source, task, "skills", where)):
            keys.refuse("skills that the vehicle lacks", where)
        if kind != "delivery":  # whose amount was counted at its pickup
            heaviest = map(max, *amounts(source, kind, task, where, len(capacity)))
            room = [left - amount for left, amount in zip(room, heaviest, strict=True)]
    if min(room, default=0) < 0:
        keys.refuse("capacities that a route could exceed", "capacity in vehicles[0]")
    if index(source, vehicle.get("max_tasks", len(tasks)), "max_tasks", _LIMIT) < len(tasks):
        keys.refuse("max_tasks below the number of tasks", "vehicles[0]")
