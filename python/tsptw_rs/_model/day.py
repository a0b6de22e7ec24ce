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
from tsptw_rs._errors import InstanceError
from tsptw_rs._model import arrays, frames
from tsptw_rs._model.arrays import Floats, Names
from tsptw_rs._text import brief, label

if TYPE_CHECKING:
    from tsptw_rs._model.instance import Amount, Instance


class CoreDay(NamedTuple):
    """A day as the core takes it: every entry present, and amounts flattened in row order."""

    windows: list[tuple[tuple[float, float], ...]]
    skip_penalty: list[float]
    late_penalty: list[float]
    capacity: list[float]
    deliveries: list[float]
    pickups: list[float]
    shipments: list[tuple[int, int]]
    amounts: list[float]
    breaks: Sequence[tuple[float, float, float]]


def attributes(given: Mapping[str, Any], size: int, names: Names) -> dict[str, Any]:
    """Those of the keywords in ``given`` that say anything, as the instance holds them."""
    found: dict[str, Any] = {}
    for key in ("skip_penalty", "late_penalty"):
        if given[key] is not None:
            values = arrays.as_vector(key, given[key], size, names, empty=math.inf)
            found[key] = None if (values == math.inf).all() else values
    if given["capacity"] is not None:
        found["capacity"] = _amount("capacity", given["capacity"], empty=math.inf)
    for key in ("deliveries", "pickups"):
        if given[key] is not None:
            found[key] = _amounts(key, given[key], size, names)
    shipments = _rows("shipments", given["shipments"], "(pickup, delivery, amount)")
    found["shipments"] = tuple(_shipment(row, size, names) for row in shipments) or None
    breaks = _rows("breaks", given["breaks"], "(open, close, length)")
    found["breaks"] = tuple(_break(*numbered) for numbered in enumerate(breaks)) or None
    return {key: value for key, value in found.items() if value is not None}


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
        flat("capacity", math.inf, dimensions),
        flat("deliveries", 0.0, size * dimensions),
        flat("pickups", 0.0, size * dimensions),
        [(pickup, delivery) for pickup, delivery, _ in shipments],
        np.ravel([amount for *_, amount in shipments]).tolist(),
        found.get("breaks", ()),
    )


def subset(instance: Instance, new: Mapping[int, int]) -> dict[str, Any]:
    """The keywords for the nodes of ``new``, which gives each its new index."""
    per_node = ("skip_penalty", "late_penalty", "deliveries", "pickups")
    columns = {key: getattr(instance, key) for key in per_node}
    kept = [(new[a], new[b], load) for a, b, load in instance.shipments if a in new and b in new]
    return {
        **{key: column[list(new)] for key, column in columns.items() if np.ndim(column)},
        "capacity": instance.capacity,
        "shipments": kept,
        "breaks": instance.breaks,
    }


def _amount(what: str, value: Any, empty: float | None = None) -> Amount:
    """One number, or a tuple of several."""
    entries = [value] if arrays.length(value) is None else list(value)
    numbers = tuple(arrays.as_number(what, entry, empty) for entry in entries)
    if not numbers:
        raise InstanceError(f"{what} is empty: give a number, or one for each dimension")
    return numbers[0] if len(numbers) == 1 else numbers


def _amounts(key: str, value: Any, size: int, names: Names) -> Floats:
    """Shape ``(size,)`` in one dimension, and ``(size, dimensions)`` in more."""
    if arrays.length(value) != size:
        return arrays.as_vector(key, value, size, names)
    value = frames.rows_by_name(key, value, names)
    entries = value.to_numpy(dtype=object) if hasattr(value, "iloc") else value
    rows = [_amount(f"{key}, {label(node, names)}", row, 0.0) for node, row in enumerate(entries)]
    # A bare 0 is nothing, in any number of dimensions.
    lengths = {node: np.size(row) for node, row in enumerate(rows) if row != 0}
    first, dimensions = next(iter(lengths.items()), (0, 1))
    for node, length in lengths.items():
        if length != dimensions:
            raise InstanceError(
                f"{key}: amounts must all have one length, but that of {label(first, names)} "
                f"is {dimensions} and that of {label(node, names)} is {length}"
            )
    array = np.zeros((size, dimensions) if dimensions > 1 else size)
    for node in lengths:
        array[node] = rows[node]
    array.setflags(write=False)
    return array


def _rows(key: str, value: Any, shape: str) -> list[list[Any]]:
    if value is None:
        return []
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InstanceError(f"{key} must be a list of {shape}, not {brief(value)}")
    rows = list(value.to_numpy(dtype=object) if hasattr(value, "to_numpy") else value)
    for row in rows:
        if arrays.length(row) != 3:
            raise InstanceError(f"{key} must be a list of {shape}, but it holds {brief(row)}")
    return [list(row) for row in rows]


def _shipment_name(pickup: int, delivery: int, names: Names) -> str:
    return f"the shipment from {label(pickup, names)} to {label(delivery, names)}"


def _shipment(row: list[Any], size: int, names: Names) -> tuple[int, int, Amount]:
    pickup, delivery = _checks.node_indices("a shipment", row[:2], size, InstanceError, names)
    return pickup, delivery, _amount(_shipment_name(pickup, delivery, names), row[2])


def _break(index: int, row: list[Any]) -> tuple[float, float, float]:
    return (
        arrays.as_number(f"the opening of break {index}", row[0], -math.inf),
        arrays.as_number(f"the close of break {index}", row[1], math.inf),
        arrays.as_number(f"the length of break {index}", row[2]),
    )
