"""Which rows are depots: those that vehicles use, those that are marked, and a table of them."""

from collections.abc import Collection, Sequence

from tsptw_rs.io._common.options import Options, name_key
from tsptw_rs.io._tables.fleet.places import Ends, is_at, number_in
from tsptw_rs.io._tables.headers import words as w
from tsptw_rs.io._tables.headers.layout import Layout
from tsptw_rs.io._tables.stops.roles import BASE, DEPOT
from tsptw_rs.io._tables.stops.route import (
    SURELY_A_DEPOT,
    Route,
    is_named_as_a_base,
    marked_depots,
    sign_of_an_order,
)
from tsptw_rs.io._tables.stops.schema import POSITIONS
from tsptw_rs.io._tables.stops.table import Stops
from tsptw_rs.io._tables.vehicles.schema import DESCRIPTIVE, RULE_WORDS


def choose_depot(
    stops: Stops, depot: int | None, options: Options, ends: Sequence[Ends]
) -> tuple[int | None, list[int]]:
    """The depot of the vehicles that have none, and the rows that are marked as depots.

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
    return depot, marked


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
    if stops.names and SURELY_A_DEPOT.search(stops.names[0]) and not sign_of_an_order(stops, 0):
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
    point = {
        f: number_in(depots.cells[f][row], depots.mark) for f in POSITIONS if f in depots.cells
    }
    for node in range(first, len(stops.lines)):
        is_namesake = stops.names and name_key(stops.names[node]) == name and not name.isdecimal()
        is_there = node == first and point and is_at(stops, node, point)
        if (is_namesake or is_there) and not sign_of_an_order(stops, node):
            return node
    return None


def account_for_rows(stops: Stops, used: set[int], idle: Sequence[int], route: Route) -> None:
    """No row becomes a depot, or is left out, in silence."""
    if stops.cells.get("shipment", [None] * len(stops.lines))[route.start] is not None:
        raise stops.source.error(
            f"{stops.stop(route.start)} is part of a shipment, so it cannot be the depot; set the "
            "depot option, or give each vehicle a start",
            stops.lines[route.start],
        )
    for node in idle:
        if stops.lines[node] is not None:
            stops.source.warn(f"no vehicle uses the depot {stops.stop(node)}, so it is left out")
    unvisited = {*used, *idle, route.start, route.end}
    for node, line in enumerate(stops.lines):
        sign, name = sign_of_an_order(stops, node), stops.names[node] if stops.names else ""
        if node in used and sign:
            message = f"{stops.stop(node)} has {sign}, but is not served: it is a vehicle's depot"
            stops.source.warn(message, line)
        is_visited = node not in unvisited
        # `doubt_the_start` speaks of a row that is called just "Depot".
        is_depot = "depot" in name.casefold().split() and (used or name.casefold() != "depot")
        if is_visited and is_depot and not sign:
            message = f"{stops.stop(node)} is visited as an order, as no vehicle starts there"
            stops.source.warn(message, line)
