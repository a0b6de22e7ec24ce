"""A vehicle's prices, limits, roads and reloads, on days that are small enough to work by hand."""

import json
import math
import pickle
from dataclasses import replace
from datetime import time

import numpy as np
import pytest

import tsptw_rs as tw

# A depot with a stop 3 to the north, one 4 to the east, and 5 between them.
ARCS = [[0, 3, 4], [3, 0, 5], [4, 5, 0]]
DAY = tw.Instance(ARCS, names=["Depot", "North", "East"], distances=ARCS)
LOADED = replace(DAY, deliveries=[0, 5, 5])


def solved(day, *vehicles, **options):
    plan = tw.solve_fleet(tw.Fleet(day, vehicles, **options), time_limit=None, work_limit=10**7)
    assert plan.status in ("optimal", "infeasible")
    return plan


def test_the_parts_of_a_priced_plan_sum_to_its_value():
    day = replace(DAY, service_times=[0, 2, 2])
    plan = solved(day, tw.Vehicle(fixed_cost=7, travel_cost=0.5, time_cost=2))
    assert (plan.fixed_cost, plan.travel, plan.time_cost, plan.value) == (7, 6, 32, 45)


def test_a_paid_day_leaves_as_soon_as_that_costs_nothing():
    day = replace(DAY, time_windows=[(0, 99), (20, 30), (20, 40)])
    (route,) = solved(day, tw.Vehicle(time_cost=1)).routes
    assert route.stops[0].departure in (16, 17)
    assert (route.waiting, route.stops[1].start) == (0, 20)


def test_a_longest_day_that_never_binds_still_gives_the_earliest_departure():
    windows, breaks = [(0, 2), (3, None), (4, 5)], [(0, 1, 2)]
    day = tw.Instance(np.ones((3, 3)), windows, end=2, breaks=breaks, release_times=[0, 1, 0])
    for most in (5, 500):
        assert solved(day, tw.Vehicle(max_duration=most)).routes[0].stops[0].departure == 1


def test_leaving_latest_does_not_trade_paid_waiting_for_lateness():
    line = [[0, 1, 2], [1, 0, 1], [2, 1, 0]]
    windows = [(0, 99), (0, 5), (20, 30)]
    day = tw.Instance(line, windows, late_penalty=[None, 1, None], precedences=[(1, 2)])
    plan = tw.solve_fleet(tw.Fleet(day, tw.Vehicle(time_cost=1)), leave="latest")
    (route,) = plan.routes
    assert plan.time_cost == route.stops[-1].departure - route.stops[0].departure == 18
    assert route.late_cost == sum(visit.penalty for visit in route.stops) == 0


@pytest.mark.parametrize(
    ("limit", "enough"),
    [("max_duration", 12), ("max_driving", 12), ("max_distance", 12), ("max_stops", 2)],
)
def test_a_limit_that_is_just_too_low_takes_a_second_vehicle(limit, enough):
    assert solved(DAY, tw.Vehicle(2, **{limit: enough})).value == 12
    assert solved(DAY, tw.Vehicle(2, **{limit: enough - 1})).value == 14


@pytest.mark.parametrize("limit", ["max_duration", "max_driving", "max_distance"])
def test_a_stop_beyond_a_limit_is_left_out_for_that_reason(limit):
    plan = solved(DAY, tw.Vehicle(2, **{limit: 7}))
    (omission,) = plan.omissions
    assert (plan.status, omission.stop, omission.reason) == ("infeasible", 2, "limit")
    assert limit in omission.message


def test_a_vehicle_drives_its_own_roads():
    ones = np.ones((3, 3))
    assert solved(DAY, tw.Vehicle(speed_factor=2)).value == 6
    assert solved(DAY, tw.Vehicle(travel_times=ones)).value == 3
    plan = solved(DAY, tw.Vehicle(costs=ones, speed_factor=2))
    assert (plan.value, plan.routes[0].travel_time) == (3, 6)


def test_vehicles_share_a_frozen_matrix_and_copy_any_other():
    matrix = np.ones((3, 3))
    assert not np.shares_memory(tw.Vehicle(travel_times=matrix).travel_times, matrix)
    matrix.setflags(write=False)
    assert np.shares_memory(tw.Vehicle(travel_times=matrix).travel_times, matrix)


def test_a_full_vehicle_reloads():
    assert solved(LOADED, tw.Vehicle(capacity=5)).status == "infeasible"
    (route,) = solved(LOADED, tw.Vehicle(capacity=5, reloads=1, reload_time=2)).routes
    assert route.tour in ((0, 1, 0, 2, 0), (0, 2, 0, 1, 0))
    assert (route.travel, route.duration) == (14, 16)


def test_a_trip_waits_for_its_goods():
    day = replace(DAY, time_windows=[None, (0, 5), None], release_times=[0, 0, 30])
    assert solved(day, tw.Vehicle()).status == "infeasible"
    (route,) = solved(day, tw.Vehicle(reloads=1)).routes
    assert (route.tour, route.stops[3].start) == ((0, 1, 0, 2, 0), 34)


def test_a_release_after_the_start_closes_still_has_a_closest_tour():
    result = tw.solve(tw.Instance([[0, 10], [10, 0]], [(0, 50), None], release_times=[0, 57]))
    assert (result.status, result.closest.tour) == ("infeasible", (0, 1, 0))


def test_an_initial_plan_keeps_its_reloads():
    fleet = tw.Fleet(LOADED, tw.Vehicle(capacity=5, reloads=1))
    plan = tw.solve_fleet(fleet, initial_plan=[[2, 0, 1]], work_limit=1)
    assert [route.tour for route in plan.routes] == [(0, 2, 0, 1, 0)]


