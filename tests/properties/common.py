"""What the properties share: ways to solve, and the checks that hold for every result."""

import math
from itertools import pairwise

from tsptw_rs import solve
from tsptw_rs.testing import check_tour
from tsptw_rs.testing._brute_force import feasible_routes
from tsptw_rs.testing._rules import Rules

OBJECTIVES = ("travel", "makespan", "duration")
METHODS = ("lagrangean", "auto")
# Far more than any proof here needs. Unlike a time limit, it is the same on every machine.
AMPLE_WORK = 2 * 10**9


def some_work_limit(random):
    """Of any order of magnitude, so that each phase of a solve gets interrupted."""
    return int(10 ** random.uniform(0, 7))


def some_order(instance, random):
    rules = Rules(instance)
    return (rules.start, *random.sample(rules.stops, len(rules.stops)), *rules.finish)


def solve_repeatably(instance, **options):
    return solve(instance, **{"time_limit": None, "work_limit": AMPLE_WORK} | options)


def feasible_tours(instance):
    return [tuple(step.node for step in route) for route in feasible_routes(Rules(instance))]


def assert_sound(instance, result, optimum):
    """All that a result says is true, given the optimal value, which is inf without a tour."""
    assert result.lower_bound <= optimum
    assert (result.lower_bound == math.inf) == (result.status == "infeasible")
    assert (result.tour is None) == (result.status in ("infeasible", "unknown"))
    if result.tour is None:
        assert (result.value, result.gap, result.schedule) == (None, None, None)
    else:
        check = check_tour(instance, result.tour)
        assert check.problems == ()
        assert result.value == check.value(result.objective) >= optimum
        assert result.skipped == check.skipped
        assert (result.status == "optimal") == (result.lower_bound == result.value)
        assert math.isclose(result.gap * result.value, result.value - result.lower_bound)
        assert result.schedule.tour == result.tour
        assert result.schedule.feasible
        own = 0 if result.objective == "penalty" else getattr(result.schedule, result.objective)
        assert math.isclose(own + result.schedule.penalty, result.value, rel_tol=1e-15)
        assert own == result.value or result.schedule.penalty
    history = [*result.stats.history, result]
    values = [math.inf if point.value is None else point.value for point in history]
    assert all(earlier >= later for earlier, later in pairwise(values))
    assert all(earlier.lower_bound <= later.lower_bound for earlier, later in pairwise(history))


def value_of(optimum):
    return math.inf if optimum is None else optimum.value
