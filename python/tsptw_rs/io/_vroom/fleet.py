"""A VROOM request as a fleet, and a plan as its answer."""

from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np

from tsptw_rs._errors import InputError, InstanceError
from tsptw_rs._fleet.fleet import Fleet
from tsptw_rs._fleet.plan import Plan
from tsptw_rs._fleet.routes import schedule_of
from tsptw_rs._fleet.solve import run
from tsptw_rs._fleet.vehicle import Vehicle
from tsptw_rs._instance.instance import Instance
from tsptw_rs._schedule.schedule import Schedule
from tsptw_rs._solving.options import Options as Search
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source
from tsptw_rs.io._vroom.choice import Watch, halved, skip_penalties
from tsptw_rs.io._vroom.problem import Request, between, load_keywords, read_request, shown_keywords
from tsptw_rs.io._vroom.route import is_on_time, route_answer
from tsptw_rs.io._vroom.setups import warn_of_margins, with_setups
from tsptw_rs.io._vroom.step import ANY_TIME, Step
from tsptw_rs.io._vroom.summary import with_summary
from tsptw_rs.io._vroom.vehicle import Vehicle as VroomVehicle


class FleetProblem:
    """The nodes of ``fleet`` are the first start, the tasks, and the other starts and ends."""

    def __init__(self, source: Source, options: Options) -> None:
        began = perf_counter()
        self._path = source.path
        self._request = read_request(source, options, for_fleet=True)
        self.fleet, inexact = _fleet(self._request, margins=True)
        self._has_margins = bool(inexact)
        warn_of_margins(source, inexact)
        self._loading = perf_counter() - began

    def best_plan(self, search: Search, method: str = "auto") -> Plan:
        """As `best_answer` is for one vehicle."""
        began = perf_counter()
        if self._has_margins:
            wider, _ = _fleet(self._request, margins=False)
            plan = self._all_or_best(wider, halved(search), method, began)
            matrices = self._request.matrices
            if all(is_on_time(*route, matrices) for route in self._routes(plan)):
                return plan
        return self._all_or_best(self.fleet, search, method, began)

    def _all_or_best(self, fleet: Fleet, search: Search, method: str, began: float) -> Plan:
        watch = Watch(search, began)
        watched = search._replace(cancel=watch, on_progress=watch.report)
        plan = run(fleet, watched, began, method=method, start=None)
        return plan if plan.routes is not None else self._best_choice(fleet, plan, search, began)

    def _best_choice(
        self, fleet: Fleet, start: Plan, search: Search, began: float | None = None
    ) -> Plan:
        """Most priority, then most tasks, then least cost. A gap would be one of the penalties."""
        whole, vehicles, tasks = fleet.instance, fleet.vehicles, self._request.tasks
        costs = whole.travel_times if whole.costs is None else whole.costs
        longest = np.where(np.isfinite(costs), costs, 0).max(axis=1) + 1  # 1 for rounding, below
        most = longest.sum() + sum(longest.max() + own.fixed_cost for own in vehicles)
        penalties = [0, *skip_penalties(tasks, most), *[0] * (len(whole) - len(tasks) - 1)]
        try:
            fleet = replace(fleet, instance=replace(whole, skip_penalty=penalties))
        except InstanceError:  # They leave no room for decimals, which VROOM lacks too.
            times = np.ceil(whole.travel_times)
            whole = replace(whole, travel_times=times, costs=costs.round(), skip_penalty=penalties)
            fleet = replace(fleet, instance=whole)
        return run(fleet, search._replace(gap=0.0), began, method="auto", start=start)

    def answer_to(self, plan: Plan, search: Search) -> dict[str, Any]:
        """The answer of a caller's plan. One without routes only starts the search for a choice."""
        if not isinstance(plan, Plan):
            raise InputError(f"expected a Result or a Plan, not {type(plan).__name__}")
        if not self._owns(plan):
            raise InputError(f"the plan is not one of the problem in {self._path}")
        if plan.routes is not None:
            return self.answer(plan)
        if self._has_margins:
            return self.answer(self.best_plan(search), plan.stats.seconds)
        return self.answer(self._best_choice(self.fleet, plan, search), plan.stats.seconds)

    def _owns(self, plan: Plan) -> bool:
        stops = [[node for node in route.tour if self._is_task(node)] for route in plan._shown]
        listed = sorted([*plan.skipped, *(node for own in stops for node in own)])
        if listed != list(self.fleet.stops) or len(set(plan.vehicles)) < len(stops):
            return False
        for vehicle, own, route in zip(plan.vehicles, stops, plan._shown, strict=True):
            if vehicle >= len(self.fleet.vehicles):
                return False
            timed = schedule_of(self.fleet, vehicle, own, "earliest")
            able = all(self.fleet.skills[n] <= self.fleet.vehicles[vehicle].skills for n in own)
            same = (timed.tour, timed.travel) == (route.tour, route.travel)
            if not (able and same and timed.feasible):
                return False
        return True

    def _is_task(self, node: int) -> bool:
        return 0 < node <= len(self._request.tasks)

    def _routes(self, plan: Plan) -> Iterator[tuple[VroomVehicle, list[Step], Schedule]]:
        vehicles, tasks, *_ = self._request
        for vehicle, route in zip(plan.vehicles, plan._shown, strict=True):
            own = [tasks[node - 1] for node in route.tour if self._is_task(node)]
            yield vehicles[vehicle], own, route

    def answer(self, plan: Plan, earlier: float = 0.0) -> dict[str, Any]:
        """VROOM's output form. ``earlier`` is the time of any search before the plan's."""
        vehicles, tasks, matrices, decimals = self._request
        routes = [route_answer(*route, matrices, decimals) for route in self._routes(plan)]
        served = [task for _, own, _ in self._routes(plan) for task in own]
        seconds = {"loading": self._loading, "solving": earlier + plan.stats.seconds}
        return with_summary(routes, tasks, served, vehicles[0], "distances" in matrices, seconds)


