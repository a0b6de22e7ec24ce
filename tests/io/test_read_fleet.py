import json
import os
import re
from pathlib import Path

import pytest

import tsptw_rs as tw

QUICK = {"work_limit": 3_000_000, "time_limit": None}
SOLOMON = """TINY

VEHICLE
NUMBER     CAPACITY
  3         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME
 0 0 0 0 0 100 0
 1 1 1 6 0 100 1
 2 0 3 6 0 100 1
"""
VRPLIB = """NAME : tiny
TYPE : CVRP
DIMENSION : 3
CAPACITY : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 1 1
3 0 3
DEMAND_SECTION
1 0
2 6
3 6
"""
STOPS = """name,latitude,longitude,open,close,weight (kg),pallets,skills
Depot,55.94,-3.20,7:00,18:00,,,
Yard,55.95,-3.21,,,,,
Fish,55.96,-3.18,9:00,12:00,300,1,Fridge
Bricks,55.93,-3.22,9:00,15:00,700,2,
"""
TIMES = [[0, 20, 25, 30], [20, 0, 15, 25], [25, 15, 0, 10], [30, 25, 10, 0]]


@pytest.fixture
def saved(tmp_path):
    def save(content, name="file.txt"):
        text = content if isinstance(content, str) else json.dumps(content)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.fixture
def with_vans(saved):
    return lambda text: tw.read_fleet(saved(STOPS), vehicles=saved(text, "vans.csv"), speed=20)


def request(vehicles, jobs):
    ends = {"start_index": 0, "end_index": 0}
    return {
        "vehicles": [{"id": i} | ends | own for i, own in enumerate(vehicles)],
        "jobs": [{"id": i, "location_index": i} | job for i, job in enumerate(jobs, 1)],
        "matrices": {"car": {"durations": TIMES}},
    }


def answer(path):
    return tw.io.vroom_solution(path, tw.solve_fleet(tw.read_fleet(path), **QUICK), time_limit=0.2)


@pytest.mark.parametrize("text", [SOLOMON, VRPLIB])
def test_a_classic_file_and_its_solution(saved, tmp_path, text):
    fleet = tw.read_fleet(saved(text), rounding="floor", decimals=1)
    tw.write(tw.solve_fleet(fleet, **QUICK), tmp_path / "plan.sol")
    found = pytest.importorskip("vrplib").read_solution(tmp_path / "plan.sol")
    assert (sorted(found["routes"]), found["cost"]) == ([[1], [2]], 8.8)


def test_options_replace_the_files_vehicles(saved):
    assert tw.read_fleet(saved(SOLOMON)).vehicles == (tw.Vehicle(3),)
    plan = tw.solve_fleet(tw.read_fleet(saved(VRPLIB), vehicles=1, capacity=12), **QUICK)
    assert plan.value == 1 + 2 + 3


@pytest.mark.parametrize("name", ["solomon/C101.txt", "ortec/*-n212-k20.txt", "gh1000/C1_10_4.vrp"])
def test_a_published_plan_has_its_cost(name):
    found = list(Path(os.environ.get("TSPTW_DATA", "no data"), "fleets").glob(name))
    if not found:
        pytest.skip("TSPTW_DATA does not hold the public fleets")
    options = {} if "ortec" in name else {"rounding": "floor", "decimals": 1}
    text = found[0].with_suffix(".sol").read_text()
    tours = [list(map(int, line.split())) for line in re.findall(r"Route.*:(.*)", text)]
    plan = tw.solve_fleet(tw.read_fleet(found[0], **options), initial_plan=tours, work_limit=1)
    assert plan.value == pytest.approx(float(re.search(r"Cost:? (\S+)", text)[1]))


def test_a_stored_fleet_reads_back(saved, tmp_path):
    fleet = tw.read_fleet(saved(SOLOMON))
    tw.write(fleet, tmp_path / "fleet.json")
    assert tw.read_fleet(tmp_path / "fleet.json") == fleet


