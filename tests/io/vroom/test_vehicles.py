"""Vehicles that differ in their profiles, speeds, prices, limits and types."""

import json
from pathlib import Path

import pytest

import tsptw_rs as tw
from tsptw_rs.cli import main
from tsptw_rs.io import vroom_solution

TIMES = [[0, 301, 507], [301, 0, 403], [507, 403, 0]]  # a round of 1,211 s
METRES = [[10 * time for time in row] for row in TIMES]
CAR = {"durations": TIMES, "distances": METRES}
BIKE = {key: [[2 * cell for cell in row] for row in rows] for key, rows in CAR.items()}
SHIFT = {"time_window": [0, 9000]}
MARGIN = "only with that margin"


def request(*vehicles, first=(), second=(), car=CAR):
    return {
        "vehicles": [
            {"id": id, "start_index": 0, "end_index": 0, **own} for id, own in enumerate(vehicles)
        ],
        "jobs": [
            {"id": 1, "location_index": 1, **dict(first)},
            {"id": 2, "location_index": 2, **dict(second)},
        ],
        "matrices": {"car": car, "bike": BIKE},
    }


@pytest.fixture
def answer(save):
    def answer(content, **options):
        path = save(content)
        return vroom_solution(path, tw.solve_fleet(tw.read_fleet(path, **options)), **options)

    return answer


def outcome(answer):
    """The cost, the number of tasks left out, and the vehicles used."""
    summary = answer["summary"]
    return summary["cost"], summary["unassigned"], [route["vehicle"] for route in answer["routes"]]


@pytest.mark.parametrize(("name", "cost"), [("max_travel_time", 1800), ("per_km", 2100)])
def test_the_command_answers_a_request(capsys, name, cost):
    path = Path(__file__).with_name(f"{name}.json")
    assert main(["fleet", str(path), "--output-format", "vroom", "-o", "-"]) == 0
    assert outcome(json.loads(capsys.readouterr().out))[:2] == (cost, 0)


# The costs and the durations are those of pyvroom 1.15.
@pytest.mark.parametrize(
    ("vehicle", "cost", "duration"),
    [
        ({"speed_factor": 1.6}, 756, 762),
        ({"speed_factor": 1.6, **SHIFT}, 762, 762),
        ({"speed_factor": 0.7}, 1730, 1731),
        ({"costs": {"per_hour": 1800}}, 605, 1211),
        ({"costs": {"per_hour": 1800}, **SHIFT}, 606, 1211),
        ({"costs": {"per_hour": 0, "per_km": 7}}, 84, 1211),
        ({"costs": {"per_task_hour": 1800}}, 1264, 1211),
        ({"costs": {"per_task_hour": 30}, "breaks": [{"id": 1, "service": 1200}]}, 1221, 1211),
        ({"profile": "bike"}, 2422, 2422),
    ],
)
def test_one_vehicle_is_priced_and_rounded_as_in_vroom(answer, save, vehicle, cost, duration):
    content = request(vehicle, first={"setup": 7, "service": 100})
    path = save(content)
    for found in (vroom_solution(path, tw.solve(tw.read(path))), answer(content)):
        assert (found["summary"]["cost"], found["summary"]["duration"]) == (cost, duration)


@pytest.mark.parametrize(
    ("vehicles", "expected"),
    [
        ([{"profile": "bike"}, {}], (1211, 0, [1])),
        ([{}, {"profile": "bike", "costs": {"per_hour": 900}}], (605, 0, [1])),
        ([{}, {"speed_factor": 2}], (605, 0, [1])),
        ([{"costs": {"per_task_hour": 3600}}, {"costs": {"fixed": 99}}], (1310, 0, [1])),
        ([{"costs": {"per_task_hour": 3600}}, {"costs": {"fixed": 101}}], (1311, 0, [0])),
        ([{"max_travel_time": 1211}], (1211, 0, [0])),
        ([{"max_travel_time": 1210}], (602, 1, [0])),
        ([{"max_travel_time": 763, "speed_factor": 1.6}], (756, 0, [0])),
        ([{"max_travel_time": 762, "speed_factor": 1.6}], (376, 1, [0])),
        ([{"max_distance": 12_110}, {"profile": "bike"}], (1211, 0, [0])),
        ([{"profile": "bike"}, {"max_distance": 12_109}], (1204 + 1014, 0, [0, 1])),
        ([{"max_tasks": 1}, {"max_tasks": 0}], (602, 1, [0])),
    ],
)
def test_prices_and_limits_choose_the_vehicles(answer, vehicles, expected):
    assert outcome(answer(request(*vehicles, first={"service": 100}))) == expected


