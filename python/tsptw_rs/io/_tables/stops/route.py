"""Where the route through a table of stops starts and ends, and when."""

import math
import re
from typing import NamedTuple

import numpy as np

from tsptw_rs._errors import OptionError
from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.options import Options, name_key, node_index
from tsptw_rs.io._common.source import quoted
from tsptw_rs.io._tables.cells import windows
from tsptw_rs.io._tables.cells.points import pair_in
from tsptw_rs.io._tables.headers.columns import Column
from tsptw_rs.io._tables.headers.schema import kind
from tsptw_rs.io._tables.headers.words import words_of
from tsptw_rs.io._tables.sources.grid import Cell, label
from tsptw_rs.io._tables.sources.memory import as_cell
from tsptw_rs.io._tables.stops.roles import DEPOT, ORDER, PICKUP
from tsptw_rs.io._tables.stops.schema import AMOUNTS
from tsptw_rs.io._tables.stops.table import SIDES, Stops

_A_BASE = re.compile(r"\b(depot|dep[oó]sito|dépôt|warehouse|hub|base|yard|home|start|hq)\b", re.I)
# Unlike "Care Home" and "Brewery Yard", a name with one of these is seldom a customer's.
SURELY_A_DEPOT = re.compile(r"(\b|_)(d[eé]p[oô]t|warehouse|hub)(\b|_|\d)", re.I)


class Route(NamedTuple):
    start: int
    end: int | None
    open_route: bool
    anywhere: tuple[int, ...]  # the nodes that are no time from any stop

    @property
    def last(self) -> int:
        """The node whose close ends the shift."""
        return self.start if self.end is None else self.end

    def among(self, kept: list[int]) -> "Route":
        """The same route once only these nodes are left."""
        end = None if self.end is None else kept.index(self.end)
        anywhere = tuple(map(kept.index, self.anywhere))
        return Route(kept.index(self.start), end, self.open_route, anywhere)


def add_start(stops: Stops, options: Options) -> int | None:
    """Adds the nodes that the depot and free_start options give. Returns the depot option's."""
    if options.free_start and options.start is not None:
        raise OptionError("the start option does not apply when the free_start option is set")
    depot = None if options.depot is None else _depot(stops, options)
    if options.free_start:
        stops.insert(0, "Start")
    return None if depot is None else depot + bool(options.free_start)


def plan_route(stops: Stops, options: Options, depot: int | None) -> Route:
    """Adds to `stops` the times of the shift, and a node for its end if that needs one."""
    shift, anywhere = _shift(options), [0] * bool(options.free_start)

    def node(option: str, given: int | str | None) -> int | None:
        count = len(stops.lines)
        return None if given is None else node_index(option, given, stops.names, count)

    start, end = node("start", options.start), node("end", options.end)
    if start is None:
        start = 0 if options.free_start or depot is None else depot
    open_route = bool(options.open_route)
    if end is None and not open_route and depot not in (None, start):
        end = depot
    open_route |= bool(options.free_start) and end is None
    if open_route and end is None and shift[1] is not None:
        # The end of the shift bounds the last stop's service, so it needs a node.
        end, open_route = stops.insert(len(stops.lines), "End"), False
        anywhere.append(end)
    route = Route(start, end, open_route, tuple(anywhere))
    _set_shift(stops, route, shift)
    stops.source.check_node_count(len(stops.lines))
    return route


def _depot(stops: Stops, options: Options) -> int:
    depot = options.depot
    if isinstance(depot, str) and name_key(depot) in map(name_key, stops.names or ()):
        return node_index("depot", depot, stops.names, len(stops.lines))
    point = pair_in(depot) if isinstance(depot, str) else depot
    if point is None:
        if options.matrix is None:
            raise OptionError(
                "the depot option must be coordinates such as 51.45,-2.6, a stop's name or a "
                f"label of the matrix, not {quoted(depot)}"
            )
        return stops.insert(0, str(depot))
    fields = ("x", "y") if "x" in stops.cells else ("latitude", "longitude")
    if fields[0] not in stops.cells:
        raise OptionError("the stops have no coordinates, so the depot option must be a label")
    if fields[0] == "latitude" and not (abs(point[0]) <= 90 and abs(point[1]) <= 180):
        raise OptionError(f"the depot option must be a latitude and a longitude, not {depot!r}")
    return stops.insert(0, "Depot", dict(zip(fields, point, strict=True)))


