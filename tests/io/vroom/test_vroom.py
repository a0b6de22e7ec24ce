import json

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
        ("start", None, 5, 0, 0, 0, 0, 0),
        ("job", 1, 25, 15, 3, 4, 20, 20),
        ("job", 2, 57, 0, 0, 0, 30, 30),
        ("end", None, 67, 0, 0, 0, 40, 40),
    ]
    assert steps(solution, "location")[1] == ([2.3, 48.8],)
    totals = {"cost": 40, "setup": 3, "service": 4, "waiting_time": 15, "routes": 1}
    assert solution["summary"].items() >= totals.items()


def test_open_ends(answer):
    jobs = at(2), at(1)
    assert steps(answer(problem({"start_index": 0}, *jobs)), "id", "arrival") == [
        (None, 0),
        (2, 10),
        (1, 20),
    ]
    assert steps(answer(problem({"end_index": 3}, *jobs)), "id", "arrival") == [
        (2, 0),
        (1, 10),
        (None, 20),
    ]


@pytest.mark.parametrize(("closes", "unassigned"), [(25, []), (24, [1])])
def test_the_shift_limits_the_last_service_of_an_open_route(answer, closes, unassigned):
    solution = answer(problem({"start_index": 0, "time_window": [0, closes]}, at(2, service=5)))
    assert [job["id"] for job in solution["unassigned"]] == unassigned
    assert len(solution["routes"]) == 1 - len(unassigned)


def test_jobs_at_one_location_share_a_setup(answer, refused):
    solution = answer(problem({"start_index": 0, "end_index": 3}, *[at(1, setup=7)] * 2))
    assert steps(solution, "arrival", "setup") == [(0, 0), (10, 7), (17, 0), (37, 0)]
    assert solution["summary"]["cost"] == 30
    timed = at(1, setup=7, time_windows=[[0, 50]])
    refused(problem({"start_index": 0}, timed, at(1)), "setup is not supported .*job 1")


def test_costs_choose_the_order(answer):
    costs = [[0, 9, 1, 0], [0, 0, 9, 0], [0, 2, 0, 0], [0] * 4]
    solution = answer(problem({"start_index": 0}, at(1), at(2), costs=costs))
    assert steps(solution, "id") == [(None,), (2,), (1,)]
    assert (solution["summary"]["cost"], solution["summary"]["duration"]) == (3, 30)


def test_a_pickup_comes_before_its_delivery(answer):
    shipment = {"pickup": at(3, id=1), "delivery": at(1, id=1)}
    solution = answer(problem({"start_index": 0}) | {"shipments": [shipment]})
    assert steps(solution, "type", "arrival") == [("start", 0), ("pickup", 30), ("delivery", 50)]


def test_the_result_of_another_problem_is_refused(load, save):
    result = tw.solve(load(problem({"start_index": 0}, at(1))))
    with pytest.raises(tw.InputError, match="not one of the problem"):
        vroom_solution(save(problem({"start_index": 0}, at(2))), result)


def test_keys_that_ask_for_nothing_are_accepted(load):
    idle = {"start_index": 0, "breaks": [], "speed_factor": 1.0, "costs": {"fixed": 0}}
    assert load(problem(idle, at(1, priority=0))) == load(problem({"start_index": 0}, at(1)))


@pytest.mark.parametrize(
    ("vehicle", "job", "cause"),
    [
        ({"capacity": [4]}, {}, r"capacities \(capacity in vehicles\[0\]"),
        ({}, {"delivery": [1]}, r"capacities \(delivery in jobs\[0\]"),
        ({"breaks": [{"id": 1}]}, {"skills": [1]}, "breaks .*skills"),
        ({"speed_factor": 2}, {}, "speed_factor"),
        ({"max_tasks": 0}, {}, "max_tasks"),
        ({"costs": {"per_km": 5}}, {}, "per_km"),
        ({}, {"priority": 3}, "priority"),
        ({}, {"time_windows": [[0, 1], [5, 6]]}, "several time windows"),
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


def test_a_fleet_is_refused(refused):
    content = problem({"start_index": 0}, at(1))
    refused(content | {"vehicles": content["vehicles"] * 2}, r"a fleet \(2 vehicles")
