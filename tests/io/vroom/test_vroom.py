import json
import random

import pytest

import tsptw_rs as tw
from tsptw_rs.io import vroom_solution

LINE = [[10 * abs(i - j) for j in range(4)] for i in range(4)]


def problem(vehicle, *jobs, **matrices):
    return {
        "vehicles": [{"id": 1, **vehicle}],
        "jobs": [{"id": i, **job} for i, job in enumerate(jobs, 1)],
        "matrices": {"car": {"durations": LINE, **matrices}},
    }


def at(index, **keys):
    return {"location_index": index, **keys}


@pytest.fixture
def answer(save):
    def answer(content):
        path = save(content)
        return json.loads(json.dumps(vroom_solution(path, tw.solve(tw.read(path)))))

    return answer


def steps(solution, *keys):
    return [tuple(step.get(key) for key in keys) for step in solution["routes"][0]["steps"]]


def test_the_sample(load, samples):
    instance = load(samples["vroom"])
    assert instance.names == ("start", "job 11", "Café", "pickup 1", "delivery 2")
    assert instance.precedences == ((3, 4),)
    assert instance.service_times.tolist() == [0, 60, 30, 0, 0]
    assert instance.travel_times[1].tolist() == [330, 0, 240, 0, 330]
    assert instance.time_windows[:2].tolist() == [[0, 9000], [500, 600]]


def test_a_round_trip_in_full(answer):
    vehicle = {"start_index": 0, "end_index": 0, "time_window": [5, 500]}
    first = at(2, service=4, setup=3, time_windows=[[40, 45]], location=[2.3, 48.8])
    solution = answer(problem(vehicle, first, at(1, time_windows=[[50, 99]]), distances=LINE))
    keys = "type", "id", "arrival", "waiting_time", "setup", "service", "duration", "distance"
    assert steps(solution, *keys) == [
        ("start", None, 20, 0, 0, 0, 0, 0),
        ("job", 1, 40, 0, 3, 4, 20, 20),
        ("job", 2, 57, 0, 0, 0, 30, 30),
        ("end", None, 67, 0, 0, 0, 40, 40),
    ]
    assert steps(solution, "location")[1] == ([2.3, 48.8],)
    totals = {"cost": 40, "setup": 3, "service": 4, "waiting_time": 0, "routes": 1}
    assert solution["summary"].items() >= totals.items()


def test_open_ends(answer):
    jobs = at(2), at(1)
    assert steps(answer(problem({"start_index": 0}, *jobs)), "id", "arrival") == [
        (None, 0),
        (2, 10),
        (1, 20),
        (None, 20),
    ]
    assert steps(answer(problem({"end_index": 3}, *jobs)), "id", "arrival") == [
        (None, 0),
        (2, 0),
        (1, 10),
        (None, 20),
    ]


@pytest.mark.parametrize(("closes", "unassigned"), [(25, []), (24, [1])])
def test_the_shift_limits_the_last_service_of_an_open_route(answer, closes, unassigned):
    solution = answer(problem({"start_index": 0, "time_window": [0, closes]}, at(2, service=5)))
    assert [job["id"] for job in solution["unassigned"]] == unassigned
    assert len(solution["routes"]) == 1 - len(unassigned)


def test_jobs_at_one_location_share_a_setup(answer):
    solution = answer(problem({"start_index": 0, "end_index": 3}, *[at(1, setup=7)] * 2))
    assert steps(solution, "arrival", "setup") == [(0, 0), (10, 7), (17, 0), (37, 0)]
    assert solution["summary"]["cost"] == 30


def test_costs_choose_the_order(answer):
    costs = [[0, 9, 1, 0], [0, 0, 9, 0], [0, 2, 0, 0], [0] * 4]
    solution = answer(problem({"start_index": 0}, at(1), at(2), costs=costs))
    assert steps(solution, "id") == [(None,), (2,), (1,), (None,)]
    assert (solution["summary"]["cost"], solution["summary"]["duration"]) == (3, 30)


def test_a_pickup_comes_before_its_delivery(answer):
    shipment = {"pickup": at(3, id=1), "delivery": at(1, id=1)}
    solution = answer(problem({"start_index": 0}) | {"shipments": [shipment]})
    assert steps(solution, "type", "arrival") == [
        ("start", 0),
        ("pickup", 30),
        ("delivery", 50),
        ("end", 50),
    ]


