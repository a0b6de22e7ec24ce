"""Every objective and method against brute force."""

import dataclasses
from itertools import product

import numpy as np

from tsptw_rs import LagrangeanConfig
from tsptw_rs.testing import brute_force, check_answer, check_tour

from .common import (
    METHODS,
    OBJECTIVES,
    assert_sound,
    feasible_tours,
    solve_repeatably,
    some_order,
    some_work_limit,
    value_of,
)
from .sources import on_small_instances


@on_small_instances()
def test_lagrangean_says_nothing_false(instance, random):
    configuration = LagrangeanConfig(
        step_rule=random.choice(["polyak", "geometric"]),
        rho=random.choice([0.1, 0.5, 0.9]),
        zeta=random.choice([None, 1, 100]),
        iterations=random.choice([1, 20, 1500]),
    )
    for objective in OBJECTIVES:
        result = solve_repeatably(
            instance, objective=objective, method="lagrangean", lagrangean=configuration
        )
        assert_sound(instance, result, value_of(brute_force(instance, objective)))


@on_small_instances(2)
def test_auto_proves_small_instances_and_gives_ties_to_less_travel(instance, random):
    options = {"seed": random.getrandbits(64), "threads": random.choice([1, 2])}
    for objective in OBJECTIVES:
        result = solve_repeatably(instance, objective=objective, **options)
        optimum = brute_force(instance, objective)
        assert_sound(instance, result, value_of(optimum))
        assert result.status == ("infeasible" if optimum is None else "optimal")
        if optimum is not None:
            assert check_tour(instance, result.tour).travel == optimum.travel


@on_small_instances(0.6)
def test_a_solve_stopped_at_any_moment_is_sound_and_repeatable(instance, random):
    for objective in OBJECTIVES:
        optimum = value_of(brute_force(instance, objective))
        for method in METHODS:
            seen, limit = [], some_work_limit(random)
            options = {"objective": objective, "method": method, "work_limit": limit}
            result = solve_repeatably(instance, on_progress=seen.append, **options)
            assert_sound(instance, result, optimum)
            assert result == solve_repeatably(instance, **options)
            for progress in seen:
                assert progress.lower_bound <= optimum
                if progress.tour is not None:
                    check = check_tour(instance, progress.tour)
                    assert (check.problems, getattr(check, objective)) == ((), progress.value)


@on_small_instances(0.6, feasible=True)
def test_a_feasible_initial_tour_is_never_made_worse(instance, random):
    tour = random.choice(feasible_tours(instance))
    check = check_tour(instance, tour)
    for objective in OBJECTIVES:
        optimum = brute_force(instance, objective).value
        for method in METHODS:
            options = {"initial_tour": tour, "work_limit": some_work_limit(random)}
            result = solve_repeatably(instance, objective=objective, method=method, **options)
            assert_sound(instance, result, optimum)
            before = getattr(check, objective), check.travel
            assert (result.value, result.schedule.travel) <= before


@on_small_instances(0.6)
def test_any_order_may_be_the_initial_tour(instance, random):
    tour, objective = some_order(instance, random), random.choice(OBJECTIVES)
    for method, require in (("lagrangean", "sound"), ("auto", "optimal")):
        result = solve_repeatably(instance, objective=objective, method=method, initial_tour=tour)
        assert check_answer(instance, result, objective=objective, require=require) == ()


def on_clock(instance, per_minute, origin):
    """The instance in whole minutes, a tenth of its unit each, counted in other units."""

    def convert(times):
        return None if times is None else np.round(times * 10) * per_minute

    windows = convert(instance.time_windows)
    windows[instance.start, 0] = max(windows[instance.start, 0], 0)
    return dataclasses.replace(
        instance,
        travel_times=convert(instance.travel_times),
        time_windows=windows + origin,
        service_times=convert(instance.service_times),
        costs=convert(instance.costs),
    )


@on_small_instances(0.6)
def test_minutes_epoch_seconds_and_epoch_milliseconds_agree(instance, random):
    objective = random.choice(OBJECTIVES)
    minutes = value_of(brute_force(on_clock(instance, 1, 0), objective))
    clocks = ((1, 0), (60, 1_790_000_000), (60_000, 1_790_000_000_000))
    for (per_minute, origin), method in product(clocks, METHODS):
        day = on_clock(instance, per_minute, origin)
        result = solve_repeatably(day, objective=objective, method=method)
        assert_sound(day, result, minutes * per_minute)
        assert result.lower_bound == minutes * per_minute or method == "lagrangean"


@on_small_instances(0.3)
def test_the_diagonal_is_ignored(instance, random):
    times = instance.travel_times.copy()
    np.fill_diagonal(times, random.choice([np.nan, np.inf, -1.0, 1e300]))
    littered = dataclasses.replace(instance, travel_times=times)
    for method in METHODS:
        options = {"objective": random.choice(OBJECTIVES), "method": method}
        assert solve_repeatably(littered, **options) == solve_repeatably(instance, **options)
