"""PyVRP's iterated local search, with its default parameters but a better start.

Its own start is a descent from a random order, which takes over a second at 400 stops and minutes
at 2,000. The same descent from the stops in window order is far quicker. It is on the clock.

A stop with several windows is a group of clients of which just one is served. A skip penalty is a
prize.
"""

import time
from typing import Any

import pyvrp
import pyvrp.search

from benchmarks.peers.model import Answer, Model, Search

PRIZE_LEGS = 50  # the mean prize, in average arcs


def prepare(model: Model, limit: float, seed: int) -> Search:
    # PyVRP's stubs give its arrays a type that no array has.
    costs: Any = model.costs
    times: Any = model.times
    weight = model.skip_weight(PRIZE_LEGS)
    clients: list[Any] = []
    groups: list[Any] = []
    firsts = []
    for stop in range(1, len(model)):
        windows, required = model.windows(stop), stop not in model.skip_penalty
        group = len(groups) if len(windows) > 1 else None
        firsts.append(len(clients))
        if group is not None:
            members = [len(clients) + k for k in range(len(windows))]
            groups.append(pyvrp.ClientGroup(members, required=required))
        clients += [
            pyvrp.Client(
                stop,
                tw_early=opens,
                tw_late=closes,
                prize=weight * model.skip_penalty.get(stop, 0),
                required=required and group is None,
                group=group,
            )
            for opens, closes in windows
        ]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in range(len(model))],
        clients=clients,
        groups=groups,
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(tw_late=model.closes[0])],
        distance_matrices=[costs],
        duration_matrices=[times],
    )
    by_window = sorted(firsts, key=lambda k: clients[k].tw_early + clients[k].tw_late)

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
        visits = (visit for route in best.routes() for visit in route if visit.is_client())
        return Answer([clients[visit.idx].location for visit in visits])

    return search


def _descend(data: Any, clients: list[int], seed: int) -> Any:
    random = pyvrp.RandomNumberGenerator(seed=seed)
    descent = pyvrp.search.LocalSearch(data, random, pyvrp.search.compute_neighbours(data))
    for operator in pyvrp.search.OPERATORS:
        if operator.supports(data):
            descent.add_operator(operator(data))
    start = pyvrp.Solution(data, [clients])
    lateness_first = pyvrp.CostEvaluator([], pyvrp.PenaltyParams().max_penalty, 0)
    return descent(start, lateness_first, exhaustive=True)
