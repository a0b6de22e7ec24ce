import csv
import json
import re
from pathlib import Path

import pytest

from tsptw_rs.cli import main

SAMPLES = Path(__file__).parents[2] / "instances"


@pytest.fixture
def fleet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fixed = ["fleet", str(SAMPLES / "orders.csv"), "--speed", "20", "--work-limit", "2e7"]
    return lambda flags: main([*fixed, *flags.split()])


def test_sixty_orders_become_three_run_sheets_and_a_picture(fleet):
    pytest.importorskip("matplotlib")
    assert fleet("--vehicles 3 --capacity 90 -o day.html -o day.csv --plot day.png") == 0
    pages = [Path(f"day-vehicle-{n}.html").read_text(encoding="utf-8") for n in (1, 2, 3)]
    orders = re.findall(r'data-stop="Order (\d+)"', "".join(pages))
    assert sorted(map(int, orders)) == list(range(101, 161))
    assert "<h1>Run sheet: vehicle 2</h1>" in pages[1]
    visits = list(csv.DictReader(Path("day.csv").read_text().splitlines()))
    assert len(visits) == 66
    assert max(float(visit["load"]) for visit in visits) <= 90
    assert Path("day.png").read_bytes().startswith(b"\x89PNG")


def test_a_partial_plan_says_what_it_leaves_out(fleet, capsys):
    assert fleet("--vehicles 2 --capacity 90 -o day.geojson -o day.sol") == 1
    features = json.loads(Path("day.geojson").read_text())["features"]
    left = [each for each in features if each["properties"].get("skipped")]
    assert f"leaves out {len(left)} of the stops" in capsys.readouterr().err
    assert {int(each["geometry"]["coordinates"][0]) for each in left} == {-3}
    assert not Path("day.sol").exists()


def test_names_stay_text_and_an_older_sheet_is_named(fleet, capsys):
    rows = "../<b>,120,\n=B,130,\nC,50,\nspare,9,9999\n"
    Path("vans.csv").write_text("name,capacity,fixed cost\n" + rows)
    Path("day-spare.html").write_text("yesterday")
    assert fleet("--vehicles vans.csv -o day.html -o day.csv") == 0
    assert "Run sheet: ../&lt;b&gt;<" in Path("day-b.html").read_text(encoding="utf-8")
    assert Path("day-B_2.html").exists()
    assert "\n'=B," in Path("day.csv").read_text()
    assert "day-spare.html is an older run sheet" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "--vehicles option"),
        ("--vehicles 0", "1 or more"),
        ("--vehicles 3 --open-route -o day.sol", "round trips"),
        ("--vehicles 3 -o - --output-format html", "is a file"),
        ("--vehicles 3 -o day.json --output-format vroom", "follows the request alone"),
    ],
)
def test_refusals_come_before_the_solve(fleet, capsys, flags, message):
    assert fleet(f"--capacity 90 {flags}") == 2
    printed = capsys.readouterr()
    assert not printed.out
    assert message in printed.err
