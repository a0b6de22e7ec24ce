"""The cells of a table of stops, by field."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import time, timedelta
from itertools import count, islice

from tsptw_rs._core import MAX_NODES
from tsptw_rs._errors import InputError, OptionError
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._tables.cells import windows
from tsptw_rs.io._tables.cells.contents import Holds
from tsptw_rs.io._tables.cells.decimals import decimal_mark
from tsptw_rs.io._tables.cells.points import pair_in
from tsptw_rs.io._tables.cells.times import parse_time
from tsptw_rs.io._tables.headers import words
from tsptw_rs.io._tables.headers.columns import IGNORE, Column, Layout, listing, offer
from tsptw_rs.io._tables.headers.further import AMOUNTS, kind, nth, offered
from tsptw_rs.io._tables.headers.header import Header, find_header, with_units
from tsptw_rs.io._tables.sources.grid import UNCALCULATED, Cell, Row, label

SIDES = ("open", "close")
_TOTAL = re.compile(r"((grand |sub-?)?totals?|sum):?", re.I)
_HHMM = re.compile(r"hh?mm|24h|military")
_NO_VALUE = "a formula with no saved value; open the workbook in a spreadsheet and save it"


@dataclass
class Stops:
    source: Source
    layout: Layout
    columns: dict[str, Column]  # by field; a window's is that of both its sides
    cells: dict[str, list[Cell]]  # by field, then by node
    lines: list[int | None]  # None for a node that an option adds
    names: list[str] | None = None
    details: dict[str, list[str]] = field(default_factory=dict)
    mark: str = "."  # the decimal mark
    lacks_colons: bool = False  # 850 means 08:50
    shift: set[tuple[str, int]] = field(default_factory=set)  # the cells that this option gives

    def filled(self, field: str) -> Iterator[tuple[int, Cell]]:
        return ((i, cell) for i, cell in enumerate(self.cells.get(field, [])) if cell is not None)

    @property
    def sides(self) -> list[str]:
        """The keys of the windows' sides, such as "open" and "close 2"."""
        return [key for side in SIDES for key in self.cells if kind(key) == side]

    def keep(self, nodes: list[int]) -> None:
        """Drop the other rows."""
        self.cells = {key: [cells[node] for node in nodes] for key, cells in self.cells.items()}
        details = {key: [texts[node] for node in nodes] for key, texts in self.details.items()}
        self.details = {key: texts for key, texts in details.items() if any(texts)}
        self.lines = [self.lines[node] for node in nodes]
        self.names = self.names and [self.names[node] for node in nodes]

    def stop(self, node: int) -> str:
        return quoted(self.names[node]) if self.names else f"stop {node}"

    def error(self, field: str, node: int, fault: str) -> InputError:
        cell = self.cells[field][node]
        fault = "empty" if cell is None else f"{quoted(label(cell))}, {fault}"
        if (field, node) in self.shift:
            return OptionError(f"the shift option holds {fault}")
        column = self.columns[field]
        if any(self.layout.used[judged] is column for judged in self.layout.judged):
            fault += f"; if it was wrongly taken for {field}, {offer(column, IGNORE)}"
        where = f"the column {quoted(column.header)} of {self.stop(node)}"
        fault = _NO_VALUE if cell == UNCALCULATED else fault
        return self.source.error(f"{where} is {fault}", self.lines[node])


def find_stops(
    source: Source, options: Options, dimensions: int = 0, besides: Collection[str] = ()
) -> Stops:
    """`dimensions` are those of the capacity, if one is given.

    `besides` are the plain headers of columns that the caller will take from the details.
    """
    found, rows = find_header(source, options)
    header, body = _header_and_body(source, found, rows)
    layout = Layout(source, header, body, options.columns or (), options.matrix is not None)
    if dimensions:
        layout.take_loads(dimensions)
    _check_widths(source, layout, body, found.delimiter)
    cells = {field: list(column.cells) for field, column in layout.used.items()}
    stops = Stops(source, layout, dict(layout.used), cells, [row.number for row in body])
    if "name" in cells:
        _name(stops)
    if "coordinates" in cells:
        _split_coordinates(stops)
    _split_windows(stops)
    _tidy_sides(stops, options)
    if "service" in cells:
        _tidy_service(stops, options)
    stops.details = _details(source, layout.unused)
    idle = [c for c in layout.unused if not c.is_empty and c.words.plain not in besides]
    if left := [column.header for column in idle]:
        hint = offered(idle)
        source.warn(f"columns not used: {listing(left)}; run sheets show them{hint}", header.number)
    stops.mark = options.decimal or _mark(stops, found.delimiter)
    return stops


