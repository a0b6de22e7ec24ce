"""The command on panels of single routes."""

import pytest
from benchmarks.panels import select


@pytest.mark.parametrize(
    ("travel", "code", "text"),
    [
        (6, 0, "| classic | travel | auto | 1 s | 1 of 1 | 1 of 1 | 0.000% | 1 |"),
        (5, 1, "above the best-known value"),
        (7, 1, "below the proved optimum"),
    ],
)
def test_a_disagreement_with_the_published_value_fails(
    publish, command, tmp_path, travel, code, text
):
    publish(travel)
    assert command("classic")[0] == code
    assert text in (tmp_path / "classic.md").read_text(encoding="utf-8")


def test_a_folder_of_a_public_set_keeps_its_published_values(publish, command):
    assert command(publish(travel=5))[0] == 1


def test_open_and_duration_select_by_what_is_published(publish, command):
    publish(proved=0, duration=6)
    assert len(select("open")) == len(select("classic", "duration")) == 1
    publish(proved=1)
    for words in (["open"], ["classic", "--objectives=duration"]):
        code, text = command(*words)
        assert (code, "has no instance" in text) == (2, True)


@pytest.mark.parametrize(("panel", "cause"), [("paper", "TSPTW_DATA"), ("papr", "papr is no")])
def test_missing_data_is_named(monkeypatch, command, panel, cause):
    monkeypatch.delenv("TSPTW_DATA", raising=False)
    code, text = command(panel)
    assert (code, cause in text) == (2, True)


def test_runs_are_listed_and_drawn(publish, command, tmp_path):
    publish()
    assert "Dumas/triangle.txt" not in command("classic", "--list=misses")[1]
    _, text = command("classic", "--limits", 5, 10, "--list=all", "--plot")
    assert "| 10 s | Dumas/triangle.txt | 6 | 6 | 0.000% | 6 | proved |" in text
    (picture,) = tmp_path.glob("*.png")
    assert picture.name in text
    assert picture.read_bytes().startswith(b"\x89PNG")


@pytest.mark.usefixtures("public_data")
@pytest.mark.parametrize(
    ("panel", "objective", "every"),
    [
        ("classic", "travel", 11),
        ("classic", "makespan", 13),
        ("classic", "duration", 17),
        ("lyon", "makespan", 5),
    ],
)
def test_a_slice_of_the_public_sets_has_no_false_answer(command, panel, objective, every):
    options = [f"--objectives={objective}", f"--every={every}", "--work-limit=20000000"]
    assert command(panel, *options)[0] == 0
