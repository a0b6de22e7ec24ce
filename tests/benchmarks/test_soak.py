import math
import shlex
from dataclasses import replace

import numpy as np
import pytest
from benchmarks.__main__ import main
from benchmarks.checks.soak.copies import random_copy
from benchmarks.checks.soak.families import FAMILIES
from benchmarks.checks.soak.trial import run_trial

import tsptw_rs as tw
from tsptw_rs.testing import brute_force

WORK = 3_000_000
SLOW_TO_CONFIRM = ("knapsack", "tardy", "everything")  # nearly every order is feasible


def optimum_of(keywords, objective):
    best = brute_force(tw.Instance(**keywords), objective)
    return best.value if best else math.inf


@pytest.mark.parametrize("family", FAMILIES)
def test_brute_force_confirms_the_planted_optimum_in_each_copy(family):
    for seed in range(6):
        rng = np.random.default_rng(seed)
        day = FAMILIES[family](rng, 5 if family in SLOW_TO_CONFIRM else 6)
        optimum = optimum_of(day.keywords, day.objective)
        assert day.optimum in (optimum, None)
        for _ in range(2):
            keywords, factor, changes = random_copy(day, rng)
            assert optimum_of(keywords, day.objective) == pytest.approx(optimum * factor), changes


def test_a_keyword_that_the_copies_do_not_know_is_not_passed_over():
    rng = np.random.default_rng(0)
    day = FAMILIES["tolls"](rng, 6)
    day.keywords["tides"] = 1
    with pytest.raises(KeyError, match="tides"):
        [random_copy(day, rng) for _ in range(10)]


@pytest.mark.parametrize("family", FAMILIES)
def test_a_slice_of_the_soak_agrees(family):
    for number in (1, 2, 3):
        assert run_trial(family, 0, number, WORK).disagreements == []


@pytest.fixture
def lie(monkeypatch):
    """Passes each result of `solve` through the function that the test gives."""
    solve = tw.solve

    def install(change):
        monkeypatch.setattr(tw, "solve", lambda *day, **options: change(solve(*day, **options)))

    return install


def gives_up(result, **claims):
    return replace(result, tour=None, value=None, schedule=None, **claims)


def crashes(result):
    raise RuntimeError("lost a stop")


LIES = {
    "above the planted optimum": lambda r: gives_up(r, status=tw.Status.INFEASIBLE),
    "above the run's own value": lambda r: replace(r, lower_bound=(r.value or 0) + 0.001),
    "the tour is not feasible": lambda r: replace(r, tour=r.tour and r.tour[::-1]),
    "the tour's": lambda r: replace(r, value=r.value and r.value - 0.001),
    "lost a stop": crashes,
}


@pytest.mark.parametrize("complaint", LIES)
def test_a_lying_solver_is_caught(lie, complaint):
    lie(LIES[complaint])
    assert any(complaint in line for line in run_trial("rounds", 0, 1, WORK).disagreements)


def test_a_false_proof_of_a_true_tour_is_caught(lie):
    lie(lambda result: replace(result, status=tw.Status.OPTIMAL) if result.tour else result)
    disagreements = run_trial("queue", 0, 1, 300_000).disagreements
    assert any("above the planted optimum" in line for line in disagreements)


def test_without_a_planted_optimum_one_copy_exposes_another(lie):
    first = iter([True])
    lie(lambda r: gives_up(r, status=tw.Status.INFEASIBLE) if next(first, False) else r)
    (disagreement,) = run_trial("generated", 0, 1, WORK).disagreements
    assert "is above a tour of" in disagreement


def test_the_command_fails_with_a_line_that_replays_the_day(lie, tmp_path, capsys):
    output = f"--output={tmp_path}"
    arguments = ["soak", "rounds", "--seed=5", "--days=2", f"--work-limit={WORK}", output]
    assert main(arguments) == 0
    assert "| all | 2 | 16 |" in capsys.readouterr().out

    lie(LIES["above the planted optimum"])
    assert main(arguments) == 1
    line = capsys.readouterr().out.splitlines()[1]
    assert main([*shlex.split(line, comments=True)[3:], output]) == 1
    assert capsys.readouterr().out.splitlines()[0] == line


def test_the_command_ends_when_its_time_is_up(tmp_path, capsys):
    assert main(["soak", "--seconds=1e-9", "--work-limit=1000", f"--output={tmp_path}"]) == 0
    assert "| all | 1 | 8 |" in capsys.readouterr().out
