"""The cells of a matrix."""

import math
import re
from contextlib import suppress
from typing import cast

from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._tables.cells.decimals import parse_number
from tsptw_rs.io._tables.sources.grid import Cell, Row, label

LARGEST = 1e100
_INFINITY = ("inf", "infinity", "\u221e")


def filled(row: Row) -> int:
    return len(row.cells) - row.cells.count(None)


def is_number(cell: Cell) -> bool:
    text = label(cell)
    return text.lower() in _INFINITY or any(parse_number(text, m) is not None for m in ".,")


def plain_times(cells: list[Cell], mark: str) -> list[float] | None:
    """Cells of digits and decimal marks alone, as nearly all are, are converted in one go."""
    with suppress(TypeError, ValueError):
        text = "\0".join(cast(list[str], cells))
        if re.fullmatch(f"[0-9{mark}\0]*", text):
            times = list(map(float, text.replace(",", ".").split("\0")))
            if max(times) < LARGEST:
                return times
    return None


def travel_time(source: Source, cell: Cell, mark: str, line: int) -> float:
    value = cell
    if isinstance(cell, str):
        value = math.inf if cell.lower() in _INFINITY else parse_number(cell, mark)
    if not isinstance(value, float) or not (0 <= value < LARGEST or value == math.inf):
        found = "an empty cell" if cell is None else quoted(label(cell))
        message = f"{found} is not a travel time: write a number, zero or more, or inf for no road"
        raise source.error(message, line)
    return value
