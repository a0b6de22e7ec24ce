"""The plan checker and the brute force for fleets, on cases worked by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

import tsptw_rs as tw
from tsptw_rs import testing

LINE = [[abs(a - b) for b in range(4)] for a in range(4)]
TWO = [(0, (0, 1, 0)), (0, (0, 2, 3, 0))]


def fleet(vehicle=None, skills=None, **day):
    vehicles = [tw.Vehicle(**{"count": 2} | (vehicle or {}))]
    return tw.Fleet(tw.Instance(LINE, **day), vehicles, skills=skills)


def test_the_value_is_travel_fixed_costs_and_penalties():
    day = fleet({"fixed_cost": 0.1, "shift": (0, 3)}, skip_penalty=7, late_penalty=0.5)
    check = testing.check_plan(day, [(0, (0, 1, 2, 0)), (0, (0, 0))])
    assert (check.value, check.skipped, check.feasible) == (11.6, (3,), True)


@pytest.mark.parametrize(
    ("day", "routes", "problem"),
    [
        (fleet({"count": 1}), TWO, "vehicle 0 has 2 routes, but a count of 1"),
        (fleet({"capacity": 1}, deliveries=[0, 1, 1, 1]), TWO, "route 1: the load on leaving"),
        (fleet({"shift": (1, 6)}), TWO, "route 1: node 0 is reached at 7"),
        (fleet({"shift": (0, 6), "breaks": [(3, 3, 1)]}), TWO, "route 1: the breaks cannot"),
        (fleet({"shift": (0, 2), "open_route": True}), [(0, (0, 1, 2, 3))], "the end of the route"),
        (fleet(skills={3: "lift"}), TWO, "route 1: it lacks a skill for node 3"),
        (fleet(precedences=[(1, 2)]), TWO, "node 1 and node 2 must be on one vehicle"),
        (fleet(precedences=[(3, 2)]), TWO, "node 3 must come before node 2"),
        (fleet(), TWO[1:], "node 1 is never visited"),
        (fleet(), [TWO[0], (0, (0, 1, 2, 3, 0))], "node 1 is visited too often"),
        (fleet({"start": 3}), [(0, (0, 1, 2, 3))], "must start at node 3"),
        (fleet({"end": 3}), [(0, (0, 1, 2, 0))], "must end at node 3"),
        (fleet(), [(0, (0, 1, 0, 2, 3, 0))], "node 0 is a depot"),
        (fleet(), [(0, (0, 4, 0))], "4 is not a node"),
        (fleet(), [(1, (0, 1, 0))], "1 is not a vehicle"),
    ],
)
def test_each_broken_rule_is_named(day, routes, problem):
    check = testing.check_plan(day, routes)
    assert problem in check.problems[0]
    assert check.value == math.inf


def test_a_plans_own_figures_are_checked():
    day = fleet(skip_penalty=[0, 9, 9, 1])
    plan = tw.solve_fleet(day)
    assert testing.check_plan(day, plan) == testing.PlanCheck(5, (), (3,))
    assert "the value is given as 4" in testing.check_plan(day, replace(plan, value=4)).problems[0]
    assert "skipped is given" in testing.check_plan(day, replace(plan, omissions=())).problems[0]


def test_brute_force_shares_out_the_stops():
    loaded = {"capacity": 2, "deliveries": [0, 1, 1, 1]}
    assert testing.brute_force_fleet(fleet(**loaded)) == testing.FleetOptimum(tuple(TWO), 8)
    assert testing.brute_force_fleet(fleet(precedences=[(1, 2)], **loaded)).value == 10
    assert testing.brute_force_fleet(fleet({"count": 1}, **loaded)) is None


def test_what_cannot_be_done_is_refused():
    with pytest.raises(tw.InstanceError, match="at most 8 stops, not 9"):
        testing.brute_force_fleet(tw.Fleet(tw.generate(10), [tw.Vehicle()]))
    with pytest.raises(tw.OptionError, match="max_kinds"):
        testing.fleets(max_kinds=0)


@pytest.mark.parametrize(
    "routes",
    [
        [(0, (0, 1)), (np.int64(0), np.array([0, 2, 3]))],
        [[1], [2, 3]],
        [["a", "b"], ["c", "d", "a"]],
        np.array([[0, 1, 0, 0, 0], [0, 2, 3, 0, 0]]),
        [1, 0, 2, 3],
        np.array([[0, 1, 0, 2, 3, 0, 0]]),
    ],
)
def test_each_form_of_a_plan_is_read(routes):
    day = fleet(names=["a", "b", "c", "d"])
    assert testing.check_plan(day, routes) == testing.PlanCheck(8, (), ())
    assert testing.check_answer(day, (routes, np.float32(8))) == ()
    (problem,) = testing.check_answer(day, {"routes": routes, "status": "optimal"})
    assert "the plan's value 8.0 is not optimal" in problem


def test_bare_tours_go_to_the_vehicles_in_turn():
    day = tw.Fleet(tw.Instance(LINE), [tw.Vehicle(fixed_cost=10), tw.Vehicle(start=3)])
    assert testing.check_plan(day, [[], [2, 1]]).value == 4
    assert testing.check_plan(day, [[1], [2]]).value == 14
    assert "but a count of 1" in testing.check_plan(day, [[], [1], [2]]).problems[0]
