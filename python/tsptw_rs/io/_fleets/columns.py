"""Which column of a table of vehicles means what."""

import re
from collections import defaultdict
from itertools import islice

from tsptw_rs.io._common.source import Parsed, Source, quoted
from tsptw_rs.io._tables.cells.contents import Holds
from tsptw_rs.io._tables.headers.columns import Column, columns_of, listing
from tsptw_rs.io._tables.sources.grid import Row, csv_rows, delimiters, label
from tsptw_rs.io._tables.sources.memory import rows_in_memory
from tsptw_rs.io._tables.sources.xlsx import sheets

_TITLE_ROWS = 50
_UNIT = r"(s|secs?|seconds|mins?|minutes|h|hrs?|hours)?"
# Headers in lower case, without punctuation, a note in brackets or a leading "vehicle".
_FIELDS = {
    "name": r"name|id|driver(name)?|vehicle|van|truck|registration|plate",
    "count": r"count|numberofvehicles|vehicles|howmany|quantity|qty",
    "capacity": r".*(capacity|payload).*|max(imum)?(load|weight|volume|pallets|parcels).*",
    "start": r"(start|from)(depot|location|place|at)?|depot|base|home",
    "end": r"(end|finish|to)(depot|location|place|at)?",
    "shift": r"shift|(working|work)?hours|(time)?window",
    "open": r"shift(start|from|open)s?|starttime|opens?|earliest(start)?|availablefrom|twstart",
    "close": r"shift(end|to|close)s?|(end|finish)time|closes?|latest(end)?|(available)?until|twend",
    "break": r"(break|lunch)(window)?",
    "break length": rf"(break|lunch)(length|duration){_UNIT}",
    "fixed_cost": r"fixed(cost)?|costperday|dailycost",
    "skills": r"skills?|capabilities|equipment",
}
_TIMED = (Holds.TIMES, Holds.WINDOWS)


def vehicle_columns(source: Source) -> tuple[dict[str, list[Column]], list[Row], str | None]:
    """The columns by field, the rows of the vehicles, and the delimiter of a text file."""
    tables: list[tuple[list[Row], str | None]]
    if isinstance(source, Parsed):
        tables = [(rows_in_memory(source), None)]
    elif source.is_workbook:
        tables = [(rows, None) for rows in sheets(source, None).values()]
    else:
        marks = delimiters(source, None)
        tables = [(list(islice(csv_rows(source, m, strict=False), _TITLE_ROWS)), m) for m in marks]
    headers = [(row, *table) for table in tables for row in table[0][:_TITLE_ROWS]]
    best = max(headers, key=lambda header: _merit(header[0]), default=None)
    if best is None or not _merit(best[0])[1]:
        raise source.error(
            "no header row names the vehicles' columns, such as name, count, capacity and shift"
        )
    header, rows, delimiter = best
    rows = list(csv_rows(source, delimiter)) if delimiter else rows
    body = [row for row in rows if row.number > header.number and row.cells != header.cells]
    if not body:
        raise source.error("no vehicles follow the header", header.number)
    for number, cells, _ in body:
        if delimiter and any(cells[len(header.cells) :]):
            message = f"the row is longer than the header; quote a cell that holds {delimiter!r}"
            raise source.error(message, number)
    return _by_field(source, header, body), body, delimiter


def _field(header: str) -> str | None:
    plain = re.sub(r"[(\[].*[)\]]|[\W_]", "", header.casefold())
    forms = plain, re.sub(r"^(vehicle|van|truck)", "", plain)
    return next((f for f, said in _FIELDS.items() for x in forms if re.fullmatch(said, x)), None)


def _merit(row: Row) -> tuple[bool, int]:
    """A workbook's sheet of stops has a name and times too, but also coordinates."""
    headers = [label(cell) for cell in row.cells[:200] if cell is not None]
    fields = {_field(header) for header in headers if not re.search(r"[,;\t|]", header)} - {None}
    is_stops = any(re.fullmatch("lat(itude)?|x", header, re.I) for header in headers)
    return bool(fields) and not is_stops, len(fields)


def _by_field(source: Source, header: Row, body: list[Row]) -> dict[str, list[Column]]:
    found: dict[str, list[Column]] = defaultdict(list)
    unused = []
    for column in columns_of(header, body):
        field = _field(column.header)
        if column.is_empty:
            continue
        if field in ("start", "end") and column.holds in _TIMED:
            field = "open" if field == "start" else "close"
        if field is None and column.holds in _TIMED:
            raise source.error(
                f"the column {quoted(column.header)} holds times; call it shift, shift start, "
                "shift end, break or break length, or delete it",
                header.number,
            )
        if field is None or (field == "name" and field in found):
            unused.append(column.header)
            continue
        rivals = {"shift": ("open", "close"), "open": ("shift",), "close": ("shift",)}
        for other in (field, *rivals.get(field, ())):
            if other in found and field != "capacity":
                both = listing([found[other][0].header, column.header])
                raise source.error(f"the columns {both} say the same; delete one", header.number)
        found[field].append(column)
    if unused:
        source.warn(f"columns not used: {listing(unused)}", header.number)
    return dict(found)
