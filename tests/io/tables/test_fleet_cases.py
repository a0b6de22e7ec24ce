"""Pairs of tables that once lost an order or a rule, through the command."""

import shlex
from pathlib import Path

import pytest

import tsptw_rs as tw
from tsptw_rs.cli import main

CASES = Path(__file__).parent / "fleets"
S, G, M = "--speed 20", "--speed 30", "--speed 1 --time-unit min"
Y = f"{G} --depot 53.80,-1.55"
MONDAY = "--speed 25 --depot 51.455,-2.565"


@pytest.fixture
def fleet(capsys, monkeypatch):
    """The plan, or None if the tables are refused, and standard error."""
    monkeypatch.chdir(CASES)

    def run(name, flags=""):
        (stops,) = CASES.glob(f"{name}.*")
        vehicles = next(CASES.glob(f"{name}_vehicles.*"), stops)
        given = ["fleet", stops.name, "--vehicles", vehicles.name, "--json", "--work-limit", "3e6"]
        status = main([*given, *shlex.split(flags)])
        out, err = capsys.readouterr()
        assert status in (0, 1, 2), err
        return None if status == 2 else tw.Plan.from_json(out), err

    return run


@pytest.mark.parametrize(
    ("name", "flags", "value"),
    [
        ("depots_last", "", 180),
        ("two_depots", S, 52.832),
        ("depot_id", "", 120),
        ("depot_by_id", "", 180),
        ("vehicle_homes", M, 164.721),
        ("orders_sheet_as_vehicles", G, 39.375),
        ("orders_and_vehicles", G, 39.375),
        ("footnote", S, None),
        ("namesake", S, 74.457),
        ("tonnes_and_kg", "", 240),
        ("pallets_for_kg", "", 240),
        ("advice_volume_for_kg", "", 240),
        ("capacities_plural", "", 240),
        ("max_kg", S, None),
        ("battery", f"{S} --capacity 350", 58.915),
        ("demand_unit", "", 240),
        ("thousands", f"{S} --decimal ,", 52.832),
        ("type_pickup", "", 120),
        ("pickup_dropoff_row", Y, 53.238),
        ("required_skill", "", 160),
        ("own_headers", f"{S} --vehicle-column 'ignore=Max hours'", 69.902),
        ("own_headers", f"{S} --vehicle-column ignore=Fridge? --column ignore=Chilled?", 57.554),
        ("own_headers", S, None),
        ("max_stops", "", 180),
        ("assigned_driver", "", 160),
        ("two_trips", "--speed 25", 51.822),
        ("is_available", "", 240),
        ("num_available", "", 240),
        ("shift_start_min", M, 160),
        ("shift_open_end", f"{S} --shift 8:00-12:00", None),
        ("shift_other_depot", f"{S} --shift 8:00-12:00", None),
        ("lunch_length", S, 57.398),
        ("break_cell", S, 52.832),
        ("no_break_space", S, 21.366),
        ("degrees_as_xy", f"{Y} --column latitude=location_y --column lon=location_x", 33.096),
    ],
)
def test_values(fleet, name, flags, value):
    plan, _ = fleet(name, flags)
    assert plan.status == ("infeasible" if value is None else "optimal")
    assert plan.value == pytest.approx(value, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "departure"),
    [
        ("shift_in_hours", 480),
        ("night_shift", 1320),
        ("clock_shift_no_windows", 480),
        ("earliest_start_time", 480),
    ],
)
def test_shifts(fleet, name, departure):
    plan, _ = fleet(name, G)
    assert plan.value == pytest.approx(33.096, abs=1e-3)
    assert plan.routes[0].stops[0].departure == departure


@pytest.mark.parametrize(
    ("name", "flags", "words"),
    [
        ("no_depot", f"{S} --vehicles 2 --capacity 100", "not a depot, set the --depot option"),
        ("two_depots", S, "no vehicle uses the depot 'South', so it is left out"),
        ("footnote", S, "line 4: the row 'Checked by Jo on Monday' is left out"),
        ("one_oclock", S, "the break of 'Day van', at 01:00, is outside its shift"),
        ("degrees_as_xy", Y, "look like degrees"),
        ("is_available", "", "read 3 orders, 1 depot and 3 vehicles; not available: 'Lorry'"),
        ("tonnes_and_kg", "", "'weight (t)' against 'capacity (kg)', in kg"),
        ("max_stops", "", "2 vehicles; with a limit on stops\n"),
        ("assigned_driver", "", "2 vehicles; with 2 assigned orders\n"),
    ],
)
def test_what_the_command_says(fleet, name, flags, words):
    plan, err = fleet(name, flags)
    assert plan is not None
    assert words in err


def test_one_van_makes_two_trips(fleet):
    plan, err = fleet("two_trips", "--speed 25")
    assert [route.tour.count(0) for route in plan.routes] == [3]
    assert "with several trips" in err


def test_a_dispatchers_workbook(fleet):
    plan, err = fleet("monday", f"{MONDAY} --work-limit 3e7")
    assert "read 60 orders, 1 depot and 4 vehicles; 'Weight kg' against 'Max load kg'" in err
    assert ["Harbourside Deli" in omission.message for omission in plan.omissions] == [True]
    for name, route in zip(plan.names, plan.closest, strict=True):
        assert name == "Fridge van" or "Y" not in route._details["Chilled?"]
        assert route.duration <= 8 * 60 + 1e-6
    assert sum(len(route.tour) - 2 for route in plan.closest) == 59


def test_no_two_routes_share_a_name(fleet):
    assert sorted(fleet("namesake", S)[0].names) == ["Van 1", "Van 2", "Van 3"]


def test_a_file_name_keeps_its_vowel_signs(fleet, tmp_path):
    fleet("marks", f"{S} -o {shlex.quote(str(tmp_path / 'day.html'))}")
    assert [path.name for path in tmp_path.iterdir()] == ["day-राहुल.html"]


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        (
            "vans",
            ",120,8:00-17:00,12:00-13:30,30 min,60",
            ",120 kg,8:00-17:00,12:00-13:30,30 min,$60",
        ),
        ("vans", "cost\n", "cost\n,vans,kg,hh:mm-hh:mm,hh:mm,min,£/day\n"),
        ("orders", ",5,1\n", ",5 min,1 kg\n"),
        ("orders", "parcels\n", "parcels\n,deg,deg,hh:mm,hh:mm,min,kg\n"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*(no other load|read as a count)")
def test_units_in_the_samples_change_nothing(tmp_path, file, old, new):
    paths = {
        name: Path(__file__).parents[3] / f"instances/{name}.csv" for name in ("orders", "vans")
    }
    clean, text = (
        tw.read_fleet(paths["orders"], vehicles=paths["vans"], speed=20),
        paths[file].read_text(),
    )
    assert old in text
    paths[file] = tmp_path / "edited.csv"
    paths[file].write_text(text.replace(old, new), encoding="utf-8")
    assert tw.read_fleet(paths["orders"], vehicles=paths["vans"], speed=20) == clean
