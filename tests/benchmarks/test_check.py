"""The checks fail on each kind of false answer, and only on those."""

import math

import pytest
from benchmarks.panels import select
from benchmarks.runs.check import checked, cross_checked
from benchmarks.runs.record import Run, Setting

BEST = {"solution": (0, 1, 2, 0), "value": 6}
WORSE = {"solution": (0, 2, 1, 0), "value": 15}


def check(objective="travel", **claims):
    (case,) = select("classic")
    return checked(Run(case, Setting(objective=objective), 1.0, **claims), case.load())


@pytest.mark.parametrize(
    "claims", [{}, {**BEST, "lower_bound": 6, "proved": True}, {**WORSE, "lower_bound": 6}]
)
def test_true_answers_pass(publish, claims):
    publish()
    assert check(**claims).faults == ()


@pytest.mark.parametrize(
    ("claims", "fault"),
    [
        ({**WORSE, "lower_bound": 7}, "above the best-known value"),
        ({**WORSE, "history": ((0.1, None, 7), (0.2, 15, 6))}, "above the best-known value"),
        ({"lower_bound": math.inf}, "above the best-known value"),
        ({"lower_bound": math.inf, "objective": "duration"}, "called infeasible"),
        ({**BEST, "lower_bound": 7, "objective": "duration"}, "above the run's own value"),
        ({**BEST, "lower_bound": math.nan}, "not a number"),
        ({**WORSE, "proved": True}, "called optimal"),
        ({**WORSE, "value": 6}, "travel is 15.0, not 6"),
        ({"solution": (0, 1, 0), "value": 6}, "never visited"),
        ({"value": 6}, "without a solution"),
    ],
)
def test_false_answers_fail(publish, claims, fault):
    publish()
    assert fault in " ".join(check(**claims).faults)


def test_a_late_tour_counts_as_no_tour(publish):
    publish(deadline=9)
    run = check(**WORSE)
    assert "closes at 9" in run.faults[0]
    assert (run.solution, run.value) == (None, None)


def test_only_an_unproved_value_may_be_beaten(publish):
    publish(travel=7, proved=0)
    assert check(**BEST).faults == ()
    publish(travel=7, proved=1)
    assert "below the proved optimum" in check(**BEST).faults[0]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("folder", "error", "passes"),
    [("Langevin", 0.005, True), ("Langevin", 0.006, False), ("Dumas", 0.001, False)],
)
def test_only_decimal_sets_have_a_tolerance(publish, folder, error, passes, sign):
    publish(travel=6 + sign * error, folder=folder)
    assert (check(**BEST, lower_bound=6, proved=True).faults == ()) == passes


@pytest.mark.parametrize(
    ("claims", "faults"), [({"lower_bound": 6}, 0), ({"lower_bound": 7}, 1), ({"proved": True}, 1)]
)
def test_without_a_published_value_one_run_exposes_another(publish, claims, faults):
    publish()
    runs = [check("duration", **BEST), check("duration", **WORSE, **claims)]
    assert [run.faults for run in runs] == [(), ()]
    assert [len(run.faults) for run in cross_checked(runs)] == [0, faults]


def test_an_earlier_moment_knows_nothing_of_later_ones(publish):
    publish()
    history = ((0.2, 15, 3), (0.4, 6, 3), (0.8, 6, 6))
    run = check(**BEST, lower_bound=6, proved=True, history=history)
    moments = [run.at(seconds) for seconds in (0.1, 0.3, 0.5, 0.9)]
    assert [(at.value, at.proved, at.certified_gap) for at in moments] == [
        (None, False, math.inf),
        (15, False, 0.8),
        (6, False, 0.5),
        (6, True, 0.0),
    ]
