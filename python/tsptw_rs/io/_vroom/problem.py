"""VROOM problems with one vehicle and a matrix."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from tsptw_rs._clock import Clock
from tsptw_rs._model.instance import Instance
from tsptw_rs.io._common.json_values import amount, index, listed, mapping, position, square_matrix
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._vroom.keys import Keys

_ANY_TIME = (0.0, math.inf)
_ID_LIMIT = 2**64


@dataclass(frozen=True)
class Step:
    """What a node stands for. An open end has no `location_index`."""

    type: str
    location_index: int | None
    point: tuple[float, float] | None = None
    window: tuple[float, float] = _ANY_TIME
    id: int | None = None
    description: str | None = None
    setup: float = 0
    service: float = 0

    @property
    def name(self) -> str:
        return self.description or (self.type if self.id is None else f"{self.type} {self.id}")


@dataclass(frozen=True)
class VroomProblem:
    instance: Instance
    vehicle: dict[str, Any]
    steps: list[Step]  # by node, and last the end if it shares the start's node
    matrices: dict[str, Floats]  # by location


def read_vroom(source: Source, options: Options) -> Instance:
    return vroom_problem(source).instance


def vroom_problem(source: Source) -> VroomProblem:
    vehicle, tasks, raw_matrices = _supported_parts(source)
    source.check_node_count(len(tasks) + 1)
    matrices = {key: square_matrix(source, raw, key) for key, raw in raw_matrices.items()}
    size = len(matrices["durations"])
    if any(len(matrix) != size for matrix in matrices.values()):
        raise source.error(f"the matrices {' and '.join(matrices)} differ in size")

    vehicle["id"] = index(source, vehicle.get("id"), "vehicles[0].id", _ID_LIMIT)
    start, end = (_vehicle_step(source, vehicle, side, size) for side in ("start", "end"))
    if start.location_index is None and end.location_index is None:
        raise source.error("vehicles[0] needs a start_index, an end_index or both")
    stops = [_task(source, *task, size) for task in tasks]
    for (kind, id), uses in Counter((stop.type, stop.id) for stop in stops).items():
        if uses > 1:
            raise source.error(f"the {kind} id {id} is used {uses} times")

    # A shift limits even an open route, so that end is then a node, at no distance from any stop.
    open_route = end.location_index is None and end.window == _ANY_TIME
    round_trip = start.location_index == end.location_index
    nodes = [start, *stops] if open_route or round_trip else [start, *stops, end]
    source.check_node_count(len(nodes))
    times = _between(nodes, matrices["durations"])
    costs = _between(nodes, matrices.get("costs", matrices["durations"]))
    service = _place_setups(source, nodes, times)
    points = [node.point for node in nodes if node.point is not None]
    located = len(points) == len(nodes)
    instance = Instance(
        times,
        [node.window for node in nodes],
        service,
        costs=None if np.array_equal(costs, times) else costs,
        end=None if open_route or round_trip else len(nodes) - 1,
        open_route=open_route,
        precedences=[(i, i + 1) for i, node in enumerate(nodes) if node.type == "pickup"],
        names=[node.name for node in nodes],
        coordinates=points if located else None,
        geographic=located,
        clock=Clock("number", "seconds"),
    )
    return VroomProblem(instance, vehicle, [start, *stops, end], matrices)


def _supported_parts(
    source: Source,
) -> tuple[dict[str, Any], list[tuple[str, dict[str, Any], str]], dict[str, Any]]:
    """The vehicle, each task's type, object and path, and the vehicle's matrices."""
    keys = Keys(source)
    problem = keys.checked(source.json, "problem", "the problem")
    vehicles = listed(source, problem.get("vehicles", []), "vehicles")
    if not vehicles:
        raise source.error("the problem has no vehicle")
    if len(vehicles) > 1:
        keys.refuse("a fleet", f"{len(vehicles)} vehicles")
    vehicle, *_ = (keys.checked(v, "vehicle", f"vehicles[{i}]") for i, v in enumerate(vehicles))
    keys.checked(vehicle.get("costs", {}), "costs", "vehicles[0].costs")

    tasks = []
    for i, job in enumerate(listed(source, problem.get("jobs", []), "jobs")):
        tasks.append(("job", keys.checked(job, "job", f"jobs[{i}]"), f"jobs[{i}]"))
    for i, shipment in enumerate(listed(source, problem.get("shipments", []), "shipments")):
        pair = keys.checked(shipment, "shipment", f"shipments[{i}]")
        for kind in ("pickup", "delivery"):
            where = f"shipments[{i}].{kind}"
            tasks.append((kind, keys.checked(pair.get(kind), "step", where), where))
    for _, task, where in tasks:
        if len(listed(source, task.get("time_windows", []), f"{where}.time_windows")) > 1:
            keys.refuse("several time windows", f"time_windows in {where}")

    profile = str(vehicle.get("profile", "car"))
    profiles = mapping(source, problem.get("matrices", {}), "matrices")
    if "matrix" in problem:
        if profiles:
            raise source.error("the problem has both matrix and matrices")
        profiles = {"car": {"durations": problem["matrix"]}}
    matrices = keys.checked(profiles.get(profile, {}), "matrices", f"matrices[{quoted(profile)}]")
    if "durations" not in matrices:
        keys.refuse("no matrix", f"give durations for the profile {quoted(profile)} in matrices")
    keys.raise_refusals()
    return vehicle, tasks, matrices


def _window(source: Source, value: Any, where: str) -> tuple[float, float]:
    if len(listed(source, value, where)) != 2:
        raise source.error(f"{where} must be [open, close], not {quoted(value)}")
    opens, closes = (amount(source, time, where) for time in value)
    if closes < opens:
        raise source.error(f"{where} closes before it opens: {quoted(value)}")
    return opens, closes


def _place(
    source: Source, owner: dict[str, Any], key: str, where: str, size: int
) -> tuple[int, tuple[float, float] | None]:
    at = index(source, owner.get(f"{key}_index"), f"{where}.{key}_index", size)
    return at, position(source, owner[key], f"{where}.{key}") if key in owner else None


def _vehicle_step(source: Source, vehicle: dict[str, Any], side: str, size: int) -> Step:
    shift = _ANY_TIME
    if "time_window" in vehicle:
        shift = _window(source, vehicle["time_window"], "vehicles[0].time_window")
    if side not in vehicle and f"{side}_index" not in vehicle:
        return Step(side, None, None, shift)
    return Step(side, *_place(source, vehicle, side, "vehicles[0]", size), shift)


def _task(source: Source, kind: str, task: dict[str, Any], where: str, size: int) -> Step:
    windows = task.get("time_windows")
    description = task.get("description")
    if not isinstance(description, str | None):
        raise source.error(f"{where}.description must be text, not {quoted(description)}")
    return Step(
        kind,
        *_place(source, task, "location", where, size),
        _window(source, windows[0], f"{where}.time_windows[0]") if windows else _ANY_TIME,
        index(source, task.get("id"), f"{where}.id", _ID_LIMIT),
        description,
        amount(source, task.get("setup", 0), f"{where}.setup"),
        amount(source, task.get("service", 0), f"{where}.service"),
    )


def _between(nodes: list[Step], by_location: Floats) -> Floats:
    at = [node.location_index or 0 for node in nodes]
    matrix = by_location[np.ix_(at, at)]
    nowhere = [node.location_index is None for node in nodes]
    matrix[nowhere, :] = matrix[:, nowhere] = 0
    return matrix


def _place_setups(source: Source, nodes: list[Step], times: Floats) -> list[float]:
    """Return the service times, adding to `times` each setup that depends on the last stop.

    VROOM spends a setup after any waiting, and only on coming from another location. Where no
    other node could come first at the same location, it is part of the service. Otherwise it
    belongs to the arcs from elsewhere, which is exact only if the stop has no window.
    """
    sharing = Counter(node.location_index for node in nodes if node.type != "end")
    service = []
    for to, node in enumerate(nodes):
        shared = node.setup > 0 and sharing[node.location_index] > 1
        if shared and node.window != _ANY_TIME:
            raise source.error(
                f"a setup is not supported on a stop that has a time window and shares its "
                f"location ({node.type} {node.id}); add the setup to the service"
            )
        if shared:
            times[[n.location_index != node.location_index for n in nodes], to] += node.setup
        service.append(node.service + (0 if shared else node.setup))
    return service
