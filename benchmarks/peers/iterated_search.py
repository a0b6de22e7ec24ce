"""PyVRP's iterated local search, with its default parameters but a better start.

Its own start is a descent from a random order, which takes over a second at 400 stops and minutes
at 2,000. The same descent from the stops in window order is far quicker. It is on the clock.
"""

import time
from typing import Any

import pyvrp
import pyvrp.search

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
    by_window = sorted(range(1, len(model)), key=lambda i: model.opens[i] + model.closes[i])

    def search() -> Answer:
        # PyVRP's own MaxRuntime starts its clock only after the first descent.
        deadline = time.perf_counter() + limit
        best = pyvrp.solve(
            data,
            lambda _: time.perf_counter() > deadline,
            seed,
            collect_stats=False,
            initial_solution=_descend(data, by_window, seed),
        ).best
        if not best.is_feasible():
            return Answer(None)
        return Answer([visit.idx + 1 for visit in best.routes()[0] if visit.is_client()])

    return search


def _descend(data: Any, stops: list[int], seed: int) -> Any:
    random = pyvrp.RandomNumberGenerator(seed=seed)
    descent = pyvrp.search.LocalSearch(data, random, pyvrp.search.compute_neighbours(data))
    for operator in pyvrp.search.OPERATORS:
        if operator.supports(data):
            descent.add_operator(operator(data))
    start = pyvrp.Solution(data, [[stop - 1 for stop in stops]])
    lateness_first = pyvrp.CostEvaluator([], pyvrp.PenaltyParams().max_penalty, 0)
    return descent(start, lateness_first, exhaustive=True)
