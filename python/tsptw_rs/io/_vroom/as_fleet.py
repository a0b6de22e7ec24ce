"""A VROOM request as a `Fleet`."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from tsptw_rs._fleet.fleet import Fleet
from tsptw_rs._fleet.vehicle import Vehicle
from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._vroom.arcs import Arcs, distances_of, shown_keywords, timed_arcs
from tsptw_rs.io._vroom.prices import HOUR
from tsptw_rs.io._vroom.problem import load_keywords
from tsptw_rs.io._vroom.request import Request
from tsptw_rs.io._vroom.step import ANY_TIME, Step
from tsptw_rs.io._vroom.vehicle import Vehicle as VroomVehicle


def as_fleet(request: Request, *, margins: bool) -> tuple[Fleet, list[str]]:
    """The fleet, and what needs a margin in it. With ``margins``, its plans keep VROOM's rules.

    The nodes are the first start, the tasks, and the other starts and ends. The instance has the
    first vehicle's matrices.
    """
    vehicles, tasks, *_ = request
    # Vehicles share a node for each place. An open start is a node at no distance from any stop.
    # So is an open end, if the arc to it has to hold the vehicle's surplus at its last task.
    closed = [own.end.row is not None or any(map(own.surplus, tasks)) for own in vehicles]
    ends = [own.end for own, has_end in zip(vehicles, closed, strict=True) if has_end]
    depots: dict[int | None, Step] = {}
    for side in (*(own.start for own in vehicles), *ends):
        depots.setdefault(side.row, replace(side, windows=(ANY_TIME,)))
    first, *others = depots.values()
    nodes = [first, *tasks, *others]
    at = {first.row: 0} | {side.row: node for node, side in enumerate(others, len(tasks) + 1)}

    timing, arcs = timed_arcs(request, nodes, margins=margins)
    distances, inexact = _distances(nodes, vehicles, margins)
    loads = load_keywords(replace(vehicles[0], max_tasks=None), tasks, len(nodes))
    loads.pop("capacity", None)
    instance = Instance(
        arcs[0].times,
        timing.windows,
        timing.service,
        costs=None if np.array_equal(*arcs[0]) else arcs[0].costs,
        distances=distances,
        names=[_name(node, depots) for node in nodes],
        **shown_keywords(nodes),
        **loads,
    )
    kinds = [
        Vehicle(
            capacity=own.capacity or None,
            start=at[own.start.row],
            end=at[own.end.row] if has_end else None,
            open_route=not has_end,
            shift=own.shift,
            breaks=breaks,
            skills=own.skills,
            name=own.description or f"vehicle {own.id}",
            **_own_matrices(own_arcs, arcs[0], instance.costs is not None),
            **_prices_and_limits(own, len(tasks), sum(timing.setups)),
        )
        for own, has_end, breaks, own_arcs in zip(
            vehicles, closed, timing.breaks, arcs, strict=True
        )
    ]
    return Fleet(instance, kinds, skills=[node.skills for node in nodes]), timing.inexact + inexact


def _own_matrices(own: Arcs, shared: Arcs, shares_costs: bool) -> dict[str, Any]:
    """The matrices that a vehicle cannot leave to the instance."""
    for matrix in own:
        matrix.setflags(write=False)  # Other vehicles may have it too.
    summed = shared.costs if shares_costs else own.times
    return {
        "travel_times": None if np.array_equal(own.times, shared.times) else own.times,
        "costs": None if np.array_equal(own.costs, summed) else own.costs,
    }


def _prices_and_limits(vehicle: VroomVehicle, tasks: int, setups: float) -> dict[str, Any]:
    """The ``setups`` that are on arcs count as driving here, and not in VROOM."""
    resting = sum(pause.service for pause in vehicle.breaks)
    keywords = {"fixed_cost": vehicle.prices.fixed + resting * vehicle.prices.per_task_hour / HOUR}
    if vehicle.max_travel_time is not None:
        keywords["max_driving"] = vehicle.max_travel_time + setups
    if vehicle.max_distance is not None:
        keywords["max_distance"] = vehicle.max_distance / 1000
    if vehicle.max_tasks is not None and vehicle.max_tasks < tasks:
        keywords["max_stops"] = vehicle.max_tasks
    return keywords


def _distances(
    nodes: list[Step], vehicles: list[VroomVehicle], margins: bool
) -> tuple[Floats | None, list[str]]:
    """The instance's one matrix of distances, and why it needs a margin, if it does."""
    limited = [own for own in vehicles if own.max_distance is not None]
    found = distances_of(nodes, limited or vehicles)
    if len(found) == 1:
        return found[0], []
    if not limited:
        return None, []
    longest = np.max(found, axis=0, where=np.less(found, math.inf), initial=0)
    reason = (
        "vehicles with a max_distance differ in their distances, so each leg counts its longest"
    )
    return longest if margins else np.min(found, axis=0), [reason]


def _name(node: Step, depots: dict[int | None, Step]) -> str:
    if node.id is not None or node.row is None:
        return node.name
    return "depot" if len(depots) == 1 else f"depot {node.row}"
