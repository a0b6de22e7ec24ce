"""OR-Tools routing with guided local search.

Its construction heuristics often find no tour under hard windows, and the search then gives up.
So where insertion fails, a second model with soft deadlines starts from the stops by deadline
and searches until nothing is late. The hard model takes over from there. All three are timed.

Closures are cut out of the clock's domain, a skip penalty is a disjunction, and a late penalty is
a soft deadline. Arcs keep their costs beside the penalties, since they are what guides the search.
"""

import time
from typing import Any

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from benchmarks.peers.model import Answer, Model, Search

INSERTION_SHARE = 0.25  # of the limit, at most: a failing insertion backtracks for long
LATENESS_PRICE = 100
SKIP_LEGS = 1  # the mean skip penalty, in average arcs
LATE_WEIGHT = 10  # of the late penalties against travel


class _Router:
    def __init__(self, model: Model, *, soft: bool) -> None:
        self._model = model
        self._manager = pywrapcp.RoutingIndexManager(len(model), 1, 0)
        self._routing = routing = pywrapcp.RoutingModel(self._manager)
        # Matrices, not callbacks, so that the search never calls into Python for an arc.
        costs = routing.RegisterTransitMatrix(model.costs.tolist())
        times = routing.RegisterTransitMatrix(model.times.tolist())
        routing.SetArcCostEvaluatorOfAllVehicles(costs)
        horizon = max(model.opens) + int(model.times.max(axis=1).sum())
        routing.AddDimension(times, horizon, horizon, True, "time")
        clock = routing.GetDimensionOrDie("time")
        weight = LATE_WEIGHT if model.late_penalty else model.skip_weight(SKIP_LEGS)
        for stop, penalty in model.skip_penalty.items():
            routing.AddDisjunction([self._manager.NodeToIndex(stop)], weight * penalty)
        for node, (opens, closes) in enumerate(zip(model.opens, model.closes, strict=True)):
            index = self._manager.NodeToIndex(node) if node else routing.End(0)
            clock.CumulVar(index).SetMin(opens)
            for shuts, reopens in model.closures[node]:
                clock.CumulVar(index).RemoveInterval(shuts + 1, reopens - 1)
            if node in model.late_penalty:
                clock.SetCumulVarSoftUpperBound(index, closes, weight * model.late_penalty[node])
            elif soft:
                clock.SetCumulVarSoftUpperBound(index, closes, LATENESS_PRICE)
            else:
                clock.CumulVar(index).SetMax(closes)
        self.on_time: list[int] | None = None
        if soft:
            routing.AddAtSolutionCallback(self._stop_if_on_time)
        routing.CloseModelWithParameters(_parameters(time.perf_counter()))

    def insert(self, deadline: float) -> list[int] | None:
        parameters = _parameters(deadline)
        parameters.solution_limit = 1
        solution = self._routing.SolveWithParameters(parameters)
        return None if solution is None else self._stops(solution.Value)

    def improve(self, stops: list[int], deadline: float) -> list[int]:
        route = [self._manager.NodeToIndex(stop) for stop in stops]
        first = self._routing.ReadAssignmentFromRoutes([route], True)
        solution = first and self._routing.SolveFromAssignmentWithParameters(
            first, _parameters(deadline)
        )
        return self._stops(solution.Value) if solution else stops

    def _stop_if_on_time(self) -> None:
        stops = self._stops(lambda variable: variable.Value())
        if self._model.is_on_time(stops):
            self.on_time = stops
            self._routing.solver().FinishCurrentSearch()

    def _stops(self, value_of: Any) -> list[int]:
        stops = []
        index = self._routing.Start(0)
        while not self._routing.IsEnd(index := value_of(self._routing.NextVar(index))):
            stops.append(self._manager.IndexToNode(index))
        return stops


def _parameters(deadline: float) -> Any:
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    enums = routing_enums_pb2
    parameters.first_solution_strategy = enums.FirstSolutionStrategy.LOCAL_CHEAPEST_INSERTION
    parameters.local_search_metaheuristic = enums.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMicroseconds(max(1000, int((deadline - time.perf_counter()) * 1e6)))
    return parameters


def prepare(model: Model, limit: float, seed: int) -> Search:
    """The search takes no seed."""
    hard, soft = _Router(model, soft=False), _Router(model, soft=True)

    def search() -> Answer:
        began = time.perf_counter()
        stops = hard.insert(began + INSERTION_SHARE * limit)
        if stops is None:
            by_deadline = sorted(range(1, len(model)), key=lambda i: model.closes[i])
            # The last deadline says little of a stop that has earlier windows too.
            first = soft.insert(began + limit) if any(model.closures) else None
            if soft.on_time is None:
                soft.improve(first or by_deadline, began + limit)
            stops = soft.on_time
        return Answer(None if stops is None else hard.improve(stops, began + limit))

    return search