def _fleet(request: Request, *, margins: bool) -> tuple[Fleet, list[Step]]:
    """The fleet, and the tasks whose setups need a margin."""
    vehicles, tasks, matrices, _ = request
    # Vehicles share a node for each place. An open start is a node at no distance from any stop.
    depots: dict[int | None, Step] = {}
    ends = [own.end for own in vehicles if own.end.row is not None]
    for side in (*(own.start for own in vehicles), *ends):
        depots.setdefault(side.row, replace(side, windows=(ANY_TIME,)))
    first, *others = depots.values()
    nodes = [first, *tasks, *others]
    at = {first.row: 0} | {side.row: node for node, side in enumerate(others, len(tasks) + 1)}

    timing = with_setups(nodes, between(nodes, matrices["durations"]), vehicles, margins=margins)
    costs = between(nodes, matrices.get("costs", matrices["durations"]))
    most = [len(tasks) if own.max_tasks is None else own.max_tasks for own in vehicles]
    loads = load_keywords(replace(vehicles[0], max_tasks=min(most)), tasks, len(nodes))
    dimensions = len(loads.pop("capacity", ()))
    instance = Instance(
        timing.times,
        timing.windows,
        timing.service,
        costs=None if np.array_equal(costs, timing.times) else costs,
        names=[_name(node, depots) for node in nodes],
        **shown_keywords(nodes, matrices),
        **loads,
    )
    kinds = [
        Vehicle(
            capacity=[*own.capacity, limit][:dimensions] or None,
            start=at[own.start.row],
            end=None if own.end.row is None else at[own.end.row],
            open_route=own.end.row is None,
            shift=own.shift,
            breaks=breaks,
            fixed_cost=own.fixed_cost,
            skills=own.skills,
            name=own.description or f"vehicle {own.id}",
        )
        for own, limit, breaks in zip(vehicles, most, timing.breaks, strict=True)
    ]
    return Fleet(instance, kinds, skills=[node.skills for node in nodes]), timing.inexact


def _name(node: Step, depots: dict[int | None, Step]) -> str:
    if node.id is not None or node.row is None:
        return node.name
    return "depot" if len(depots) == 1 else f"depot {node.row}"
