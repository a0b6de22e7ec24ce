"""Excel workbooks, through openpyxl."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from datetime import date, datetime, time, timedelta
from typing import Any

from tsptw_rs._errors import InputError, OptionError
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._tables.grid import Cell, Row, trimmed

MAX_UNPACKED_BYTES = 64 * 2**20
_MAX_ROWS = 2**20  # Excel's own limit
_MAX_CELLS = 2**23  # counting the empty ones to the left of a full one
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)["']""")

# Stands in a cell whose formula was never calculated, which must not pass for an empty one.
UNCALCULATED = "#UNCALCULATED!"


def sheets(source: Source, name: str | None) -> dict[str, list[Row]]:
    """The rows that are not blank, of the named sheet or of every visible one."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            # zipfile unpacks no more than the size that an entry declares.
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = MAX_UNPACKED_BYTES >> 20
                raise source.error(f"the workbook unpacks to more than the limit of {limit} MiB")
        with warnings.catch_warnings():
            # They concern styles and extensions that would be lost on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            values, formulas = (
                load_workbook(io.BytesIO(source.data), read_only=True, data_only=data_only)
                for data_only in (True, False)
            )
            titles = [sheet.title for sheet in values.worksheets]
            if name is not None and name not in titles:
                raise OptionError(f"the sheet option must be one of {titles}, not {name!r}")
            return {
                sheet.title: _rows(source, sheet, formulas[sheet.title])
                for sheet in values.worksheets
                if sheet.title == name or (name is None and sheet.sheet_state == "visible")
            }
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive fails in openpyxl with errors of any type
        raise source.error(f"this is not a readable xlsx workbook: {quoted(error)}") from error


def _rows(source: Source, values: Any, formulas: Any) -> list[Row]:
    # The size that a sheet declares is often wrong.
    values.reset_dimensions()
    formulas.reset_dimensions()
    rows, seen = [], 0
    for number, (row, typed) in enumerate(zip(values.rows, formulas.values, strict=True), 1):
        seen += len(row)
        if number > _MAX_ROWS or seen > _MAX_CELLS:
            raise source.error(
                f"the sheet is past the limit of {_MAX_ROWS} rows or {_MAX_CELLS} cells"
            )
        cells = [_cell(cell, formula) for cell, formula in zip(row, typed, strict=True)]
        while cells and cells[-1] is None:
            cells.pop()
        if cells:
            rows.append(Row(number, cells))
    _fill_merged(values, rows)
    return rows


def _cell(cell: Any, formula: object) -> Cell:
    value = cell.value
    if value is None:
        # A formula that gives empty text has the type of text.
        return UNCALCULATED if formula is not None and cell.data_type == "n" else None
    if (
        isinstance(value, datetime)
        and value.time() == time()
        and "h" not in cell.number_format.lower()
    ):
        return value.date()
    if isinstance(value, date | time | timedelta):
        return value
    return float(value) if type(value) in (int, float) else trimmed(str(value))


def _fill_merged(sheet: Any, rows: list[Row]) -> None:
    """A cell merged down over several stops holds for each of them."""
    from openpyxl.utils import column_index_from_string

    # A read-only sheet does not list its merged ranges, and any other kind makes a cell object
    # for each cell in them, however many.
    with sheet._get_source() as xml:
        merged = _MERGED.findall(xml.read())
    numbers = [row.number for row in rows]
    budget = _MAX_CELLS
    for letters, top, bottom in merged:
        column = column_index_from_string(letters.decode()) - 1
        covered = rows[bisect_left(numbers, int(top)) : bisect_right(numbers, int(bottom))]
        if (budget := budget - len(covered) * (column + 1)) < 0:
            raise ValueError("too many merged cells")
        if covered and covered[0].number == int(top) and column < len(covered[0].cells):
            for _, cells in covered[1:]:
                cells.extend([None] * (column + 1 - len(cells)))
                cells[column] = covered[0].cells[column]
