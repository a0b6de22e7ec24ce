"""A table of stops that is already in memory: a frame, records, columns or rows."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, is_dataclass
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import islice
from numbers import Integral, Real
from typing import Any

import numpy as np

from tsptw_rs._core import MAX_NODES
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._tables.sources.display import displayed
from tsptw_rs.io._tables.sources.grid import Cell, Row, trimmed

_MOST_ROWS = MAX_NODES + 100  # enough to show that a table with a title is past the limit
_DEEPEST = 4  # levels of nesting that are unpacked


def as_cell(value: Any, depth: int = 0) -> Cell:
    """Any kind of missing value is an empty cell, and a pair is text such as "[9, 12]"."""
    if isinstance(value, np.datetime64 | np.timedelta64):
        coarse = isinstance(value, np.datetime64) and np.datetime_data(value.dtype)[0] == "D"
        value = (value if coarse else value.astype(f"{value.dtype.kind}8[us]")).item()
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return None
    if hasattr(value, "to_pydatetime"):
        value = value.to_pydatetime(warn=False)
    elif hasattr(value, "to_pytimedelta"):
        value = value.to_pytimedelta()
    elif hasattr(value, "left") and hasattr(value, "right"):  # a pandas interval
        value = [value.left, value.right]
    elif isinstance(value, np.ndarray):
        value = list(value) if value.ndim else value.item()
    if isinstance(value, date | time | timedelta):
        return value
    if isinstance(value, list | tuple) and depth < _DEEPEST:
        texts = [displayed(as_cell(item, depth + 1)) for item in value]
        return f"[{', '.join(texts)}]" if any(texts) else None
    if isinstance(value, Integral) and not isinstance(value, bool):
        if int(value).bit_length() > 1000:
            return "a number too large to read"
        return float(value) if abs(int(value)) < 10**15 else str(value)
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        number = float(str(value)) if isinstance(value, np.floating) else float(value)
        return None if math.isnan(number) else number
    return trimmed(str(value))


def rows_in_memory(source: Source) -> list[Row]:
    """The rows that a file of it would have, the header first."""
    rows = []
    for number, values in enumerate(islice(_grid(source, source.json), _MOST_ROWS), 1):
        cells = [as_cell(value) for value in values]
        if any(cell is not None for cell in cells):
            rows.append(Row(number, cells))
    return rows


def _grid(source: Source, table: Any) -> Iterable[Iterable[Any]]:
    if hasattr(table, "iloc") and hasattr(table, "columns"):
        return _from_pandas(source, table.iloc[:_MOST_ROWS])
    if hasattr(table, "iter_rows") and hasattr(table, "columns"):  # Polars
        return _from_records(source, list(islice(table.iter_rows(named=True), _MOST_ROWS)))
    if isinstance(table, Mapping):
        return _from_mapping(source, table)
    if not _is_listing(table):
        raise source.error(f"{quoted(table)} is not a path, a file, a frame or a list of stops")
    items = [_as_record(item) for item in islice(table, _MOST_ROWS)]
    if all(map(_is_listing, items)):
        return items
    return _from_records(source, items)


def _is_listing(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _as_record(item: Any) -> Any:
    if is_dataclass(item) and not isinstance(item, type):
        return asdict(item)
    return item._asdict() if hasattr(item, "_asdict") else item


def _from_pandas(source: Source, frame: Any) -> Iterable[Iterable[Any]]:
    heads = [" ".join(map(str, h)) if isinstance(h, tuple) else h for h in frame.columns]
    # Unlike the series, its array keeps a float32 from gaining digits.
    columns = [list(frame.iloc[:, i].array) for i in range(len(heads))]
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        # An unnamed index of numbers only tells where the rows once were.
        if name not in heads and (name is not None or values.dtype.kind not in "iuf"):
            heads.append("index" if name is None else name)
            columns.append(list(values))
    rows = list(zip(*columns, strict=True))
    if any(isinstance(value, Mapping) for row in rows for value in row):
        return _from_records(source, [dict(zip(heads, row, strict=True)) for row in rows])
    return [heads, *rows]


def _from_mapping(source: Source, table: Mapping[Any, Any]) -> Iterable[Iterable[Any]]:
    """Records under a key such as "stops", records by name, or columns."""
    if (key := key_of_stops(table)) is not None:
        depot = [{"depot": True, **table["depot"]}] if isinstance(table.get("depot"), dict) else []
        if left := [other for other in table if other != key and not (depot and other == "depot")]:
            source.warn(f"keys not used: {quoted(left)}")
        return _from_records(source, [*depot, *table[key]])
    if all(isinstance(value, Mapping) for value in table.values()):
        return _from_records(source, [{"index": name, **stop} for name, stop in table.items()])
    if not all(map(_is_listing, table.values())):
        raise source.error("a dictionary must hold a list of stops, or a list for each column")
    columns = [list(islice(column, _MOST_ROWS)) for column in table.values()]
    if len(set(map(len, columns))) > 1:
        lengths = dict(zip(table, map(len, columns), strict=True))
        raise source.error(f"the columns differ in length: {quoted(lengths)}")
    return [list(table), *zip(*columns, strict=True)]


def key_of_stops(document: Mapping[Any, Any]) -> Any:
    """The key of the only list of records, or of the one that is called the stops."""
    keys = [key for key, value in document.items() if is_records(value)]
    if all(isinstance(value, list) for value in document.values()) and len(keys) < len(document):
        keys = [key for key in keys if key == "stops"]  # Otherwise they are columns.
    return keys[0] if len(keys) == 1 else "stops" if "stops" in keys else None


def is_records(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, Mapping) for v in value)


def _from_records(source: Source, records: list[Any]) -> list[list[Any]]:
    for number, record in enumerate(records, 2):
        if not isinstance(record, Mapping):
            raise source.error(f"a stop must be a dictionary, not {quoted(record)}", number)
    flat = [dict(_flattened(record, "", 0)) for record in records]
    keys = list(dict.fromkeys(key for record in flat for key in record))
    # A null in place of a nested record is not a column of its own.
    parents = {key.rpartition(".")[0] for key in keys}
    keys = [k for k in keys if k not in parents or any(as_cell(r.get(k)) for r in flat)]
    return [list(keys), *([record.get(key) for key in keys] for record in flat)]


def _flattened(record: Mapping[Any, Any], prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        inner = value[0] if is_records(value) and len(value) == 1 else value
        if isinstance(inner, Mapping) and depth < _DEEPEST:
            yield from _flattened(inner, f"{prefix}{key}.", depth + 1)
        else:
            yield f"{prefix}{key}", value