def _header_and_body(source: Source, found: Header, rows: Iterator[Row]) -> tuple[Row, list[Row]]:
    header = found.row
    # A long list is often printed with its header on each page.
    body = list(islice((row for row in rows if row.cells != found.row.cells), MAX_NODES + 2))
    if body and (longer := with_units(header, body[0])):
        header, body = longer, body[1:]
    if not body:
        raise source.error("no stops follow the header", header.number)
    if len(body) > MAX_NODES:
        line = body[MAX_NODES].number
        raise source.error(f"there are more stops than the limit of {MAX_NODES}", line)
    if found.delimiter is None:  # A workbook's rows end at their last full cell.
        width = min(max(len(row.cells) for row in body), len(header.cells) + 20)
        header = Row(header.number, header.cells + [None] * (width - len(header.cells)))
    return header, body


def _check_widths(source: Source, layout: Layout, body: list[Row], delimiter: str | None) -> None:
    needed = max((column.index for column in layout.used.values()), default=0) + 1
    width = max(needed, layout.all[-1].index + 1)
    for number, cells, _ in body:
        if delimiter and (len(cells) < needed or any(cells[width:])):
            raise source.error(
                f"the header has {width} cells but this row has {len(cells)}; keep the delimiters "
                f"of empty cells, and quote a cell that holds {delimiter!r}",
                number,
            )


def _name(stops: Stops) -> None:
    cells = stops.cells["name"]
    if UNCALCULATED in cells:
        raise stops.error("name", cells.index(UNCALCULATED), "")
    stops.names = [label(cell) or str(node) for node, cell in enumerate(cells)]
    if _TOTAL.fullmatch(stops.names[-1]):
        message = f"the row {quoted(stops.names[-1])} looks like a total; delete it or rename it"
        raise stops.source.error(message, stops.lines[-1])


def _split_coordinates(stops: Stops) -> None:
    column = stops.columns["coordinates"]
    pairs: list[tuple[Cell, Cell]] = []
    for node, cell in enumerate(column.cells):
        if (pair := (None, None) if cell is None else pair_in(label(cell))) is None:
            raise stops.error("coordinates", node, "which is not of the form 51.45, -2.6")
        pairs.append(pair)
    said = re.findall(r"lat|lon|lng|\b[xy]\b", column.header.lower().replace("_", " "))
    first = said[0] if said else None
    written = label(column.cells[0]).upper()
    fields = ["x", "y"] if first == "x" else ["latitude", "longitude"]
    if first is None and written.startswith("["):
        stops.source.warn(
            f"{quoted(column.header)} is read as latitude, longitude; if it is the other way "
            "round, as in GeoJSON, call it 'lon_lat'"
        )
    elif first in words.LONGITUDE and not written.startswith("POINT"):
        fields.reverse()
    for name, values in zip(fields, zip(*pairs, strict=True), strict=True):
        stops.columns[name], stops.cells[name] = column, list(values)


def _split_windows(stops: Stops) -> None:
    """A cell's first window takes the number of its column, and the others take free ones."""
    free = count(len(stops.cells) + 2)
    for key in [key for key in stops.cells if kind(key) == "window"]:
        lists = []
        for node, cell in enumerate(stops.cells[key]):
            if (found := [] if cell is None else windows.every_window(label(cell))) is None:
                fault = "which is not a window such as 9:00-12:00, nor a list of them"
                raise stops.error(key, node, fault)
            lists.append(found)
        for rank in range(max(1, *map(len, lists))):
            first = nth("window", next(free)) if rank else key
            pairs = [found[rank] if rank < len(found) else (None, None) for found in lists]
            for side, cells in zip(SIDES, zip(*pairs, strict=True), strict=True):
                side = first.replace("window", side)
                if side in stops.cells:
                    both = (quoted(stops.columns[each].header) for each in (key, side))
                    raise stops.source.error(f"{' and '.join(both)} give the same window")
                stops.columns[side], stops.cells[side] = stops.columns[key], list(cells)


