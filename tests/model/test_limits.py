"""The limits on breaks and windows."""

from pathlib import Path

import pytest

import tsptw_rs as tw

STORED = Path(__file__).parents[1] / "storage" / "version_2"
PAIR = [[0, 1], [2, 0]]


def spans(count, *length):
    return [(10 * k, 10 * k + 5, *length) for k in range(count)]


def test_the_limits_themselves_are_solved():
    day = tw.Instance(PAIR, [None, spans(1000)], breaks=spans(100, 1))
    assert tw.solve(day).value == tw.solve_fleet(tw.Fleet(day, tw.Vehicle())).value == 3


def test_more_is_refused_at_once():
    with pytest.raises(tw.InstanceError, match="has 101 breaks, and the limit is 100"):
        tw.Instance(PAIR, breaks=spans(101, 1))
    with pytest.raises(tw.InstanceError, match="stop 1 has 1001 windows, and the limit is 1000"):
        tw.Instance(PAIR, [spans(1), spans(1001)])
    with pytest.raises(tw.InstanceError, match=r"vehicle 0 \(Van\) has 101 breaks"):
        tw.Fleet(tw.Instance(PAIR), tw.Vehicle(breaks=spans(101, 1), name="Van"))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("many_breaks", "120 breaks"),
        ("many_windows", "1100 windows"),
        ("fleet_with_many_breaks", "120 breaks"),
        ("fleet_with_coarse_rates", "late penalties are rounded"),
    ],
)
def test_what_was_stored_past_a_limit_opens_and_only_its_solve_is_refused(name, cause):
    read, solve = (tw.read_fleet, tw.solve_fleet) if "fleet" in name else (tw.read, tw.solve)
    problem = read(STORED / f"{name}.json")
    with pytest.raises(tw.InstanceError, match=cause):
        solve(problem)
