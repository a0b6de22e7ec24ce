import dataclasses
from math import nan

import pytest

import tsptw_rs as tw

TIMES = [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
KM = [[nan, 10, 20], [11, 0, 30], [21, 31, 0]]


def test_details_and_distances_follow_their_nodes_and_change_no_answer():
    notes = ["gate", None, 7]
    day = tw.Instance(TIMES, details={"Notes": notes}, distances=KM)
    notes[0] = "changed"
    assert day.details == {"Notes": ("gate", "", "7")}
    part = day.subset([2])
    assert (part.details, part.distances[1, 0]) == ({"Notes": ("gate", "7")}, 21)
    assert dataclasses.replace(day) == day
    assert dataclasses.replace(day, details=None) != day != dataclasses.replace(day, distances=None)
    assert tw.solve(day).value == tw.solve(tw.Instance(TIMES)).value == 6
    assert tw.Instance(TIMES, details={}) == tw.Instance(TIMES)
    with pytest.raises(TypeError):
        day.details["Notes"] = ()


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"details": ["a", "b", "c"]}, "must map headers"),
        ({"details": {1: "abc"}}, "header 1 is not text"),
        ({"details": {"a": "abc"}}, "must list a text"),
        ({"details": {"a": ["x"]}}, "has length 1"),
        ({"details": {"a": ["x", 1.5, ""]}}, "stop 1: 1.5 is not text"),
        ({"distances": [[0]]}, "distances has length 1"),
        ({"distances": [[0, 1, 1], [1, 0, -2], [1, 1, 0]]}, "stop 1 to stop 2: -2 must be"),
        ({"distances": [[0, nan, 1], [1, 0, 2], [1, 1, 0]]}, "stop 0 to stop 1: nan must be"),
    ],
)
def test_bad_ones_are_refused(keywords, cause):
    with pytest.raises(tw.InstanceError, match=cause):
        tw.Instance(TIMES, **keywords)
