"""PyVRP's iterated local search with its defaults: lower caps on its penalties did no better."""

import time
from typing import Any

import pyvrp

from benchmarks.peers.model import Answer, Model, Search


def prepare(model: Model, limit: float, seed: int) -> Search:
    # PyVRP's stubs give its arrays a type that no array has.
    costs: Any = model.costs
    times: Any = model.times
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in range(len(model))],
        clients=[
            pyvrp.Client(stop, tw_early=model.opens[stop], tw_late=model.closes[stop])
            for stop in range(1, len(model))
        ],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(tw_late=model.closes[0])],
        distance_matrices=[costs],
        duration_matrices=[times],
    )

    def search() -> Answer:
        # PyVRP's own MaxRuntime starts its clock only after the first descent.
        deadline = time.perf_counter() + limit
        best = pyvrp.solve(
            data, lambda _: time.perf_counter() > deadline, seed, collect_stats=False
        ).best
        if not best.is_feasible():
            return Answer(None)
        return Answer([visit.idx + 1 for visit in best.routes()[0] if visit.is_client()])

    return search
