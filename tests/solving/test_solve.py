import dataclasses
import gc
import pickle
import weakref
from datetime import UTC, datetime
from math import inf, nan

import numpy as np
import pytest

import tsptw_rs as tw
from tsptw_rs.testing import brute_force, check_tour

OBJECTIVES = ["travel", "makespan", "duration"]
METHODS = ["auto", "lagrangean"]


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("method", METHODS)
def test_a_result_agrees_with_its_schedule_and_with_brute_force(objective, method):
    instance = tw.generate(8, window_width=4, asymmetry=0.3, seed=1)
    result = tw.solve(instance, objective=objective, method=method)
    assert (result.objective, result.method) == (objective, method)
    assert result.schedule == tw.evaluate(instance, result.tour, objective=objective)
    assert result.value == getattr(check_tour(instance, result.tour), objective)
    assert result.lower_bound <= brute_force(instance, objective).value <= result.value
    assert result.gap == (result.value - result.lower_bound) / result.value
    assert (result.conflict, result.closest) == (None, None)
    assert result.stats.history[-1] == tw.Progress(0, result.value, result.lower_bound)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("times", "open_route", "tour", "value"),
    [
        ([[7]], False, (0, 0), 0),
        ([[7]], True, (0,), 0),
        ([[0, 2], [3, 0]], False, (0, 1, 0), 5),
        ([[0, 2], [3, 0]], True, (0, 1), 2),
    ],
)
def test_one_and_two_nodes(method, times, open_route, tour, value):
    result = tw.solve(tw.Instance(times, open_route=open_route), method=method)
    assert (result.status, result.tour, result.value, result.gap) == ("optimal", tour, value, 0)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_day_has_one_optimum_in_minutes_epoch_seconds_and_epoch_milliseconds(objective):
    day = tw.generate(14, window_width=5, seed=2)
    minutes = tw.solve(day, objective=objective)
    morning = datetime(2025, 6, 2, 8, tzinfo=UTC).timestamp()
    for per_second in (1, 1000):
        scale = 60 * per_second
        windows = day.time_windows * scale + morning * per_second
        result = tw.solve(tw.Instance(day.travel_times * scale, windows), objective=objective)
        assert (result.status, result.value) == ("optimal", minutes.value * scale)
        assert result.schedule.stops[0].departure >= morning * per_second


@pytest.mark.parametrize(
    ("option", "values"),
    [
        ("objective", ["distance", None, 1]),
        ("method", ["Lagrangian", ["auto"]]),
        ("time_limit", [-1, nan, "5", True, 1j, 10**400]),
        ("work_limit", [-1, 1.5, 2**64, inf]),
        ("gap", [-0.1, 5, nan, None]),
        ("memory_limit", [0, "1GB", None]),
        ("seed", [-1, 2**64, 0.5, None]),
        ("threads", [0, 10**6, True]),
        ("initial_tour", [(1, 2, 0), (0, 1, 1, 0), (0, 1, 9, 0), "0120", 3]),
        ("on_progress", [True, tw.solve_async]),
        ("cancel", [True, lambda: False]),
        ("lagrangean", [None, {"rho": 0.5}]),
        ("timelimit", [1]),
    ],
)
def test_a_bad_option_is_refused_by_name(option, values):
    for value in values:
        with pytest.raises(tw.OptionError, match=option):
            tw.solve(tw.Instance(np.ones((3, 3))), **{option: value})


@pytest.mark.parametrize(
    "options",
    [
        {"time_limit": None},
        {"time_limit": inf},
        {"time_limit": 1e300},
        {"time_limit": np.float32(5), "seed": np.uint64(2**64 - 1), "work_limit": 1e9},
        {"work_limit": 2**64 - 1, "memory_limit": 2**64 - 1},
        {"initial_tour": iter([0, 2, 1, 0])},
    ],
)
def test_extreme_and_numpy_options_are_accepted(options):
    assert tw.solve(tw.Instance(np.ones((3, 3))), **options).value == 3


@pytest.mark.parametrize(
    "setting",
    [{"step_rule": "x"}, {"rho": 0}, {"rho": 1}, {"zeta": -1}, {"iterations": 0}, {"rh": 0.5}],
)
def test_a_bad_lagrangean_setting_is_refused_by_name(setting):
    with pytest.raises(tw.OptionError, match=next(iter(setting))):
        tw.LagrangeanConfig(**setting)


def test_the_lagrangean_settings_reach_the_core():
    instance = tw.generate(30, window_width=20)
    results = [
        tw.solve(instance, method="lagrangean", lagrangean=tw.LagrangeanConfig(rule, iterations=n))
        for rule, n in [("polyak", 2), ("polyak", 200), ("geometric", 200)]
    ]
    assert results[0].lower_bound < results[1].lower_bound
    assert results[1].stats != results[2].stats


def test_a_path_is_not_an_instance():
    with pytest.raises(tw.InstanceError, match="read"):
        tw.solve("day.txt")


def test_a_result_is_immutable_and_does_not_keep_its_instance_alive():
    instance = tw.generate(6)
    matrix = weakref.ref(instance.travel_times)
    result = tw.solve(instance)
    del instance
    gc.collect()
    assert matrix() is None
    assert len(result.schedule.stops) == 7
    with pytest.raises(AttributeError):
        result.value = 0


@pytest.mark.parametrize("width", [10, 20])
def test_hundreds_of_stops_have_a_tour_after_little_work(width):
    for seed in range(6):
        instance = tw.generate(400, window_width=width, seed=seed)
        assert tw.solve(instance, time_limit=None, work_limit=25_000_000).tour is not None, seed


def test_an_option_is_checked_though_an_equal_one_has_passed():
    day = tw.generate(3)
    tw.solve(day, threads=1)
    with pytest.raises(tw.OptionError, match="threads"):
        tw.solve(day, threads=True)


def test_a_fleet_is_pointed_to_its_own_function():
    with pytest.raises(tw.InstanceError, match="solve_fleet"):
        tw.solve(tw.Fleet(tw.generate(3), tw.Vehicle()))


def test_the_fields_that_are_made_on_first_use_are_like_the_others():
    day = tw.generate(8)
    result = tw.solve(day)
    assert "schedule" in dir(result)
    assert result.schedule is result.schedule == tw.evaluate(day, result.tour)
    assert dataclasses.replace(tw.solve(day), value=result.value) == result
    assert pickle.loads(pickle.dumps(tw.solve(day))) == result
    with pytest.raises(dataclasses.FrozenInstanceError):
        tw.solve(day).schedule = None
