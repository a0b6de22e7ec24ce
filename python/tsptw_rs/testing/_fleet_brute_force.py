"""Solve a small fleet by trying every route of every vehicle, and every way to share the stops."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from typing import TYPE_CHECKING

from tsptw_rs._errors import InstanceError
from tsptw_rs.testing._brute_force import Route, routes_and_endings
from tsptw_rs.testing._fleet_rules import FleetRules, VehicleRules
from tsptw_rs.testing._numbers import add
from tsptw_rs.testing._rules import NEVER, ZERO, Step
from tsptw_rs.testing._shortcuts import Dominance

if TYPE_CHECKING:
    from tsptw_rs._fleet.fleet import Fleet

# With wide windows, each kind of vehicle has 110,000 routes through so many.
BRUTE_FORCE_STOPS = 8
# One that may reload after any stop has 38,000 through so many, and 8.5 million through eight.
QUICK_STOPS_WITH_RELOADS = 6

Tour = tuple[int, ...]
Routes = tuple[tuple[int, Tour], ...]


@dataclass(frozen=True)
class FleetOptimum:
    """A best plan, as pairs of a vehicle and a tour, and its value."""

    routes: Routes
    value: float


def brute_force_fleet(fleet: "Fleet") -> FleetOptimum | None:
    """The optimum of a fleet with up to eight stops, or None if it has no feasible plan."""
    rules = FleetRules(fleet)
    if len(rules.stops) > BRUTE_FORCE_STOPS:
        raise InstanceError(
            f"brute force takes at most {BRUTE_FORCE_STOPS} stops, not {len(rules.stops)}"
        )
    # The best way to serve each set of stops with the vehicles so far.
    plans: dict[frozenset[int], tuple[Decimal, Routes]] = {frozenset(): (ZERO, ())}
    for vehicle, own in enumerate(rules.vehicles):
        tours = _best_tours(own)
        named = rules.named(vehicle, rules.stops)
        others = min(fleet.vehicles[vehicle].count - len(named), len(rules.stops))
        for number in (*named, *[None] * others):
            allowed = [stops for stops in tours if not rules.misassigned(vehicle, number, stops)]
            for (served, (value, routes)), stops in product(plans.items(), allowed):
                if served.isdisjoint(stops) and not any(rules.parted(served, stops)):
                    price, tour = tours[stops]
                    found = add(value, price), (*routes, (vehicle, tour))
                    plans[served | stops] = min(found, plans.get(served | stops, found))
    value, routes = min(
        (add(value, rules.day.skip_cost({*rules.stops} - served)), routes)
        for served, (value, routes) in plans.items()
    )
    return None if value == NEVER else FleetOptimum(routes, rules.numbers.caller(value))


def _best_tours(rules: VehicleRules) -> dict[frozenset[int], tuple[Decimal, Tour]]:
    """The price and the tour of the vehicle's best way to serve each set of stops that it can."""
    best: dict[frozenset[int], tuple[Decimal, Tour]] = {}
    dominance = Dominance(rules, "duration" if rules.minds_its_day else "travel")

    def is_wanted(path: Route, steps: list[Step], left: frozenset[int]) -> bool:
        return path[-1].busy <= rules.max_duration and dominance.is_new(path, steps, left)

    for route, lasts in routes_and_endings(rules, is_wanted):
        stops = frozenset(step.node for step in route[1:-1]) - {rules.reload}
        known, _ = best.get(stops, (NEVER, ()))
        floor = add(rules.cost(route[-1].travel, route[-1].busy), min(s.late_cost for s in lasts))
        if stops and floor < known and (price := rules.price(route, lasts)) < known:
            tour = tuple(rules.place(step.node) for step in route)
            best[stops] = price, tour[:-1] if rules.is_open else tour
    return best
