"""What `solve_fleet` promises beside good plans."""

import threading

import numpy as np
import pytest

import tsptw_rs as tw

LINE = [[abs(a - b) for a in range(5)] for b in range(5)]


@pytest.fixture(scope="module")
def fleet():
    points = np.random.default_rng(0).integers(0, 100, (81, 2))
    instance = tw.Instance.from_coordinates(points, rounding="nearest", deliveries=[1] * 81)
    return tw.Fleet(instance, tw.Vehicle(12, 9))


def test_a_seed_and_a_work_limit_fix_the_plan(fleet):
    seen = []
    plan = tw.solve_fleet(fleet, work_limit=5_000_000, on_progress=seen.append)
    assert tw.solve_many([fleet], work_limit=5_000_000) == [plan]
    assert sorted(seen[-1].tours) == [route.tour for route in plan.routes]
    assert plan.lower_bound < plan.value < tw.solve_fleet(fleet, method="cluster_first").value


def test_the_bound_is_close_and_needs_memory(fleet):
    limits = {"time_limit": None, "work_limit": 150_000_000}
    plan, starved = (tw.solve_fleet(fleet, memory_limit=size, **limits) for size in (2**30, 2**20))
    assert plan.gap < 0.06 < 0.2 < starved.gap
    assert starved.value < 1.03 * plan.value


def test_a_gap_that_only_the_route_bound_reaches_ends_the_solve(fleet):
    plan = tw.solve_fleet(fleet, time_limit=None, gap=0.1)
    assert (plan.stats.stop_reason, plan.gap <= 0.1) == ("gap", True)


def test_each_limit_ends_the_solve(fleet):
    cancel = threading.Event()
    cancel.set()
    limits = {
        "cancelled": {"cancel": cancel},
        "gap": {"gap": 0.9},
        "stall_limit": {"stall_limit": 0.01},
        "time_limit": {"time_limit": 0.02, "threads": 2},
    }
    for reason, options in limits.items():
        assert tw.solve_fleet(fleet, **options).stats.stop_reason == reason


def test_each_stop_that_does_not_fit_has_its_reason():
    windows = [None, None, None, (0, 2), None]
    instance = tw.Instance(LINE, windows, deliveries=[0, 1, 9, 1, 1])
    plan = tw.solve_fleet(tw.Fleet(instance, tw.Vehicle(2, 5), skills={4: "cold"}))
    assert (plan.status, plan.routes, plan.closest[0].tour) == ("infeasible", None, (0, 1, 0))
    assert [omission.reason for omission in plan.omissions] == ["capacity", "time", "skills"]
    assert "Stop 4 is left out: no vehicle has the skills for it ('cold')." in str(plan)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"count": 0}, "at least one vehicle"),
        ({"capacity": -1}, "capacity must be 0 or more"),
        ({"capacity": (1, 2)}, "the capacity of vehicle 0 has 2"),
        ({"start": 7}, "vehicle 0, start: 7 is not a node"),
        ({"start": 1}, "touches stop 1"),
        ({"shift": (5, 2)}, "the shift closes"),
        ({"breaks": [(5, 2, 1)]}, "vehicle 0: the window of break 0"),
    ],
)
def test_a_bad_vehicle_is_named(keywords, message):
    with pytest.raises(tw.InstanceError, match=message):
        tw.Fleet(tw.Instance(LINE, shipments=[(1, 2, 1)]), tw.Vehicle(**keywords))
