"""Tables that were once misread or refused, through the command."""

import csv
import json
import shlex
from pathlib import Path

import pytest

import tsptw_rs as tw
from tsptw_rs.cli import main

ROADS = "--matrix roads.csv --matrix-unit min"
PLANE = "--speed 1 --time-unit min"


@pytest.fixture
def tsptw(capsys, monkeypatch):
    monkeypatch.chdir(Path(__file__).parent / "cases")
    return lambda line: (main(shlex.split(line)), *capsys.readouterr())


@pytest.mark.parametrize(
    ("line", "value"),
    [
        (f"prefixed_deadline.csv {PLANE}", 160),
        (f"xy_km.csv {PLANE}", 160),
        ("open_from_to.csv --speed 30", 57.1635),
        ("point_lat.csv --speed 30", 57.1635),
        ("appointment_time.csv --speed 30 --column ignore=time", 46.4948),
        (f"names_only.csv {ROADS}", 75),
        (f"prefixed_window.csv {ROADS}", 95),
        (f"eod.csv {ROADS}", 80),
        (f"no_depot.csv {ROADS} --free-start", 40),
        (f"no_depot.csv {ROADS} --free-start --open-route", 40),
        (f"no_depot.csv {ROADS} --depot Yard --shift 8:00-12:00", 95),
        (f"finish_inside.csv {ROADS}", 75),
        (f"finish_inside.csv {ROADS} --finish-by-close", 80),
        ("hhmm.csv --speed 18 --time-unit min", None),
    ],
)
def test_values(tsptw, line, value):
    answer = json.loads(tsptw(f"solve {line} --json")[1])
    assert answer["status"] == ("infeasible" if value is None else "optimal")
    assert answer["value"] == pytest.approx(value, abs=1e-4)


@pytest.mark.parametrize(
    ("line", "name", "window"),
    [
        ("appointment_from_to.csv --speed 30", "Boiler service", [480, 600]),
        ("shared_pm.csv --speed 18", "Cafe", [780, 900]),
        ("hhmm.csv --speed 18 --time-unit min", "Cafe", [530, 540]),
        ("order_id.csv --speed 30", "Mill", [540, 560]),
        ("1904_midnight.xlsx --speed 18", "Depot", [1080, 1440]),
        ("strict.xlsx --speed 18", "A", [540, 600]),
        ("units_row.csv --matrix units_roads.csv --matrix-unit min", "Hotel", [540, 630]),
        ("title_vehicle.csv --speed 18", "B", [float("-inf"), float("inf")]),
        ("title_bracket.csv --speed 18", "B", [float("-inf"), float("inf")]),
    ],
)
def test_windows(tsptw, line, name, window):
    day = tw.Instance.from_json(tsptw(f"convert {line} -")[1])
    assert day.time_windows[day.names.index(name)].tolist() == window


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("appointment_time.csv", "use --column 'open=time' or 'close=time' or 'ignore=time'"),
        ("xlsxwriter_formula.xlsx", "'close' of 'Cafe' is a formula with no saved value"),
        ("name_formula.xlsx", "'name' of stop 1 is a formula with no saved value"),
        ("service_hmm.xlsx", "could be h:mm or m:ss"),
        ("service_fraction.xlsx", "count of days"),
        ("gbk.csv", "name its code page"),
        ("order_id.csv --column close", "expected FIELD=HEADER"),
        ("order_id.csv --column close=open --column close=close", "--column gives close twice"),
    ],
)
def test_refusals(tsptw, file, cause):
    status, _, err = tsptw(f"solve {file} --speed 18")
    assert (status, err.count("\n")) == (2, 1)
    assert cause in err


def test_an_order_taken_for_the_depot_brings_a_hint(tsptw):
    status, _, err = tsptw(f"solve no_depot.csv {ROADS}")
    assert status == 1
    assert "set the --depot option or the --free-start option" in err


def test_a_depot_south_of_the_equator(tsptw):
    out = tsptw("convert order_id.csv - --speed 30 --depot -33.9,151.2")[1]
    assert tw.Instance.from_json(out).coordinates[0].tolist() == [-33.9, 151.2]


def test_one_command_makes_a_run_sheet_with_the_users_own_columns(tsptw, tmp_path):
    page, sheet = tmp_path / "day.html", tmp_path / "day.sheet.csv"
    outputs = shlex.join(["--output", str(page), "--output", str(sheet)])
    status, _, err = tsptw(f"solve early_shift.csv --speed 22 --leave just_in_time {outputs}")
    assert status == 0
    assert err.splitlines()[-1] == (
        "tsptw: columns read as name='Customer', latitude='Lat', longitude='Lon', window='Window', "
        "service='Service (min)'; starting at 'Shop'"
    )
    own = ["Address", "Phone", "Notes"]
    given = list(csv.DictReader(Path("early_shift.csv").read_text().splitlines()))
    visits = list(csv.DictReader(sheet.read_text().splitlines()))
    expected = {row["Customer"]: [row[key] for key in own] for row in given}
    assert {row["Stop"]: [row[key] for key in own] for row in visits} == expected
    assert visits[0]["Leave"] > "08:30"
    assert all(row[key] in page.read_text(encoding="utf-8") for row in given for key in own)