def test_the_result_of_another_problem_is_refused(load, save):
    result = tw.solve(load(problem({"start_index": 0}, at(1))))
    with pytest.raises(tw.InputError, match="not one of the problem"):
        vroom_solution(save(problem({"start_index": 0}, at(2))), result)


def test_an_empty_profile_is_the_default(load):
    vehicle = {"start_index": 0}
    assert load(problem(vehicle | {"profile": ""}, at(1))) == load(problem(vehicle, at(1)))


def test_the_fixed_cost_of_one_vehicle_is_in_the_answer(answer):
    solution = answer(problem({"start_index": 0, "costs": {"fixed": 500}}, at(2)))
    assert solution["summary"]["cost"] == 520


def test_a_location_may_have_an_altitude_or_lie_on_a_plane(load, answer, refused):
    def located(*place):
        return problem({"start_index": 0, "start": [1, 2]}, at(1, location=place))

    assert load(located(2.3, 48.8, 35)) == load(located(2.3, 48.8))
    plane = load(located(430000, 5400000))
    assert (plane.geographic, plane.coordinates.tolist()) == (False, [[1, 2], [430000, 5400000]])
    assert steps(answer(located(430000, 5400000)), "location")[1] == ([430000, 5400000],)
    bare = {"vehicles": [{"id": 1, "start": [1, 2]}], "jobs": [{"id": 1, "location": [430000, 5]}]}
    refused(bare, r"without a matrix, .* not \[430000, 5\]", speed=30)
    assert load(bare, matrix=[[0, 7], [8, 0]]).travel_times[0, 1] == 7


def test_the_times_are_those_of_the_vehicles_type(load):
    job = at(1, service=5, service_per_type={"van": 20}, setup_per_type={"bike": 3})
    content = problem({"start_index": 0, "type": "van"}, job)
    assert load(content).service_times.tolist() == [0, 20]


def test_an_amount_that_vroom_ignores_draws_a_warning(load):
    with pytest.warns(UserWarning, match="amount is ignored"):
        load(problem({"start_index": 0, "capacity": [9]}, at(1, amount=[4], pickup=[1])))


def test_keys_that_ask_for_nothing_are_accepted(load):
    idle = {"start_index": 0, "breaks": [], "speed_factor": 1.0, "costs": {"fixed": 0}}
    assert load(problem(idle, at(1, priority=0))) == load(problem({"start_index": 0}, at(1)))


@pytest.mark.parametrize(
    ("vehicle", "job", "cause"),
    [
        ({}, {"delivery": [1]}, r"jobs\[0\].delivery has 1 numbers, but .*capacity has 0"),
        ({}, {"time_windows": [0, 25]}, r"write \[\[0, 25\]\]"),
        ({"breaks": [{"id": 1, "time_windows": [[0, 1], [5, 6]]}]}, {}, "break with several"),
        ({"capacity": [4], "breaks": [{"id": 1, "max_load": [3]}]}, {}, "max_load"),
        ({"time_window": [0, 9], "breaks": [{"id": 1, "service": 10}]}, {}, "does not fit"),
        ({"breaks": [{"id": 1}] * 2}, {}, "break id 1 is used 2 times"),
        ({"max_travel_time": 1250}, {}, r"max_travel_time \(vehicles\[0\]; .*'tsptw fleet' take"),
        ({"max_distance": 9}, {}, "max_distance .*'tsptw fleet' take"),
        ({"costs": {"per_hour": -1}}, {}, r"vehicles\[0\].costs.per_hour must be"),
        ({}, {"location": [1]}, r"location must be \[longitude, latitude\]"),
        ({"speed_factor": 0}, {}, r"vehicles\[0\].speed_factor must be"),
        ({"speed_factor": 5.1}, {}, "speed_factor must be .* to 5"),
        ({"costs": {"per_km": 5}}, {}, "per_km .* needs distances"),
        ({"steps": [{"type": "start"}]}, {}, "steps"),
        ({}, {"priority": 101}, "priority"),
        ({}, {"time_windows": [[0, 55], [50, 60]]}, "job 1.*overlap"),
        ({}, {"time_window": [0, 1]}, r"'time_window' in jobs\[0\] \(did you mean 'time_windows'"),
        ({"end_idx": 0}, {}, "did you mean 'end_index'"),
        ({"profile": "bike"}, {}, "no matrix .*'bike'"),
        ({"start_index": None}, {}, "needs a start_index"),
        ({"end": [2.3, 48.8]}, {}, "end_index must be"),
        ({}, {"location_index": 4}, "from 0 to 3"),
        ({}, {"service": "5"}, r"jobs\[0\].service must be a number"),
        ({}, {"time_windows": [[9, 1]]}, "closes before it opens"),
        ({}, {"id": 2}, "job id 2 is used 2 times"),
    ],
)
def test_refusals_by_name(refused, vehicle, job, cause):
    refused(problem({"start_index": 0} | vehicle, at(1) | job, at(2)), cause)


