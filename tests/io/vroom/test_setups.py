"""Setups at a location that several tasks share, where the stop before decides the time."""

import json
import random
import warnings
from itertools import permutations

import pytest

import tsptw_rs as tw
from tsptw_rs.cli import main

TIMES = [[0, 300, 500, 400], [300, 0, 400, 500], [500, 400, 0, 300], [400, 500, 300, 0]]


def request(jobs=(), shipments=(), **vehicle):
    return {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, **vehicle}],
        "jobs": [{"id": i, **job} for i, job in enumerate(jobs)],
        "shipments": list(shipments),
        "matrices": {"car": {"durations": TIMES}},
    }


@pytest.fixture(params=["solve", "fleet"])
def answer(request, save, capsys):
    def answer(content):
        with warnings.catch_warnings(action="ignore"):
            main([request.param, str(save(content)), "--output-format", "vroom", "-o", "-"])
        return json.loads(capsys.readouterr().out)

    return answer


def test_loading_again_at_the_depot(answer, save):
    load = {"location_index": 0, "setup": 600, "time_windows": [[0, 9000]]}
    shipments = [
        {"amount": [1], "pickup": {"id": i, **load}, "delivery": {"id": i, "location_index": i}}
        for i in (1, 2, 3)
    ]
    content = request(shipments=shipments, capacity=[2])
    summary = answer(content)["summary"]
    assert (summary["cost"], summary["setup"], summary["unassigned"]) == (1800, 600, 0)
    with warnings.catch_warnings(action="error"):  # No window can bind, so there is no margin.
        assert tw.solve_fleet(tw.read_fleet(save(content))).value == 1800


def test_a_setup_may_run_past_the_close(answer, load):
    first = {"location_index": 1, "setup": 200, "time_windows": [[300, 350]]}
    second = {"location_index": 1, "setup": 200, "time_windows": [[0, 500]]}
    steps = answer(request([first, second]))["routes"][0]["steps"]
    timed = [(step["arrival"], step["setup"]) for step in steps]
    assert timed == [(0, 0), (300, 200), (500, 0), (800, 0)]
    with pytest.warns(UserWarning, match=r"\(job 0.*'infeasible' may hold only with that margin"):
        load(request([first, second]))


def test_a_break_does_not_interrupt_a_setup(answer):
    jobs = [{"location_index": 1, "setup": 200, "time_windows": [[300, 300]]}]
    jobs.append({"location_index": 1})
    lunch = {"id": 1, "time_windows": [[400, 450]], "service": 10}
    assert [job["id"] for job in answer(request(jobs, breaks=[lunch]))["unassigned"]] == []
    jobs[1]["location_index"] = 2
    assert [job["id"] for job in answer(request(jobs, breaks=[lunch]))["unassigned"]] == [0]


def cost_by_vrooms_rules(jobs):
    """That of a round trip through ``jobs`` in turn, or None if it is late."""
    here = now = cost = 0
    for job in jobs:
        there, (opens, closes) = job["location_index"], job["time_windows"][0]
        now, cost = max(now + TIMES[here][there], opens), cost + TIMES[here][there]
        if now > closes:
            return None
        now, here = now + job["service"] + job["setup"] * (here != there), there
    return cost + TIMES[here][0]


def test_a_tour_is_never_late_and_is_the_best_unless_there_is_a_warning(load):
    rng, exact, with_margin = random.Random(0), 0, 0
    for _ in range(300):
        jobs = []
        for _ in range(4):
            opens = rng.choice([0, rng.randrange(1500)])
            window = [opens, opens + rng.choice([rng.randrange(1500), 9000])]
            times = {"setup": rng.choice([0, 150, 400]), "service": rng.randrange(200)}
            jobs.append({"location_index": rng.randrange(4), "time_windows": [window], **times})
        with warnings.catch_warnings(record=True, action="always") as caught:
            result = tw.solve(load(request(jobs)))
        if result.tour is not None:
            assert cost_by_vrooms_rules(jobs[i - 1] for i in result.tour[1:-1]) == result.value
        if not caught:
            costs = set(map(cost_by_vrooms_rules, permutations(jobs))) - {None}
            assert result.value == min(costs, default=None)
        exact, with_margin = exact + (not caught), with_margin + bool(caught)
    assert min(exact, with_margin) > 50
