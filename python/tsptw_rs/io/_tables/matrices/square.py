"""A matrix with a row and a column for each place."""

from collections.abc import Iterable
from itertools import dropwhile, islice

import numpy as np

from tsptw_rs._core import MAX_NODES
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.source import Source
from tsptw_rs.io._tables.cells.decimals import decimal_mark
from tsptw_rs.io._tables.matrices.cells import filled, is_number, plain_times, travel_time
from tsptw_rs.io._tables.matrices.places import Places, by_label
from tsptw_rs.io._tables.matrices.triangle import mirror_in_place, mirrored
from tsptw_rs.io._tables.sources.grid import Row, label

_TITLE_ROWS = 50


def square(
    source: Source, lines: Iterable[Row], places: Places, mark: str | None, delimiter: str | None
) -> Floats:
    """Labels, if there are any, say which row is whose."""
    count = places.count
    rows = list(islice(lines, MAX_NODES + _TITLE_ROWS))
    rows = _rectangle(source, mirrored(rows, count) or rows, count)
    width = max(len(row.cells) for row in rows)
    both = min(width, len(rows)) > count and not is_number(rows[0].cells[0])
    top, side = both or len(rows) - 1 == width == count, both or width - 1 == len(rows) == count
    if not (top or side or width == len(rows) == count):
        raise source.error(
            f"the matrix has {len(rows)} rows and {width} columns, but there are {count} stops"
        )
    for _, cells, _ in rows:
        cells.extend([None] * (width - len(cells)))
    header, body = rows[0], rows[top:]
    heads = [label(cell) for cell in header.cells[side:]] if top else None
    leads = [label(row.cells[0]) for row in body] if side else None
    origins, targets = both_orders(source, leads, heads, places, body[0].number, header.number)

    numeric = ((row.number, cell) for row in body for cell in row.cells[side:])
    mark = mark or decimal_mark(source, numeric, delimiter)
    matrix = np.zeros((count, count))
    for origin in origins:
        cells = body[origin].cells
        cells[:] = [cells[side + target] for target in targets]
    body = [body[origin] for origin in origins]
    if top and side:
        mirror_in_place(body)
    for node, (line, picked, _) in enumerate(body):
        picked[node] = "0"
        matrix[node] = plain_times(picked, mark) or [
            travel_time(source, cell, mark, line) for cell in picked
        ]
    return matrix


def both_orders(
    source: Source,
    leads: list[str] | None,
    heads: list[str] | None,
    places: Places,
    lead_line: int | None = None,
    head_line: int | None = None,
) -> tuple[list[int], list[int]]:
    """The row and the column of each stop. A side without labels follows the other."""
    targets = None if heads is None else list(by_label(source, heads, places, head_line))
    origins = targets if leads is None else list(by_label(source, leads, places, lead_line))
    origins = origins or list(range(places.count))
    if not places.names and leads and heads and leads != heads and sorted(leads) == sorted(heads):
        column = {text: i for i, text in enumerate(heads)}
        targets = [column[leads[origin]] for origin in origins]
    return origins, targets or origins


def _rectangle(source: Source, rows: list[Row], count: int) -> list[Row]:
    below_title = dropwhile(lambda row: count > 2 and filled(row) < 2, rows)
    found = list(below_title)
    if not found:
        raise source.error("the file holds no matrix; if it does, set the delimiter option")
    width = max(i for row in found for i in _last_filled(row)) + 1
    source.check_node_count(max(len(found) - 1, width - 1, 1))
    width = max(width, min(count, len(found)))  # the last cell of the diagonal may be empty
    for number, cells, _ in found:
        if len(cells) < width - 1:
            raise source.error(f"this row has {len(cells)} cells, but another has {width}", number)
        del cells[width:]
    return found


def _last_filled(row: Row) -> list[int]:
    backwards = range(len(row.cells) - 1, -1, -1)
    return list(islice((i for i in backwards if row.cells[i] is not None), 1))
