import json
import shutil
import threading
import weakref
from pathlib import Path

import pytest

import tsptw_rs as tw
from tsptw_rs._solving import solve as solving


def rows(text):
    return [(row["file"], row["status"]) for row in map(json.loads, text.splitlines())]


def test_a_bad_file_is_reported_and_the_rest_are_solved(tsptw):
    status, out, err = tsptw("solve cut.txt triangle.txt missing.txt impossible.csv")
    assert status == 2
    assert rows(out) == [
        ("cut.txt", "error"),
        ("triangle.txt", "optimal"),
        ("missing.txt", "error"),
        ("impossible.csv", "infeasible"),
    ]
    lines = out.splitlines()
    assert err.splitlines() == [f"tsptw: error: {json.loads(lines[i])['error']}" for i in (0, 2)]
    assert tw.Result.from_json(lines[1]).tour == (0, 1, 2, 0)


@pytest.mark.parametrize(("other", "status"), [("triangle.txt", 0), ("impossible.csv", 1)])
def test_the_status_is_the_worst(tsptw, other, status):
    run = tsptw(f"solve {other} triangle.txt")
    assert (run.status, run.err) == (status, "")


def test_a_folder_can_be_solved_again_with_its_output_inside(tsptw):
    for name in ["b.txt", "a.txt", "week/c.txt", ".hidden", ".git/d.txt", "~$lock.xlsx"]:
        path = Path("days", name)
        path.parent.mkdir(exist_ok=True)
        shutil.copy("triangle.txt", path)
    expected = [(str(Path("days", name)), "optimal") for name in ["a.txt", "b.txt", "week/c.txt"]]
    for _ in range(2):
        assert tsptw("solve days -o days/all.jsonl") == (0, "", "")
        assert rows(Path("days/all.jsonl").read_text()) == expected


def test_lines_keep_their_order_when_a_later_file_ends_first(tsptw, monkeypatch):
    second_done, run = threading.Event(), solving.run

    def second_first(instance, options):
        if instance.names is None:
            assert second_done.wait(30)
        result = run(instance, options)
        second_done.set()
        return result

    monkeypatch.setattr(solving, "run", second_first)
    out = tsptw("solve triangle.txt impossible.csv --workers 2").out
    assert rows(out) == [("triangle.txt", "optimal"), ("impossible.csv", "infeasible")]


def test_a_worker_holds_one_instance_at_a_time(tsptw, monkeypatch):
    matrices, alive, run = [], [], solving.run

    def counting(instance, options):
        matrices.append(weakref.ref(instance.travel_times))
        alive.append(sum(matrix() is not None for matrix in matrices))
        return run(instance, options)

    monkeypatch.setattr(solving, "run", counting)
    assert tsptw(f"solve {'triangle.txt ' * 6} --workers 1").status == 0
    assert alive == [1] * 6


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--plot a.png", "--plot option is for one file"),
        ("--initial-tour cut.txt", "--initial-tour option is for one file"),
        ("-o a.csv", "needs .jsonl"),
        ("-o nowhere/a.jsonl", "its folder does not exist"),
        ("--speed -1", "--speed"),
        ("--format yaml", "--format"),
        ("empty", "holds no files"),
    ],
)
def test_a_bad_flag_is_refused_once(refusal, flags, cause):
    Path("empty").mkdir()
    assert cause in refusal(f"solve triangle.txt impossible.csv {flags}")
