"""The checker and the brute force on real days: cases worked by hand, and a clock that ticks."""

import dataclasses
import math
from functools import cache
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings

from tsptw_rs import Instance, OptionError
from tsptw_rs.testing import Optimum, brute_force, check_answer, check_tour, instances

TIMES = [[0, 10, 10], [10, 0, 10], [10, 10, 0]]
TOUR = (0, 1, 2, 0)
OBJECTIVES = ("travel", "makespan", "duration", "penalty")
FEATURES = ("several_windows", "skip_penalty", "late_penalty", "loads", "shipments", "breaks")


def values(check):
    return [check.value(objective) for objective in OBJECTIVES]


def test_the_shortest_day_may_use_a_later_window():
    day = Instance(TIMES, [None, [(0, 10), (50, 60)], (70, 80)])
    assert values(check_tour(day, TOUR)) == [30, 80, 30, 0]


def test_lateness_counts_from_the_last_close_and_carries_on_to_overtime():
    day = Instance(TIMES, [(0, 25), [(0, 2), (4, 6)], (0, 19.9)], late_penalty=[2, 1, 0.1])
    check = check_tour(day, TOUR)
    assert (check.feasible, check.travel, check.penalty) == (True, 30, 14.01)
    assert values(check) == [44.01, 44.01, 44.01, 14.01]


@pytest.mark.parametrize(("rate", "duration", "value"), [(0.5, 30, 45), (2, 60, 60)])
def test_the_departure_weighs_lateness_against_waiting(rate, duration, value):
    day = Instance(TIMES, [None, (0, 10), (50, 60)], late_penalty=[None, rate, None])
    check = check_tour(day, TOUR)
    assert (check.duration, check.value("duration"), check.penalty) == (duration, value, 0)


def test_only_a_stop_with_a_penalty_may_be_left_out():
    day = Instance(TIMES, skip_penalty=[0, 3, None], precedences=[(1, 2)])
    check = check_tour(day, (0, 2, 0))
    assert (check.feasible, check.skipped, values(check)) == (True, (1,), [23, 23, 23, 3])
    assert check_tour(day, (0, 1, 0)).problems == ("node 2 is never visited",)
    assert check_tour(day, (0, 1, 0)).value() == math.inf
    assert brute_force(day) == Optimum((0, 2, 0), 23, 20)
    assert brute_force(day, "penalty") == Optimum(TOUR, 0, 30)
    assert "23.0" in check_answer(day, TOUR, require="optimal")[0]
    with pytest.raises(OptionError, match="'speed'"):
        check.value("speed")


def test_the_load_is_that_of_the_stops_served():
    amounts = {"deliveries": [(9, 9), (1, 2), (1, 3)], "pickups": [(9, 9), (0, 3), (0, 0)]}
    day = Instance(TIMES, capacity=(2, 5), skip_penalty=1, **amounts)
    overload = "the load in dimension 1 on leaving node 1 is 6.0, over 5.0"
    assert check_tour(day, TOUR).problems == (overload,)
    assert check_tour(day, (0, 2, 1, 0)).feasible
    assert check_tour(dataclasses.replace(day, capacity=(1, 3)), (0, 1, 0)).feasible


@pytest.mark.parametrize(
    ("tour", "capacity", "problem"),
    [
        ((0, 2, 1, 0), 4, "node 1 must come before node 2"),
        ((0, 2, 0), 4, "node 1 and node 2 must be served both or neither"),
        (TOUR, 3, "the load on leaving node 1 is 4.0, over 3.0"),
    ],
)
def test_a_shipment(tour, capacity, problem):
    day = Instance(TIMES, capacity=capacity, shipments=[(1, 2, 4)], skip_penalty=1)
    assert check_tour(day, tour).problems == (problem,)
    assert check_tour(day, (0, 0)).feasible


