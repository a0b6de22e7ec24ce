"""Instances and fleets past ten nodes: how they are drawn, and how their faults shrink."""

import itertools
import math
import runpy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tsptw_rs as tw
from tsptw_rs.testing import (
    CounterexampleError,
    _heuristic,
    check_heuristic,
    check_tour,
    fleets,
    instances,
)
from tsptw_rs.testing._counterexample import as_code

EXAMPLE = Path(__file__).parents[2] / "examples" / "check_large_heuristic.py"
NAMES = {"Instance": tw.Instance, "Fleet": tw.Fleet, "Vehicle": tw.Vehicle, "inf": math.inf}
FEW = settings(max_examples=settings().max_examples // 5)


def caught(heuristic, strategy, **options):
    with pytest.raises(CounterexampleError) as error:
        check_heuristic(heuristic, strategy, **options)
    return error.value


def soonest_stop(instance):
    times, opens = instance.travel_times, instance.time_windows[:, 0]
    tour, clock, left = [0], opens[0], list(range(1, len(instance)))
    while left:
        starts = np.maximum(clock + times[tour[-1], left], opens[left])
        tour.append(left.pop(starts.argmin()))
        clock = starts.min()
    return tour if check_tour(instance, tour).feasible else None


def test_large_instances_hold_real_choices_and_are_proved():
    strategy = instances(min_nodes=40, max_nodes=40, feasible=True, tight=False, decimals=False)
    report = check_heuristic(soonest_stop, strategy, max_examples=25, work_limit=50_000_000)
    assert report.feasible == report.examples == 25
    assert report.by_solver >= 15
    assert report.solved > report.optimal == 0
    assert report.worst_gap > report.mean_gap > 0.05


@FEW
@given(st.data(), st.sampled_from([5, 60]), st.sampled_from([None, False]))
def test_times_are_the_distances_between_the_coordinates(data, size, decimals):
    day = data.draw(instances(max_nodes=size, coordinates=True, decimals=decimals, any_start=None))
    rounding = "ceil" if decimals is False else "none"
    expected = tw.Instance.from_coordinates(day.coordinates, rounding=rounding)
    assert np.array_equal(day.travel_times, expected.travel_times)
    assert eval(as_code(day), NAMES) == day


def test_a_fault_shrinks_to_the_size_at_which_it_begins():
    error = caught(lambda day: [0] if len(day) > 12 else None, instances(max_nodes=30))
    assert len(error.instance) == 13


def test_shrinking_has_a_limit(monkeypatch):
    monkeypatch.setattr(_heuristic, "_SHRINK_NODES", 100)
    sizes = []

    def fails_when_large(day):
        if sizes or len(day) > 30:
            sizes.append(len(day))
        return [0] if len(day) > 30 else None

    assert len(caught(fails_when_large, instances(min_nodes=20, max_nodes=40)).instance) > 30
    assert sum(sizes[1:]) <= 100


def test_a_fault_that_does_not_repeat_is_still_reported():
    calls = itertools.count()
    error = caught(lambda _: [7, 7] if next(calls) == 5 else None, instances())
    assert error.answer == [7, 7]


def test_a_fleets_heuristic_is_checked():
    report = check_heuristic(tw.solve_fleet, fleets(), require="optimal", max_examples=15)
    assert 0 < report.optimal == report.feasible <= report.by_brute_force == 15
    error = caught(lambda fleet: [fleet.stops], fleets(instances(max_nodes=4, loads=True)))
    assert eval(str(error)[str(error).index("Fleet(") :], NAMES) == error.instance


@FEW
@given(fleets(instances(min_nodes=25, max_nodes=40, loads=True, shipments=None)))
def test_a_large_fleet_needs_several_vehicles(fleet):
    assert all(np.all(np.less(own.capacity, fleet.instance.capacity)) for own in fleet.vehicles)
    assert eval(as_code(fleet), NAMES) == fleet


@pytest.mark.parametrize("fault", ["neighbours", "mask", "cache"])
def test_the_example_catches_each_fault_only_past_ten_nodes(fault, monkeypatch):
    monkeypatch.setattr(_heuristic, "_SHRINK_NODES", 0)
    hunt = runpy.run_path(str(EXAMPLE))["hunt"]
    assert "passed" in hunt(fault, 10, 10)
    assert "caught" in hunt(fault, 30, 200)
