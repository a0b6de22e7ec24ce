"""Where the optimum comes from, and what is still caught when there is no proof."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tsptw_rs as tw
from tsptw_rs.testing import (
    _cases,
    brute_force,
    brute_force_fleet,
    check_answer,
    check_heuristic,
    check_tour,
    fleets,
    instances,
)
from tsptw_rs.testing._brute_force import feasible_routes
from tsptw_rs.testing._rules import OBJECTIVES, Rules
from tsptw_rs.testing._shortcuts import Dominance
from tsptw_rs.testing._traits import Traits

ANY = {name: None for name in Traits._fields if name != "infeasible"}


def scattered(size):
    points = np.random.default_rng(size).integers(0, 1000, (size, 2))
    return tw.Instance.from_coordinates(points, rounding="nearest")


DAY = scattered(14)
BEST, POOR = tw.solve(DAY), tuple(range(14))
HARD, LITTLE_WORK = scattered(120), 2_000_000


def test_claims_past_ten_nodes_are_confirmed_or_refuted():
    assert check_answer(DAY, BEST, require="optimal") == ()
    assert check_answer(DAY, {"tour": POOR, "lower_bound": BEST.value}) == ()
    for answer, require, problem in (
        (POOR, "optimal", "is not optimal"),
        ({"tour": POOR, "status": "optimal"}, "sound", "is not optimal"),
        ({"tour": POOR, "lower_bound": BEST.value + 1}, "sound", "the lower bound is"),
        ({"tour": None, "status": "infeasible"}, "sound", "the status is infeasible"),
        (None, "complete", "no tour was found"),
    ):
        (found,) = check_answer(DAY, answer, require=require)
        assert problem in found


def test_a_large_instance_may_be_proved_infeasible():
    day = replace(DAY, time_windows=[None] + [(0, 900)] * 13)
    assert check_answer(day, {"tour": None, "status": "infeasible"}, require="optimal") == ()


@pytest.mark.parametrize("size", [10, 14])
def test_no_oracle_runs_unless_a_claim_needs_it(size, monkeypatch):
    monkeypatch.delattr(_cases, "best_tour")
    monkeypatch.delattr(_cases, "solve")
    day, tour = scattered(size), range(size)
    value = check_tour(day, tour).travel
    answer = {"tour": tour, "value": value, "status": "feasible", "lower_bound": 0}
    assert check_answer(day, answer, require="complete") == check_answer(day, None) == ()
    assert (
        "lower bound" in check_answer(day, answer | {"lower_bound": value + 1}, require="sound")[0]
    )


def test_without_a_proof_the_solvers_tour_refutes_and_its_bound_confirms():
    result = tw.solve(HARD, work_limit=LITTLE_WORK, time_limit=None)
    assert 0 < result.lower_bound < result.value

    def problems(**claims):
        return check_answer(HARD, {"tour": range(120)} | claims, work_limit=LITTLE_WORK)

    assert "not optimal" in problems(status="optimal")[0]
    assert "lower bound" in problems(lower_bound=result.value + 1)[0]
    assert problems(lower_bound=result.lower_bound) == ()
    with pytest.raises(tw.InstanceError, match="lower bound could be neither confirmed nor"):
        problems(lower_bound=result.lower_bound + 1)


def test_the_report_counts_each_oracle_and_measures_the_gap():
    small = scattered(6)
    report = check_heuristic(
        lambda day: range(len(day)), st.sampled_from([small, DAY, HARD]), work_limit=20_000_000
    )
    assert (report.by_brute_force, report.by_solver, report.unjudged) == (1, 1, 1)
    assert (report.examples, report.feasible, report.solved, report.optimal) == (3, 3, 3, 0)
    hard = tw.solve(HARD, work_limit=20_000_000, time_limit=None)
    pairs = ((small, brute_force(small)), (DAY, BEST), (HARD, hard))
    gaps = [check_tour(day, range(len(day))).travel / best.value - 1 for day, best in pairs]
    assert (report.mean_gap, report.worst_gap) == pytest.approx((np.mean(gaps), max(gaps)))


@pytest.mark.parametrize(
    "wrong",
    [
        replace(BEST, tour=(0, 1, 0)),
        replace(BEST, value=BEST.value - 1),
        replace(BEST, tour=POOR, value=check_tour(DAY, POOR).travel),
        replace(BEST, tour=None, value=None, status="infeasible", lower_bound=np.inf),
    ],
)
def test_a_wrong_solver_is_not_believed(wrong, monkeypatch):
    monkeypatch.setattr(_cases, "solve", lambda *_, **__: wrong)
    with pytest.warns(RuntimeWarning, match="not used as an oracle"):
        report = check_heuristic(lambda _: BEST, st.just(DAY), require="optimal")
    assert (report.unjudged, report.optimal) == (1, 0)


def test_a_fleet_past_brute_force_is_judged_by_the_solver():
    fleet = tw.Fleet(replace(scattered(11), deliveries=[0] + [1] * 10), tw.Vehicle(10, 4))
    assert check_answer(fleet, tw.solve_fleet(fleet), require="optimal") == ()
    alone = [[stop] for stop in fleet.stops]
    assert check_answer(fleet, alone, require="complete") == ()
    assert "is not optimal" in check_answer(fleet, alone, require="optimal")[0]
    with pytest.raises(tw.OptionError, match="objective is always 'travel'"):
        check_answer(fleet, alone, objective="makespan")


@given(instances(min_nodes=4, max_nodes=6, **ANY | {"tight": False}), st.sampled_from(OBJECTIVES))
def test_the_shortcuts_of_brute_force_keep_the_first_best_tour(instance, objective):
    tours = [tuple(step.node for step in route) for route in feasible_routes(Rules(instance))]

    def rank(tour):
        check = check_tour(instance, tour)
        return check.value(objective), check.travel

    best = brute_force(instance, objective)
    assert (best and best.tour) == min(tours, key=rank, default=None)


@settings(max_examples=settings().max_examples // 2)
@given(fleets(instances(min_nodes=5, max_nodes=6, **ANY | {"tight": False})))
def test_dominance_keeps_a_fleets_best_plan(fleet):
    best = brute_force_fleet(fleet)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Dominance, "is_new", lambda *_: True)
        assert brute_force_fleet(fleet) == best
