"""The cells of a table of stops, found under their header."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from tsptw_rs._core import MAX_NODES
from tsptw_rs._errors import FormatError, OptionError
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._tables.columns import Column, find_columns, header_score
from tsptw_rs.io._tables.decimals import decimal_mark
from tsptw_rs.io._tables.grid import Cell, Row, csv_rows, delimiters, label, trimmed
from tsptw_rs.io._tables.times import clock_time
from tsptw_rs.io._tables.xlsx import UNCALCULATED, sheets

_TITLE_ROWS = 50
_TOTAL = re.compile(r"((grand |sub-?)?totals?|sum):?", re.I)
_RANGE = re.compile(r"\s(?:-|to)\s|[\u2013\u2014]")


@dataclass(frozen=True)
class Stops:
    source: Source
    columns: dict[str, Column]
    cells: dict[str, list[Cell]]  # by field, then by stop
    lines: list[int]
    names: list[str] | None
    mark: str  # the decimal mark

    def filled(self, field: str) -> Iterator[tuple[int, Cell]]:
        return ((i, cell) for i, cell in enumerate(self.cells.get(field, [])) if cell is not None)

    def stop(self, node: int) -> str:
        return quoted(self.names[node]) if self.names else f"stop {node}"

    def error(self, field: str, node: int, fault: str) -> FormatError:
        cell = self.cells[field][node]
        if cell == UNCALCULATED:
            fault = "a formula with no saved value; open the workbook in a spreadsheet and save it"
        else:
            fault = "empty" if cell is None else f"{quoted(label(cell))}, {fault}"
        where = f"the column {quoted(self.columns[field].header)} of {self.stop(node)}"
        return self.source.error(f"{where} is {fault}", self.lines[node])


def _best_header(rows: Iterator[Row]) -> tuple[int, int]:
    """The score and the line of the likeliest header."""
    scores = [(header_score(row), row.number) for row in islice(rows, _TITLE_ROWS)]
    return max(scores, key=lambda score: score[0], default=(0, 0))


def csv_header(source: Source, stated: str | None) -> tuple[int, int, str]:
    """The score, the line and the delimiter of the likeliest header."""
    found = []
    for delimiter in delimiters(source, stated):
        try:
            found.append((*_best_header(csv_rows(source, delimiter, strict=False)), delimiter))
        except FormatError:
            found.append((0, 0, delimiter))
    return max(found, key=lambda header: header[0])


def _from_header(source: Source, options: Options) -> tuple[Iterator[Row], str | None]:
    delimiter = None
    if source.is_workbook:
        for option in ("delimiter", "encoding"):
            if getattr(options, option) and not options.matrix:
                raise OptionError(f"the {option} option does not apply to a workbook")
        book = sheets(source, options.sheet)
        headers = {title: _best_header(iter(rows)) for title, rows in book.items()}
        tables = [title for title, (score, _) in headers.items() if score >= 2]
        if len(tables) > 1:
            raise source.error(
                f"the sheets {tables} all hold stops; pick one with the sheet option"
            )
        score, line = headers[tables[0]] if tables else (0, 0)
        rows = iter(book[tables[0]] if tables else [])
    elif options.sheet:
        raise OptionError("the sheet option applies only to a workbook")
    else:
        score, line, delimiter = csv_header(source, options.delimiter)
        rows = csv_rows(source, delimiter)
    if score < 2:
        raise source.error(
            "no header row names the columns, such as name, latitude, longitude, open, close and "
            "service" + ("" if source.is_workbook else "; if one does, set the delimiter option")
        )
    return (row for row in rows if row.number >= line), delimiter


def find_stops(source: Source, options: Options) -> Stops:
    rows, delimiter = _from_header(source, options)
    header = next(rows)
    columns, unused = find_columns(source, header)
    body = list(islice(rows, MAX_NODES + 1))
    if not body:
        raise source.error("no stops follow the header", header.number)
    if len(body) > MAX_NODES:
        raise source.error(f"there are more stops than the limit of {MAX_NODES}", body[-1].number)
    needed = max(column.index for column in columns.values()) + 1
    width = max(column.index for column in [*columns.values(), *unused]) + 1
    for number, row in body:
        if delimiter and (len(row) < needed or any(row[width:])):
            raise source.error(
                f"the header has {width} cells but this row has {len(row)}; keep the delimiters "
                f"of empty cells, and quote a cell that holds {delimiter!r}",
                number,
            )
        row.extend([None] * (width - len(row)))

    lines = [row.number for row in body]
    cells = {field: [row.cells[c.index] for row in body] for field, c in columns.items()}
    if "window" in cells:
        pairs = [_sides(source, *entry) for entry in zip(cells.pop("window"), lines, strict=True)]
        cells["open"], cells["close"] = map(list, zip(*pairs, strict=True))
        columns["open"] = columns["close"] = columns.pop("window")
    names = None
    if "name" in cells:
        names = [label(cell) or str(node) for node, cell in enumerate(cells["name"])]
        if _TOTAL.fullmatch(names[-1]):
            message = f"the row {quoted(names[-1])} looks like a total; delete it or rename it"
            raise source.error(message, lines[-1])
    if left := [c.header for c in unused if any(row.cells[c.index] is not None for row in body)]:
        source.warn(f"columns not used: {', '.join(map(quoted, left))}", header.number)
    mark = options.decimal or _mark(source, cells, lines, delimiter)
    return Stops(source, columns, cells, lines, names, mark)


def _sides(source: Source, cell: Cell, line: int) -> list[Cell]:
    if cell is None:
        return [None, None]
    text = label(cell)
    sides = _RANGE.split(text) if _RANGE.search(text) else text.split("-")
    if len(sides) != 2:
        raise source.error(f"the window {quoted(text)} is not of the form 9:00-12:00", line)
    return [trimmed(side) for side in (_with_half(*map(str.strip, sides)), sides[1])]


def _with_half(opening: str, close: str) -> str:
    """In 1:00-3:00 PM the PM holds for both sides, and in 11:00-1:00 PM it cannot."""
    if re.search(r"p\.?\s?m\.?$", close, re.I) and not opening.startswith("0"):
        afternoon, end = clock_time(f"{opening} pm"), clock_time(close)
        if afternoon is not None and end is not None and afternoon < end:
            return f"{opening} pm"
    return opening


def _mark(
    source: Source, cells: dict[str, list[Cell]], lines: list[int], delimiter: str | None
) -> str:
    # No latitude runs to thousands, so its mark is a decimal one.
    degrees = "".join(cell for cell in cells.get("latitude", []) if isinstance(cell, str))
    hint = next((mark for mark in ",." if mark in degrees), None)
    fields = [field for field in ("x", "y", "open", "close", "service") if field in cells]
    numeric = (entry for field in fields for entry in zip(lines, cells[field], strict=True))
    return decimal_mark(source, numeric, delimiter, hint)
