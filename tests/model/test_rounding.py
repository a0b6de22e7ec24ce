"""Rounding never hides a cost: values are true, and coarse rounding is warned of or refused."""

import itertools
from dataclasses import replace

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


def hours(kind=np.float64, leg=10):
    """Three stops, so many minutes apart, that are all due half an hour after the start."""
    windows = np.array([(480, 720), *[(480, 510)] * 3], kind)
    return tw.Instance(np.full((4, 4), leg, kind) / kind(60), windows / kind(60))


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_minutes_given_as_hours_are_exact(kind):
    assert hours(kind).resolution == 1 / 6
    assert tw.solve(hours(kind)).value == 40 / 60
    assert "Rounding" not in tw.solve(hours(kind, leg=11)).conflict.message


@pytest.mark.parametrize("kind", [np.float64, np.float32, np.float16])
def test_loads_divided_by_the_capacity_fill_it_exactly(kind):
    day = tw.Instance(np.ones((7, 7)), capacity=1, deliveries=np.full(7, 5, kind) / kind(30))
    assert tw.solve(day).schedule.stops[0].load == (1,)
    assert tw.solve_fleet(tw.Fleet(day, tw.Vehicle(2))).value == 7
    message = tw.solve(replace(day, capacity=0.9999999)).conflict.message
    assert "load 1 in all" in message
    assert "the capacity is" in message


def test_a_short_float32_decimal_is_not_taken_for_a_fraction():
    typed = np.random.default_rng(0).integers(1, 10**6, 500) / 10**4
    read = [tw.Instance(np.zeros((1, 1)), None, np.float32(x)).service_times[0] for x in typed]
    assert read == typed.tolist()


def test_the_rest_of_a_day_keeps_its_fractions():
    sixths = np.array([0, 1, 1, 1, 1, 1, 1]) / 6
    day = tw.Instance(np.ones((7, 7)) / 6, capacity=1, pickups=sixths)
    rest = day.resume([1, 2], time=np.float32(1 / 3))
    assert (rest.capacity, rest.resolution) == (2 / 3, 1 / 6)
    assert tw.solve(rest).status == "optimal"


def test_the_extra_travel_of_a_slot_keeps_its_fraction():
    (offer,) = tw.offer_slots(hours(), 3, [(8, 9)])
    assert offer.extra_travel == 1 / 6


# Rounded up, three legs are 1.5 millionths longer, and three loads as much heavier.
THIRD = 0.4142135623730951 - 4e-8
ROUNDED = {
    "times": lambda spare: {
        "travel_times": np.full((4, 4), THIRD),
        "time_windows": [None, *[(0, 3 * THIRD + spare)] * 3],
    },
    "loads": lambda spare: {
        "travel_times": np.ones((4, 4)),
        "deliveries": [0, *[THIRD + 1] * 3],
        "capacity": 3 * (THIRD + 1) + spare,
    },
}


@pytest.mark.parametrize("kind", ROUNDED)
@pytest.mark.parametrize("extra", [{}, {"breaks": [(50, 60, 1)]}])
@pytest.mark.parametrize(("spare", "is_close"), [(1e-8, True), (-1e-3, False)])
def test_an_infeasible_that_rounding_may_have_decided_says_so(kind, extra, spare, is_close):
    day = tw.Instance(**ROUNDED[kind](spare), **extra)
    plan = tw.solve_fleet(tw.Fleet(day, tw.Vehicle()))
    assert plan.status == "infeasible"
    note = f"Rounding alone may have decided this, since {kind} are rounded to steps of 1e-06."
    for reason in (tw.solve(day).conflict, *plan.omissions):
        assert reason.message.endswith(note) == is_close


def late_day(**penalties):
    windows = [(0, None), *((0, 600 + 300 * k) for k in range(7))]
    return tw.Instance.from_coordinates(POINTS * 1500, windows, 300, **penalties)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("rate", "skip"), [(1 / 3600, 1e7), (1 / 60, 1e9), (np.pi / 200, 1e5)])
def test_a_small_late_penalty_beside_a_huge_skip_penalty_is_kept(rate, skip):
    least = tw.solve(late_day(late_penalty=1), objective="penalty").value
    result = tw.solve(late_day(late_penalty=rate, skip_penalty=skip), objective="penalty")
    assert result.status == "optimal"
    assert result.value == pytest.approx(least * rate, rel=1e-13)
    assert result.value == result.schedule.penalty == result.schedule.late_cost
    assert result.value == pytest.approx(sum(at.penalty for at in result.schedule.stops), rel=1e-13)


def test_a_penalty_that_would_be_rounded_away_is_warned_of_or_refused():
    with pytest.warns(UserWarning, match="late penalties are rounded .* skip_penalty of stop"):
        late_day(late_penalty=np.pi / 100, skip_penalty=1e6)
    day = late_day(late_penalty=np.pi / 100, skip_penalty=1e9)
    with pytest.raises(tw.InstanceError, match=r"late penalties are rounded .* \(1e9\) leaves no"):
        tw.solve(day)
    with pytest.raises(tw.InstanceError, match="late penalties are rounded"):
        tw.Fleet(day, tw.Vehicle())


def test_a_huge_load_that_would_drown_the_others_is_refused():
    with pytest.warns(UserWarning, match=r"loads are rounded .* delivery to stop 3 \(1e14\)"):
        day = tw.Instance(DISTANCE[:4, :4], capacity=1, deliveries=[0, *DISTANCE[0, 1:3], 1e14])
    with pytest.raises(tw.InstanceError, match="loads are rounded"):
        tw.solve(day)


@pytest.mark.parametrize("work", [10**4, 10**5, 10**9])
def test_every_value_is_summed_from_the_numbers_given(work):
    skips = [np.inf, *DISTANCE[0, 1:7] * 900, 0.1]
    day = late_day(late_penalty=np.pi / 10, skip_penalty=skips)

    def cost(route):
        travel = sum(day.travel_times[arc] for arc in itertools.pairwise(route.tour))
        assert route.travel == pytest.approx(travel, rel=1e-14)
        return travel + route.lateness * np.pi / 10

    result = tw.solve(day, work_limit=work)
    true = cost(result.schedule) + sum(skips[stop] for stop in result.skipped)
    assert result.value == pytest.approx(true, rel=1e-14)
    plan = tw.solve_fleet(tw.Fleet(day, tw.Vehicle(2, fixed_cost=np.e)), work_limit=work)
    skip_cost, fixed_cost = sum(skips[stop] for stop in plan.skipped), np.e * len(plan.routes)
    assert (plan.skip_cost, plan.fixed_cost) == pytest.approx((skip_cost, fixed_cost), rel=1e-14)
    true = sum(map(cost, plan.routes)) + skip_cost + fixed_cost
    assert plan.value == pytest.approx(true, rel=1e-14)
    for answer in (result, plan):
        assert all(step.lower_bound <= answer.value for step in answer.stats.history)
