"""Runs beside another version of the package."""

import pytest
from benchmarks.panels.routes import generated
from benchmarks.report.comparison import comparisons, sections, verdict
from benchmarks.runs.loop import take_turns
from benchmarks.runs.record import Run, Setting, Version

CASE, OLD = generated(3, 5), Version("old", None)

# Stands in for a version that finds nothing.
QUITTER = """
from types import SimpleNamespace as Fields
InputError, Instance, read, generate = ValueError, str, str, str
def solve(instance, **options):
    stats = Fields(history=(), work=7)
    return Fields(status="unknown", tour=None, value=None, lower_bound=0, stats=stats)
"""


@pytest.fixture
def baseline(tmp_path):
    def write(source):
        (package := tmp_path / "old" / "tsptw_rs").mkdir(parents=True)
        (package / "__init__.py").write_text(source)
        return f"--baseline={package.parent}"

    return write


def compared(setting, ours, theirs):
    other = setting._replace(version=OLD)
    runs = {
        ("p", setting): [Run(CASE, setting, **ours)],
        ("p", other): [Run(CASE, other, **theirs)],
    }
    (comparison,) = comparisons(runs)
    return comparison


@pytest.mark.parametrize(
    ("first", "seconds", "order", "least"),
    [(0, [0.05, 0.01, 0.03, 0.02], "abba", [0.02, 0.01]), (1, [1, 8], "ba", [8, 1])],
)
def test_they_take_turns_and_the_least_time_of_a_short_solve_counts(first, seconds, order, least):
    calls = []

    def run(setting):
        calls.append("b" if setting.version else "a")
        return Run(CASE, setting, seconds[len(calls) - 1])

    runs = list(take_turns(run, [Setting(), Setting(version=OLD)], first, repeats=2))
    assert ("".join(calls), [run.seconds for run in runs]) == (order, least)


@pytest.mark.parametrize(("proved", "seconds"), [(True, [1, 1]), (False, [1, 5])])
def test_only_a_proof_stands_for_a_longer_limit(proved, seconds):
    settings = [Setting(limit=5), Setting(limit=1)]
    runs = list(take_turns(lambda own: Run(CASE, own, own.limit, proved=proved), settings, 0, 1))
    assert [run.setting for run in runs] == settings[::-1]
    assert [run.seconds for run in runs] == seconds


@pytest.mark.parametrize(
    ("ours", "reached", "met"),
    [
        ({"seconds": 1.04, "proved": True}, "1.040", True),
        ({"seconds": 1.06, "proved": True}, "1.060", False),
        ({"seconds": 0.5}, "10.000", False),
        ({"refusal": "unknown rule"}, "not measured", False),
    ],
)
def test_the_time_to_proof_may_grow_by_five_percent(ours, reached, met):
    comparison = compared(Setting(limit=10), ours, {"seconds": 1, "proved": True})
    assert verdict(comparison)[2:] == (reached, met)


@pytest.mark.parametrize("change", [{}, {"value": 8}, {"lower_bound": 8}, {"work": 8}])
def test_under_a_work_limit_every_solve_must_be_the_same(change):
    same = {"seconds": 1, "cpu_seconds": 1, "value": 9, "lower_bound": 9, "work": 9}
    comparison = compared(Setting(work_limit=9), same | change | {"seconds": 5}, same)
    assert verdict(comparison).met == (not change)
    assert ("| 8 against 9 |" in "".join(sections([comparison]))) == bool(change)


def test_the_baseline_is_the_one_given(publish, command, baseline):
    publish()
    code, text = command("classic", baseline(QUITTER), "--work-limit=100000")
    assert code == 3
    assert "against auto of old: the same value, bound and work | all | 0 of 1 | **no** |" in text
    assert "| Dumas/triangle.txt | travel | auto | 6.0 against None |" in text


def test_a_broken_baseline_is_not_beaten(publish, command, baseline):
    publish()
    code, text = command("classic", baseline("raise ImportError('no core')"), "--repeats=1")
    assert (code, "not measured" in text, "ImportError: no core" in text) == (3, True, True)


def test_a_missing_version_is_named(publish, command, tmp_path):
    publish()
    for option, cause in (
        (f"--baseline={tmp_path}", "does not hold"),
        ("--commit=no-such-commit", "no-such-commit is not in this clone"),
    ):
        code, text = command("classic", option)
        assert (code, cause in text) == (2, True)
