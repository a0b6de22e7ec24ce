import json
from importlib.util import find_spec

import pytest
from benchmarks import days
from benchmarks._cases import DAY_PANELS, BenchmarkError, select
from benchmarks._runs import Run, checked
from benchmarks._summary import summarise
from benchmarks.peers import FEATURES, PEERS

# Forwards, 0-1-2-0 travels 6. Backwards travels 15.
TRIANGLE = {"travel_times": [[0, 1, 5], [5, 0, 2], [3, 5, 0]]}


@pytest.fixture
def add_day(tmp_path, monkeypatch):
    monkeypatch.setenv("TSPTW_DATA", str(tmp_path))
    lines = ["panel,name,nodes,travel,duration,penalty,source"]

    def add(panel, values, source="found", **keywords):
        folder, name = tmp_path / "days" / panel, f"day{len(lines)}"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{name}.json").write_text(json.dumps(TRIANGLE | keywords))
        lines.append(f"{panel},{name},3,{values},{source}")
        (folder.parent / "best_known.csv").write_text("\n".join(lines))

    return add


@pytest.fixture
def run(tmp_path, capsys):
    return lambda *words: (days.main([*words, f"--output={tmp_path}"]), capsys.readouterr().out)


def test_the_figures_of_a_panel(add_day, run):
    add_day("brink", "6,,")
    add_day("brink", "20,,", precedences=[[2, 1]])
    add_day("brink", ",,")
    add_day("brink", ",,", time_windows=[[0, 5]] * 3)
    code, text = run("brink")
    assert code == 0
    assert "| brink | travel | 1 s | 4 | 3 | 2 of 2 | -12.500% | 3 | 0.000% | 0.000% | 4 |" in text


def test_certified_gaps_are_over_the_tours_found(add_day):
    add_day("brink", ",,")
    (case,) = select("brink")
    claims = [(100, 90), (100, 70), (None, 50)]
    runs = [Run(case, "travel", 1, value=value, lower_bound=bound) for value, bound in claims]
    assert days.figures(runs) == [3, 2, "-", "-", 0, "20.000%", "30.000%", 0]


@pytest.mark.parametrize(
    ("values", "source", "fault"),
    [("6,5,", "found", "above the best-known value"), ("7,6,", "proved", "below the proved")],
)
def test_a_false_answer_fails(add_day, run, values, source, fault):
    add_day("road", values, source)
    code, text = run("road")
    assert code == 1
    assert fault in text


def test_a_panel_that_cannot_be_loaded_is_named_and_the_rest_run(add_day, run):
    add_day("pairs", "6,,", tides=1)
    add_day("road", "6,6,")
    code, text = run("pairs", "road", "--objectives=travel")
    assert code == 3
    assert "| pairs | unknown option 'tides'" in text
    assert "| road | travel |" in text
    assert "| road | duration |" not in text


def test_an_objective_that_scores_no_panel_is_refused(run):
    with pytest.raises(BenchmarkError, match="penalty"):
        run("road", "--objectives=penalty")


@pytest.mark.parametrize(
    ("panel", "best", "value", "gap"),
    [("orienteering", 10, 19, 9 / 90), ("late", 10, 19, 9 / 10), ("late", 0, 3, 3)],
)
def test_what_a_gap_is_a_share_of(add_day, panel, best, value, gap):
    add_day(panel, f",,{best}", skip_penalty=[0, 60, 40])
    (case,) = select(panel, "penalty")
    assert summarise([Run(case, "penalty", 1, value=value)]).mean_gap == pytest.approx(gap)


def test_a_value_must_hold_the_penalties(add_day):
    add_day("late", ",,", time_windows=[[0, 9], [0, 0], [0, 9]], late_penalty=2, skip_penalty=5)
    (case,) = select("late", "penalty")
    for objective, true, false in (("travel", 6 + 2 + 5, 6), ("penalty", 2 + 5, 2)):
        runs = (Run(case, objective, 1, (0, 1, 0), value) for value in (true, false))
        assert [len(checked(run, case.load()).faults) for run in runs] == [0, 1]


def test_targets_are_met_or_missed(add_day, run):
    add_day("tardiness", ",,1", time_windows=[[0, 9], [0, 0], [0, 9]], late_penalty=1)
    add_day("closures", "6,,")
    code, text = run("tardiness", "--targets")
    assert (code, "| tardiness, 1 s: mean gap | 3.0% or less | 0.000% | yes |" in text) == (0, True)
    code, text = run("closures", "--targets")
    assert (code, "| closures, 10 s: proved | 6 of 12 | 1 of 1 | **no** |" in text) == (3, True)
    with pytest.raises(BenchmarkError, match="whole panels"):
        run("--targets", "--every=2")


@pytest.mark.parametrize("peer", FEATURES)
def test_a_peer_solves_each_panel_that_it_can_model(add_day, run, peer):
    if find_spec(PEERS[peer][1]) is None:
        pytest.skip(f"needs {PEERS[peer][1]}")
    # Forwards, node 1 is reached while it is shut, and node 2 is then missed.
    add_day("closures", "15,,", time_windows=[[0, 30], [[0, 0], [9, 12]], [0, 8]])
    add_day("orienteering", ",,3", time_windows=[[0, 30], [1, 1], [0, 0]], skip_penalty=[0, 7, 3])
    due = {"time_windows": [[0, 0], [0, 0], [0, 0]], "open_route": True}
    add_day("tardiness", ",,7", late_penalty=[0, 4, 1], **due)
    code, text = run("closures", "orienteering", "tardiness", "--peer-limit=0.3", "--peers", peer)
    assert code == 0
    assert text.count(f"| {peer} | 1 | 1 | 1 of 1 | 0.000% |") == 2 + (peer == "routing")
    assert ("is not modelled for late_penalty" in text) == (peer != "routing")


@pytest.mark.parametrize("panel", DAY_PANELS)
def test_a_slice_of_the_public_days_has_no_false_answer(public_data, run, panel):
    if not (public_data / "days").is_dir():
        pytest.skip("needs days/ in TSPTW_DATA")
    assert run(panel, "--every=9", "--limits=0.03")[0] == 0
