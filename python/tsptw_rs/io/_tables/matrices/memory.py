"""A matrix that is given as an array, a frame, lists or dictionaries."""

from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Any

import numpy as np

from tsptw_rs._checks import is_real
from tsptw_rs._instance.arrays import as_matrix
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import Unit
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._tables.matrices.places import Places
from tsptw_rs.io._tables.matrices.square import both_orders
from tsptw_rs.io._tables.sources.grid import Cell, Row, label, trimmed


def plain_square(source: Source, value: Any, places: Places) -> Floats | None:
    """The usual case, a full square of numbers, which needs no look at each cell."""
    shape: tuple[int, ...] = getattr(value, "shape", ())
    if len(shape) != 2 or shape[0] != shape[1] or isinstance(value, np.ma.MaskedArray):
        return None
    numbers = np.asarray(value)
    if numbers.dtype.kind not in "fiu":
        return None
    valid = numbers >= 0
    np.fill_diagonal(valid, True)
    leads, heads = _leads(value), _heads(value)
    labelled = leads is not None and leads == heads
    if not valid.all() or (len(numbers) != places.count and not labelled):
        return None
    origins, targets = both_orders(source, leads, heads, places)
    return as_matrix("the matrix", numbers[np.ix_(origins, targets)], places.count, None)


def rows_of(source: Source, value: Any) -> tuple[list[Row], Unit | None]:
    """The rows that a file of it would have, and their unit if they held lengths of time."""
    rows, timed = [], False
    for number, items in enumerate(_grid(source, value), 1):
        if isinstance(items, str | bytes | Mapping) or not isinstance(items, Iterable):
            raise source.error(f"a row must be a list, not {quoted(items)}", number)
        cells = list(items)
        timed |= any(isinstance(cell, timedelta | np.timedelta64) for cell in cells)
        row = Row(number, [_cell(cell) for cell in cells])
        if any(cell is not None for cell in row.cells):
            rows.append(row)
    return rows, "seconds" if timed else None


def _grid(source: Source, value: Any) -> Iterable[Any]:
    if hasattr(value, "iloc") and value.index.nlevels == 2:  # a pandas index of pairs
        body = value.to_frame() if value.ndim == 1 else value
        rows = zip(body.index, body.itertuples(index=False), strict=True)
        header = ["from", "to", *(c if isinstance(c, str) else "time" for c in body.columns)]
        return [header, *([*pair, *row] for pair, row in rows)]
    if hasattr(value, "columns"):
        body = list(value.itertuples(index=False) if hasattr(value, "iloc") else value.rows())
        leads, heads = _leads(value), _heads(value)
        if leads is not None:
            body = [[lead, *row] for lead, row in zip(leads, body, strict=True)]
        return body if heads is None else [[None] * (leads is not None) + heads, *body]
    if isinstance(value, Mapping):
        if all(isinstance(key, tuple) and len(key) == 2 for key in value):
            return [["from", "to", "time"], *([*pair, time] for pair, time in value.items())]
        if not all(isinstance(row, Mapping) for row in value.values()):
            raise source.error("a dictionary must be a service's reply, or hold times by name")
        keys = list(dict.fromkeys([*value, *(key for row in value.values() for key in row)]))
        return [[None, *keys], *([a, *map(value.get(a, {}).get, keys)] for a in keys)]
    if getattr(value, "ndim", 2) != 2:
        raise source.error(f"the array must have two dimensions, not {value.ndim}")
    if isinstance(value, list | tuple) and value and all(isinstance(r, Mapping) for r in value):
        keys = list(dict.fromkeys(key for record in value for key in record))
        return [keys, *([record.get(key) for key in keys] for record in value)]
    return value if isinstance(value, list | tuple) else np.asanyarray(value)


def _leads(frame: Any) -> list[Any] | None:
    return _labels(frame.index) if hasattr(frame, "iloc") else None


def _heads(frame: Any) -> list[Any] | None:
    heads = _labels(frame.columns) if hasattr(frame, "columns") else None
    unnamed = heads == [f"column_{i}" for i in range(len(heads or ()))]  # as Polars has it
    return None if unnamed else heads


def _labels(axis: Any) -> list[str] | None:
    if type(axis).__name__ == "RangeIndex" and axis.start == 0 and axis.step == 1:
        return None
    return [label(_cell(item)) for item in axis]


def _cell(value: Any) -> Cell:
    if value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, np.timedelta64):
        value = value / np.timedelta64(1, "s")
    if not is_real(value):
        return trimmed(str(value))
    number = float(str(value)) if isinstance(value, int | np.floating) else float(value)
    return None if np.isnan(number) else number
