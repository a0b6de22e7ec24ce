import csv
import re
from pathlib import Path

import openpyxl
import pytest

import tsptw_rs as tw
from tsptw_rs._solving import solve as solving


def test_the_figures_and_the_schedule_are_printed(tsptw):
    status, out, err = tsptw("solve triangle.txt")
    assert (status, err) == (0, "")
    for line in ["status +optimal", "value +3", "lower bound +3", r"gap +0\.00%"]:
        assert re.search(f"^{line}$", out, re.MULTILINE)
    assert re.findall(r"^ +(\d) ", out, re.MULTILINE) == ["0", "1", "2", "0"]


def test_json_is_one_object(tsptw):
    run = tsptw("solve triangle.txt --json")
    expected = {"status": "optimal", "value": 3, "lower_bound": 3, "gap": 0, "tour": [0, 1, 2, 0]}
    assert {key: run.json[key] for key in expected} == expected
    assert run.out.count("\n") == 1


def test_without_a_tour_the_conflict_and_the_closest_are_printed(tsptw):
    result = tw.solve(tw.read("impossible.csv"))
    status, out, _ = tsptw("solve impossible.csv")
    assert status == 1
    assert set(result.conflict.stops) == {1, 2}
    assert result.conflict.message in out
    assert str(result.closest) in out
    assert tsptw("solve impossible.csv --json").json["lower_bound"] is None


def test_each_flag_reaches_the_solver(tsptw, monkeypatch):
    seen, run = [], solving.run
    monkeypatch.setattr(solving, "run", lambda *given: seen.append(given[1]) or run(*given))
    Path("start.txt").write_text("0 2 1 0")
    tsptw(
        "solve triangle.txt --objective duration --method lagrangean --time-limit none "
        "--work-limit 1e6 --gap 2% --memory-limit 64MiB --seed 7 --threads 2 "
        "--initial-tour start.txt --step-rule geometric --rho 0.9 --zeta 3 --iterations 20 "
        "--leave latest"
    )
    config = tw.LagrangeanConfig("geometric", 0.9, 3, 20)
    limits = (None, None, 10**6, 0.02, 2**26, 7, 2)
    expected = ("duration", "lagrangean", *limits, "latest", (0, 2, 1, 0), None, None, config)
    assert [options._replace(cancel=None) for options in seen] == [expected]


@pytest.mark.parametrize(
    ("flags", "tour"),
    [("--start 1", [1, 2, 0, 1]), ("--end 1", [0, 2, 1]), ("--open-route", [0, 1, 2])],
)
def test_the_ends_of_the_route(tsptw, flags, tour):
    assert tsptw(f"solve triangle.txt --json {flags}").json["tour"] == tour


def test_a_workbook_becomes_a_schedule_and_a_picture_in_one_command(tsptw):
    book = openpyxl.Workbook()
    for row in csv.reader(Path("deliveries.csv").read_text().splitlines()):
        book.active.append([float(cell) if "." in cell else cell or None for cell in row])
    book.save("deliveries.xlsx")
    run = tsptw("solve deliveries.xlsx --speed 18 --output day.csv --plot day.png")
    assert (run.status, run.err) == (0, "")
    expected = tw.solve(tw.read("deliveries.csv", speed=18)).schedule
    assert Path("day.csv").read_bytes().decode() == expected.to_csv()
    assert re.search(r"Morningside +10:30 +11:00", run.out)
    assert Path("day.png").read_bytes().startswith(b"\x89PNG")


def test_verbose_traces_the_stages_on_standard_error(tsptw):
    run = tsptw("solve triangle.txt --json --verbose")
    assert run.json["value"] == 3
    assert "prepare" in run.err
    assert "prepare" not in tsptw("solve triangle.txt --json").err
