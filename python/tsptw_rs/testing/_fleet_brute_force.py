"""Solve a small fleet by trying every route of every vehicle, and every way to share the stops."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from typing import TYPE_CHECKING

from tsptw_rs._errors import InstanceError
from tsptw_rs.testing._brute_force import feasible_routes
from tsptw_rs.testing._fleet_checker import judge_route
from tsptw_rs.testing._fleet_rules import FleetRules, VehicleRules
from tsptw_rs.testing._numbers import add
from tsptw_rs.testing._rules import NEVER, ZERO
from tsptw_rs.testing._shortcuts import Dominance

if TYPE_CHECKING:
    from tsptw_rs._fleet.fleet import Fleet

# With wide windows, each kind of vehicle has 110,000 routes through so many.
BRUTE_FORCE_STOPS = 8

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
        for _ in range(min(fleet.vehicles[vehicle].count, len(rules.stops))):
            for (served, (value, routes)), stops in product(plans.items(), tours):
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
    for route in feasible_routes(rules, Dominance(rules, "travel").is_new):
        nodes = tuple(step.node for step in route)
        stops = frozenset(nodes[1:-1])
        known = best.get(stops, (NEVER, ()))
        if stops and add(rules.fixed_cost, route[-1].travel) < known[0]:
            tour = nodes[:-1] if rules.is_open else nodes
            best[stops] = min(known, (judge_route(rules, nodes[1:-1])[1], tour))
    return best
