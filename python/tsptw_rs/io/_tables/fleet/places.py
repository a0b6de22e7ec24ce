"""Where each vehicle starts and ends: at a row of the stops, or at a place of its own."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import zip_longest

from tsptw_rs._errors import OptionError
from tsptw_rs._fleet.vehicle import Vehicle
from tsptw_rs.io._common.options import Options, name_key, node_index
from tsptw_rs.io._common.source import quoted
from tsptw_rs.io._tables.cells.amounts import parse_amount
from tsptw_rs.io._tables.cells.flags import flag
from tsptw_rs.io._tables.cells.points import DEGREES, axes_in, degrees, pair_in
from tsptw_rs.io._tables.headers import words as w
from tsptw_rs.io._tables.sources.grid import Cell, label
from tsptw_rs.io._tables.stops.roles import DEPOT
from tsptw_rs.io._tables.stops.route import is_named_as_a_base, sign_of_an_order
from tsptw_rs.io._tables.stops.schema import POSITIONS
from tsptw_rs.io._tables.stops.table import Stops
from tsptw_rs.io._tables.vehicles.table import VehicleTable

_ANYWHERE = re.compile(r"anywhere|any|open|last (stop|job|order)", re.I)
_HOME = re.compile(r"home|start|same( as start)?|depot|base", re.I)

Ends = tuple[int | None, int | None]  # a vehicle's own start and end


def is_open(table: VehicleTable, row: int, names: Sequence[str] | None) -> bool:
    """Whether the row's vehicles end at their last stop."""
    if (cell := table.cell("returns", row)) is not None and flag(cell) is None:
        raise table.error("returns", row, "which is neither yes nor no")
    end = label(table.cell("end", row))
    return flag(cell) is False or (bool(_ANYWHERE.fullmatch(end)) and end not in (names or ()))


def point_of(table: VehicleTable, row: int, side: str) -> dict[str, float]:
    """The coordinates of the row's start or end, by field. Empty if it has none."""
    prefix = "end_" * (side == "end")
    if (cell := table.cell(key := prefix + "coordinates", row)) is not None:
        if (pair := pair_in(label(cell))) is None:
            raise table.error(key, row, "which is not of the form 51.45, -2.6")
        fields = axes_in(table.layout.used[key].header, label(cell)) or DEGREES
        return dict(sorted(zip(fields, pair, strict=True)))
    for fields in (DEGREES, ("x", "y")):
        if any(table.cell(prefix + field, row) is not None for field in fields):
            return {field: _coordinate(table, row, prefix, field) for field in fields}
    return {}


def _coordinate(table: VehicleTable, row: int, prefix: str, field: str) -> float:
    if field in "xy":
        return table.number(prefix + field, row)
    compass, limit = ("NS", 90) if field == "latitude" else ("EW", 180)
    value = degrees(label(table.cell(prefix + field, row)), compass)
    if value is None or abs(value) > limit:
        raise table.error(prefix + field, row, f"which is not a {field}")
    return value


