"""A fleet with more tasks than it can serve."""

import json
from dataclasses import replace
from pathlib import Path
from statistics import median

import tsptw_rs as tw

REQUEST = Path(__file__).with_name("priorities.json")
PYVROOMS_PRIORITY = 1846


def test_large_penalties_do_not_freeze_the_choice_of_stops():
    request, fleet = json.loads(REQUEST.read_text()), tw.read_fleet(REQUEST)
    priorities = [job["priority"] for job in request["jobs"]]
    priorities += [shipment["priority"] for shipment in request["shipments"] for _ in range(2)]
    penalties = {stop: 1e7 * own + 1e5 for stop, own in zip(fleet.stops, priorities, strict=True)}
    skip_penalty = [penalties.get(node, 0) for node in range(len(fleet.instance))]
    choosing = replace(fleet, instance=replace(fleet.instance, skip_penalty=skip_penalty))
    limits = {"time_limit": None, "work_limit": 200_000_000}
    plans = [tw.solve_fleet(choosing, seed=seed, **limits) for seed in range(5)]
    served = [tw.io.vroom_solution(REQUEST, plan)["summary"]["priority"] for plan in plans]
    assert median(served) >= PYVROOMS_PRIORITY
