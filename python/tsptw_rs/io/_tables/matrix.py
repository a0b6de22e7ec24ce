"""A matrix of travel times for a table of stops, as delimited text or a workbook."""

import math
import re
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from itertools import dropwhile, islice
from typing import cast

import numpy as np

from tsptw_rs._core import MAX_NODES
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._tables.decimals import decimal_mark, parse_number
from tsptw_rs.io._tables.grid import Cell, Row, csv_rows, delimiters, label
from tsptw_rs.io._tables.xlsx import sheets

_LARGEST = 1e100
_INFINITY = ("inf", "infinity", "\u221e")


def matrix_csv(source: Source, options: Options, names: Sequence[str] | None, count: int) -> Floats:
    """The times between `count` stops. Labels, if there are any, say which row is whose."""
    rows, delimiter = _rows(source, options, count)
    width = max(len(row.cells) for row in rows)
    corner = rows[0].cells[0]
    both = min(width, len(rows)) > count and not _is_number(corner)
    top, side = both or len(rows) - 1 == width == count, both or width - 1 == len(rows) == count
    if not (top or side or width == len(rows) == count):
        raise source.error(
            f"the matrix has {len(rows)} rows and {width} columns, but there are {count} stops"
        )
    for _, cells in rows:
        cells.extend([None] * (width - len(cells)))
    header, body = rows[0], rows[top:]
    heads = [(header.number, cell) for cell in header.cells[side:]]
    leads = [(row.number, row.cells[0]) for row in body]
    targets = _order(source, heads if top else leads, names, count) if top or side else range(count)
    origins = _order(source, leads, names, count) if side else targets

    numeric = ((row.number, cell) for row in body for cell in row.cells[side:])
    mark = options.decimal or decimal_mark(source, numeric, delimiter)
    matrix = np.zeros((count, count))
    for node, origin in enumerate(origins):
        line, cells = body[origin]
        picked = [cells[side + target] for target in targets]
        picked[node] = "0"
        matrix[node] = _times(source, picked, mark, line)
    return matrix


def _rows(source: Source, options: Options, count: int) -> tuple[list[Row], str | None]:
    delimiter = None
    if source.is_workbook:
        filled = [rows for rows in sheets(source, None).values() if rows]
        if len(filled) != 1:
            raise source.error("a workbook that holds the matrix must have one sheet")
        rows = iter(filled[0])
    else:
        # Between semicolons a comma is a decimal mark, so it is the last choice.
        candidates = delimiters(source, options.delimiter)
        last = deque(source.lines(comment="# "), maxlen=1)
        delimiter = next((d for d in candidates[::-1] if last and d in last[0].text), candidates[0])
        rows = csv_rows(source, delimiter)
    below_title = dropwhile(lambda row: count > 2 and _filled(row) < 2, rows)
    found = list(islice(below_title, MAX_NODES + 2))
    if not found:
        raise source.error("the file holds no matrix; if it does, set the delimiter option")
    width = max(i for row in found for i in _last_filled(row)) + 1
    source.check_node_count(max(len(found) - 1, width - 1, 1))
    width = max(width, min(count, len(found)))  # the last cell of the diagonal may be empty
    for number, cells in found:
        if len(cells) < width - 1:
            raise source.error(f"this row has {len(cells)} cells, but another has {width}", number)
        del cells[width:]
    return found, delimiter


def _filled(row: Row) -> int:
    return len(row.cells) - row.cells.count(None)


def _last_filled(row: Row) -> list[int]:
    backwards = range(len(row.cells) - 1, -1, -1)
    return list(islice((i for i in backwards if row.cells[i] is not None), 1))


def _is_number(cell: Cell) -> bool:
    text = label(cell)
    return text.lower() in _INFINITY or any(parse_number(text, m) is not None for m in ".,")


def _order(
    source: Source, labels: list[tuple[int, Cell]], names: Sequence[str] | None, count: int
) -> Sequence[int]:
    """For each stop, the position of its label."""
    texts = [label(cell).casefold() for _, cell in labels]
    wanted = [name.casefold() for name in names or ()]
    if texts == wanted:
        return range(count)
    position = {text: i for i, text in enumerate(texts)}
    missing = [name for name in names or () if name.casefold() not in position]
    if names and not missing:
        if len(position) < len(texts) or len(set(wanted)) < count:
            raise source.error("a name is used twice, so the labels are ambiguous", labels[0][0])
        return [position[name] for name in wanted]
    if any(texts == [str(i + first) for i in range(count)] for first in (0, 1)):
        return range(count)
    if not names and len(texts) == count and not any(map(_is_number, texts)):
        return range(count)
    line = labels[0][0]
    detail = f"no label is {quoted(missing[0])}" if missing else "its labels are not theirs"
    raise source.error(
        f"the matrix does not fit the {count} stops: it is not {count} by {count}, and {detail}",
        line,
    )


def _times(source: Source, cells: list[Cell], mark: str, line: int) -> list[float]:
    """A row of digits and decimal marks alone, as nearly all are, is converted in one go."""
    with suppress(TypeError, ValueError):
        text = "\0".join(cast(list[str], cells))
        if re.fullmatch(f"[0-9{mark}\0]*", text):
            times = list(map(float, text.replace(",", ".").split("\0")))
            if max(times) < _LARGEST:
                return times
    return [_time(source, cell, mark, line) for cell in cells]


def _time(source: Source, cell: Cell, mark: str, line: int) -> float:
    value = cell
    if isinstance(cell, str):
        value = math.inf if cell.lower() in _INFINITY else parse_number(cell, mark)
    if not isinstance(value, float) or not (0 <= value < _LARGEST or value == math.inf):
        found = "an empty cell" if cell is None else quoted(label(cell))
        message = f"{found} is not a travel time: write a number, zero or more, or inf for no road"
        raise source.error(message, line)
    return value
