"""The instance of a VROOM request that has one vehicle."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source
from tsptw_rs.io._vroom.arcs import distances_of, shown_keywords, timed_arcs
from tsptw_rs.io._vroom.request import Request, read_request
from tsptw_rs.io._vroom.setups import warn_of_margins
from tsptw_rs.io._vroom.step import ANY_TIME, Step
from tsptw_rs.io._vroom.travel import TRAVEL_OPTIONS
from tsptw_rs.io._vroom.vehicle import Vehicle

VROOM_OPTIONS = ("encoding", *TRAVEL_OPTIONS)


@dataclass(frozen=True)
class VroomProblem:
    """The nodes of the instance are the start, the tasks, and perhaps an end."""

    instance: Instance  # with no more than it takes to serve every task, so plain if it can be
    request: Request
    has_margins: bool  # for setups, so that the instance may rule out a route that VROOM allows

    @property
    def vehicle(self) -> Vehicle:
        return self.request.vehicles[0]

    @property
    def tasks(self) -> list[Step]:
        return self.request.tasks

    def without_margins(self) -> "VroomProblem":
        instance, _ = _instance(self.request, margins=False)
        return replace(self, instance=instance, has_margins=False)

    def tasks_of(self, tour: Sequence[int]) -> list[Step]:
        return [self.tasks[node - 1] for node in tour if 0 < node <= len(self.tasks)]

    def in_full(self) -> Instance:
        """The instance with its amounts and shipments, even where they rule out no tour."""
        loads = load_keywords(self.vehicle, self.tasks, len(self.instance))
        return replace(self.instance, precedences=(), **loads)


def read_vroom(source: Source, options: Options) -> Instance:
    return vroom_problem(source, options).instance


def vroom_problem(source: Source, options: Options) -> VroomProblem:
    request = read_request(source, options, for_fleet=False)
    instance, inexact = _instance(request, margins=True)
    warn_of_margins(source, inexact)
    return VroomProblem(instance, request, bool(inexact))


def _instance(request: Request, *, margins: bool) -> tuple[Instance, list[str]]:
    """The instance, and what needs a margin in it."""
    (vehicle,), tasks, *_ = request
    # A shift limits even an open route, so that end is then a node, at no distance from any stop.
    start, end = vehicle.start, vehicle.end
    open_route = end.row is None and end.windows == (ANY_TIME,)
    round_trip = start.row == end.row
    nodes = [start, *tasks] if open_route or round_trip else [start, *tasks, end]
    timing, ((times, costs),) = timed_arcs(request, nodes, margins=margins)
    beyond = [not vehicle.can_do(node) for node in nodes]
    times[:, beyond] = costs[:, beyond] = math.inf
    pairs = [(i, i + 1) for i, node in enumerate(nodes) if node.type == "pickup"]
    order = (
        load_keywords(vehicle, tasks, len(nodes))
        if _may_fill(vehicle, tasks)
        else {"precedences": pairs}
    )
    instance = Instance(
        times,
        timing.windows,
        timing.service,
        costs=None if np.array_equal(costs, times) else costs,
        end=None if open_route or round_trip else len(nodes) - 1,
        open_route=open_route,
        names=[node.name for node in nodes],
        breaks=timing.breaks[0],
        distances=next(iter(distances_of(nodes, [vehicle])), None),
        **shown_keywords(nodes),
        **order,
    )
    return instance, timing.inexact


def _limits_tasks(vehicle: Vehicle, tasks: list[Step]) -> bool:
    return vehicle.max_tasks is not None and vehicle.max_tasks < len(tasks)


def _may_fill(vehicle: Vehicle, tasks: list[Step]) -> bool:
    """Whether some route might pass the capacity or `max_tasks`."""
    heaviest = [map(max, task.unloaded, task.loaded) for task in tasks if task.type != "delivery"]
    rooms = zip(vehicle.capacity, *heaviest, strict=True)
    return _limits_tasks(vehicle, tasks) or any(room < sum(rest) for room, *rest in rooms)


def load_keywords(vehicle: Vehicle, tasks: list[Step], size: int) -> dict[str, Any]:
    """The keywords of an instance. `max_tasks` is a last dimension, of which each task loads 1."""
    counts = _limits_tasks(vehicle, tasks)
    capacity = [*vehicle.capacity, *[vehicle.max_tasks] * counts]
    deliveries, pickups, shipped = np.zeros((3, size, max(len(capacity), 1)))
    amounts = slice(len(vehicle.capacity))
    for node, task in enumerate(tasks, 1):
        if task.type == "job":
            deliveries[node, amounts], pickups[node, amounts] = task.unloaded, task.loaded
        shipped[node, amounts] = task.loaded
        pickups[node, -1] += counts
    firsts = [node for node, task in enumerate(tasks, 1) if task.type == "pickup"]
    keywords = {"capacity": capacity, "deliveries": deliveries, "pickups": pickups}
    shipments = [(node, node + 1, shipped[node]) for node in firsts]
    return {"shipments": shipments, **(keywords if capacity else {})}
