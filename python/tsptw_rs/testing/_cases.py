"""An instance and a fleet behind one interface, so that the same code judges answers to both."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from tsptw_rs._checks import Objective
from tsptw_rs._errors import InstanceError, OptionError
from tsptw_rs._fleet.fleet import Fleet
from tsptw_rs._fleet.solve import solve_fleet
from tsptw_rs._instance.instance import Instance
from tsptw_rs._solving.solve import solve
from tsptw_rs._text import brief
from tsptw_rs.testing._brute_force import BRUTE_FORCE_NODES, best_tour
from tsptw_rs.testing._checker import judge_tour, read_tour
from tsptw_rs.testing._claims import WHOLE_IN_FLOAT32, Figure
from tsptw_rs.testing._fleet_brute_force import (
    BRUTE_FORCE_STOPS,
    QUICK_STOPS_WITH_RELOADS,
    brute_force_fleet,
)
from tsptw_rs.testing._fleet_checker import judge_plan, skipped_problems
from tsptw_rs.testing._fleet_routes import read_routes
from tsptw_rs.testing._fleet_rules import FleetRules
from tsptw_rs.testing._rules import Rules


class Checked(NamedTuple):
    """A tour or a plan in plain tuples, its true value, and the rules that it breaks."""

    solution: object
    value: float
    problems: tuple[str, ...] = ()


class TourCase:
    """One instance under one objective."""

    noun, key = "tour", "tour"  # what a solution is called, and the attribute that holds it

    def __init__(self, instance: Instance, objective: Objective) -> None:
        self.instance, self.objective = instance, objective
        self.rules = Rules(instance)
        self.numbers = self.rules.numbers
        self.terms = len(instance)  # about how many numbers a value sums
        self.suits_brute_force = len(instance) <= BRUTE_FORCE_NODES

    def check(self, tour: Any) -> Checked:
        """Check a tour with the kit's own code."""
        nodes, problems = read_tour(self.instance, self.rules, tour)
        if problems:
            return Checked(None, math.inf, tuple(problems))
        check = judge_tour(self.instance, self.rules, nodes)
        return Checked(tuple(nodes), check.value(self.objective), check.problems)

    def brute_force(self) -> Checked | None:
        """The optimum, or None if there is no tour."""
        best = best_tour(self.rules, self.objective)
        return None if best is None else Checked(best.tour, best.value)

    def solve(self, work: int) -> object:
        """The solver's answer, which is the same on every run."""
        return solve(self.instance, objective=self.objective, time_limit=None, work_limit=work)


class PlanCase:
    """One fleet. The members mean what they do in `TourCase`."""

    noun, key, objective = "plan", "routes", "travel"

    def __init__(self, fleet: Fleet) -> None:
        self.fleet, self.instance = fleet, fleet.instance
        self.rules = FleetRules(fleet)
        self.numbers = self.rules.numbers
        self.terms = 2 * len(fleet.instance)
        reloads = any(vehicle.reloads for vehicle in fleet.vehicles)
        most = QUICK_STOPS_WITH_RELOADS if reloads else BRUTE_FORCE_STOPS
        self.suits_brute_force = len(self.rules.stops) <= most

    def check(self, plan: Any) -> Checked:
        """Check a plan with the kit's own code."""
        routes = read_routes(self.fleet, self.rules, plan)
        check = judge_plan(self.fleet, self.rules, routes)
        shown = tuple((vehicle, tuple(tour)) for vehicle, _, tour in routes)
        return Checked(shown, check.value, (*check.problems, *skipped_problems(plan, check)))

    def brute_force(self) -> Checked | None:
        """The optimum, or None if there is no plan."""
        best = brute_force_fleet(self.fleet)
        return None if best is None else Checked(best.routes, best.value)

    def solve(self, work: int) -> object:
        """The solver's answer, which is the same on every run."""
        return solve_fleet(self.fleet, time_limit=None, work_limit=work)


Case = TourCase | PlanCase


def case_of(problem: object, objective: Objective) -> Case:
    """The case of an instance or a fleet."""
    if isinstance(problem, Instance):
        return TourCase(problem, objective)
    if not isinstance(problem, Fleet):
        raise InstanceError(f"expected an Instance or a Fleet, not {brief(problem)}")
    if objective != "travel":
        raise OptionError(f"a fleet's objective is always 'travel', not {objective!r}")
    return PlanCase(problem)


def agrees(case: Case, claimed: Figure, true: float) -> bool:
    """Whether a claimed figure is the true one, but for rounding. Feasibility has no allowance."""
    if case.numbers.agree(claimed.number, true, case.terms):
        return True
    # No working heuristic keeps numbers such as epoch seconds in a float32, so they excuse nothing.
    cancelled = sum(size for size in _cancelled(case) if size < WHOLE_IN_FLOAT32)
    return abs(claimed.number - true) <= claimed.error(true, case.terms, cancelled) < math.inf


def _cancelled(case: Case) -> Iterator[float]:
    """The sizes of the numbers that cancel on the way to a value, but leave their rounding."""
    instance = case.instance
    if instance.coordinates is not None:
        yield float(abs(instance.coordinates).max())
    clocks = case.objective in ("makespan", "duration")
    per_time = clocks + float(case.numbers.time_rates.values.max(initial=0))
    rate = float(case.numbers.late_rates.values.max(initial=0))
    # A duration is a difference of two times, and a lateness is measured from a closing time.
    times = instance.time_windows[..., : 2 if rate else 1]
    yield (per_time + rate) * float(times[times < math.inf].max(initial=0))


def is_worse(case: Case, value: float, other: float) -> bool:
    """Whether one true value is above another, by more than rounding can hide."""
    numbers = case.numbers
    return value > other and (numbers.are_exact or not numbers.agree(value, other, case.terms))
