"""Excel workbooks, through openpyxl."""

import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

from tsptw_rs._errors import FormatError, InputError, OptionError
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._tables.sources.archive import repacked
from tsptw_rs.io._tables.sources.grid import UNCALCULATED, Cell, Row, trimmed

_MAX_ROWS = 2**20  # Excel's own limit
_MAX_CELLS = 2**23  # counting the empty ones to the left of a full one
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)["']""")
_FORMULA = re.compile(rb"[<:]f[\s/>]")
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


class Sheet(Source):
    """One sheet of a workbook that holds several tables. Its errors and warnings name it."""

    def __init__(self, book: Source, title: str, rows: list[Row]) -> None:
        self.path, self.data, self.title, self.rows = book.path, book.data, title, rows

    def error(self, message: str, line: int | None = None) -> FormatError:
        return super().error(f"in the sheet {quoted(self.title)}, {message}", line)


def sheets(source: Source, name: str | None, option: str = "sheet") -> dict[str, list[Row]]:
    """The rows that are not blank, of the named sheet or of every visible one."""
    from openpyxl import load_workbook

    try:
        packed = repacked(source)
        with zipfile.ZipFile(packed) as archive:
            parts = [part for part in archive.namelist() if part.endswith("workbook.xml")]
            stale = any(_NEVER_CALCULATED.search(archive.read(part)) for part in parts)
        with warnings.catch_warnings():
            # They concern styles and extensions that would be lost on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = load_workbook(packed, read_only=True, data_only=True)
            titles = [sheet.title for sheet in book.worksheets]
            if name is not None and name not in titles:
                raise OptionError(f"the {option} option must be one of {titles}, not {name!r}")
            found, typed = {}, None
            for sheet in book.worksheets:
                if sheet.title == name or (name is None and sheet.sheet_state == "visible"):
                    xml, formulas = _xml(sheet), set()
                    if _FORMULA.search(xml):
                        typed = typed or load_workbook(packed, read_only=True)
                        formulas = _formulas(source, typed[sheet.title])
                    found[sheet.title] = rows = _rows(source, sheet, formulas)
                    if stale:
                        _doubt_zeros(rows, formulas)
                    _fill_merged(xml, rows)
            return found
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive fails in openpyxl with errors of any type
        raise source.error(f"this is not a readable xlsx workbook: {quoted(error)}") from error


def _xml(sheet: Any) -> bytes:
    with sheet._get_source() as file:
        return bytes(file.read())


def _numbered(source: Source, sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # The size that a sheet declares is often wrong.
    seen = 0
    for number, row in enumerate(sheet.rows, 1):
        seen += len(row)
        if number > _MAX_ROWS or seen > _MAX_CELLS:
            raise source.error(
                f"the sheet is past the limit of {_MAX_ROWS} rows or {_MAX_CELLS} cells"
            )
        if row:
            yield number, row


def _formulas(source: Source, sheet: Any) -> set[tuple[int, int]]:
    """The row's number and the column's index of each."""
    rows = _numbered(source, sheet)
    return {(n, i) for n, row in rows for i, cell in enumerate(row) if cell.data_type == "f"}


def _rows(source: Source, sheet: Any, formulas: set[tuple[int, int]]) -> list[Row]:
    rows = []
    for number, row in _numbered(source, sheet):
        cells: list[Cell] = [None] * len(row)
        formats = {}
        for i, cell in enumerate(row):
            if cell.value is not None:
                style = cell.number_format if cell.has_style else "General"
                cells[i] = _cell(cell.value, style, sheet.parent.epoch)
                if style != "General":
                    formats[i] = style
            # A formula that gives empty text has the type of text.
            elif (number, i) in formulas and cell.data_type == "n":
                cells[i] = UNCALCULATED
        while cells and cells[-1] is None:
            cells.pop()
        if cells:
            rows.append(Row(number, cells, formats))
    return rows


def _cell(value: object, style: str, epoch: datetime) -> Cell:
    if isinstance(value, datetime):
        if epoch.year == 1904 and value < datetime(1904, 2, 1):  # 24:00 and beyond
            return value - epoch
        return value.date() if value.time() == time() and "h" not in style.lower() else value
    if isinstance(value, date | time | timedelta):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return trimmed(str(value))


def _doubt_zeros(rows: list[Row], formulas: set[tuple[int, int]]) -> None:
    """A program that cannot calculate saves 0 for each formula, and asks Excel to do it later."""
    cells = {row.number: row.cells for row in rows}
    saved = [(cells[number], i) for number, i in formulas if i < len(cells.get(number, ()))]
    calculated = {i for row, i in saved if row[i] not in (0, time(), timedelta(), UNCALCULATED)}
    for row, i in saved:
        if i not in calculated:
            row[i] = UNCALCULATED


def _fill_merged(xml: bytes, rows: list[Row]) -> None:
    """A cell merged down over several stops holds for each of them."""
    from openpyxl.utils import column_index_from_string

    # A read-only sheet does not list its merged ranges, and any other kind makes a cell object
    # for each cell in them, however many.
    numbers = [row.number for row in rows]
    budget = _MAX_CELLS
    for letters, top, bottom in _MERGED.findall(xml):
        column = column_index_from_string(letters.decode()) - 1
        covered = rows[bisect_left(numbers, int(top)) : bisect_right(numbers, int(bottom))]
        if (budget := budget - len(covered) * (column + 1)) < 0:
            raise ValueError("too many merged cells")
        if covered and covered[0].number == int(top) and column < len(covered[0].cells):
            for row in covered[1:]:
                row.cells.extend([None] * (column + 1 - len(row.cells)))
                row.cells[column] = covered[0].cells[column]
                if row.formats is not None and (style := covered[0].format(column)):
                    row.formats[column] = style
