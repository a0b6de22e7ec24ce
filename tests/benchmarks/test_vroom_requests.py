import json

import pytest
from benchmarks import vroom_requests as requests
from benchmarks._vroom_rules import broken_rules, standing


@pytest.fixture
def saved(tmp_path):
    def saved(seed):
        problem, path = requests.request(seed, 8), tmp_path / "request.json"
        path.write_text(json.dumps(problem))
        return problem, path

    return saved


@pytest.mark.parametrize("seed", range(30))
def test_the_answer_keeps_the_rules_and_is_no_worse_than_pyvrooms(saved, seed):
    problem, path = saved(seed)
    ours = requests.ours(path, 20)
    assert broken_rules(problem, ours) == []
    pytest.importorskip("vroom")
    theirs = requests.theirs(path)
    assert broken_rules(problem, theirs) == []
    assert standing(ours) >= standing(theirs)


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"time_window": [0, 1]}, "the shift"),
        ({"breaks": [{"id": 9}]}, "each break in turn"),
        ({"max_tasks": 0}, "max_tasks"),
        ({"capacity": [2]}, "the load"),
        ({"skills": []}, "skills"),
        ({"start_index": 1}, "the drive"),
    ],
)
def test_the_check_names_a_broken_rule(tmp_path, change, rule):
    vehicle = {"id": 1, "start_index": 0, "capacity": [3], "skills": [1]}
    job = {"id": 1, "location_index": 1, "pickup": [3], "skills": [1]}
    matrices = {"car": {"durations": [[0, 5], [5, 0]]}}
    problem, path = {"vehicles": [vehicle], "jobs": [job], "matrices": matrices}, tmp_path / "p"
    path.write_text(json.dumps(problem))
    answer = requests.ours(path, 20)
    assert rule in broken_rules(problem | {"vehicles": [vehicle | change]}, answer)
