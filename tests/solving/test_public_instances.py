"""The solver against published figures. Limits are in work, so no test depends on the clock."""

import csv
from collections import defaultdict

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

NOT_CLASSIC = ("Rifki", "Amazon")
FILES_PER_SET = 3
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


@pytest.fixture(scope="module")
def classic_slice(public_data):
    """Published values and the instance, for a few files spread over each classic set."""
    folder, sets = public_data / "benchmarks", defaultdict(list)
    with (folder / "best_known.csv").open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if row["set"] not in NOT_CLASSIC:
                sets[row["set"]].append(row)
    assert len(sets) == 7
    rows = [row for rows in sets.values() for row in rows[:: len(rows) // FILES_PER_SET + 1]]
    return [(row, read(folder / row["set"] / row["file"])) for row in rows]


@pytest.mark.parametrize("method", ["lagrangean", "auto"])
@pytest.mark.parametrize("objective", ["travel", "makespan", "duration"])
def test_no_claim_contradicts_a_published_value(classic_slice, objective, method):
    proofs = 0
    for row, instance in classic_slice:
        result = solve(
            instance, objective=objective, method=method, time_limit=None, work_limit=WORK_LIMIT
        )
        # A duration is published only where it is proved. None exceeds the makespan.
        known = float(row[objective] or row["makespan"])
        assert result.lower_bound <= known + ROUNDING, row
        if result.tour is None:
            assert method == "lagrangean", row
            continue
        check = check_tour(instance, result.tour)
        assert (check.problems, getattr(check, objective)) == ((), result.value), row
        if row[objective] and row.get(f"{objective}_proved") != "0":
            assert result.value >= known - ROUNDING, row
            if result.status == "optimal":
                assert result.value <= known + ROUNDING, row
                proofs += 1
    assert proofs > 0 or method == "lagrangean"
