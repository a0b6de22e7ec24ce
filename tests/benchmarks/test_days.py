"""The panels of days."""

import pytest
from benchmarks.panels import DAYS, select
from benchmarks.report.summary import summarise
from benchmarks.runs.check import checked
from benchmarks.runs.record import Run, Setting


def test_the_figures_of_a_panel(add_day, command):
    add_day("brink", "6,,")
    add_day("brink", "20,,", precedences=[[2, 1]])
    add_day("brink", ",,")
    add_day("brink", ",,", time_windows=[[0, 5]] * 3)
    code, text = command("brink")
    assert code == 0
    assert "| Found | Best | Mean gap | Proved | Infeasible | Mean certified gap | Worst |" in text
    assert "| 3 of 4 | 2 of 2 | -12.500% | 3 | 1 | 0.000% | 0.000% |" in text


@pytest.mark.parametrize(
    ("values", "source", "fault"),
    [("6,5,", "found", "above the best-known value"), ("7,6,", "proved", "below the proved")],
)
def test_a_false_answer_under_either_objective_fails(add_day, command, values, source, fault):
    add_day("road", values, source)
    code, text = command("road")
    assert (code, fault in text) == (1, True)


def test_a_day_that_cannot_be_loaded_is_named_and_the_rest_run(add_day, command):
    add_day("pairs", "6,,", tides=1)
    add_day("road", "6,6,")
    code, text = command("pairs", "road", "--objectives=travel")
    assert code == 3
    assert "| pairs/day1 | unknown option 'tides'" in text
    assert "| road | travel |" in text
    assert "| road | duration |" not in text


@pytest.mark.parametrize(
    ("panel", "best", "value", "gap"),
    [("orienteering", 10, 19, 9 / 90), ("late", 10, 19, 9 / 10), ("late", 0, 3, 3)],
)
def test_what_a_gap_is_a_share_of(add_day, panel, best, value, gap):
    add_day(panel, f",,{best}", skip_penalty=[0, 60, 40])
    run = Run(select(panel)[0], Setting(objective="penalty"), value=value)
    assert summarise([run]).mean_gap == pytest.approx(gap)


def test_a_value_must_hold_the_penalties(add_day):
    add_day("late", ",,", time_windows=[[0, 9], [0, 0], [0, 9]], late_penalty=2, skip_penalty=5)
    (case,) = select("late")
    for objective, true, false in (("travel", 6 + 2 + 5, 6), ("penalty", 2 + 5, 2)):
        setting = Setting(objective=objective)
        runs = (Run(case, setting, 1, (0, 1, 0), value) for value in (true, false))
        assert [len(checked(run, case.load()).faults) for run in runs] == [0, 1]


def test_targets_are_met_or_missed(add_day, command):
    add_day("tardiness", ",,1", time_windows=[[0, 9], [0, 0], [0, 9]], late_penalty=1)
    add_day("closures", "6,,")
    code, text = command("targets", "tardiness")
    assert (code, "| tardiness, 1 s: mean gap | 3% or less | 0.000% | yes |" in text) == (0, True)
    code, text = command("targets", "closures")
    assert (code, "10 s: proved | 6 of 12 | 1 of 1 | **no** |" in text) == (3, True)


@pytest.mark.parametrize("panel", DAYS)
def test_a_slice_of_the_public_days_has_no_false_answer(public_data, command, panel):
    if not (public_data / "days").is_dir():
        pytest.skip("needs days/ in TSPTW_DATA")
    assert command(panel, "--every=9", "--limits=0.03")[0] == 0