def test_a_table_of_vehicles(with_vans):
    fleet = with_vans(
        "Our vans\n\nVan;Count;Max pallets;Capacity (kg);Depot;End;Start time;Finish time;Lunch;"
        "Lunch length (h);Fixed cost;Skills\n"
        "Cold;2;2;750,5;Yard;anywhere;8:00;4:30 PM;12:00-13:00;0,5;9;fridge, lift\nPlain;;3;900\n"
    )
    times = {"shift": (480, 990), "breaks": [(720, 780, 30)], "open_route": True}
    assert fleet.vehicles == (
        tw.Vehicle(
            2, (750.5, 2), start=1, fixed_cost=9, skills=["lift", "fridge"], name="Cold", **times
        ),
        tw.Vehicle(1, (900, 3), name="Plain"),
    )
    assert (fleet.stops, fleet.skills[2]) == ((2, 3), {"fridge"})


@pytest.mark.parametrize("typed", ["Tail\xa0lift", "tail  lift.", "\uff34ail lift"])
def test_a_skill_is_the_same_however_it_is_typed(saved, typed):
    stops, vans = saved(STOPS.replace("Fridge", typed)), saved("skills\nTail lift", "vans.csv")
    fleet = tw.read_fleet(stops, vehicles=vans, capacity=(900, 3), speed=20)
    assert fleet.skills[2] == fleet.vehicles[0].skills == {"tail lift"}


@pytest.mark.parametrize(("cell", "skill"), [("Fridge", "Fridge"), ("adr", "ADR"), ("7", 7)])
def test_a_table_s_skills_take_the_spelling_of_the_vehicles_given(saved, cell, skill):
    stops = saved(STOPS.replace("Fridge", cell))
    fleet = tw.read_fleet(stops, vehicles=[tw.Vehicle(capacity=(900, 3), skills=[skill])], speed=20)
    assert fleet.skills[2] == {skill}


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        ("count", "two", "not a number"),
        ("count", "1.5", "count must be"),
        ("start", "Yrad", "did you mean 'Yard'"),
        ("shift", "8-17", "such as 8:00"),
        ("break", "12:00-13:00", "break length"),
        ("home by", "17:00", "holds times"),
    ],
)
def test_a_wrong_vehicle_is_refused(with_vans, column, cell, message):
    with pytest.raises(tw.FormatError, match=rf"vans\.csv.*{message}"):
        with_vans(f"name,capacity kg,capacity pallets,{column}\nA,900,3,{cell}\n")


def test_vehicles_are_needed_and_not_ignored(saved):
    with pytest.raises(tw.FormatError, match="names no vehicles"):
        tw.read_fleet([{"x": 0, "y": 0}, {"x": 1, "y": 1}])
    with pytest.raises(tw.OptionError, match="describes each of its vehicles"):
        tw.read_fleet(saved(request([{}, {}], [{}])), vehicles=2)


def test_vroom_uses_the_cheaper_vehicle(saved):
    assert answer(saved(request([{}, {}], [{}] * 3)))["summary"]["cost"] == 75
    found = answer(saved(request([{"costs": {"fixed": n}} for n in (9, 4)], [{}] * 3)))
    assert [(route["vehicle"], route["cost"]) for route in found["routes"]] == [(1, 79)]


def test_vroom_serves_the_most_priority(saved):
    found = answer(saved(request([{"max_tasks": 1}] * 2, [{}, {}, {"priority": 1}])))
    assert ([job["id"] for job in found["unassigned"]], found["summary"]["cost"]) == ([2], 100)


def test_vroom_refuses_another_problems_plan(saved):
    plan = tw.solve_fleet(tw.read_fleet(saved(request([{}, {}], [{}] * 3))), **QUICK)
    with pytest.raises(tw.InputError, match="not one of the problem"):
        tw.io.vroom_solution(saved(request([{"max_tasks": 2}] * 2, [{}] * 3)), plan)