@pytest.mark.parametrize(("limit", "unassigned"), [(602, 0), (601, 2)])
def test_a_setup_is_not_travel_time(answer, limit, unassigned):
    job = {"location_index": 1, "setup": 50}
    found = answer(request({"max_travel_time": limit}, first=job, second=job))
    assert found["summary"]["unassigned"] == unassigned


def test_each_profile_has_its_own_distances_to_limit(answer):
    vehicles = {"max_distance": 10_140}, {"profile": "bike", "max_distance": 12_040}
    with pytest.warns(UserWarning, match=MARGIN):
        assert outcome(answer(request(*vehicles))) == (1014 + 1204, 0, [0, 1])


@pytest.mark.parametrize(("closes", "used"), [(704 + 60, 0), (704 + 59, 1)])
def test_each_type_has_its_own_times_even_at_an_open_end(answer, closes, used):
    job = {"service": 10, "service_per_type": {"trainee": 25}, "setup_per_type": {"trainee": 5}}
    shared = {"end_index": None, "time_window": [0, closes]}
    vehicles = {"type": "trainee", **shared}, {"costs": {"fixed": 1}, **shared}
    found = answer(request(*vehicles, first=job, second=job))
    assert outcome(found) == (704 + used, 0, [used])
    assert (found["summary"]["setup"], found["summary"]["service"]) == [(10, 50), (0, 20)][used]


def test_a_break_does_not_interrupt_a_slower_types_service(answer):
    job = {"service_per_type": {"trainee": 100}, "time_windows": [[301, 301]]}
    lunch = {"id": 1, "service": 10, "time_windows": [[300, 400]]}
    vehicles = {"type": "trainee", "breaks": [lunch]}, {"costs": {"fixed": 5000}}
    with pytest.warns(UserWarning, match=MARGIN):
        assert outcome(answer(request(*vehicles, first=job))) == (6211, 0, [1])


def test_a_speed_gives_distances_too(answer):
    vehicle = {"id": 1, "start": [9, 47], "costs": {"per_hour": 0, "per_km": 100}}
    found = answer({"vehicles": [vehicle], "jobs": [{"id": 1, "location": [9, 47.1]}]}, speed=30)
    assert (found["summary"]["distance"], found["summary"]["cost"]) == (11_120, 1112)


def test_a_costs_matrix_replaces_the_price_of_distance(answer):
    with pytest.warns(UserWarning, match=r"per_km of vehicles\[0\] is ignored"):
        found = answer(request({"costs": {"per_km": 5}}, car=CAR | {"costs": METRES}))
    assert found["summary"]["cost"] == 12_110


@pytest.mark.parametrize(
    ("vehicle", "car", "cause"),
    [
        ({"max_distance": 5}, {"durations": TIMES}, "max_distance, so .*'car' needs distances"),
        ({"costs": {"per_hour": 5}}, CAR | {"costs": TIMES}, "per_hour, and .* has costs"),
        ({"max_travel_time": -1}, CAR, "max_travel_time must be"),
        ({"type": "trainee", "max_travel_time": 9}, CAR, "max_travel_time for a type"),
        ({"type": "trainee", "breaks": [{"id": 1, "time_windows": [[0, 8]]}]}, CAR, "of a break"),
    ],
)
def test_refusals_name_the_vehicle(save, vehicle, car, cause):
    content = request(
        {"profile": "bike"}, vehicle, first={"service_per_type": {"trainee": 9}}, car=car
    )
    with pytest.raises(tw.FormatError, match=cause) as caught:
        tw.read_fleet(save(content))
    assert "vehicles[1]" in str(caught.value)
