"""The solver against published figures. Limits are in work, so no test depends on the clock."""

import csv

import pytest

from tsptw_rs import read, solve
from tsptw_rs.testing import check_tour

# The paper's Table 2 makespan, and the bound on travel of a plain 1-tree after 1,500 steps.
PAPER = {
    "rc_201.1": (592, 412.7),
    "rc_201.2": (860, 644.1),
    "rc_201.3": (862, 704.9),
    "rc_201.4": (889, 723.6),
}
PAPER_DISTANCE = 1944
SERVICE_IN_MATRIX = 10  # for each customer of the Potvin-Bengio files

CLASSIC = (
    "SolomonPotvinBengio",
    "SolomonPesant",
    "Langevin",
    "Dumas",
    "GendreauDumasExtended",
    "OhlmannThomas",
    "AFG",
)
FILES_PER_SET = 4
WORK_LIMIT = 30_000_000
# On the decimal sets, published tours were found on rounded matrices.
ROUNDING = 0.005


@pytest.fixture(scope="module")
def paper_instances(public_data):
    folder = public_data / "benchmarks" / "SolomonPotvinBengio"
    return {name: read(folder / f"{name}.txt") for name in PAPER}


def test_lagrangean_matches_the_papers_table_2(paper_instances):
    distance = 0
    for name, instance in paper_instances.items():
        result = solve(instance, objective="makespan", method="lagrangean", time_limit=None)
        assert result.tour is not None, name
        check = check_tour(instance, result.tour)
        assert check.problems == ()
        assert int(check.makespan) <= PAPER[name][0], name
        distance += check.travel - SERVICE_IN_MATRIX * (len(instance) - 1)
    assert distance <= PAPER_DISTANCE


@pytest.mark.parametrize("name", PAPER)
def test_lagrangean_reaches_the_one_tree_bound(paper_instances, name):
    result = solve(paper_instances[name], method="lagrangean", time_limit=None)
    assert 0.99 * PAPER[name][1] <= result.lower_bound <= result.value


@pytest.mark.parametrize("method", ["lagrangean", "auto"])
@pytest.mark.parametrize("collection", CLASSIC)
def test_no_claim_contradicts_a_published_value(public_data, collection, method):
    folder = public_data / "benchmarks"
    with (folder / "best_known.csv").open(newline="", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == collection]
    for part in range(FILES_PER_SET):
        row = rows[part * len(rows) // FILES_PER_SET]
        instance = read(folder / collection / row["file"])
        for objective in ("travel", "makespan", "duration"):
            result = solve(
                instance, objective=objective, method=method, time_limit=None, work_limit=WORK_LIMIT
            )
            case = f"{row['file']}, {objective}"
            assert result.status != "infeasible", case
            assert result.tour is not None or method == "lagrangean", case
            if result.tour is not None:
                check = check_tour(instance, result.tour)
                assert check.problems == (), case
                assert result.value == pytest.approx(getattr(check, objective), abs=1e-4), case
            # A duration is published only where it is proved. None exceeds the makespan.
            known = float(row[objective] or row["makespan"])
            proved = row.get(f"{objective}_proved", "1") == "1" and row[objective]
            assert result.lower_bound <= known + ROUNDING, case
            if proved and result.tour is not None:
                assert result.value >= known - ROUNDING, case
            if proved and result.status == "optimal":
                assert result.value == pytest.approx(known, abs=ROUNDING), case
