from math import inf

import numpy as np
import pytest

import tsptw_rs as tw

TIMES = [[0, 10, 20], [10, 0, 5], [20, 5, 0]]
WINDOWS = [(100, 200), (130, 140), (100, 145)]


def timings(schedule):
    return [(v.arrival, v.wait, v.start, v.departure, v.lateness) for v in schedule.stops]


def test_a_round_trip_worked_by_hand():
    instance = tw.Instance(TIMES, WINDOWS, [99, 3, 4], names=["Depot", "Bakery", "Clinic"])
    schedule = tw.evaluate(instance, np.array([0, 1, 2, 0]))
    assert schedule.tour == (0, 1, 2, 0)
    assert schedule.stops[1] == tw.Visit(1, "Bakery", 110, 20, 130, 133, 0, 130, 140)
    assert timings(schedule)[2:] == [(138, 0, 138, 142, 0), (162, 0, 162, 162, 0)]
    assert (schedule.travel, schedule.service, schedule.waiting) == (35, 7, 20)
    assert (schedule.makespan, schedule.duration, schedule.feasible) == (62, 42, True)


def test_under_duration_the_vehicle_leaves_as_early_as_the_least_duration_allows():
    schedule = tw.evaluate(tw.Instance(TIMES, WINDOWS), (0, 1, 2, 0), objective="duration")
    assert (schedule.stops[0].departure, schedule.waiting, schedule.duration) == (120, 0, 35)


def test_lateness_carries_on():
    schedule = tw.evaluate(tw.Instance(TIMES, [(0, 30), (0, 8), (0, 14)]), (0, 1, 2, 0))
    assert [visit.lateness for visit in schedule.stops] == [0, 2, 1, 5]
    assert (schedule.lateness, schedule.feasible) == (8, False)


def test_an_open_route_ends_with_its_last_service_and_a_distinct_end_on_its_opening():
    open_route = tw.evaluate(tw.Instance(TIMES, None, 4, open_route=True), (0, 1, 2))
    assert (open_route.travel, open_route.makespan) == (15, 23)
    to_end = tw.evaluate(tw.Instance(TIMES, [None, None, (50, 60)], 4, end=2), (0, 1, 2))
    assert (to_end.service, to_end.makespan) == (4, 50)


def test_costs_forbidden_arcs_and_precedences_are_reported():
    costs = [[0, 1, inf], [1, 0, 1], [1, 1, 0]]
    instance = tw.Instance(TIMES, costs=costs, precedences=[(1, 2)])
    good, bad = tw.evaluate(instance, (0, 1, 2, 0)), tw.evaluate(instance, (0, 2, 1, 0))
    assert (good.travel, good.travel_time, good.feasible) == (3, 35, True)
    assert (bad.forbidden_arcs, bad.broken_precedences) == (((0, 2),), ((1, 2),))
    assert (bad.travel, bad.feasible) == (inf, False)


def test_a_precedence_that_is_given_twice_is_broken_once():
    instance = tw.Instance([[0, 1, 1], [1, 0, 1], [1, 1, 0]], precedences=[(1, 2), (1, 2)])
    assert tw.evaluate(instance, [0, 2, 1, 0]).broken_precedences == ((1, 2),)


def test_decimals_are_exact():
    instance = tw.Instance([[0, 0.1, 9], [9, 0, 0.2], [0, 9, 0]], [None, None, (0, 0.3)])
    schedule = tw.evaluate(instance, (0, 1, 2, 0))
    assert (schedule.feasible, schedule.stops[2].arrival) == (True, 0.3)


@pytest.mark.parametrize(
    "tour",
    [(), (0, 1, 0), (0, 1, 1, 0), (1, 0, 2, 1), (0, 1, 3, 0), (0, -1, 1, 0), (0, 1.5, 2, 0), None],
)
def test_what_is_not_a_tour_is_refused(tour):
    with pytest.raises(tw.InputError, match="tour"):
        tw.evaluate(tw.Instance(TIMES), tour)


def test_schedules_that_differ_only_in_the_sign_of_a_zero_are_equal():
    def schedule(opening):
        return tw.evaluate(tw.Instance([[0, 1], [1, 0]], [(0, 9), (opening, 9)]), (0, 1, 0))

    assert schedule(-0.0) == schedule(0.0) != schedule(0.5)
