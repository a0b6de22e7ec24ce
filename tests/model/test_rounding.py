"""Rounding never hides a cost: values are true, and coarse rounding is warned of or refused."""

import itertools

import numpy as np
import pytest

import tsptw_rs as tw

POINTS = np.random.default_rng(1).random((8, 2))
DISTANCE = np.linalg.norm(POINTS[:, None] - POINTS, axis=2)
TOURS = np.array([(0, *order, 0) for order in itertools.permutations(range(1, 8))])


def with_huge(huge, scale=1.0):
    costs = DISTANCE * scale
    costs[range(8), [*range(1, 8), 0]] = huge
    return costs


def assert_true_optimum(instance, costs):
    result = tw.solve(instance)
    optimum = costs[TOURS[:, :-1], TOURS[:, 1:]].sum(axis=1).min()
    assert result.status == "optimal"
    assert result.value == pytest.approx(optimum, rel=1e-12, abs=0)
    assert result.value == result.lower_bound == result.schedule.travel
    assert result.value == result.stats.history[-1].value
    assert all(step.lower_bound <= result.value for step in result.stats.history)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("huge", "scale"), [(np.inf, 1), (1e9, 1), (np.inf, 1e-10), (np.inf, 1e-200), (np.inf, 1e9)]
)
def test_the_value_is_the_true_cost_of_the_true_optimum(huge, scale):
    costs = with_huge(huge, scale)
    instance = tw.Instance(np.rint(100 * DISTANCE), costs=costs)
    assert instance.resolution == 1
    assert instance.cost_resolution <= 1.1e-4 * scale
    assert_true_optimum(instance, costs)


@pytest.mark.parametrize("huge", [1e12, 1e13])
def test_a_huge_value_that_would_drown_the_others_is_refused(huge):
    instance = tw.Instance(np.rint(100 * DISTANCE), costs=with_huge(huge))
    with pytest.raises(tw.InstanceError, match=r"cost from stop 0 to stop 1 is 1e1.: use inf"):
        tw.solve(instance)
    assert tw.solve(instance, objective="makespan").status == "optimal"
    with pytest.warns(UserWarning, match="use inf"):
        instance = tw.Instance(with_huge(huge))
    with pytest.raises(tw.InstanceError, match=r"travel time from stop 0 to stop 1 .* use inf"):
        tw.solve(instance, objective="makespan")


def test_coarse_rounding_is_warned_of_and_the_value_is_still_true():
    times = with_huge(1e10)
    with pytest.warns(UserWarning, match="rounded to steps of 1e-3.*use inf"):
        instance = tw.Instance(times)
    assert_true_optimum(instance, times)


@pytest.mark.parametrize("scale", [1e-5, 1e-10])
def test_tiny_times_are_warned_of(scale):
    with pytest.warns(UserWarning, match="typical arc is only .* smaller unit"):
        tw.Instance(DISTANCE * scale)


def test_tiny_windows_are_warned_of():
    with pytest.warns(UserWarning, match="typical window"):
        tw.Instance(DISTANCE, [(0, 99), *[(k, k + 1e-5) for k in range(1, 8)]])


@pytest.mark.filterwarnings("error")
def test_a_huge_value_among_exact_ones_is_no_fault():
    costs = np.rint(with_huge(1e12, 100))
    assert_true_optimum(tw.Instance(np.rint(100 * DISTANCE), costs=costs), costs)
