"""The benchmark of fleets, on a panel of one tiny instance."""

import math
from dataclasses import replace

import pytest
from benchmarks import _fleet_runs, fleets
from benchmarks._cases import BenchmarkError

import tsptw_rs as tw

# Each of the two stops fills a vehicle. They are 1.4 and 5 from the depot.
INSTANCE = """TINY

VEHICLE
NUMBER CAPACITY
2 10

CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME

0 0 0 0 0 100 0
1 1 1 10 0 50 5
2 3 4 10 0 50 5
"""


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setenv("TSPTW_DATA", str(tmp_path))
    monkeypatch.setattr(fleets, "in_fresh_process", lambda function, *given: function(*given))
    monkeypatch.setattr(_fleet_runs._memory, "peak", lambda: 10**8)
    folder = tmp_path / "fleets" / "solomon"
    folder.mkdir(parents=True)
    (folder / "tiny.sol").write_text("Route #1: 1\nRoute #2: 2\nCost 12.8\n")
    (folder / "tiny.txt").write_text(INSTANCE)
    return folder / "tiny.txt"


def run(path, solver, limit):
    return fleets.main(
        ["solomon", "--solvers", solver, "--limits", limit, "--output", str(path.parents[2])]
    )


def test_the_table_and_the_targets(path, capsys):
    assert run(path, "auto", "10") == 0
    printed = capsys.readouterr().out
    assert "| solomon | auto | 10 s | 1 of 1 | 0.000% | 0.000% |" in printed
    assert "| solomon, mean certified gap at 10 s | 3.000% | 0.000% | yes |" in printed


def test_pyvrp_solves_the_same_problem(path, capsys):
    pytest.importorskip("pyvrp")
    assert run(path, "pyvrp", "0.05") == 0
    assert "| 1 of 1 | 0.000% | - |" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"lower_bound": 12.9}, "the bound 12.9 is above a plan of 12.8"),
        ({"lower_bound": math.nan}, "the bound nan"),
        ({"value": 12.7}, "the value is given as 12.7"),
    ],
)
def test_a_false_answer_fails_the_run(path, capsys, monkeypatch, change, fault):
    plan = replace(tw.solve_fleet(_fleet_runs.load(path)), **change)
    monkeypatch.setattr(tw, "solve_fleet", lambda *_, **__: plan)
    assert run(path, "auto", "10") == 1
    assert fault in capsys.readouterr().out


def test_a_wrong_published_plan_is_refused(path):
    path.with_suffix(".sol").write_text("Route #1: 1 2\nCost 10\n")
    with pytest.raises(BenchmarkError, match="not as published: route 0: the load"):
        run(path, "auto", "10")


def test_a_target_against_pyvrp_is_missed_by_a_larger_gap():
    ours = _fleet_runs.FleetRun("day", 100, 105, 90, 2, 0, ())
    for value, met in ((104, False), (105, True)):
        runs = {("ortec", "auto", 2): [ours], ("ortec", "pyvrp", 10): [replace(ours, value=value)]}
        assert [row.met for row in fleets.targets(runs)] == [met]
