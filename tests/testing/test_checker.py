import decimal
from math import inf

import numpy as np
import pytest
from hypothesis import given

from tsptw_rs import Instance
from tsptw_rs.testing import brute_force, check_tour, instances

TIMES = [[0, 2, 9], [4, 0, 3], [5, 7, 0]]
WINDOWS = [(10, 50), (10, 16), (30, 40)]


def values(check):
    return check.travel, check.makespan, check.duration


@pytest.mark.parametrize(
    ("options", "tour", "expected"),
    [
        # Leave at 10, wait at node 2 from 15 to 30, home at 35. Node 1 allows leaving at 14.
        ({}, (0, 1, 2, 0), (10, 25, 21)),
        ({"service_times": [99, 1, 6]}, (0, 1, 2, 0), (10, 31, 27)),
        ({"costs": np.full((3, 3), 0.1)}, (0, 1, 2, 0), (0.3, 25, 21)),
        ({"open_route": True, "service_times": [0, 0, 60]}, (0, 1, 2), (5, 80, 76)),
        ({"end": 2, "service_times": [0, 0, 60]}, (0, 1, 2), (5, 20, 16)),
        ({"start": 1, "end": 0}, (1, 2, 0), (8, 25, 19)),
        ({"precedences": [(1, 2), (0, 1)]}, (0, 1, 2, 0), (10, 25, 21)),
    ],
)
def test_values_worked_by_hand(options, tour, expected):
    check = check_tour(Instance(TIMES, WINDOWS, **options), np.array(tour))
    assert check.feasible
    assert values(check) == expected


def test_lateness_carries_on_and_names_the_stop():
    check = check_tour(
        Instance(TIMES, [(10, 40), *WINDOWS[1:]], names=["a", "b", "c"]), (0, 2, 1, 0)
    )
    assert not check.feasible
    assert check.problems == (
        "node 1 (b) is reached at 37.0 but closes at 16.0",
        "node 0 (a) is reached at 41.0 but closes at 40.0",
    )
    assert values(check) == (20, 31, 31)


@pytest.mark.parametrize(("close", "feasible"), [(0.3, True), (0.299999, False)])
def test_decimals_are_exact(close, feasible):
    times = [[0, 0.1, 1], [1, 0, 0.2], [1, 1, 0]]
    instance = Instance(times, [None, None, (0, close)])
    assert check_tour(instance, (0, 1, 2, 0)).feasible is feasible


def test_the_callers_decimal_precision_does_not_matter():
    instance = Instance([[0, 1000.5], [0.25, 0]], [(0, 1000.7), None])
    with decimal.localcontext(prec=2):
        check = check_tour(instance, (0, 1, 0))
    assert (check.feasible, check.travel) == (False, 1000.75)


@pytest.mark.parametrize(("open_route", "tour"), [(False, (0, 0)), (True, (0,))])
def test_one_node_ignores_the_diagonal(open_route, tour):
    check = check_tour(Instance([[7]], [(3, 3)], open_route=open_route), tour)
    assert (check.problems, values(check)) == ((), (0, 0, 0))


@pytest.mark.parametrize(
    ("tour", "problem"),
    [
        ((), "the tour must start at node 0"),
        ((0,), "node 1 is never visited"),
        ((1, 0, 2, 0), "the tour must start at node 0"),
        ((0, 1, 0, 2), "the tour must end at node 0"),
        ((0, 1, 0), "node 2 is never visited"),
        ((0, 1, 2, 1, 0), "node 1 is visited too often"),
        ((0, 1, 0, 2, 0), "node 0 is visited too often"),
        ((0, 1, -1, 0), "-1 is not a node"),
        ((0, 1, 3, 0), "3 is not a node"),
        ((0, 1.0, 2, 0), "1.0 is not a node"),
        ((0, True, 2, 0), "True is not a node"),
    ],
)
def test_a_malformed_tour_has_no_value(tour, problem):
    check = check_tour(Instance(TIMES, WINDOWS), tour)
    assert problem in check.problems
    assert values(check) == (inf, inf, inf)


@pytest.mark.parametrize("matrix", ["travel_times", "costs"])
def test_either_matrix_forbids_an_arc(matrix):
    matrices = {"travel_times": TIMES, matrix: [[0, 2, 9], [4, 0, inf], [5, 7, 0]]}
    check = check_tour(Instance(time_windows=WINDOWS, **matrices), (0, 1, 2, 0))
    assert check.problems == ("the arc from node 1 to node 2 is forbidden",)


def test_a_broken_precedence():
    check = check_tour(Instance(TIMES, WINDOWS, precedences=[(2, 1)]), (0, 1, 2, 0))
    assert check.problems == ("node 2 must come before node 1",)


def test_two_thousand_stops_add_up_exactly():
    instance = Instance(np.full((2001, 2001), 0.1), [(0, 200.1)] * 2001)
    check = check_tour(instance, [*range(2001), 0])
    assert (check.problems, check.travel) == ((), 200.1)


@given(instances(feasible=True, decimals=False, service=None, distinct_end=None, open_route=None))
def test_duration_is_the_least_over_every_departure(instance):
    tour = brute_force(instance).tour
    opens, closes = instance.time_windows.T.tolist()
    last_is_served = instance.open_route

    def elapsed(departure):
        clock = departure
        for position, node in enumerate(tour[1:], 1):
            clock = max(clock + instance.travel_times[tour[position - 1], node], opens[node])
            if clock > closes[node]:
                return inf
            if last_is_served or position < len(tour) - 1:
                clock += instance.service_times[node]
        return clock - departure

    departures = range(int(opens[0]), int(closes[0]) + 1)
    check = check_tour(instance, tour)
    assert check.makespan == elapsed(opens[0])
    assert check.duration == min(map(elapsed, departures))


def test_longer_numbers_count_to_six_places():
    instance = Instance([[0, 0.3000004], [2**0.5, 0]], [None, (0, 0.3)])
    check = check_tour(instance, (0, 1, 0))
    assert (check.problems, check.makespan, check.travel) == ((), 1.714214, 0.3000004 + 2**0.5)


def test_fractions_are_exact():
    instance = Instance(np.full((4, 4), 1 / 6), [(8, 12), *[(8, 8.5)] * 3])
    check = check_tour(instance, (0, 1, 2, 3, 0))
    assert (check.problems, check.makespan) == ((), 2 / 3)
    late = check_tour(Instance(np.full((2, 2), 1 / 3), [None, (0, 1 / 6)]), (0, 1, 0))
    assert late.problems == (f"node 1 is reached at {1 / 3} but closes at {1 / 6}",)
