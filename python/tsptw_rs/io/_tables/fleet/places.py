"""Where each vehicle starts and ends, and so which rows are depots."""

import difflib
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import zip_longest

from tsptw_rs._errors import OptionError
from tsptw_rs.io._common.options import Options, name_key, node_index
from tsptw_rs.io._common.source import quoted
from tsptw_rs.io._tables.cells.amounts import parse_amount
from tsptw_rs.io._tables.cells.flags import flag
from tsptw_rs.io._tables.cells.points import degrees, pair_in
from tsptw_rs.io._tables.headers import words as w
from tsptw_rs.io._tables.headers.layout import Layout
from tsptw_rs.io._tables.sources.grid import Cell, label
from tsptw_rs.io._tables.stops.roles import BASE, DEPOT
from tsptw_rs.io._tables.stops.route import is_named_as_a_base, marked_depots, sign_of_an_order
from tsptw_rs.io._tables.stops.schema import POSITIONS
from tsptw_rs.io._tables.stops.table import Stops
from tsptw_rs.io._tables.vehicles.schema import DESCRIPTIVE, RULE_WORDS
from tsptw_rs.io._tables.vehicles.table import VehicleTable

_ANYWHERE = re.compile(r"anywhere|any|open|last (stop|job|order)", re.I)
_HOME = re.compile(r"home|start|same( as start)?|depot|base", re.I)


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
        said = table.layout.used[key].words.text.split()
        first = next((word for word in said if word in w.LATITUDE | w.LONGITUDE | {"x"}), None)
        is_reversed = first in w.LONGITUDE and not label(cell).upper().startswith("POINT")
        fields = POSITIONS[2:] if first == "x" else POSITIONS[:2]
        return dict(zip(fields, pair[::-1] if is_reversed else pair, strict=True))
    for fields in (POSITIONS[:2], POSITIONS[2:]):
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

    def given(self, side: str, place: int | str | None) -> int | None:
        """The node of a `Vehicle`'s start or end. `Fleet` will refuse one that is no node."""
        with suppress(OptionError):
            if place is not None:
                node = self._named(place) if isinstance(place, str) else None
                return self._by_index(side, place) if node is None else node
        return None

    def _by_index(self, side: str, place: int | str) -> int:
        names = self._stops.names and [self._stops.names[node] for node in self._indexed]
        return self._indexed[node_index(side, place, names, len(self._indexed))]

    def of_row(self, table: VehicleTable, row: int, side: str) -> int | None:
        text, point = label(table.cell(side, row)), point_of(table, row, side)
        if side == "end" and is_open(table, row, self._stops.names):
            return None
        node = self._named(text) if text else None
        if node is None and not point and (pair := pair_in(text)):
            fields = POSITIONS[2:] if "x" in self._stops.cells else POSITIONS[:2]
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
        return stops.cells["role"][node] == DEPOT or not is_placed or _is_at(stops, node, point)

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
                _number(stops.cells[f][node], stops.mark) for f in POSITIONS if f in stops.cells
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


def _is_at(stops: Stops, node: int, point: Mapping[str, float | None]) -> bool:
    cells = {field: stops.cells[field][node] for field in point if field in stops.cells}
    return point == {field: _number(cell, stops.mark) for field, cell in cells.items()}


def _number(cell: Cell, mark: str) -> float | None:
    value = parse_amount(cell, mark)
    return parse_amount(cell, ".,".replace(mark, "")) if value is None else value


def choose_depot(
    stops: Stops, depot: int | None, options: Options, ends: Sequence[tuple[int | None, int | None]]
) -> tuple[int | None, list[int]]:
    """The depot of the vehicles that have none, and the depots that nothing uses.

    `depot` is that of the option. None stands for the first row, or for the start option's.
    """
    used = [node for pair in ends for node in pair if node is not None]
    marked = marked_depots(stops)
    if not marked:
        bases = (node for node, role in stops.filled("role") if role == BASE)
        marked = [node for node in bases if not sign_of_an_order(stops, node)]
        marked = marked if 0 in marked or {*marked} & {*used} else []
    for node in marked:
        stops.cells["role"][node] = DEPOT
    if depot is None and options.start is None:
        starts = [start for start, _ in ends if start is not None]
        if len(starts) < len(ends) or options.free_start:
            depot = next(iter(marked), None)
        elif 0 not in used and (marked or _is_an_order(stops, used)):
            depot = starts[0]
        elif 0 not in used and not is_named_as_a_base(stops, 0):
            stops.source.warn(
                f"the first row, {stops.stop(0)}, is taken for a depot that no vehicle uses; if it "
                f"is an order, set the start option to {stops.stop(starts[0])}",
                stops.lines[0],
            )
    return depot, [node for node in marked if node not in used]


def _is_an_order(stops: Stops, depots: Collection[int]) -> bool:
    """Whether the first row is one, given that no vehicle starts or ends there."""
    if sign_of_an_order(stops, 0):
        return True
    # Where the vehicles bring their own places, the first row need only be like the others.
    if any(stops.lines[node] is not None for node in depots) or is_named_as_a_base(stops, 0):
        return False
    return not all(sign_of_an_order(stops, n) for n, line in enumerate(stops.lines) if n and line)


def lay_out_depots(layout: Layout) -> None:
    """A header such as "depot" names the rows here. A limit on a depot cannot be honoured."""
    for column in layout.free():
        words = column.words
        if words.has(w.BASE) and words.only(w.BASE | w.IDS | {"name"}):
            if "name" not in layout.used or layout.used["name"].words.has({"address"}):
                layout.used["name"] = column
        elif column.values and words.has(RULE_WORDS - w.BASE) and not words.has(DESCRIPTIVE):
            raise layout.doubt(column, "hold a rule")


def add_depots(stops: Stops, depots: Stops) -> int:
    """Put the rows of a table of depots before the orders. Returns how many nodes that adds."""
    if len({axis for axis in ("x", "latitude") if axis in stops.cells or axis in depots.cells}) > 1:
        raise depots.source.error("the depots and the orders must not mix x and y with degrees")
    if is_named_as_a_base(stops, 0) and not sign_of_an_order(stops, 0):
        stops.cells["role"][0] = DEPOT
    names = depots.names if "name" in depots.columns else None
    added = 0
    for row in range(len(depots.lines)):
        name = names[row] if names else f"Depot {row + 1}"
        if (node := _listed_too(stops, added, depots, row)) is None:
            node, added = stops.insert(added, name), added + 1
        stops.fill(node, depots, row)
        stops.cells["role"][node] = DEPOT
    return added


def _listed_too(stops: Stops, first: int, depots: Stops, row: int) -> int | None:
    """The row among the orders, which begin at `first`, that is this depot."""
    name = name_key(depots.names[row]) if depots.names else ""
    point = {f: _number(depots.cells[f][row], depots.mark) for f in POSITIONS if f in depots.cells}
    for node in range(first, len(stops.lines)):
        is_namesake = stops.names and name_key(stops.names[node]) == name and not name.isdecimal()
        is_there = node == first and point and _is_at(stops, node, point)
        if (is_namesake or is_there) and not sign_of_an_order(stops, node):
            return node
    return None
