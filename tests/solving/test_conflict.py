from math import inf

import numpy as np
import pytest

import tsptw_rs as tw
from tsptw_rs._solving.conflict import describe_conflict

NAMES = ["Depot", "Bakery", "Clinic", "School"]
WINDOWS = [(480, 1020), (540, 550), (545, 555), None]


@pytest.mark.parametrize("objective", ["travel", "makespan", "duration"])
@pytest.mark.parametrize("method", ["auto", "lagrangean"])
def test_an_impossible_day_has_a_reason_and_a_closest_tour(objective, method):
    clock = tw.Clock("clock", "minutes")
    instance = tw.Instance(np.full((4, 4), 20), WINDOWS, [0, 5, 0, 0], names=NAMES, clock=clock)
    result = tw.solve(instance, objective=objective, method=method)
    assert (result.status, result.lower_bound) == ("infeasible", inf)
    assert (result.tour, result.value, result.gap, result.schedule) == (None,) * 4
    assert result.conflict == tw.Conflict(
        (1, 2),
        True,
        "No route that leaves Depot at 08:00 or later and returns by 17:00 can serve both "
        "Bakery (09:00 to 09:10, service 5 minutes) and Clinic (09:05 to 09:15).",
    )
    assert (result.closest.feasible, result.closest.lateness) == (False, 10)
    assert result.conflict.message in str(result)
    assert str(result.closest) in str(result)
    assert tw.Result.from_json(result.to_json()) == result


def test_a_precedence_in_the_conflict_is_part_of_the_sentence():
    windows = [None, (50, None), (None, 40), None]
    instance = tw.Instance(np.ones((4, 4)), windows, precedences=[(1, 2)], open_route=True)
    assert str(tw.solve(instance).conflict) == (
        "No route that leaves stop 0 at 0 or later can serve both stop 1 (from 50) and "
        "stop 2 (by 40), given that stop 1 must come before stop 2."
    )


def test_an_end_out_of_reach_needs_no_stop():
    instance = tw.Instance(np.full((4, 4), 9), [None, None, None, (0, 5)], end=3, names=NAMES)
    conflict = tw.solve(instance).conflict
    assert conflict.stops == ()
    assert conflict.message == (
        "No route that leaves Depot at 0 or later and reaches School by 5 is possible."
    )


def test_a_stop_with_no_way_in_has_no_closest_tour():
    times = np.ones((4, 4))
    times[:, 2] = inf
    result = tw.solve(tw.Instance(times, names=NAMES))
    assert (result.conflict.stops, result.closest) == ((2,), None)
    assert "Clinic (any time), given that some arcs are forbidden." in result.conflict.message


def test_a_long_conflict_is_cut_short_in_words_only():
    conflict = describe_conflict(tw.Instance(np.ones((40, 40))), range(1, 40), minimal=False)
    assert conflict.stops == tuple(range(1, 40))
    assert conflict.message.endswith("39 stops (any time): stop 1, stop 2, stop 3 and 36 more.")


def test_a_capacity_or_a_break_that_may_be_the_cause_is_named():
    times = np.ones((3, 3))
    heavy = tw.Instance(times, capacity=(5, 9), deliveries=[0, (3, 0), (3, 0)])
    assert tw.solve(heavy).conflict.message.endswith("given that the capacity is 5 / 9.")
    short = tw.Instance(times, [(0, 9), None, None], breaks=[(0, 1, 7)], capacity=9, pickups=1)
    message = tw.solve(short).conflict.message
    assert message.endswith("given that there is a break of 7 (starting 0 to 1).")


@pytest.mark.parametrize(
    ("windows", "words"),
    [
        (
            [None, (None, 30), None, None],
            "both Bakery (by 30) and Clinic (any time), given that it cannot leave before Clinic "
            "is released at 25.",
        ),
        (
            [(0, 20), None, None, None],
            "Clinic (any time), given that it cannot leave before Clinic is released at 25 and "
            "Depot closes at 20.",
        ),
        ([(25, None), None, (0, 30), None], "Clinic (0 to 30)."),
    ],
)
def test_a_release_that_delays_the_departure_is_part_of_the_sentence(windows, words):
    day = tw.Instance(
        np.full((4, 4), 10), windows, names=NAMES, open_route=True, release_times=[0, 0, 25, 0]
    )
    assert tw.solve(day).conflict.message.endswith(f"can serve {words}")
