"""Read a fleet's routes in each of the forms that heuristics give them."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, repeat
from typing import TYPE_CHECKING, Any

from tsptw_rs._checks import node_index
from tsptw_rs._errors import InputError
from tsptw_rs._fleet.names import Names
from tsptw_rs._fleet.plan import Plan
from tsptw_rs.testing._claims import entries_of, is_sequence
from tsptw_rs.testing._fleet_rules import FleetRules, VehicleRules

if TYPE_CHECKING:
    from tsptw_rs._fleet.fleet import Fleet

# A kind of vehicle, which one of that kind if it is known, and the tour. None is checked yet.
Route = tuple[Any, int | None, list[Any]]


def read_routes(fleet: "Fleet", rules: FleetRules, plan: Any) -> list[Route]:
    """Each route's vehicle and tour. Whatever makes no sense is kept, for the checker to name."""
    if isinstance(plan, Plan):
        tours = (list(route.tour) for route in plan.routes or plan.closest or ())
        numbers = map(partial(_number, Names(fleet.vehicles)), plan.vehicles, plan.names)
        return list(zip(plan.vehicles, numbers, tours, strict=True))
    depots = [*{*range(rules.day.size)}.difference(rules.stops)]

    def nodes(tour: Any) -> list[Any]:
        return [_index(fleet, entry) for entry in _listed(tour)]

    items = [getattr(item, "tour", item) for item in _listed(plan)]
    if not any(map(is_sequence, items)):  # One sequence, with a depot between routes.
        items = list(_split(fleet, rules, nodes(items), depots))
    routes: list[Route] = []
    for (vehicle, number), item in zip(_vehicles_in_turn(fleet), map(_listed, items), strict=False):
        if len(item) == 2 and is_sequence(second := getattr(item[1], "tour", item[1])):
            vehicle, number, tour = item[0], None, nodes(second)
        else:
            tour = _from_start(rules.vehicles[vehicle], nodes(item), depots)
        if _is_among(vehicle, range(len(rules.vehicles))):
            tour = _to_end(rules.vehicles[vehicle], tour, depots)
        routes.append((vehicle, number, tour))
    return routes


def _number(names: Names, kind: int, name: str) -> int:
    """Which vehicle of its kind has the name, counted from 1, or 0 if none has."""
    member = names.member(name)
    return member.number or 0 if member and member.kind == kind else 0


def _split(
    fleet: "Fleet", rules: FleetRules, sequence: list[Any], depots: list[int]
) -> Iterator[list[Any]]:
    """The routes in one sequence. A start alone between two stops is a reload, if one is left."""
    vehicles = (rules.vehicles[kind] for kind, _ in _vehicles_in_turn(fleet))
    own, tour, gap = next(vehicles), list[Any](), list[int]()
    for node in sequence:
        if _is_among(node, depots):
            gap.append(node)
            continue
        if tour and gap == [own.start] and tour.count(own.start) < own.reloads:
            tour.append(own.start)
        elif tour and gap:
            yield tour
            own, tour = next(vehicles), []
        tour.append(node)
        gap.clear()
    if tour:
        yield tour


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


def _vehicles_in_turn(fleet: "Fleet") -> Iterator[tuple[int, int | None]]:
    """Each vehicle's kind and number. Any further routes exceed the count of the last kind."""
    each = ((kind, n + 1) for kind, own in enumerate(fleet.vehicles) for n in range(own.count))
    return chain(each, repeat((len(fleet.vehicles) - 1, None)))


def _from_start(own: VehicleRules, tour: list[Any], depots: list[int]) -> list[Any]:
    """The tour with its start, and without the repeated depots that pad a row of an array."""
    if not tour or not _is_among(tour[0], depots):
        tour = [own.start, *tour]
    padding, kept = ([own.start], 1) if own.is_open else ([own.end], 2)
    while len(tour) > kept and all(_is_among(node, padding) for node in tour[-kept:]):
        tour.pop()
    return tour


def _to_end(own: VehicleRules, tour: list[Any], depots: list[int]) -> list[Any]:
    """The tour with the vehicle's end, if it has left that out."""
    has_end = own.is_open or (len(tour) > 1 and _is_among(tour[-1], depots))
    return tour if has_end or not tour else [*tour, own.end]
