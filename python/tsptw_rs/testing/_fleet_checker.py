"""Check one plan."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from tsptw_rs._fleet.plan import Plan
from tsptw_rs.testing._cargo import Label
from tsptw_rs.testing._checker import check_route, is_index
from tsptw_rs.testing._fleet_routes import Route, read_routes
from tsptw_rs.testing._fleet_rules import FleetRules, VehicleRules
from tsptw_rs.testing._numbers import add, shown
from tsptw_rs.testing._rules import NEVER, ZERO

if TYPE_CHECKING:
    from tsptw_rs._fleet.fleet import Fleet


@dataclass(frozen=True)
class PlanCheck:
    """A plan's value, a sentence for each rule that it breaks, and the stops that it leaves out.

    The value is an exact sum rounded once to a float, or ``inf`` if a rule is broken.
    """

    value: float
    problems: tuple[str, ...]
    skipped: tuple[int, ...]

    @property
    def feasible(self) -> bool:
        """Whether the plan breaks no rule."""
        return not self.problems


def check_plan(fleet: "Fleet", plan: Plan | Iterable[Any]) -> PlanCheck:
    """Check a plan in exact arithmetic, without the solver's core.

    Args:
        fleet: The fleet that was solved.
        plan: A `Plan`, whose ``value`` and ``skipped`` are checked too; or pairs of an index in
            ``fleet.vehicles`` and a tour from its start; or a tour for each vehicle in turn, with
            or without its depots; or one sequence in which a depot separates the routes.
            A vehicle's start inside its tour is a reload.
    """
    rules = FleetRules(fleet)
    check = judge_plan(fleet, rules, read_routes(fleet, rules, plan))
    false = list(skipped_problems(plan, check))
    if isinstance(plan, Plan) and check.feasible:
        claimed = math.inf if plan.value is None else plan.value
        if not rules.numbers.agree(claimed, check.value, 2 * rules.day.size):
            false.append(f"the value is given as {plan.value}, but the plan's is {check.value}")
    return PlanCheck(math.inf, (*check.problems, *false), check.skipped) if false else check


def skipped_problems(plan: object, check: PlanCheck) -> Iterator[str]:
    """A sentence, if ``plan`` is a `Plan` that is wrong about the stops that it leaves out."""
    if isinstance(plan, Plan) and sorted(plan.skipped) != list(check.skipped):
        yield f"skipped is given as {plan.skipped}, but the plan's is {check.skipped}"


def judge_plan(fleet: "Fleet", rules: FleetRules, routes: Sequence[Route]) -> PlanCheck:
    """`check_plan`, for routes that have been read."""
    names = fleet.instance.names

    def label(node: int) -> str:
        if node == rules.day.size:
            return "the end of the route"
        if node == rules.day.reload:
            return "the start, for a reload,"
        return f"node {node}" + (f" ({names[node]})" if names else "")

    problems: list[str] = []
    value, used, visits = ZERO, Counter[int](), Counter[int]()
    drivers = Counter[tuple[int, int | None]]()
    for place, (vehicle, number, tour) in enumerate(routes):
        faults = list(_shape_problems(rules, vehicle, tour))
        if not faults:
            own = rules.vehicles[vehicle]
            between = tour[1:] if own.is_open else tour[1:-1]
            stops = [node for node in between if node != own.start]
            faults, price = judge_route(own, between, label)
            if named := rules.named(vehicle, stops):
                # A route that does not say which vehicle drove it is that of the one it needs.
                number = named[0] if number is None else number
                drivers[vehicle, number] += 1
            strays = rules.misassigned(vehicle, number, stops)
            if named and drivers[vehicle, number] > 1:
                strays = rules.misassigned(vehicle, None, stops)
            faults += [f"{label(s)} is assigned to {_vehicle(fleet.assigned[s])}" for s in strays]
            faults += [
                f"{label(a)} and {label(b)} must be on one vehicle"
                for a, b in rules.parted(stops, visits)
            ]
            value = add(value, price)
            used[vehicle] += bool(stops)
            visits.update(stops)
        problems += [f"route {place}: {fault}" for fault in faults]
    problems += [
        f"vehicle {vehicle} has {count} routes, but a count of {fleet.vehicles[vehicle].count}"
        for vehicle, count in used.items()
        if count > fleet.vehicles[vehicle].count
    ]
    problems += [f"{label(stop)} is visited too often" for stop in visits if visits[stop] > 1]
    skipped = tuple(stop for stop in rules.stops if stop not in visits)
    problems += [f"{label(s)} is never visited" for s in skipped if s in rules.day.required]
    value = NEVER if problems else add(value, rules.day.skip_cost(skipped))
    return PlanCheck(rules.numbers.caller(value), tuple(problems), skipped)


def _vehicle(given: int | str) -> str:
    return given if isinstance(given, str) else f"vehicles[{given}]"


def judge_route(
    rules: VehicleRules, between: Sequence[int], label: Label = str
) -> tuple[list[str], Decimal]:
    """The rules that a vehicle breaks with these nodes between its ends, and what it costs."""
    if not between:
        return [], ZERO  # It is not used.
    problems, route, lasts = check_route(rules, rules.nodes_of(between), label)
    allowed = {rules.start, *rules.stops}
    problems += [f"it lacks a skill for {label(stop)}" for stop in between if stop not in allowed]
    price = rules.price(route, lasts) if lasts else NEVER
    if lasts and price == NEVER:
        longest = shown(rules.max_duration, rules.numbers.unit)
        problems.append(f"no departure keeps its day within the max_duration of {longest}")
    return problems, NEVER if problems else price


def _shape_problems(rules: FleetRules, vehicle: int, tour: list[int]) -> Iterator[str]:
    if not is_index(vehicle, len(rules.vehicles)):
        yield f"{vehicle!r} is not a vehicle"
    elif strangers := [entry for entry in tour if not is_index(entry, rules.day.size)]:
        yield from (f"{entry!r} is not a node" for entry in strangers)
    else:
        own = rules.vehicles[vehicle]
        if tour[:1] != [own.start]:
            yield f"the tour must start at node {own.start}"
        if not own.is_open and tour[1:][-1:] != [own.end]:
            yield f"the tour must end at node {own.end}"
        between = tour[1 : None if own.is_open else -1]
        allowed = {*rules.stops, *([own.start] if own.reloads else [])}
        yield from (f"node {node} is a depot" for node in sorted({*between} - allowed))
        legs = pairwise([own.start, *between, own.start])
        if own.reloads and between and (own.start, own.start) in legs:
            yield "a trip serves no stop"
