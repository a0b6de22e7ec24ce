"""Read a fleet's routes in each of the forms that heuristics give them."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, groupby, repeat
from typing import TYPE_CHECKING, Any

from tsptw_rs._checks import node_index
from tsptw_rs._errors import InputError
from tsptw_rs._fleet.plan import Plan
from tsptw_rs.testing._claims import entries_of, is_sequence
from tsptw_rs.testing._fleet_rules import FleetRules, VehicleRules

if TYPE_CHECKING:
    from tsptw_rs._fleet.fleet import Fleet

Route = tuple[Any, list[Any]]  # a vehicle and its tour, neither of them checked yet


def read_routes(fleet: "Fleet", rules: FleetRules, plan: Any) -> list[Route]:
    """Each route's vehicle and tour. Whatever makes no sense is kept, for the checker to name."""
    if isinstance(plan, Plan):
        tours = (list(route.tour) for route in plan.routes or plan.closest or ())
        return list(zip(plan.vehicles, tours, strict=True))
    depots = [*{*range(rules.day.size)}.difference(rules.stops)]

    def nodes(tour: Any) -> list[Any]:
        return [_index(fleet, entry) for entry in _listed(tour)]

    items = [getattr(item, "tour", item) for item in _listed(plan)]
    if not any(map(is_sequence, items)):  # One sequence, with a depot between routes.
        runs = groupby(nodes(items), lambda node: _is_among(node, depots))
        items = [list(run) for is_depot, run in runs if not is_depot]
    routes: list[Route] = []
    for in_turn, item in zip(_vehicles_in_turn(fleet), map(_listed, items), strict=False):
        if len(item) == 2 and is_sequence(second := getattr(item[1], "tour", item[1])):
            vehicle, tour = item[0], nodes(second)
        else:
            vehicle, tour = in_turn, _from_start(rules.vehicles[in_turn], nodes(item), depots)
        if _is_among(vehicle, range(len(rules.vehicles))):
            tour = _to_end(rules.vehicles[vehicle], tour, depots)
        routes.append((vehicle, tour))
    return routes


def _listed(value: Any) -> list[Any]:
    return entries_of(value) if is_sequence(value) else [value]


def _index(fleet: "Fleet", entry: Any) -> Any:
    """The index of the node that ``entry`` names, or else ``entry`` itself."""
    if isinstance(entry, str):
        with suppress(InputError):
            return node_index("tour", entry, len(fleet.instance), InputError, fleet.instance.names)
    return entry


def _is_among(entry: Any, indices: list[int] | range) -> bool:
    return type(entry) is int and entry in indices


def _vehicles_in_turn(fleet: "Fleet") -> Iterator[int]:
    """The kind of each vehicle. Any further routes fall to the last kind, and exceed its count."""
    kinds = (repeat(kind, vehicle.count) for kind, vehicle in enumerate(fleet.vehicles))
    return chain(*kinds, repeat(len(fleet.vehicles) - 1))


def _from_start(own: VehicleRules, tour: list[Any], depots: list[int]) -> list[Any]:
    """The tour with its start, and without the repeated depots that pad a row of an array."""
    if not tour or not _is_among(tour[0], depots):
        tour = [own.start, *tour]
    padding = [own.start] if own.is_open else [own.end]
    while len(tour) > 1 and _is_among(tour[-1], padding):
        tour.pop()
    return tour


def _to_end(own: VehicleRules, tour: list[Any], depots: list[int]) -> list[Any]:
    """The tour with the vehicle's end, if it has left that out."""
    has_end = own.is_open or (len(tour) > 1 and _is_among(tour[-1], depots))
    return tour if has_end or not tour else [*tour, own.end]