def test_a_job_takes_its_first_window_that_can_be_met(answer):
    job = at(2, time_windows=[[50, 70], [0, 19]])
    assert steps(answer(problem({"start_index": 0}, job)), "arrival")[1] == (50,)


def test_breaks_are_steps_in_the_order_of_their_windows(answer):
    late = {"id": 4, "time_windows": [[100, 110]], "service": 3, "description": "lunch"}
    early = {"id": 5, "time_windows": [[5, 6]], "service": 3}
    vehicle = {"start_index": 0, "end_index": 0, "breaks": [late, early]}
    solution = answer(problem(vehicle, at(2, time_windows=[[20, 23]]), distances=LINE))
    assert steps(solution, "type", "id", "arrival", "waiting_time", "distance") == [
        ("start", None, 0, 0, 0),
        ("break", 5, 5, 0, 5),
        ("job", 1, 23, 0, 20),
        ("break", 4, 43, 57, 40),
        ("end", None, 103, 0, 40),
    ]
    assert solution["summary"]["service"] == 6


@pytest.mark.parametrize(("closes", "routes"), [(50, 1), (49, 0)])
def test_a_break_has_to_fit_inside_the_shift(answer, closes, routes):
    pause = {"id": 1, "service": 10, "time_windows": [[0, 900]]}
    vehicle = {"start_index": 0, "end_index": 0, "time_window": [0, closes], "breaks": [pause]}
    assert len(answer(problem(vehicle, at(2)))["routes"]) == routes


@pytest.mark.parametrize(
    ("vehicle", "jobs", "unassigned"),
    [
        ({}, [at(3, delivery=[2], priority=1), *[at(1, delivery=[1])] * 2], [2, 3]),
        ({}, [at(1, delivery=[2]), *[at(3, delivery=[1])] * 2], [1]),
        ({}, [at(3, pickup=[2]), at(2, pickup=[2])], [1]),
        ({"skills": [1]}, [at(1, skills=[1, 2], priority=9), at(2, skills=[1])], [1]),
        ({"max_tasks": 2}, [at(3), at(1), at(2)], [1]),
    ],
)
def test_priority_then_tasks_then_cost(answer, vehicle, jobs, unassigned):
    solution = answer(problem({"start_index": 0, "capacity": [2], **vehicle}, *jobs))
    assert [job["id"] for job in solution["unassigned"]] == unassigned


def test_a_shipment_is_left_out_whole(answer):
    shipment = {"pickup": at(1, id=1), "delivery": at(3, id=1, time_windows=[[0, 29]])}
    solution = answer(problem({"start_index": 0}, at(2)) | {"shipments": [shipment]})
    assert [task["type"] for task in solution["unassigned"]] == ["pickup", "delivery"]


def test_priorities_leave_room_for_times_with_decimals(save):
    jobs = [{"id": i, "location": [9 + i / 7, 47], "priority": i % 101} for i in range(1, 150)]
    path = save({"vehicles": [{"id": 1, "start": [9, 47], "max_tasks": 1}], "jobs": jobs})
    result = tw.solve(tw.read(path, speed=30), time_limit=0)
    solution = vroom_solution(path, result, speed=30, time_limit=1)
    assert steps(solution, "id") == [(None,), (100,), (None,)]


def test_another_optimisers_request_is_named(refused):
    refused({"vehicles": [{"vehicle_id": "v"}], "services": []}, "not a VROOM problem.*GraphHopper")


CORNERS = [[9, 47], [9.0, 47.05], [9.08, 47.05], [9.08, 47.0]]
ON_A_MAP = {
    "vehicles": [{"id": 1, "start": CORNERS[0], "end": CORNERS[0]}],
    "jobs": [{"id": i, "location": CORNERS[i]} for i in (1, 2, 3)],
}


