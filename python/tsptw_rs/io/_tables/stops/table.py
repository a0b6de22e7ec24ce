"""The cells of a table of stops, by field."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import time, timedelta
from functools import cached_property
from itertools import count

from tsptw_rs._errors import InputError, OptionError
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._tables.cells import windows
from tsptw_rs.io._tables.cells.amounts import split_amount
from tsptw_rs.io._tables.cells.contents import Holds
from tsptw_rs.io._tables.cells.decimals import decimal_mark
from tsptw_rs.io._tables.cells.flags import is_nothing
from tsptw_rs.io._tables.cells.points import DEGREES, axes_in, pair_in
from tsptw_rs.io._tables.cells.times import parse_time
from tsptw_rs.io._tables.headers import words
from tsptw_rs.io._tables.headers.columns import Column
from tsptw_rs.io._tables.headers.header import check_widths
from tsptw_rs.io._tables.headers.layout import Layout
from tsptw_rs.io._tables.headers.margins import refuse_totals
from tsptw_rs.io._tables.headers.schema import IGNORE, kind, nth
from tsptw_rs.io._tables.sources.grid import NO_VALUE, UNCALCULATED, Cell, label
from tsptw_rs.io._tables.stops.loads import load_rank
from tsptw_rs.io._tables.stops.roles import roles_in
from tsptw_rs.io._tables.stops.schema import AMOUNTS, RELEASE

SIDES = ("open", "close")
# These are shown on run sheets too, and may be left off the end of a row.
_SHOWN = ("skills", "assigned")
_NUMERIC = ("x", "y", *SIDES, RELEASE, "service", *AMOUNTS, "skip_penalty", "late_penalty")


@dataclass
class Stops:
    source: Source
    layout: Layout
    columns: dict[str, Column]  # by field; a window's is that of both its sides
    cells: dict[str, list[Cell]]  # by field, then by node; "role" has what `roles_in` gives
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

    @property
    def moments(self) -> list[str]:
        """The keys of all the times of day: the windows' sides, and the release time."""
        return self.sides + [RELEASE] * (RELEASE in self.cells)

    @cached_property
    def unused_loads(self) -> list[str]:
        """The headers of the loads that nothing has asked for."""
        return [column.header for column in self.layout.free() if load_rank(column) > 1]

    def keep(self, nodes: list[int]) -> None:
        """Drop the other rows."""
        self.cells = {key: [cells[node] for node in nodes] for key, cells in self.cells.items()}
        details = {key: [texts[node] for node in nodes] for key, texts in self.details.items()}
        self.details = {key: texts for key, texts in details.items() if any(texts)}
        self.lines = [self.lines[node] for node in nodes]
        self.names = self.names and [self.names[node] for node in nodes]

    def insert(self, node: int, name: str, cells: Mapping[str, Cell] = {}) -> int:
        """Add a node that is no row of the table."""
        if self.names is None:
            self.names = [str(row + (node == 0)) for row in range(len(self.lines))]
        while name in self.names:
            name += "*"
        self.names.insert(node, name)
        self.lines.insert(node, None)
        for key, column in self.cells.items():
            column.insert(node, cells.get(key))
        for texts in self.details.values():
            texts.insert(node, "")
        return node

    def fill(self, node: int, other: "Stops", row: int) -> None:
        """Give a node what it lacks from a row of another table, such as that of the depots."""
        self.lines[node] = self.lines[node] or other.lines[row]
        for key, theirs in other.columns.items():
            cell, own = other.cells[key][row], self.columns.setdefault(key, theirs)
            is_number = isinstance(parse_time(cell, other.mark, day_first=True), float)
            if is_number and own.unit != theirs.unit and kind(key) in (*SIDES, "service"):
                raise other.error(key, row, f"so it needs the unit of {quoted(own.header)}")
            cells = self.cells.setdefault(key, [None] * len(self.lines))
            cells[node] = cell if cells[node] is None else cells[node]
        for header, texts in other.details.items():
            shown = self.details.setdefault(header, [""] * len(self.lines))
            shown[node] = shown[node] or texts[row]

    def stop(self, node: int) -> str:
        return quoted(self.names[node]) if self.names else f"stop {node}"

    def error(self, field: str, node: int, fault: str) -> InputError:
        cell = self.cells[field][node]
        fault = "empty" if cell is None else f"{quoted(label(cell))}, {fault}"
        if (field, node) in self.shift:
            return OptionError(f"the shift option holds {fault}")
        column = self.columns[field]
        if any(self.layout.used[judged] is column for judged in self.layout.judged):
            fault += f"; if it was wrongly taken for {field}, {self.layout.offer(column, IGNORE)}"
        where = f"the column {quoted(column.header)} of {self.stop(node)}"
        fault = NO_VALUE if cell == UNCALCULATED else fault
        return self.source.error(f"{where} is {fault}", self.lines[node])