class Places:
    """Finds the node of each start and end, and adds to the stops those that are no row."""

    def __init__(self, stops: Stops, options: Options, indexed: Sequence[int]) -> None:
        """`indexed` are the nodes that an index counts."""
        self._stops, self._options, self._indexed = stops, options, indexed
        labels = w.PLACE | w.IDS | w.BASE | {"name", "label"}
        ignored = {column.header for column in stops.layout.ignored}
        # The rows by their value in each other column that labels them.
        self._ids = {
            header: _by_key(texts)
            for header, texts in stops.details.items()
            if (words := w.words_of(header)).has(w.IDS | {"name", "label", "address", "location"})
            if words.only(labels) and header not in ignored
        }
        # Rows without a name are called by their number, which is no name.
        own = stops.cells.get("name", [None] * len(stops.lines))
        added = (
            name if line is None else ""
            for name, line in zip(stops.names or (), stops.lines, strict=False)
        )
        self._names = _by_key(
            label(cell) or name for cell, name in zip_longest(own, added, fillvalue="")
        )

    def of(self, given: list[Vehicle] | VehicleTable) -> list[Ends]:
        if isinstance(given, list):
            return [(self._given("start", own.start), self._given("end", own.end)) for own in given]
        return [
            (self._of_row(given, r, "start"), self._of_row(given, r, "end")) for r in given.rows
        ]

    def _given(self, side: str, place: int | str | None) -> int | None:
        """The node of a `Vehicle`'s start or end. `Fleet` will refuse one that is no node."""
        with suppress(OptionError):
            if place is not None:
                node = self._named(place) if isinstance(place, str) else None
                return self._by_index(side, place) if node is None else node
        return None

    def _by_index(self, side: str, place: int | str) -> int:
        names = self._stops.names and [self._stops.names[node] for node in self._indexed]
        return self._indexed[node_index(side, place, names, len(self._indexed))]

    def _of_row(self, table: VehicleTable, row: int, side: str) -> int | None:
        text, point = label(table.cell(side, row)), point_of(table, row, side)
        if side == "end" and is_open(table, row, self._stops.names):
            return None
        node = self._named(text) if text else None
        if node is None and not point and (pair := pair_in(text)):
            fields = ("x", "y") if "x" in self._stops.cells else DEGREES
            text, point = "", dict(zip(fields, pair, strict=True))
        if point:
            if node is None or not self._may_be(node, point):
                return self._at(table, row, side, point, text)
            return node
        if node is not None or not text or (side == "end" and _HOME.fullmatch(text)):
            return node
        if (node := self._by_id(table, row, side, text)) is not None:
            return node
        is_near = difflib.get_close_matches(text[:100], self._stops.names or ())
        if self._options.matrix is not None and not text.isdecimal() and not is_near:
            self._names[name_key(text)] = [self._stops.insert(len(self._stops.lines), text)]
            return self._named(text)
        try:
            return self._by_index(side, text)
        except OptionError as error:
            fault = str(error).removeprefix(f"the {side} option ").replace(f": {text!r}", "")
            if text.isdecimal():
                column, field = table.layout.used[side], "open" if side == "start" else "close"
                fault += f"; if it is a time, {table.layout.offer(column, field)}"
            raise table.error(side, row, f"which {fault}") from None

    def _named(self, text: str) -> int | None:
        """A depot comes before an order of the same name or number."""
        stops, key = self._stops, name_key(text)
        for nodes in (self._names, *self._ids.values()):
            for node in nodes.get(key, ()):
                if stops.cells["role"][node] == DEPOT:
                    return node
        found = self._names.get(key, [])
        found = [node for node in found if stops.names and stops.names[node] == text] or found
        return found[0] if len(found) == 1 else None

    def _by_id(self, table: VehicleTable, row: int, side: str, text: str) -> int | None:
        stops, column = self._stops, table.layout.used[side]
        for header, ids in self._ids.items():
            found = ids.get(name_key(text), [])
            if len(found) != 1:
                continue
            if not text.isdecimal() or column.words.has(w.IDS):
                return found[0]
            if column.words.has({"index"}) or "0" in {*map(label, column.values)} - {*ids}:
                return None
            index = self._indexed[int(text)] if int(text) < len(self._indexed) else found[0]
            numbers = [int(each) for each in map(label, column.values) if each.isdecimal()]
            nodes = [self._indexed[n] if n < len(self._indexed) else None for n in numbers]
            # As indices, the column's numbers may make an order a depot, which settles it.
            is_settled = any(node is None or sign_of_an_order(stops, node) for node in nodes)
            if index == found[0] or (is_settled and not sign_of_an_order(stops, found[0])):
                return found[0]
            raise table.error(
                side,
                row,
                f"which is {stops.stop(found[0])} by the column {quoted(header)}, but "
                f"{stops.stop(index)} as an index; write the name, or add 'id' or 'index' to "
                "the header",
            )
        return None

    def _may_be(self, node: int, point: dict[str, float]) -> bool:
        """Whether a row that a vehicle names is the place whose coordinates it gives too."""
        stops = self._stops
        is_placed = any(field in stops.cells for field in POSITIONS)
        return stops.cells["role"][node] == DEPOT or not is_placed or is_at(stops, node, point)

    def _at(
        self, table: VehicleTable, row: int, side: str, point: dict[str, float], name: str
    ) -> int:
        stops = self._stops
        own = [field for field in POSITIONS if field in stops.cells]
        if own and not point.keys() <= {*own}:
            message = f"the vehicles have {' and '.join(point)}, but the stops {' and '.join(own)}"
            raise table.source.error(message, table.line(row))
        place = (*point.values(),)
        if place not in self._bases:
            name = name or f"{table.names[row] or f'vehicle {row + 1}'} {side}"
            self._bases[place] = stops.insert(len(stops.lines), name, point)
        return self._bases[place]

    @cached_property
    def _bases(self) -> dict[tuple[float | None, ...], int]:
        """By position, the nodes that a vehicle's own coordinates may mean."""
        stops = self._stops
        return {
            tuple(
                number_in(stops.cells[f][node], stops.mark) for f in POSITIONS if f in stops.cells
            ): node
            for node, role in reversed(list(enumerate(stops.cells["role"])))
            if role or node == 0 or is_named_as_a_base(stops, node)
            if not sign_of_an_order(stops, node)
        }


def _by_key(texts: Iterable[str]) -> dict[str, list[int]]:
    nodes: dict[str, list[int]] = defaultdict(list)
    for node, text in enumerate(texts):
        nodes[name_key(text)] += [node] if text else []
    return nodes


def is_at(stops: Stops, node: int, point: Mapping[str, float | None]) -> bool:
    cells = {field: stops.cells[field][node] for field in point if field in stops.cells}
    return point == {field: number_in(cell, stops.mark) for field, cell in cells.items()}


def number_in(cell: Cell, mark: str) -> float | None:
    """A coordinate, which may have either decimal mark."""
    value = parse_amount(cell, mark)
    return parse_amount(cell, ".,".replace(mark, "")) if value is None else value
