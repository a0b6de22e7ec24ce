"""Ten to thirteen stops, against an independent dynamic programme."""

import math
from itertools import permutations

from tsptw_rs.testing import brute_force, check_tour

from .common import METHODS, OBJECTIVES, assert_sound, solve_repeatably, some_work_limit
from .dynamic_programme import optimum
from .sources import days, holds_on, on_small_instances

LARGER = days(range(12, 15))


def runner_up(instance, tour, objective):
    """The best feasible tour, strictly worse than `tour`, that moves one of its stops."""
    ranked = []
    for source, target in permutations(range(1, len(tour) - (not instance.open_route)), 2):
        moved = list(tour)
        moved.insert(target, moved.pop(source))
        if (check := check_tour(instance, moved)).feasible:
            ranked.append((getattr(check, objective), moved))
    best = getattr(check_tour(instance, tour), objective)
    return next((moved for value, moved in sorted(ranked) if value > best), tour)


@on_small_instances(0.5)
def test_the_dynamic_programme_agrees_with_brute_force(instance, random):
    for objective in OBJECTIVES:
        best = brute_force(instance, objective)
        expected = (math.inf, math.inf) if best is None else (best.value, best.travel)
        assert optimum(instance, objective) == expected


@holds_on(uniform=(LARGER, 0.8))
def test_auto_proves_the_optimum_even_from_a_near_miss(instance, random):
    for objective in OBJECTIVES:
        value, travel = optimum(instance, objective)
        results = [solve_repeatably(instance, objective=objective, seed=random.getrandbits(64))]
        if results[0].tour is not None:
            tour = runner_up(instance, results[0].tour, objective)
            results.append(solve_repeatably(instance, objective=objective, initial_tour=tour))
        for result in results:
            assert_sound(instance, result, value)
            assert result.status == ("optimal" if value < math.inf else "infeasible")
            assert result.tour is None or result.schedule.travel == travel


@holds_on(uniform=(LARGER, 0.8))
def test_limits_and_gaps_leave_valid_bounds(instance, random):
    objective = random.choice(OBJECTIVES)
    value, _ = optimum(instance, objective)
    for method in METHODS:
        options = {"objective": objective, "method": method}
        full = solve_repeatably(instance, **options)
        assert_sound(instance, full, value)
        for limit in (some_work_limit(random), *random.choices(range(1, full.stats.work + 2), k=4)):
            assert_sound(instance, solve_repeatably(instance, work_limit=limit, **options), value)
        for gap in (0.01, 0.1, 0.5):
            result = solve_repeatably(instance, gap=gap, **options)
            assert_sound(instance, result, value)
            if result.stats.stop_reason == "gap" or (full.tour and full.gap <= gap):
                assert result.stats.stop_reason in ("gap", "proof")
                assert result.gap <= gap
                assert result.stats.work <= full.stats.work
