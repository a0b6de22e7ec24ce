"""The panels of fleets."""

import math
from dataclasses import replace

import pytest
from benchmarks import BenchmarkError
from benchmarks.panels import select
from benchmarks.runs.check import checked, confirmed
from benchmarks.runs.loop import run_here
from benchmarks.runs.record import Setting
from benchmarks.runs.solve import solve

# Each of the two stops fills a vehicle. They are 1.4 and 5 from the depot.
SOLOMON = """TINY

VEHICLE
NUMBER CAPACITY
2 10

CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME

0 0 0 0 0 100 0
1 1 1 10 0 50 5
2 3 4 10 0 50 5
"""
# The same stops, of which a plan serves just one. PyVRP reads that rule, and read_fleet does not.
EITHER_STOP = """NAME: EITHER
DIMENSION: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 1 1
3 3 4
MUTUALLY_EXCLUSIVE_GROUP_SECTION
1 2 3
DEPOT_SECTION
1
EOF
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TSPTW_DATA", str(tmp_path))
    folder = tmp_path / "fleets" / "solomon"
    folder.mkdir(parents=True)
    (folder / "tiny.sol").write_text("Route #1: 1\nRoute #2: 2\nCost 12.8\n")
    (folder / "tiny.txt").write_text(SOLOMON)
    return folder


def test_pyvrp_solves_the_same_fleets_and_those_that_we_refuse(folder, command):
    pytest.importorskip("pyvrp")
    (folder / "either.vrp").write_text(EITHER_STOP)
    (folder / "either.sol").write_text("Route #1: 1\nCost 2.8\n")
    code, text = command("solomon", "--solvers", "auto", "pyvrp", "--peer-limits=0.05")
    assert code == 3
    assert "| auto | 1 s | 1 of 1 | 1 of 1 | 0.000% | 1 | 0.000% |" in text
    assert "| pyvrp | 0.05 s | 2 of 2 | 2 of 2 | 0.000% | 0 | - |" in text
    assert "MUTUALLY_EXCLUSIVE_GROUP_SECTION" in text.partition("## Not run")[2]
    assert "| pyvrp | travel | solomon/either | not checked" in text


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"lower_bound": 12.9}, "the bound 12.9 is above the best-known value 12.8"),
        ({"lower_bound": math.nan}, "not a number"),
        ({"value": 12.7}, "travel is 12.8, not 12.7"),
        ({"skipped": (1,)}, "leaves out (), not (1,)"),
        ({"solution": [(0, (0, 1, 2, 0))]}, "the plan is not feasible: route 0: the load"),
    ],
)
def test_a_false_plan_or_bound_is_a_fault(folder, change, fault):
    (case,) = select("solomon")
    run = solve(case, Setting(limit=10))
    assert checked(run, case.load()).faults == ()
    assert fault in " ".join(checked(replace(run, **change), case.load()).faults)


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        ("Route #1: 1 2\nCost 10", "route 0: the load"),
        ("Route #1: 1\nRoute #2: 2\nCost 12", "12.8"),
    ],
)
def test_a_wrong_published_plan_is_refused(folder, plan, fault):
    (folder / "tiny.sol").write_text(plan)
    (case,) = select("solomon")
    with pytest.raises(BenchmarkError, match=f"not as published: .*{fault}"):
        confirmed(case, case.load())


@pytest.mark.parametrize(
    ("panel", "index"),
    [
        *(("solomon", 0), ("capacity", 0), ("shipments", 0), ("town", 0)),
        *(("mixed", 0), ("sites", 0), ("trips", 0)),
    ],
)
def test_a_public_fleet_is_read_in_the_units_of_its_best_known_value(public_data, panel, index):
    if not (public_data / "fleets" / panel).is_dir():
        pytest.skip(f"needs fleets/{panel} in TSPTW_DATA")
    run = run_here(select(panel)[index], Setting(work_limit=20_000_000))
    assert run.faults == ()
    assert all(
        known.value <= run.value + 0.01 < 1.5 * known.value for known in run.case.known.values()
    )