def stops_of(layout: Layout, options: Options) -> Stops:
    table = layout.table
    read = [column for key, column in layout.used.items() if kind(key) not in _SHOWN]
    check_widths(table, max((column.index for column in read), default=0) + 1)
    cells = {field: list(column.cells) for field, column in layout.used.items()}
    cells["role"] = roles_in(layout)
    lines: list[int | None] = [row.number for row in table.rows]
    stops = Stops(table.source, layout, dict(layout.used), cells, lines)
    if "name" in cells:
        _name(stops)
    if "coordinates" in cells:
        _split_coordinates(stops)
    _split_windows(stops)
    _tidy_sides(stops, options)
    if "service" in cells:
        _tidy_service(stops, options)
    stops.details = _details(table.source, [c for c in table.columns if c not in read])
    stops.mark = options.decimal or _mark(stops, table.delimiter)
    return stops


def _name(stops: Stops) -> None:
    cells = stops.cells["name"]
    if UNCALCULATED in cells:
        raise stops.error("name", cells.index(UNCALCULATED), "")
    stops.names = [label(cell) or str(node) for node, cell in enumerate(cells)]
    refuse_totals(stops.source, stops.names[-1:], stops.lines[-1:])


def _split_coordinates(stops: Stops) -> None:
    column = stops.columns["coordinates"]
    pairs: list[tuple[Cell, Cell]] = []
    for node, cell in enumerate(column.cells):
        if (pair := (None, None) if cell is None else pair_in(label(cell))) is None:
            raise stops.error("coordinates", node, "which is not of the form 51.45, -2.6")
        pairs.append(pair)
    written = label(column.cells[0])
    fields = axes_in(column.header, written)
    if fields is None and written.startswith("["):
        stops.source.warn(
            f"{quoted(column.header)} is read as latitude, longitude; if it is the other way "
            "round, as in GeoJSON, call it 'lon_lat'"
        )
    for name, values in zip(fields or DEGREES, zip(*pairs, strict=True), strict=True):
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
    sides = stops.moments
    for side in sides:
        which = "open" if side == RELEASE else kind(side)
        stops.cells[side] = [windows.one_side(cell, which) for cell in stops.cells[side]]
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
        for column in stops.layout.free():
            says = column.words.only(words.NEUTRAL - {"order"}) and column.words.said
            several = len(set(column.cells) - {None}) > 1
            if says and several and column.holds in (Holds.DATES, Holds.MIDNIGHTS):
                stops.source.warn(
                    f"the column {quoted(column.header)} has several dates, but the windows are "
                    "read as on one day; keep one day's rows, or write the windows as timestamps"
                )


def _lack_colons(stops: Stops, options: Options, columns: list[Column]) -> bool:
    """Whether 850 means 08:50, as a header or a leading zero shows."""
    cells = [cell for side in stops.moments for _, cell in stops.filled(side)]
    if any(column.is_hhmm for column in columns):
        return any(re.fullmatch("[0-9]{3,4}", label(cell)) for cell in cells)
    dotted = [c for c in cells if re.fullmatch(r"([01]?[0-9]|2[0-4])\.[0-5][05]", label(c))]
    if cells and dotted == cells and options.time_unit == "minutes":
        stops.source.warn(f"{cells[-1]} is read as a number; write a time of day with a colon")
    in_units = any(column.unit not in (None, "hours") for column in columns)
    if in_units or not windows.are_four_digit_times(cells):
        return False
    if any(windows.has_a_leading_zero(text) for c in columns for text in c.shown):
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
        elif is_nothing(cell):
            cells[node] = None


def _details(source: Source, unused: list[Column]) -> dict[str, list[str]]:
    details: dict[str, list[str]] = {}
    for column in unused:
        if UNCALCULATED in column.cells:
            line = column.rows[column.cells.index(UNCALCULATED)].number
            source.warn(f"the column {quoted(column.header)} has {NO_VALUE}", line)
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
        (stops.lines[node] or 0, split_amount(cell)[0])
        for field in stops.cells
        if kind(field) in _NUMERIC
        for node, cell in stops.filled(field)
    )
    return decimal_mark(stops.source, numeric, delimiter, hint)
