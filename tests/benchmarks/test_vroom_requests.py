import json

import pytest
from benchmarks.checks.vroom import command as solvers
from benchmarks.checks.vroom.requests import fleet_request, request
from benchmarks.checks.vroom.rules import broken_rules, standing


@pytest.fixture
def saved(tmp_path):
    def saved(seed, make=request):
        problem, path = make(seed, 8), tmp_path / "request.json"
        path.write_text(json.dumps(problem))
        return problem, path

    return saved


@pytest.mark.parametrize("seed", range(30))
def test_the_answer_keeps_the_rules_and_is_no_worse_than_pyvrooms(saved, seed):
    problem, path = saved(seed)
    ours = solvers.ours(path, 20)
    assert broken_rules(problem, ours) == []
    pytest.importorskip("vroom")
    theirs = solvers.theirs(path)
    assert broken_rules(problem, theirs) == []
    assert standing(ours) >= standing(theirs)


@pytest.mark.filterwarnings("ignore:.*only with that margin")
@pytest.mark.parametrize("seed", range(24))
def test_a_fleets_answer_keeps_the_rules(saved, seed):
    problem, path = saved(seed, fleet_request)
    assert broken_rules(problem, solvers.ours_for_a_fleet(path, 0.1)) == []


def test_the_check_passes_pyvrooms_fleets(saved):
    pytest.importorskip("vroom")
    for seed in range(40):
        problem, path = saved(seed, fleet_request)
        assert broken_rules(problem, solvers.theirs(path)) == []


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"time_window": [0, 1]}, "the shift"),
        ({"breaks": [{"id": 9}]}, "each break in turn"),
        ({"max_tasks": 0}, "max_tasks"),
        ({"capacity": [2]}, "the load"),
        ({"skills": []}, "skills"),
        ({"start_index": 1}, "the drive"),
        ({"speed_factor": 0.5}, "the drive"),
        ({"max_travel_time": 4}, "max_travel_time"),
        ({"max_distance": 49}, "max_distance"),
        ({"costs": {"per_km": 20}}, "the cost"),
    ],
)
def test_the_check_names_a_broken_rule(tmp_path, change, rule):
    vehicle = {"id": 1, "start_index": 0, "capacity": [3], "skills": [1]}
    job = {"id": 1, "location_index": 1, "pickup": [3], "skills": [1]}
    matrices = {"car": {"durations": [[0, 5], [5, 0]], "distances": [[0, 50], [50, 0]]}}
    problem, path = {"vehicles": [vehicle], "jobs": [job], "matrices": matrices}, tmp_path / "p"
    path.write_text(json.dumps(problem))
    answer = solvers.ours(path, 20)
    assert rule in broken_rules(problem | {"vehicles": [vehicle | change]}, answer)