def _tidy_sides(stops: Stops, options: Options) -> None:
    sides = stops.sides
    for side in sides:
        stops.cells[side] = [windows.one_side(cell, kind(side)) for cell in stops.cells[side]]
    stops.lacks_colons = _lack_colons(stops, options, [stops.columns[side] for side in sides])
    if stops.lacks_colons:
        for side in sides:
            stops.cells[side] = list(map(windows.with_colon, stops.cells[side]))
    _doubt_the_day(stops)
    for side in sides:
        if kind(side) == "open" and (close := side.replace("open", "close")) in sides:
            for node, cell in stops.filled(side):
                if windows.lacks_its_half(cell, stops.cells[close][node]):
                    raise stops.error(side, node, "which could be AM or PM; add one")


def _doubt_the_day(stops: Stops) -> None:
    """A list for a whole week has a column of dates beside its clock times."""
    cells = (cell for side in SIDES for _, cell in stops.filled(side))
    if isinstance(parse_time(next(cells, None), ".", day_first=True), timedelta):
        for column in stops.layout.unused:
            says = column.words.only(words.NEUTRAL - {"order"}) and column.words.said
            several = len(set(column.cells) - {None}) > 1
            if says and several and column.holds in (Holds.DATES, Holds.MIDNIGHTS):
                stops.source.warn(
                    f"the column {quoted(column.header)} has several dates, but the windows are "
                    "read as on one day; keep one day's rows, or write the windows as timestamps"
                )


def _lack_colons(stops: Stops, options: Options, columns: list[Column]) -> bool:
    """Whether 850 means 08:50, as a header or a leading zero shows."""
    cells = [cell for side in stops.sides for _, cell in stops.filled(side)]
    if any(_HHMM.fullmatch(c.words.note) or c.words.has({"hhmm"}) for c in columns):
        return any(re.fullmatch("[0-9]{3,4}", label(cell)) for cell in cells)
    dotted = [c for c in cells if re.fullmatch(r"([01]?[0-9]|2[0-4])\.[0-5][05]", label(c))]
    if cells and dotted == cells and options.time_unit == "minutes":
        stops.source.warn(f"{cells[-1]} is read as a number; write a time of day with a colon")
    in_units = any(column.unit not in (None, "hours") for column in columns)
    if in_units or not windows.are_four_digit_times(cells):
        return False
    if any(re.search(r"(?<![0-9])0[0-9]{3}\b", text) for c in columns for text in c.shown):
        return True
    numbers = [int(label(cell)) for cell in cells]
    if options.time_unit == "minutes" and numbers and min(numbers) >= 100 and max(numbers) > 1440:
        stops.source.warn(
            f"{max(numbers)} is read as minutes; if it is a time of day, "
            f"head its column {quoted(f'{columns[-1].header} (hhmm)')}"
        )
    return False


def _tidy_service(stops: Stops, options: Options) -> None:
    """Typing 5:30 into a spreadsheet gives five and a half hours, whatever the header says."""
    column, cells = stops.columns["service"], stops.cells["service"]
    for node, cell in stops.filled("service"):
        hours = cell.hour if isinstance(cell, time) else isinstance(cell, timedelta) and cell.days
        style = (column.rows[node].format(column.index) or "s").lower()
        stated = column.unit or options.service_unit
        if (hours or "[h" in style) and "s" not in style and stated not in (None, "hours"):
            shown = re.match(r"0?[1-9][0-9]*:[0-9]+", column.shown[node])
            cells[node] = shown[0] if shown else cell
        elif isinstance(cell, str) and re.fullmatch(r"(?i)n/?a|none|null|-", cell):
            cells[node] = None


def _details(source: Source, unused: list[Column]) -> dict[str, list[str]]:
    details: dict[str, list[str]] = {}
    for column in unused:
        if UNCALCULATED in column.cells:
            line = column.rows[column.cells.index(UNCALCULATED)].number
            source.warn(f"the column {quoted(column.header)} has {_NO_VALUE}", line)
        if not column.is_empty:
            header = column.header
            header += f" (column {column.index + 1})" * (header in details)
            details[header] = ["" if text == UNCALCULATED else text for text in column.shown]
    return details


def _mark(stops: Stops, delimiter: str | None) -> str:
    # No latitude runs to thousands, so its mark is a decimal one.
    degrees = "".join(cell for cell in stops.cells.get("latitude", []) if isinstance(cell, str))
    hint = next((mark for mark in ",." if mark in degrees), None)
    numeric = (
        (stops.lines[node] or 0, cell)
        for field in stops.cells
        if kind(field) in ("x", "y", *SIDES, "service", *AMOUNTS, "skip_penalty", "late_penalty")
        for node, cell in stops.filled(field)
    )
    return decimal_mark(stops.source, numeric, delimiter, hint)
