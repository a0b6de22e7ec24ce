"""A window that opened before the route can start, at a negative time too, is simply open."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tsptw_rs as tw
from tsptw_rs import testing
from tsptw_rs.testing._traits import Traits

ANY = {name: None for name in Traits._fields if name != "infeasible"}
DAY = tw.Instance([[0, 1], [2, 0]], [(-1, 9), (-0.5, 3)], clock=tw.Clock("clock", "hours"))


@given(testing.instances(max_nodes=5, **ANY | {"missing_windows": True}), st.floats(-1e18, 0))
def test_it_is_the_same_as_no_opening(instance, opening):
    early = replace(instance, time_windows=np.maximum(instance.time_windows, opening))
    result = tw.solve(early, objective="duration")
    assert result.value == tw.solve(instance, objective="duration").value
    assert early.resolution == instance.resolution
    assert testing.check_answer(early, result, objective="duration", require="optimal") == ()
    assert tw.Result.from_json(result.to_json()) == result


@pytest.mark.parametrize("opening", [None, -20])
def test_a_break_and_a_shift_may_open_early_too(opening):
    day = replace(DAY, time_windows=None, breaks=[(opening, 0.5, 4)])
    assert tw.solve(day, objective="makespan").value == 7
    assert testing.brute_force(day, "makespan").value == 7
    assert tw.solve_fleet(tw.Fleet(DAY, tw.Vehicle(shift=(opening, 5)))).value == 3
    assert tw.offer_slots(DAY, 1, [(opening, 1)])[0].tour == (0, 1, 0)


@pytest.mark.parametrize("name", ["day.json", "day.txt", "day.tsptw"])
def test_it_is_written_and_read_back(tmp_path, name):
    tw.write(DAY, tmp_path / name)
    assert tw.solve(tw.read(tmp_path / name)).value == 3


def test_it_is_shown_on_the_day_before():
    assert "23:30 -1d" in str(tw.solve(DAY))


def test_the_totals_count_from_the_departure():
    totals = str(tw.solve(replace(DAY, clock=None)).schedule).splitlines()[-1]
    assert totals == "travel 3, makespan 3, duration 3"
