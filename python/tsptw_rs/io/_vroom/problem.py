"""VROOM's requests, and the instance of one that has one vehicle."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tsptw_rs._clock import Clock
from tsptw_rs._model.instance import Instance
from tsptw_rs.io._common.json_values import listed, mapping
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import FLEET_HINT, Source, quoted
from tsptw_rs.io._vroom.keys import Keys, check_is_vroom
from tsptw_rs.io._vroom.step import ANY_TIME, Step, task_step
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

    def in_full(self) -> Instance:
        """The instance with its amounts and shipments, even where they rule out no tour."""
        loads = load_keywords(self.vehicle, self.tasks, len(self.instance))
        return replace(self.instance, precedences=(), **loads)


def read_vroom(source: Source, options: Options) -> Instance:
    return vroom_problem(source, options).instance


def vroom_problem(source: Source, options: Options) -> VroomProblem:
    (vehicle,), tasks, matrices, decimals = read_request(source, options, for_fleet=False)
    instance = _instance(source, vehicle, tasks, matrices)
    return VroomProblem(instance, vehicle, tasks, matrices, decimals)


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
    source: Source, vehicle: Vehicle, tasks: list[Step], matrices: dict[str, Floats]
) -> Instance:
    # A shift limits even an open route, so that end is then a node, at no distance from any stop.
    start, end = vehicle.start, vehicle.end
    open_route = end.row is None and end.windows == (ANY_TIME,)
    round_trip = start.row == end.row
    nodes = [start, *tasks] if open_route or round_trip else [start, *tasks, end]
    source.check_node_count(len(nodes))
    times = between(nodes, matrices["durations"])
    costs = between(nodes, matrices.get("costs", matrices["durations"]))
    service = place_setups(source, nodes, times, bool(vehicle.breaks))
    beyond = [not vehicle.can_do(node) for node in nodes]
    times[:, beyond] = costs[:, beyond] = math.inf
    pairs = [(i, i + 1) for i, node in enumerate(nodes) if node.type == "pickup"]
    order = (
        load_keywords(vehicle, tasks, len(nodes))
        if _may_fill(vehicle, tasks)
        else {"precedences": pairs}
    )
    # An open end borrows a point. Schedules draw it at the stop beside it.
    points = [node.point for node in nodes if node.row is not None]
    located = all(points)
    return Instance(
        times,
        [node.windows if len(node.windows) > 1 else node.windows[0] for node in nodes],
        service,
        costs=None if np.array_equal(costs, times) else costs,
        end=None if open_route or round_trip else len(nodes) - 1,
        open_route=open_route,
        names=[node.name for node in nodes],
        coordinates=[node.point or points[0] for node in nodes] if located else None,
        geographic=located,
        clock=Clock("number", "seconds"),
        distances=between(nodes, matrices["distances"]) / 1000 if "distances" in matrices else None,
        breaks=vehicle.break_rows or (),
        **order,
    )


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
        kind = "fleet costs" if for_fleet else "costs"
        vehicle["costs"] = keys.checked(vehicle.get("costs", {}), kind, f"vehicles[{i}].costs")

    tasks = []
    for i, job in enumerate(listed(source, problem.get("jobs", []), "jobs")):
        tasks.append(("job", keys.checked(job, "job", f"jobs[{i}]"), f"jobs[{i}]"))
    for i, shipment in enumerate(listed(source, problem.get("shipments", []), "shipments")):
        pair = keys.checked(shipment, "shipment", f"shipments[{i}]")
        shared = {key: value for key, value in pair.items() if key not in ("pickup", "delivery")}
        for kind in ("pickup", "delivery"):
            where = f"shipments[{i}].{kind}"
            tasks.append((kind, keys.checked(pair.get(kind), "step", where) | shared, where))

    profile, *others = (str(vehicle.get("profile", "car")) for vehicle in vehicles)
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


def between(nodes: list[Step], by_location: Floats) -> Floats:
    at = [node.row or 0 for node in nodes]
    matrix = by_location[np.ix_(at, at)]
    nowhere = [node.row is None for node in nodes]
    matrix[nowhere, :] = matrix[:, nowhere] = 0
    return matrix


def place_setups(source: Source, nodes: list[Step], times: Floats, has_breaks: bool) -> list[float]:
    """Return the service times, adding to `times` each setup that depends on the last stop.

    VROOM spends a setup after any waiting, and only on coming from another location. Where no
    other node could come first at the same location, it is part of the service. Otherwise it
    belongs to the arcs from elsewhere, which is exact only if the stop has no window and no break
    could interrupt it.
    """
    sharing = Counter(node.row for node in nodes if node.type != "end")
    service = []
    for to, node in enumerate(nodes):
        shared = node.setup > 0 and sharing[node.row] > 1
        if shared and (has_breaks or node.windows != (ANY_TIME,)):
            raise source.error(
                f"a setup is not supported on a stop that shares its location, with a time window "
                f"or with breaks ({node.type} {node.id}); add the setup to the service"
            )
        if shared:
            times[[n.row != node.row for n in nodes], to] += node.setup
        service.append(node.service + (0 if shared else node.setup))
    return service
