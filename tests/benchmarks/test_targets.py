"""Figures are worked out rightly, and a missed target is never reported as met."""

import pytest
from benchmarks.checks.service.timing import overrun
from benchmarks.checks.targets import AgainstPyvrp
from benchmarks.panels.case import Case, Known
from benchmarks.report.summary import proof_speedup, summarise
from benchmarks.runs.record import Run, Setting


def runs(*values, seconds=1.0, **claims):
    """A run for each value, on instances whose best-known value is 100."""
    cases = [Case(str(index), None, {"travel": Known(100, True)}) for index in range(len(values))]
    return [
        Run(case, Setting(), seconds, value=value, **claims)
        for case, value in zip(cases, values, strict=True)
    ]


def test_summary():
    summary = summarise(runs(100, 110, None, lower_bound=99))
    assert (summary.total, summary.found, summary.best, summary.proved) == (3, 2, 1, 0)
    assert summary.mean_gap == pytest.approx(0.05)
    assert summary.mean_certified_gap == pytest.approx(0.055)
    assert summary.worst_certified_gap == pytest.approx(0.1)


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
    assert AgainstPyvrp("", 1, 1, strictly).judge(ours, theirs).met == met


def test_quick_proofs_do_not_hide_an_overrun():
    quick = runs(*[100] * 500, seconds=0.001, proved=True)
    assert overrun("", [*quick, *runs(100, seconds=1.051)], 1.0).met
    assert not overrun("", [*quick, *runs(100, seconds=1.053)], 1.0).met


@pytest.mark.parametrize(("travel", "code"), [(6, 3), (5, 1)])
def test_exit_codes_tell_a_missed_target_from_a_false_answer(publish, command, travel, code):
    publish(travel)
    exit_code, text = command("targets", "classic-proofs")
    assert exit_code == code
    assert "| 405 of 409 | 1 of 1 | **no** |" in text
