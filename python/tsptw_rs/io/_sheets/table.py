"""A run sheet for a spreadsheet: a header, then each visit, reload, break and stop left out."""

import csv
import io
import re
from datetime import datetime, timedelta
from typing import Any

from tsptw_rs._schedule.export import defuse
from tsptw_rs._text import printable
from tsptw_rs.io._sheets.content import LEFT_OUT, Line, RunSheet, Value, as_text

_WIDEST_COLUMN = 40  # in characters; longer text wraps
_NOT_XML = {0xFFFE: 0xFFFD, 0xFFFF: 0xFFFD}
# A workbook reads _x0041_ as the letter A, unless the first underscore is itself written that way.
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
UNDERSCORE = "_x005F_"


def columns(sheet: RunSheet) -> dict[str, list[Value]]:
    """The cells under each header."""

    def with_unit(name: str, unit: str) -> str:
        return f"{name} ({unit})" if unit else name

    lines = sheet.lines + ([Line(LEFT_OUT, ""), *sheet.left_out] if sheet.left_out else [])

    def if_any(**fields: str) -> dict[str, str]:
        used = {key: {getattr(line, name) for line in lines} for key, name in fields.items()}
        return {key: name for key, name in fields.items() if used[key] - {None, ""}}

    fields = {"Visit": "visit", "Stop": "stop", **if_any(Warning="warning")}
    fields |= {name.title(): name for name in ("arrive", "start", "leave", "opens", "closes")}
    fields |= {with_unit(name.title(), sheet.unit): name for name in ("wait", "drive")}
    if sheet.distance_name:
        fields[with_unit(sheet.distance_name, sheet.distance_unit)] = "distance"
    fields |= if_any(Load="load", Penalty="penalty", Reason="reason")
    found = {key: [getattr(line, name) for line in lines] for key, name in fields.items()}
    for own in sheet.first.details:
        header = own
        while header.strip().lower() in {"node", *map(str.lower, found)}:
            header += " (own)"
        found[header] = [line.details.get(own) for line in lines]
    return found | {"Node": [line.node for line in lines]}


def _rows(sheet: RunSheet) -> list[tuple[Value, ...]]:
    table = columns(sheet)
    return [tuple(table), *zip(*table.values(), strict=True)]


def sheet_csv(sheet: RunSheet) -> str:
    """RFC 4180 text."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [defuse(cell) if isinstance(cell, str) else as_text(cell) for cell in row]
        for row in _rows(sheet)
    )
    return text.getvalue()


def sheet_xlsx(sheet: RunSheet) -> bytes:
    """A workbook with the visits on its first sheet and the totals on its second."""
    from openpyxl import Workbook

    book = Workbook()
    visits = book.worksheets[0]
    visits.title = "NOT FEASIBLE" if sheet.alert else "Run sheet"
    warned = {number for number, line in enumerate(sheet.lines, 2) if line.warning}
    _fill(visits, _rows(sheet), warned)
    visits.freeze_panes = "C2"
    visits.print_title_rows = "1:1"
    visits.print_options.gridLines = True
    visits.page_setup.orientation = "landscape"
    visits.page_setup.fitToHeight = 0
    visits.page_setup.fitToPage = True
    _fill(book.create_sheet("Totals"), [("Total", "Value"), *sheet.totals()], set())
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _fill(worksheet: Any, rows: list[tuple[Value, ...]], warned: set[int]) -> None:
    from openpyxl.styles import Alignment, Font

    header, red = Font(name="Calibri", bold=True), Font(name="Calibri", bold=True, color="B3261E")
    alignment = Alignment(horizontal="left", vertical="top", wrap_text=True)
    for column, values in enumerate(zip(*rows, strict=True), 1):
        for row, value in enumerate(values, 1):
            cell = worksheet.cell(row, column)
            _put(cell, value)
            cell.alignment = alignment
            if row == 1 or row in warned:
                cell.font = header if row == 1 else red
        width = min(max(len(as_text(value)) for value in values), _WIDEST_COLUMN)
        worksheet.column_dimensions[cell.column_letter].width = width + 3


def _put(cell: Any, value: Value) -> None:
    if isinstance(value, datetime):  # A workbook has no time zones, so it holds the local time.
        cell.value, cell.number_format = value.replace(tzinfo=None), "yyyy-mm-dd hh:mm"
    elif isinstance(value, timedelta) and value.days == 0:
        cell.value, cell.number_format = (datetime.min + value).time(), "hh:mm"
    elif isinstance(value, int | float):
        cell.value = value
    elif text := as_text(value):
        text = "\n".join(map(printable, text.splitlines())).translate(_NOT_XML)
        cell.value = _LIKE_AN_ESCAPE.sub(UNDERSCORE, text)
        cell.data_type, cell.number_format = "s", "@"  # never a formula, even once it is edited
