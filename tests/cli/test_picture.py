import re
import sys
from pathlib import Path

import pytest

import tsptw_rs as tw


def titles(path):
    return re.findall(r"<!-- ((?:Route|Schedule|Bounds).*) -->", Path(path).read_text())


@pytest.mark.parametrize(
    ("line", "status", "expected"),
    [
        ("deliveries.csv --speed 18", 0, ["Route", "Schedule"]),
        ("deliveries.csv --speed 18 --panels convergence,route", 0, ["Bounds (optimal)", "Route"]),
        ("impossible.csv", 1, ["Route (not feasible)", "Schedule (not feasible)"]),
    ],
)
def test_the_panels(tsptw, line, status, expected):
    run = tsptw(f"solve {line} --plot a.svg")
    assert (run.status, run.err) == (status, "")
    assert titles("a.svg") == expected


def test_without_coordinates_the_route_is_left_out_aloud(tsptw):
    run = tsptw("solve triangle.txt --plot a.svg")
    assert run.status == 0
    assert "no coordinates" in run.err
    assert titles("a.svg") == ["Schedule", "Bounds (optimal)"]


def test_with_nothing_to_draw(tsptw):
    inf = float("inf")
    tw.write(tw.Instance([[0, inf], [inf, 0]], [(0, 9), (0, 9)]), "apart.json")
    run = tsptw("solve apart.json --plot a.PDF --panels schedule")
    assert (run.status, run.err) == (1, "tsptw: there is no tour, so a.PDF was not written\n")
    assert not Path("a.PDF").exists()


def test_characters_that_the_font_lacks_get_one_line(tsptw):
    Path("far.csv").write_text("name,x,y\n東京,0,0\n大阪,3,4\n", encoding="utf-8")
    run = tsptw("solve far.csv --plot a.png")
    assert run.status == 0
    assert re.fullmatch(r"tsptw: warning: the font lacks .*\n", run.err)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--plot a.bmp", ".png, .svg or .pdf"),
        ("--plot -", ".png, .svg or .pdf"),
        ("--plot a.png --panels route", "needs coordinates"),
        ("--plot a.png --panels map", "'map' is not route"),
        ("--panels route", "needs --plot"),
    ],
)
def test_a_bad_picture_is_refused_before_the_solve(refusal, flags, cause):
    assert cause in refusal(f"solve triangle.txt {flags}")


def test_without_matplotlib_the_extra_is_named(tsptw, refusal, monkeypatch):
    monkeypatch.delitem(sys.modules, "tsptw_rs.plot", raising=False)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install matplotlib" in refusal("solve triangle.txt --plot a.png")
    assert tsptw("solve triangle.txt").status == 0
