"""Days whose windows settle little: quick verdicts, first tours and the stall limit."""

import itertools
from pathlib import Path

import numpy as np
import pytest

import tsptw_rs as tw

DAYS = Path(__file__).parent / "days"


def scattered(stops, seed=0, **keywords):
    points = np.random.default_rng(seed).random((stops, 2)) * 10_000
    return tw.Instance.from_coordinates(points, rounding="nearest", **keywords)


def test_a_busy_hour_is_refuted_on_its_own():
    day = tw.read(DAYS / "busy_hour.csv", speed=22)
    result = tw.solve(day, time_limit=None, work_limit=10_000_000)
    assert (result.status, result.conflict.minimal) == ("infeasible", True)
    assert result.conflict.stops == (2, 3, 12, 13, 16, 21, 23)


def test_a_morning_that_is_only_just_too_full_is_refuted():
    result = tw.solve(tw.read(DAYS / "morning_22.txt"), time_limit=None, work_limit=150_000_000)
    assert result.status == "infeasible"


def test_a_large_day_has_a_sensible_tour_before_any_pass_over_the_matrix():
    stops = 1000
    result = tw.solve(scattered(stops), time_limit=None, work_limit=2 * stops**2)
    # Random points in a square have tours of about this length (Beardwood, Halton and Hammersley).
    assert result.value < 1.3 * 0.7124 * 10_000 * stops**0.5


def test_three_deadlines_are_certified_closely():
    day = scattered(45, seed=3)
    length = tw.solve(day).value
    closes = itertools.cycle([0.8 * length, 1.5 * length, 2.2 * length])
    windows = [(0, 3 * length), *((0, int(next(closes))) for _ in range(44))]
    result = tw.solve(scattered(45, 3, time_windows=windows), time_limit=None, work_limit=10**8)
    assert result.lower_bound > 1.02 * length  # which no bound that ignores time can be
    assert result.gap < 0.05


def test_a_stalled_solve_keeps_its_tour():
    result = tw.solve(scattered(600), time_limit=None, stall_limit=0)
    assert (result.status, result.stats.stop_reason) == ("feasible", "stall_limit")
    assert tw.Result.from_json(result.to_json()) == result


def test_a_solve_cannot_stall_before_its_first_tour():
    day = tw.read(DAYS / "busy_hour.csv", speed=22)
    assert tw.solve(day, stall_limit=0).status == "infeasible"


@pytest.mark.parametrize("limit", [-1, float("nan"), "1"])
def test_a_bad_stall_limit_is_refused(limit):
    with pytest.raises(tw.OptionError, match="stall_limit"):
        tw.solve(scattered(3), stall_limit=limit)


def test_an_unknown_day_says_what_to_try():
    result = tw.solve(tw.read(DAYS / "morning_22.txt"), work_limit=1000)
    assert result.status == "unknown"
    assert all(word in str(result) for word in ("late_penalty", "skip_penalty", "time limit"))


def test_wide_windows_certify_more_than_none_do_in_a_tenth_of_the_work():
    rng = np.random.default_rng(1)
    opens = rng.uniform(0, 55, 100)
    windows = np.column_stack([opens, opens + rng.uniform(27, 41, 100)])
    windows[0] = 0, 110
    day = tw.Instance.from_coordinates(rng.random((100, 2)), windows)
    result = tw.solve(day, time_limit=None, work_limit=200_000_000)
    free = tw.solve(tw.Instance(day.travel_times), time_limit=None, work_limit=20_000_000)
    assert result.lower_bound > free.lower_bound


@pytest.mark.parametrize(
    "rule",
    [
        {"breaks": [(6000, 7000, 600)]},
        {"deliveries": [0] + [1, 3] * 30, "pickups": [0] + [3, 1] * 30, "capacity": 132},
        {"skip_penalty": 250},
        {"late_penalty": 1},
    ],
    ids=lambda rule: next(iter(rule)),
)
def test_one_rule_keeps_the_gap_of_a_day_of_slots_narrow(rule):
    rng = np.random.default_rng(0)
    points = rng.random((61, 2)) * 1000
    times = np.hypot(*(points[:, None] - points).T).round()
    windows = (rng.integers(3, size=(61, 1)) + np.array([0, 1])) * 5000
    windows[0] = 0, 16_000
    day = tw.Instance(times, windows, service_times=[0] + [20] * 60, **rule)
    assert tw.solve(day, time_limit=None, work_limit=200_000_000).gap < 0.02


def test_the_papers_method_finds_a_tour_where_plain_insertion_leaves_stops_out():
    day = tw.generate(200, window_width=2, seed=0)
    result = tw.solve(day, method="lagrangean", time_limit=None, work_limit=200_000_000)
    assert result.value is not None


def test_appointments_on_a_day_that_is_mostly_waiting():
    rng = np.random.default_rng(2)
    opens = rng.uniform(0, 55, 60)
    windows = np.column_stack([opens, opens + rng.uniform(27, 41, 60)])
    windows[:3] = (0, 110), (30, 30), (45, 45)
    day = tw.Instance.from_coordinates(rng.random((60, 2)), windows)
    assert tw.solve(day, time_limit=None, work_limit=200_000_000).gap < 0.1