@pytest.mark.parametrize(
    ("pause", "makespan", "duration"),
    [
        ((90, 90, 5), 50, 50),  # before the start opens
        ((95, 95, 8), 53, 50),  # holding up the departure
        ((105, 105, 5), 55, 50),  # on the first drive, or before a later departure
        ((125, 125, 5), 55, 55),
        ((115, 115, 5), 60, 55),  # service has to wait for it
        ((150, 150, 5), 50, 50),  # after the end
    ],
)
def test_where_a_break_falls(pause, makespan, duration):
    day = Instance(TIMES, [(100, 200), (100, 120), None], 10, breaks=[pause])
    check = check_tour(day, TOUR)
    assert (check.feasible, check.travel, check.makespan) == (True, 30, makespan)
    assert check.duration == duration


def test_a_break_never_interrupts_a_service():
    day = Instance(TIMES, [None, (10, 10), None], 10, breaks=[(15, 15, 1)])
    assert "breaks cannot all be taken" in check_tour(day, TOUR).problems[0]


def by_the_tick(day, tour):
    """For each departure, the least of end plus price of lateness, by every act at every tick."""
    rates = np.broadcast_to(day.late_penalty, len(day)).tolist()
    windows = [day.windows(node) for node in tour]
    legs = [0, *day.travel_times[tour[:-1], tour[1:]].tolist()]
    service = [day.service_times[node].item() * (node != 0) for node in tour]

    @cache
    def best(time, position, driven, taken, departure=None):
        left, last = day.breaks[taken:], position == len(tour) - 1
        if time > 60 or (left and time > left[0][1]):
            return math.inf
        if position == len(tour) and not left:
            return 0
        if position == 0 and time >= departure:
            return best(time, 1, 0, taken) if time == departure else math.inf
        on_road = 0 < position < len(tour) and driven < legs[position]
        options = [best(time + 1, position, driven + on_road, taken, departure)]
        if left and time >= left[0][0]:
            options.append(best(time + left[0][2], position, driven, taken + 1, departure))
        if 0 < position < len(tour) and not on_road:
            late, done = max(0, time - windows[position][-1][1]), time + service[position]
            if late or any(opens <= time <= closes for opens, closes in windows[position]):
                price = (late and late * rates[tour[position]]) + last * done
                options.append(price + best(done, position + 1, 0, taken))
        return min(options)

    first, final = map(int, windows[0][0])
    return {time: best(0, 0, 0, 0, time) for time in range(first, final + 1)}


def test_the_times_agree_with_a_clock_that_ticks():
    rng, feasible = np.random.default_rng(0), 0
    for _ in range(settings().max_examples):
        first = int(rng.integers(8))
        windows = [np.sort(rng.choice(36, 4, replace=False)).reshape(2, 2) for _ in range(2)]
        opens = rng.integers(12, size=2).cumsum() + np.array([0, 4])
        day = Instance(
            rng.integers(4, size=(3, 3)),
            [(first, first + 24), *windows],
            rng.integers(5, size=3),
            open_route=bool(rng.integers(2)),
            late_penalty=rng.choice([0.25, 2, math.inf], 3),
            breaks=[(at, at + rng.integers(4), rng.integers(5)) for at in opens],
        )
        tour = TOUR[: 4 - day.open_route]
        ends = by_the_tick(day, tour)
        check = check_tour(day, tour)
        assert check.feasible == (min(ends.values()) < math.inf)
        if check.feasible:
            feasible += 1
            assert check.value("makespan") == min(ends.values()) - first
            assert check.value("duration") == min(end - time for time, end in ends.items())
    assert feasible > 20


@given(instances(max_nodes=4, precedences=None, release_times=None, **dict.fromkeys(FEATURES)))
def test_brute_force_agrees_with_checking_every_order_of_every_choice(day):
    stops = range(1, len(day))
    orders = (order for count in range(len(day)) for order in permutations(stops, count))
    checks = [check for order in orders if (check := check_tour(day, (0, *order, 0))).feasible]
    for objective in OBJECTIVES:
        best = min(((check.value(objective), check.travel) for check in checks), default=None)
        optimum = brute_force(day, objective)
        assert (optimum and (optimum.value, optimum.travel)) == best