def test_coordinates_take_a_speed(save, refused):
    path = save(ON_A_MAP)
    result = tw.solve(tw.read(path, speed=30))
    assert result.value / 60 == pytest.approx(46.4948, abs=1e-4)
    solution = vroom_solution(path, result, speed=30)
    assert solution["summary"]["cost"] == 2790
    assert steps(solution, "location", "location_index")[0] == ([9, 47], None)
    refused(ON_A_MAP, "set the speed or the matrix option")
    with pytest.raises(tw.OptionError, match="has its own matrix"):
        tw.read(save(problem({"start_index": 0}, at(1))), speed=30)


@pytest.mark.parametrize("side", ["start", "end"])
def test_an_open_end_is_drawn_at_the_stop_beside_it(load, side):
    vehicle = {"id": 1, side: CORNERS[0], "time_window": [0, 9000]}
    schedule = tw.solve(load(ON_A_MAP | {"vehicles": [vehicle]}, speed=30)).schedule
    line = json.loads(schedule.to_geojson())["features"][0]["geometry"]["coordinates"]
    assert (line if side == "start" else line[::-1]) == [*CORNERS, CORNERS[3]]


def test_coordinates_take_a_matrix(load):
    assert load(ON_A_MAP, matrix=LINE, matrix_unit="min").travel_times[0, 3] == 1800
    points = [{"location": CORNERS[i]} for i in (2, 0, 3, 1)]
    reply = {"code": "Ok", "durations": LINE, "sources": points}
    assert load(ON_A_MAP, matrix=reply).travel_times[0].tolist() == [0, 20, 10, 10]
    by_index = problem({"start_index": 3}, at(1))
    assert load(by_index | {"matrices": None}, matrix=LINE).travel_times[0, 1] == 20


def request(seed):
    rng = random.Random(seed)
    points = [(rng.randrange(300), rng.randrange(300)) for _ in range(7)]
    times = [[abs(a - c) + abs(b - d) + 9 * (a < c) for c, d in points] for a, b in points]
    began = rng.choice([0, 28_800, 1_700_000_000])
    loads, located = rng.random() < 0.5, rng.random() < 0.5

    def task(row):
        keys = at(row, id=row, service=rng.randrange(50), setup=rng.choice([0, 20]))
        if rng.random() < 0.6:
            opens = began + rng.randrange(3000)
            keys["time_windows"] = [[opens, opens + rng.randrange(1200, 3000)]]
        return keys | {"location": [row, 50], "description": f"at {row}"} if located else keys

    vehicle = {"id": 3} | rng.choice(
        [
            {"start_index": 0},
            {"end_index": 0},
            *({"start_index": 0, "end_index": i} for i in (0, 6)),
        ]
    )
    if rng.random() < 0.5:
        vehicle["time_window"] = [began, began + 9000]
    jobs = [task(row) | {"priority": rng.randrange(3)} for row in (1, 2, 3)]
    shipment = {"pickup": task(4), "delivery": task(5), "priority": rng.randrange(3)}
    if loads:
        vehicle |= {"capacity": [50, 50], "skills": [1, 2], "description": "van"}
        jobs[0] |= {"delivery": [1, 2], "pickup": [3, 0], "skills": [1]}
        jobs[1] |= {"amount": [4, 4]}
        shipment["amount"] = [5, 6]
    return {
        "vehicles": [vehicle],
        "jobs": jobs,
        "shipments": [shipment],
        "matrices": {"car": {"durations": times}},
    }


def test_the_answer_is_pyvrooms_field_by_field(answer, save):
    vroom = pytest.importorskip("vroom")
    compared = 0
    for seed in range(60):
        ours = answer(request(seed))
        theirs = vroom.Input.from_json(save(request(seed))).solve(5, nb_threads=1).to_dict()
        times = [solution["summary"].pop("computing_times") for solution in (ours, theirs)]
        assert times[0].keys() == times[1].keys()
        if not theirs["unassigned"]:
            assert ours["summary"]["cost"] <= theirs["summary"]["cost"]
            if steps(ours, "id") == steps(theirs, "id"):
                assert ours == theirs
                compared += 1
    assert compared > 30


def test_a_fleet_is_refused(refused):
    content = problem({"start_index": 0}, at(1))
    refused(content | {"vehicles": content["vehicles"] * 2}, r"a fleet \(2 vehicles")
