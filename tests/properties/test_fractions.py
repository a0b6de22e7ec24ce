"""Dividing all times, or all loads, by one number changes no answer, in float64 or float32."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tsptw_rs as tw
from tsptw_rs import testing
from tsptw_rs.testing._traits import Traits

ANY = {name: None for name in Traits._fields if name != "infeasible"}
WHOLE = testing.instances(min_nodes=3, **ANY | {"decimals": False, "fractions": False})
TIMES = ("travel_times", "time_windows", "service_times", "breaks", "release_times")
LOADS = ("capacity", "deliveries", "pickups")
WORK = {"time_limit": None, "work_limit": 10**9}


def largest(instance, names):
    values = [np.ravel(own) for name in names if (own := getattr(instance, name)) is not None]
    values = np.concatenate([[1], *values])
    return values[np.isfinite(values)].max()


class Division:
    """Times and prices over one number, and loads over another."""

    def __init__(self, data, instance):
        self.kind = data.draw(st.sampled_from([np.float32, np.float64]))
        self.times = data.draw(st.sampled_from([60, 7, largest(instance, TIMES), 1]))
        self.loads = data.draw(st.sampled_from([60, 7, largest(instance, LOADS), 1]))

    def over(self, values, divisor):
        return None if values is None else np.asarray(values, self.kind) / self.kind(divisor)

    def instance(self, whole):
        return replace(
            whole,
            **{name: self.over(getattr(whole, name), self.times) for name in TIMES},
            **{name: self.over(getattr(whole, name), self.loads) for name in LOADS},
            costs=None if whole.costs is None else whole.costs / self.times,
            skip_penalty=whole.skip_penalty / self.times,
            shipments=[(a, b, self.over(load, self.loads)) for a, b, load in whole.shipments],
        )

    def vehicle(self, whole):
        return replace(
            whole,
            capacity=self.over(whole.capacity, self.loads),
            shift=self.over(whole.shift, self.times),
            breaks=self.over(whole.breaks, self.times),
            fixed_cost=whole.fixed_cost / self.times,
        )

    def assert_same(self, answer, original):
        assert answer.status == original.status
        assert answer.lower_bound * self.times == pytest.approx(original.lower_bound, rel=1e-12)


@given(WHOLE, st.sampled_from(["travel", "makespan", "duration", "penalty"]), st.data())
def test_a_route_keeps_its_answer(whole, objective, data):
    division = Division(data, whole)
    divided = division.instance(whole)
    result = tw.solve(divided, objective=objective, **WORK)
    division.assert_same(result, tw.solve(whole, objective=objective, **WORK))
    assert result.tour is None or testing.check_tour(whole, result.tour).feasible
    assert result.tour is None or testing.check_tour(divided, result.tour).feasible
    assert tw.Instance.from_json(divided.to_json()).resolution == divided.resolution


@given(testing.fleets(WHOLE), st.data())
def test_a_fleet_keeps_its_answer(whole, data):
    division = Division(data, whole.instance)
    vehicles = [division.vehicle(vehicle) for vehicle in whole.vehicles]
    divided = tw.Fleet(division.instance(whole.instance), vehicles, skills=whole.skills)
    plan = tw.solve_fleet(tw.Fleet.from_json(divided.to_json()), **WORK)
    division.assert_same(plan, tw.solve_fleet(whole, **WORK))
    assert plan.routes is None or testing.check_plan(divided, plan).feasible


@given(testing.instances(max_nodes=6, **ANY | {"fractions": True}), st.data())
def test_the_solver_and_brute_force_read_fractions_alike(instance, data):
    objective = data.draw(st.sampled_from(["travel", "makespan", "duration", "penalty"]))
    best = testing.brute_force(instance, objective)
    result = tw.solve(instance, objective=objective, **WORK)
    assert result.lower_bound == (math.inf if best is None else best.value)
