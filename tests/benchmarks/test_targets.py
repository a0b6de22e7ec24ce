"""Figures are worked out rightly, and a missed target is never reported as met."""

import pytest
from benchmarks import targets
from benchmarks._cases import Case, Known
from benchmarks._runs import Run
from benchmarks._service_time import overrun
from benchmarks._summary import proof_speedup, summarise


def runs(*values, seconds=1.0, **claims):
    """A run for each value, on instances whose best-known value is 100."""
    cases = [Case(str(index), None, {"travel": Known(100, True)}) for index in range(len(values))]
    return [
        Run(case, "travel", seconds, value=value, **claims)
        for case, value in zip(cases, values, strict=True)
    ]


def test_summary():
    summary = summarise(runs(100, 110, None, lower_bound=99))
    assert (summary.total, summary.feasible, summary.best, summary.proved) == (3, 2, 1, 0)
    assert summary.mean_gap == pytest.approx(0.05)
    assert summary.worst_certified_gap == float("inf")


def test_speed_is_a_geometric_mean_over_common_proofs():
    ours = [*runs(100, 100, 100, proved=True), *runs(100)]
    theirs = [
        runs(100, seconds=seconds, proved=proved)[0]
        for seconds, proved in [(2, True), (8, True), (10, False), (1, True)]
    ]
    assert proof_speedup(ours, theirs) == (pytest.approx(4), 2, 3)


@pytest.mark.parametrize(
    ("ours", "theirs", "strictly", "met"),
    [
        (runs(101, 100), runs(100, 101), False, True),
        (runs(101, 100), runs(100, 101), True, False),
        (runs(102, 100), runs(100, 101), False, False),
        (runs(100, None), runs(150, 150), False, False),
        (runs(100, 150), runs(101, None), True, True),
        (runs(100), runs(None, broken=True), True, False),
        (runs(100), runs(None), True, True),
    ],
)
def test_against_pyvrp(ours, theirs, strictly, met):
    assert targets.against_pyvrp("", ours, theirs, strictly=strictly).met == met


def test_quick_proofs_do_not_hide_an_overrun():
    quick = runs(*[100] * 500, seconds=0.001, proved=True)
    assert overrun("", [*quick, *runs(100, seconds=1.051)], 1.0).met
    assert not overrun("", [*quick, *runs(100, seconds=1.053)], 1.0).met


@pytest.mark.parametrize(("travel", "code"), [(6, 3), (5, 1)])
def test_exit_codes_tell_a_missed_target_from_a_false_answer(publish, tmp_path, travel, code):
    publish(travel)
    assert targets.main(["classic-proofs", "--output", str(tmp_path)]) == code
    text = (tmp_path / "targets-classic-proofs.md").read_text(encoding="utf-8")
    assert "| 405 of 409 | 1 of 1 | **no** |" in text
