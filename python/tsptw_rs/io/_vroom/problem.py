"""VROOM's requests, and the instance of one that has one vehicle."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tsptw_rs._clock import Clock
from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.json_values import listed, mapping
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import FLEET_HINT, Source, quoted
from tsptw_rs.io._vroom.keys import Keys, check_is_vroom
from tsptw_rs.io._vroom.setups import warn_of_margins, with_setups
from tsptw_rs.io._vroom.step import ANY_TIME, Step, is_in_degrees, task_step
from tsptw_rs.io._vroom.travel import TRAVEL_OPTIONS, matrices_from_options, own_matrices
from tsptw_rs.io._vroom.vehicle import Vehicle, read_vehicle

VROOM_OPTIONS = ("encoding", *TRAVEL_OPTIONS)


class Request(NamedTuple):
    """The last three are as in `VroomProblem`."""

    vehicles: list[Vehicle]
    tasks: list[Step]
    matrices: dict[str, Floats]
    decimals: int


@dataclass(frozen=True)
class VroomProblem:
    """The nodes of the instance are the start, the tasks, and perhaps an end."""

    instance: Instance  # with no more than it takes to serve every task, so plain if it can be
    vehicle: Vehicle
    tasks: list[Step]  # a delivery follows its pickup
    matrices: dict[str, Floats]  # by location
    decimals: int  # of an answer; clients expect integers, unless they gave decimals themselves
    has_margins: bool  # for setups, so that the instance may rule out a route that VROOM allows

    def without_margins(self) -> "VroomProblem":
        instance, _ = _instance(self.vehicle, self.tasks, self.matrices, margins=False)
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
    (vehicle,), tasks, matrices, decimals = read_request(source, options, for_fleet=False)
    instance, inexact = _instance(vehicle, tasks, matrices, margins=True)
    warn_of_margins(source, inexact)
    return VroomProblem(instance, vehicle, tasks, matrices, decimals, bool(inexact))


def read_request(source: Source, options: Options, *, for_fleet: bool) -> Request:
    raw_vehicles, raw_tasks, raw_matrices = _supported_parts(source, options, for_fleet)
    source.check_node_count(len(raw_tasks) + 1)
    matrices = own_matrices(source, options, raw_matrices) if raw_matrices else {}
    size = len(matrices["durations"]) if matrices else None

    vehicles = [read_vehicle(source, v, f"vehicles[{i}]", size) for i, v in enumerate(raw_vehicles)]
    dimensions, *others = {len(vehicle.capacity) for vehicle in vehicles}
    if others:
        raise source.error("the vehicles' capacities differ in length")
    tasks = [task_step(source, *task, size, dimensions) for task in raw_tasks]
    if not matrices:
        ends = [side for vehicle in vehicles for side in (vehicle.start, vehicle.end)]
        steps, matrices = matrices_from_options(source, options, [*ends, *tasks])
        vehicles = [
            replace(own, start=steps[2 * i], end=steps[2 * i + 1]) for i, own in enumerate(vehicles)
        ]
        tasks = steps[len(ends) :]
    ids = [(task.type, task.id) for task in tasks] + [("vehicle", own.id) for own in vehicles]
    for (kind, id), uses in Counter(ids).items():
        if uses > 1:
            raise source.error(f"the {kind} id {id} is used {uses} times")
    return Request(vehicles, tasks, matrices, 6 if raw_matrices else 0)


def _instance(
    vehicle: Vehicle, tasks: list[Step], matrices: dict[str, Floats], *, margins: bool
) -> tuple[Instance, list[Step]]:
    """The instance, and the tasks whose setups need a margin."""
    # A shift limits even an open route, so that end is then a node, at no distance from any stop.
    start, end = vehicle.start, vehicle.end
    open_route = end.row is None and end.windows == (ANY_TIME,)
    round_trip = start.row == end.row
    nodes = [start, *tasks] if open_route or round_trip else [start, *tasks, end]
    drives = between(nodes, matrices["durations"])
    times, windows, service, (breaks,), inexact = with_setups(
        nodes, drives, [vehicle], margins=margins
    )
    costs = between(nodes, matrices.get("costs", matrices["durations"]))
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
        windows,
        service,
        costs=None if np.array_equal(costs, times) else costs,
        end=None if open_route or round_trip else len(nodes) - 1,
        open_route=open_route,
        names=[node.name for node in nodes],
        breaks=breaks,
        **shown_keywords(nodes, matrices),
        **order,
    )
    return instance, inexact


def shown_keywords(nodes: list[Step], matrices: dict[str, Floats]) -> dict[str, Any]:
    """The keywords of an instance that change no route: its clock, distances and coordinates."""
    keywords: dict[str, Any] = {"clock": Clock("number", "seconds")}
    if "distances" in matrices:
        keywords["distances"] = between(nodes, matrices["distances"]) / 1000
    points = [node.point for node in nodes if node.row is not None and node.point]
    if len(points) == sum(node.row is not None for node in nodes):
        # An open end borrows a point. Schedules draw it at the stop beside it.
        pairs = np.array([node.point or points[0] for node in nodes], dtype=float)
        geographic = all(map(is_in_degrees, points))
        keywords |= {"coordinates": pairs if geographic else pairs[:, ::-1]}
        keywords |= {"geographic": geographic}
    return keywords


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


def _supported_parts(
    source: Source, options: Options, for_fleet: bool
) -> tuple[list[dict[str, Any]], list[tuple[str, dict[str, Any], str]], dict[str, Any]]:
    """The vehicles, each task's type, object and path, and the vehicles' matrices."""
    check_is_vroom(source)
    keys = Keys(source)
    problem = keys.checked(source.json, "problem", "the problem")
    keys.checked(problem.get("options", {}), "options", "options")
    vehicles = listed(source, problem.get("vehicles", []), "vehicles")
    if not vehicles:
        raise source.error("the problem has no vehicle")
    if len(vehicles) > 1 and not for_fleet:
        keys.refuse("a fleet", f"{len(vehicles)} vehicles; {FLEET_HINT}")
    vehicles = [keys.checked(v, "vehicle", f"vehicles[{i}]") for i, v in enumerate(vehicles)]
    for i, vehicle in enumerate(vehicles):
        vehicle["costs"] = keys.checked(vehicle.get("costs", {}), "costs", f"vehicles[{i}].costs")

    tasks = []
    for i, job in enumerate(listed(source, problem.get("jobs", []), "jobs")):
        tasks.append(("job", keys.checked(job, "job", f"jobs[{i}]"), f"jobs[{i}]"))
    for i, shipment in enumerate(listed(source, problem.get("shipments", []), "shipments")):
        pair = keys.checked(shipment, "shipment", f"shipments[{i}]")
        shared = {key: value for key, value in pair.items() if key not in ("pickup", "delivery")}
        for kind in ("pickup", "delivery"):
            where = f"shipments[{i}].{kind}"
            tasks.append((kind, keys.checked(pair.get(kind), "step", where) | shared, where))
    types = {str(vehicle.get("type", "")) for vehicle in vehicles}
    for _, task, where in tasks:
        _settle_times_per_type(source, keys, task, where, types)

    profile, *others = (str(vehicle.get("profile") or "car") for vehicle in vehicles)
    profiles = mapping(source, problem.get("matrices", {}), "matrices")
    if "matrix" in problem:
        if profiles:
            raise source.error("the problem has both matrix and matrices")
        profiles = {"car": {"durations": problem["matrix"]}}
    for other in others if for_fleet else ():
        if other != profile and (not profiles or profiles.get(other) != profiles.get(profile)):
            keys.refuse("profiles that differ", f"{quoted(profile)} and {quoted(other)}")
    matrices = keys.checked(profiles.get(profile, {}), "matrices", f"matrices[{quoted(profile)}]")
    if "durations" not in matrices and (
        matrices or (options.speed is None and options.matrix is None)
    ):
        advice = f"give durations for the profile {quoted(profile)} in matrices"
        keys.refuse(
            "no matrix", advice + ", or set the speed or the matrix option" * (not matrices)
        )
    keys.raise_refusals()
    return vehicles, tasks, matrices


def _settle_times_per_type(
    source: Source, keys: Keys, task: dict[str, Any], where: str, types: set[str]
) -> None:
    """Put in ``task`` the setup and the service of these types of vehicle, which must agree."""
    for key in ("setup", "service"):
        per_type = mapping(source, task.get(f"{key}_per_type", {}), f"{where}.{key}_per_type")
        task[key], *others = [per_type.get(type, task.get(key, 0)) for type in types]
        if any(other != task[key] for other in others):
            keys.refuse(f"a {key}_per_type that differs among the vehicles", where)


def between(nodes: list[Step], by_location: Floats) -> Floats:
    at = [node.row or 0 for node in nodes]
    matrix = by_location[np.ix_(at, at)]
    nowhere = [node.row is None for node in nodes]
    matrix[nowhere, :] = matrix[:, nowhere] = 0
    return matrix
