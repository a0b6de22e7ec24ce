import pytest
from benchmarks import release
from benchmarks._cases import BenchmarkError, generated
from benchmarks._runs import Run

CASES = [generated(3, 5, seed) for seed in range(2)]

# Stands in for a baseline that proves nothing.
QUITTER = """
from types import SimpleNamespace
Instance = SimpleNamespace(from_json=str)
generate = str
def solve(instance, **options):
    return SimpleNamespace(status="unknown", tour=None, value=None, lower_bound=0)
"""


def baseline(folder, source):
    (folder / "tsptw_rs").mkdir()
    (folder / "tsptw_rs" / "__init__.py").write_text(source)
    return [f"--baseline={folder}", f"--output={folder}", "--objectives=travel"]


def scripted(name, seconds, calls):
    times = iter(seconds)

    def timer(case, instance, objective):
        calls.append(name)
        wall = next(times)
        return release.Timing(Run(case, objective, wall), wall, wall)

    return timer


def test_they_take_turns_and_the_least_time_of_a_short_solve_counts():
    calls = []
    ours, theirs = scripted("a", [0.05, 0.02, 8], calls), scripted("b", [0.01, 0.03, 1], calls)
    pairs = list(release.compare(CASES, "travel", ours, theirs, repeats=2))
    assert "".join(calls) == "baab" + "ab"
    assert [pair.ratio for pair in pairs] == [2, 8]
    assert release.verdict("travel", pairs)[2:] == ("4.000", False)


@pytest.mark.parametrize(("seconds", "met"), [(1.04, True), (1.06, False)])
def test_the_target_is_five_percent(seconds, met):
    ours, theirs = scripted("a", [seconds], []), scripted("b", [1], [])
    pairs = list(release.compare(CASES[:1], "travel", ours, theirs, repeats=1))
    assert release.verdict("travel", pairs).met is met


@pytest.mark.parametrize(("travel", "code"), [(6, 0), (5, 1)])
def test_the_baseline_is_the_one_given_and_counts_at_the_limit(
    publish, tmp_path, capsys, travel, code
):
    publish(travel)
    assert release.main([*baseline(tmp_path, QUITTER), "--limit=60"]) == code
    text = capsys.readouterr().out
    assert "| travel | 1 | 1 | 0 |" in text
    assert "| 60.00 s |" in text


def test_a_baseline_that_is_missing_or_broken_is_named(publish, tmp_path):
    publish()
    with pytest.raises(BenchmarkError, match="does not hold"):
        release.main([f"--baseline={tmp_path}", "--objectives=travel"])
    with pytest.raises(BenchmarkError, match="failed on Dumas/triangle"):
        release.main(baseline(tmp_path, "raise SystemExit"))


def test_a_commit_that_git_lacks_is_named(tmp_path):
    with pytest.raises(BenchmarkError, match="no-such-commit is not in this clone"):
        release.built("no-such-commit", tmp_path)
