"""The arguments that make an instance more than a plain route.

Types and shapes are checked here, and the core checks the values. A plain instance never loads
this module.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tsptw_rs import _checks
from tsptw_rs._containers import unwrapped
from tsptw_rs._errors import InstanceError
from tsptw_rs._instance import arrays
from tsptw_rs._instance.arrays import Names
from tsptw_rs._instance.floats import Floats, Reals, widened_by_column
from tsptw_rs._text import brief, label

if TYPE_CHECKING:
    from tsptw_rs._instance.instance import Amount, Instance


class CoreDay(NamedTuple):
    """A day as the core takes it: every entry present, and amounts flattened in row order."""

    windows: list[tuple[tuple[float, float], ...]]
    skip_penalty: list[float]
    late_penalty: list[float]
    release_times: list[float]  # it may be empty
    capacity: list[float]
    deliveries: list[float]
    pickups: list[float]
    shipments: list[tuple[int, int]]
    amounts: list[float]
    breaks: Sequence[tuple[float, float, float]]


def attributes(given: Mapping[str, Any], size: int, names: Names) -> dict[str, Any]:
    """Those of the keywords in ``given`` that say anything, as the instance holds them.

    The caller has read the breaks and the release times with the other times, into arrays.
    """
    found: dict[str, Any] = {}
    for key in ("skip_penalty", "late_penalty"):
        if given[key] is not None and given[key] is not math.inf:
            values = arrays.as_vector(key, given[key], size, names, empty=math.inf)
            if (values != math.inf).any():
                found[key] = values
    found |= _loads(given, size, names)
    if len(given["breaks"]):
        found["breaks"] = rows_of(given["breaks"])
    if not (given["release_times"] <= 0).all():
        found["release_times"] = given["release_times"]
    return found


def _loads(given: Mapping[str, Any], size: int, names: Names) -> dict[str, Any]:
    """The capacity, the deliveries, the pickups and the shipments, where there are any."""
    tables = {}
    if given["capacity"] is not None:
        tables["capacity"] = read_amount("capacity", given["capacity"], empty=math.inf)
    for key in ("deliveries", "pickups"):
        if given[key] is not None:
            tables[key] = arrays.read_amounts(key, given[key], size, names)
    rows = _rows("shipments", given["shipments"], "(pickup, delivery, amount)")
    pairs = [_pair(row, size, names) for row in rows]
    shipped = [
        read_amount(_shipment_name(*pair, names), row[2])
        for pair, row in zip(pairs, rows, strict=True)
    ]
    wide = iter(widened_by_column(*tables.values(), *shipped))
    found: dict[str, Any] = {}
    for key, table in zip(tables, wide, strict=False):
        table.setflags(write=False)
        column = table if table.shape[1] > 1 else table[:, 0]
        found[key] = amount_of(table) if key == "capacity" else column
    if pairs:
        amounts = zip(pairs, map(amount_of, wide), strict=True)
        found["shipments"] = tuple((*pair, amount) for pair, amount in amounts)
    return found


def for_core(found: Mapping[str, Any], time_windows: Floats, names: Names) -> CoreDay:
    """The day of these `attributes` and windows."""
    size, shipments = len(time_windows), found.get("shipments", ())
    lengths = {key: np.size(found[key]) for key in ("capacity",) if key in found}
    lengths |= {key: found[key][0].size for key in ("deliveries", "pickups") if key in found}
    lengths |= {_shipment_name(a, b, names): np.size(amount) for a, b, amount in shipments}
    first, dimensions = next(iter(lengths.items()), ("", 0))
    for what, length in lengths.items():
        if length != dimensions:
            raise InstanceError(
                f"amounts must all have one length, but {first} has {dimensions} and {what} "
                f"has {length}"
            )

    def flat(key: str, default: float, count: int) -> list[float]:
        return np.ravel(found[key]).tolist() if key in found else [default] * count

    return CoreDay(
        [arrays.windows_of(time_windows, node) for node in range(size)],
        flat("skip_penalty", math.inf, size),
        flat("late_penalty", math.inf, size),
        flat("release_times", 0.0, 0),
        flat("capacity", math.inf, dimensions),
        flat("deliveries", 0.0, size * dimensions),
        flat("pickups", 0.0, size * dimensions),
        [(pickup, delivery) for pickup, delivery, _ in shipments],
        np.ravel([amount for *_, amount in shipments]).tolist(),
        found.get("breaks", ()),
    )


def subset(instance: Instance, new: Mapping[int, int]) -> dict[str, Any]:
    """The keywords for the nodes of ``new``, which gives each its new index."""
    per_node = ("skip_penalty", "late_penalty", "deliveries", "pickups", "release_times")
    columns = {key: getattr(instance, key) for key in per_node}
    kept = [(new[a], new[b], load) for a, b, load in instance.shipments if a in new and b in new]
    return {
        **{key: column[list(new)] for key, column in columns.items() if np.ndim(column)},
        "capacity": instance.capacity,
        "shipments": kept,
        "breaks": instance.breaks,
    }


def read_amount(what: str, value: Any, empty: float | None = None) -> Reals:
    """One number, or one for each dimension, as a table of one row."""
    value = unwrapped(value)
    entries = [value] if arrays.length(value) is None else list(value)
    if not entries:
        raise InstanceError(f"{what} is empty: give a number, or one for each dimension")
    return arrays.read_numbers((what, entry, empty) for entry in entries).reshape(1, -1)


def amount_of(table: Floats) -> Amount:
    """What `read_amount` read: one number, or a tuple of several."""
    (numbers,) = rows_of(table)
    return numbers[0] if len(numbers) == 1 else numbers


def break_rows(value: Any) -> list[list[Any]]:
    """The three entries of each break, as they were given."""
    return _rows("breaks", value, "(open, close, length)")


def read_breaks(value: Any) -> Reals:
    """A row of ``(open, close, length)`` for each break."""
    parts = {"opening": -math.inf, "close": math.inf, "length": None}
    return arrays.read_numbers(
        (f"the {part} of break {index}", entry, empty)
        for index, row in enumerate(break_rows(value))
        for (part, empty), entry in zip(parts.items(), row, strict=True)
    ).reshape(-1, 3)


def rows_of(table: Floats) -> tuple[tuple[float, ...], ...]:
    """A tuple of floats for each row."""
    return tuple(map(tuple, table.tolist()))


def _rows(key: str, value: Any, shape: str) -> list[list[Any]]:
    if (value := unwrapped(value)) is None:
        return []
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InstanceError(f"{key} must be a list of {shape}, not {brief(value)}")
    rows = [unwrapped(row) for row in value]
    for row in rows:
        if arrays.length(row) != 3:
            raise InstanceError(f"{key} must be a list of {shape}, but it holds {brief(row)}")
    return [list(row) for row in rows]


def _shipment_name(pickup: int, delivery: int, names: Names) -> str:
    return f"the shipment from {label(pickup, names)} to {label(delivery, names)}"


def _pair(row: list[Any], size: int, names: Names) -> tuple[int, int]:
    """The stops of a shipment. In an array with the amounts, their indices are floats too."""
    stops = [int(s) if isinstance(s, np.floating) and s.is_integer() else s for s in row[:2]]
    pickup, delivery = _checks.node_indices("a shipment", stops, size, InstanceError, names)
    return pickup, delivery