def marked_depots(stops: Stops) -> list[int]:
    """The rows that a column such as "is_depot" or "type" calls a depot."""
    return [node for node, role in stops.filled("role") if role == DEPOT]


def is_named_as_a_base(stops: Stops, node: int) -> bool:
    return _A_BASE.search(stops.names[node].replace("_", " ") if stops.names else "") is not None


def sign_of_an_order(stops: Stops, node: int) -> str | None:
    """What the row has that a depot would not. A depot may have a time for loading."""
    name, role = stops.names[node] if stops.names else "", stops.cells["role"][node]
    if role in (ORDER, PICKUP):
        return "the type of an order"
    if role == DEPOT or _A_BASE.fullmatch(name):
        return None
    loads = [label(cells[node]) for key, cells in stops.cells.items() if kind(key) in AMOUNTS]
    loads += [stops.details[h][node] for h in stops.unused_loads if h in stops.details]
    if re.search("[1-9]", "".join(loads)):
        return "a load"
    service = label(stops.cells["service"][node]) if "service" in stops.cells else ""
    is_served = re.search("[1-9]", service) and not SURELY_A_DEPOT.search(name)
    return "a service time" if is_served else None


def _shift(options: Options) -> list[Cell]:
    if options.shift is None:
        return [None, None]
    pair = windows.sides(options.shift) if isinstance(options.shift, str) else options.shift
    if pair is None:
        raise OptionError(f"the shift option must be of the form 8:00-17:00, not {options.shift!r}")
    return [windows.one_side(as_cell(cell), side) for cell, side in zip(pair, SIDES, strict=True)]


def _set_shift(stops: Stops, route: Route, shift: list[Cell]) -> None:
    for side, node, cell in zip(SIDES, (route.start, route.last), shift, strict=True):
        if cell is not None:
            stops.columns.setdefault(side, Column(-1, side, words_of(side), ()))
            cells = stops.cells.setdefault(side, [None] * len(stops.lines))
            cells[node] = windows.with_colon(cell) if stops.lacks_colons else cell
            stops.shift.add((side, node))


def doubt_the_start(stops: Stops, options: Options, instance: Instance) -> None:
    """Warn if the first row, which is the start for want of another, seems to be an order."""
    if any(each is not None for each in (options.start, options.depot, options.free_start)):
        return
    if len(marked := marked_depots(stops)) > 1:
        visited = [node for node in marked if node not in (instance.start, instance.end)]
        for other in visited[:1]:
            message = f"{stops.stop(other)} is marked as a depot, but is visited as a stop"
            stops.source.warn(message, stops.lines[other])
    sign = sign_of_an_order(stops, 0)
    if stops.cells["role"][0] == DEPOT or (is_named_as_a_base(stops, 0) and not sign):
        return
    names = [label(cell) for cell in stops.cells.get("name", [None])]
    what = "the route starts at the first row"
    depots = [node for node, name in enumerate(names) if name.casefold() == "depot"]
    if len(depots) == 1 and depots[0] != instance.end:
        message = f"{what}, not at {stops.stop(depots[0])}; set the start option to change that"
        stops.source.warn(message, stops.lines[0])
        return
    if options.shift is None and (node := _ruled_out(instance)) is not None:
        why = f"whose window leaves no time for {stops.stop(node)}"
    elif sign:
        why = f"which has {sign} but is not served"
    else:
        return
    stops.source.warn(
        f"{what}, {stops.stop(0)}, {why}; if that row is not a depot, set the depot option or "
        "the free_start option",
        stops.lines[0],
    )


def _ruled_out(instance: Instance) -> int | None:
    """A stop that the window of node 0 excludes, however short the way."""
    opens, closes = instance._spans.T
    back_by = closes[0] if instance._last == 0 else math.inf
    excluded = (closes < opens[0]) | (
        np.maximum(opens, opens[0]) + instance.service_times > back_by
    )
    return next((node for node in np.flatnonzero(excluded).tolist() if node), None)