def test_an_assigned_vehicle_keeps_its_name():
    plan = solved(DAY, tw.Vehicle(3, name="Van"), assigned={"East": "Van 3"})
    assert (plan.names, plan.value) == (("Van 3",), 12)
    plan = solved(DAY, tw.Vehicle(3, name="Van"), assigned={"East": "Van 3", "North": "Van 2"})
    assert dict(zip(plan.names, (route.tour[1] for route in plan.routes), strict=True)) == {
        "Van 2": 1,
        "Van 3": 2,
    }


def test_a_stop_whose_vehicle_is_off_the_road_is_left_out_for_that_reason():
    plan = solved(DAY, tw.Vehicle(0, name="Red"), tw.Vehicle(name="Blue"), assigned={1: "Red"})
    assert [(own.stop, own.reason) for own in plan.omissions] == [(1, "assigned")]


def test_a_shift_and_its_breaks_may_be_written_as_the_clock_prints_them():
    day = replace(DAY, clock=tw.Clock("clock", "minutes"))
    hours = {"shift": ("08:00", time(16, 30)), "breaks": [("12:00", 750, 30)]}
    van = pickle.loads(pickle.dumps(tw.Vehicle(**hours)))
    assert tw.Fleet(day, van) == tw.Fleet(
        day, tw.Vehicle(shift=(480, 990), breaks=[(720, 750, 30)])
    )
    (narrow,) = tw.Fleet(day, tw.Vehicle(reload_time=np.float32(0.1), **hours)).vehicles
    assert (narrow.shift, narrow.reload_time) == ((480, 990), 0.1)
    with pytest.raises(tw.InstanceError, match=r"Van: the shift closes .* before it opens"):
        tw.Fleet(day, tw.Vehicle(name="Van", shift=("09:00", "08:00")))


@pytest.mark.parametrize(
    "bad",
    [
        {"travel_cost": -1},
        {"time_cost": math.inf},
        {"max_duration": -1},
        {"max_driving": math.nan},
        {"max_distance": "far"},
        {"max_stops": 1.5},
        {"speed_factor": 0},
        {"travel_times": np.ones((2, 2))},
        {"costs": np.ones((3, 4))},
        {"costs": -np.ones((3, 3))},
        {"reloads": -1},
        {"shift": ("08:00", None)},
        {"reload_time": math.inf},
    ],
    ids=lambda bad: next(iter(bad)),
)
def test_a_bad_value_names_itself_and_its_vehicle(bad):
    with pytest.raises(tw.InstanceError, match=f"Lorry.*{next(iter(bad))}"):
        tw.Fleet(DAY, tw.Vehicle(name="Lorry", **bad))


def test_a_limit_on_distance_needs_distances():
    with pytest.raises(tw.InstanceError, match=r"Lorry.*distances"):
        tw.Fleet(tw.Instance(ARCS), tw.Vehicle(name="Lorry", max_distance=9))


@pytest.mark.parametrize("name", ["Van 3", "Bike"])
def test_an_unknown_vehicle_is_named(name):
    with pytest.raises(tw.InstanceError, match=name):
        tw.Fleet(DAY, tw.Vehicle(2, name="Van"), assigned={"East": name})


NEW = {
    "prices": tw.Fleet(DAY, tw.Vehicle(travel_cost=2, time_cost=0.5)),
    "limits": tw.Fleet(DAY, tw.Vehicle(2, max_duration=9, max_distance=9, max_stops=1)),
    "roads": tw.Fleet(DAY, tw.Vehicle(travel_times=[[0, 1, math.inf], [1, 0, 1], [1, 1, 0]])),
    "reloads": tw.Fleet(LOADED, tw.Vehicle(capacity=5, reloads=1, reload_time=2)),
    "releases": tw.Fleet(replace(DAY, release_times=[0, 0, 30]), tw.Vehicle()),
    "assigned": tw.Fleet(DAY, tw.Vehicle(2, name="Van"), assigned={"East": "Van 2"}),
}


@pytest.mark.parametrize("fleet", NEW.values(), ids=NEW)
def test_a_new_rule_is_stored_whole_and_as_version_3(fleet):
    assert json.loads(fleet.to_json())["version"] == 3
    for stored in (fleet, tw.solve_fleet(fleet)):
        assert type(stored).from_json(stored.to_json()) == stored
        assert pickle.loads(pickle.dumps(stored)) == stored


def test_a_fleet_without_a_new_rule_is_stored_as_version_2():
    fleet = tw.Fleet(LOADED, tw.Vehicle(2, 5, travel_cost=1, max_stops=None, reloads=0))
    stored = [json.loads(own.to_json()) for own in (fleet, tw.solve_fleet(fleet))]
    assert [own["version"] for own in stored] == [2, 2]
    assert stored[0]["vehicles"] == [{"count": 2, "capacity": 5}]
    assert "time_cost" not in stored[1]


def test_small_vehicles_give_way_to_a_large_one_that_is_cheaper_in_all():
    angles = np.arange(40) / 40
    points = [(0, 0), *zip(100 + np.cos(angles * math.tau), np.sin(angles * math.tau), strict=True)]
    day = tw.Instance.from_coordinates(points, deliveries=[0] + [1] * 40)
    fleet = tw.Fleet(day, [tw.Vehicle(20, 2, fixed_cost=10), tw.Vehicle(1, 40, fixed_cost=2000)])
    plan = tw.solve_fleet(fleet, time_limit=None, work_limit=10**7)
    assert plan.vehicles == (1,)
