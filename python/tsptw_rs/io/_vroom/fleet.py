"""The search for the answer to a VROOM request, as the plan of a fleet."""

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
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source
from tsptw_rs.io._vroom.as_fleet import as_fleet
from tsptw_rs.io._vroom.choice import Watch, halved, skip_penalties
from tsptw_rs.io._vroom.request import read_request
from tsptw_rs.io._vroom.route import keeps_rules, route_answer
from tsptw_rs.io._vroom.setups import warn_of_margins
from tsptw_rs.io._vroom.step import Step
from tsptw_rs.io._vroom.summary import with_summary
from tsptw_rs.io._vroom.vehicle import Vehicle as VroomVehicle


class FleetProblem:
    """The nodes of ``fleet`` are the first start, the tasks, and the other starts and ends."""

    def __init__(self, source: Source, options: Options) -> None:
        began = perf_counter()
        self._path = source.path
        self._request = read_request(source, options, for_fleet=True)
        self.fleet, inexact = as_fleet(self._request, margins=True)
        self._has_margins = bool(inexact)
        warn_of_margins(source, inexact)
        self._loading = perf_counter() - began

    def best_plan(self, search: Search, method: str = "auto") -> Plan:
        """As `best_answer` is for one vehicle."""
        began = perf_counter()
        if self._has_margins:
            wider, _ = as_fleet(self._request, margins=False)
            plan = self._all_or_best(wider, halved(search), method, began)
            if all(keeps_rules(*route) for route in self._routes(plan)):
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
        costs = [_summed(own, whole) for own in vehicles]
        dearest = [own.max(axis=1, where=np.isfinite(own), initial=0) for own in costs]
        longest = np.max(dearest, axis=0) + 1  # 1 for rounding, below
        most = longest.sum() + sum(longest.max() + own.fixed_cost for own in vehicles)
        penalties = [0, *skip_penalties(tasks, most), *[0] * (len(whole) - len(tasks) - 1)]
        try:
            fleet = replace(fleet, instance=replace(whole, skip_penalty=penalties))
        except InstanceError:  # They leave no room for decimals, which VROOM lacks too.
            coarse = [
                replace(own, travel_times=_ceiling(own.travel_times), costs=summed.round())
                for own, summed in zip(vehicles, costs, strict=True)
            ]
            times, shared = np.ceil(whole.travel_times), costs[0].round()
            whole = replace(whole, travel_times=times, costs=shared, skip_penalty=penalties)
            fleet = replace(fleet, instance=whole, vehicles=coarse)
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
        routes = [route_answer(self._request, *route) for route in self._routes(plan)]
        served = [task for _, own, _ in self._routes(plan) for task in own]
        seconds = {"loading": self._loading, "solving": earlier + plan.stats.seconds}
        return with_summary(self._request, routes, served, seconds)


def _summed(vehicle: Vehicle, instance: Instance) -> Floats:
    """The matrix that the vehicle's travel sums."""
    matrices = vehicle.costs, instance.costs, vehicle.travel_times, instance.travel_times
    return next(own for own in matrices if own is not None)


def _ceiling(times: Floats | None) -> Floats | None:
    return None if times is None else np.ceil(times)
