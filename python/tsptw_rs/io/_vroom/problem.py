"""VROOM problems with one vehicle."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tsptw_rs._clock import Clock
from tsptw_rs._model.instance import Instance
from tsptw_rs.io._common.json_values import index, listed, mapping
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._vroom.keys import Keys, check_is_vroom
from tsptw_rs.io._vroom.loads import refuse_what_may_bind
from tsptw_rs.io._vroom.step import ANY_TIME, ID_LIMIT, Step, task_step, vehicle_step
from tsptw_rs.io._vroom.travel import TRAVEL_OPTIONS, matrices_from_options, own_matrices

VROOM_OPTIONS = ("encoding", *TRAVEL_OPTIONS)


@dataclass(frozen=True)
class VroomProblem:
    instance: Instance
    vehicle: dict[str, Any]
    steps: list[Step]  # by node, and last the end if it shares the start's node
    matrices: dict[str, Floats]  # by location
    has_own_matrix: bool


def read_vroom(source: Source, options: Options) -> Instance:
    return vroom_problem(source, options).instance


def vroom_problem(source: Source, options: Options) -> VroomProblem:
    vehicle, tasks, raw_matrices = _supported_parts(source, options)
    source.check_node_count(len(tasks) + 1)
    matrices = own_matrices(source, options, raw_matrices) if raw_matrices else {}
    size = len(matrices["durations"]) if matrices else None

    vehicle["id"] = index(source, vehicle.get("id"), "vehicles[0].id", ID_LIMIT)
    start, end = (vehicle_step(source, vehicle, side, size) for side in ("start", "end"))
    if all(side.row is None and side.point is None for side in (start, end)):
        raise source.error("vehicles[0] needs a start_index, an end_index or both")
    stops = [task_step(source, *task, size, len(vehicle.get("capacity", []))) for task in tasks]
    if not matrices:
        (start, *stops, end), matrices = matrices_from_options(
            source, options, [start, *stops, end]
        )
    stops = _with_one_window(source, start, stops, matrices["durations"])
    for (kind, id), uses in Counter((stop.type, stop.id) for stop in stops).items():
        if uses > 1:
            raise source.error(f"the {kind} id {id} is used {uses} times")

    # A shift limits even an open route, so that end is then a node, at no distance from any stop.
    open_route = end.row is None and end.window == ANY_TIME
    round_trip = start.row == end.row
    nodes = [start, *stops] if open_route or round_trip else [start, *stops, end]
    source.check_node_count(len(nodes))
    times = _between(nodes, matrices["durations"])
    costs = _between(nodes, matrices.get("costs", matrices["durations"]))
    service = _place_setups(source, nodes, times)
    # An open end borrows a point. Schedules draw it at the stop beside it.
    points = [node.point for node in nodes if node.row is not None]
    located = all(points)
    instance = Instance(
        times,
        [node.window for node in nodes],
        service,
        costs=None if np.array_equal(costs, times) else costs,
        end=None if open_route or round_trip else len(nodes) - 1,
        open_route=open_route,
        precedences=[(i, i + 1) for i, node in enumerate(nodes) if node.type == "pickup"],
        names=[node.name for node in nodes],
        coordinates=[node.point or points[0] for node in nodes] if located else None,
        geographic=located,
        clock=Clock("number", "seconds"),
        distances=_between(nodes, matrices["distances"]) / 1000
        if "distances" in matrices
        else None,
    )
    return VroomProblem(instance, vehicle, [start, *stops, end], matrices, bool(raw_matrices))


def _supported_parts(
    source: Source, options: Options
) -> tuple[dict[str, Any], list[tuple[str, dict[str, Any], str]], dict[str, Any]]:
    """The vehicle, each task's type, object and path, and the vehicle's matrices."""
    check_is_vroom(source)
    keys = Keys(source)
    problem = keys.checked(source.json, "problem", "the problem")
    keys.checked(problem.get("options", {}), "options", "options")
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
        shared = {key: value for key, value in pair.items() if key not in ("pickup", "delivery")}
        for kind in ("pickup", "delivery"):
            where = f"shipments[{i}].{kind}"
            tasks.append((kind, keys.checked(pair.get(kind), "step", where) | shared, where))
    if len(vehicles) == 1:
        refuse_what_may_bind(source, keys, vehicle, tasks)

    profile = str(vehicle.get("profile", "car"))
    profiles = mapping(source, problem.get("matrices", {}), "matrices")
    if "matrix" in problem:
        if profiles:
            raise source.error("the problem has both matrix and matrices")
        profiles = {"car": {"durations": problem["matrix"]}}
    matrices = keys.checked(profiles.get(profile, {}), "matrices", f"matrices[{quoted(profile)}]")
    if "durations" not in matrices and (
        matrices or (options.speed is None and options.matrix is None)
    ):
        advice = f"give durations for the profile {quoted(profile)} in matrices"
        keys.refuse(
            "no matrix", advice + ", or set the speed or the matrix option" * (not matrices)
        )
    keys.raise_refusals()
    return vehicle, tasks, matrices


def _with_one_window(
    source: Source, start: Step, stops: list[Step], durations: Floats
) -> list[Step]:
    """Drop each window that the vehicle cannot meet, and refuse a stop that still has several."""
    rows = np.array([step.row or 0 for step in (start, *stops)])
    opens, closes = start.window
    kept = []
    for node, stop in enumerate(stops, 1):
        if len(stop.windows) > 1:
            nearest = 0 if start.row is None else np.delete(durations[rows, rows[node]], node).min()
            usable = [w for w in stop.windows if opens + nearest <= w[1] and w[0] <= closes]
            if len(usable) > 1:
                keys = Keys(source)
                keys.refuse("several time windows", f"time_windows in {stop.type} {stop.id}")
                keys.raise_refusals()
            stop = replace(stop, windows=tuple(usable) or stop.windows[:1])
        kept.append(stop)
    return kept


def _between(nodes: list[Step], by_location: Floats) -> Floats:
    at = [node.row or 0 for node in nodes]
    matrix = by_location[np.ix_(at, at)]
    nowhere = [node.row is None for node in nodes]
    matrix[nowhere, :] = matrix[:, nowhere] = 0
    return matrix


def _place_setups(source: Source, nodes: list[Step], times: Floats) -> list[float]:
    """Return the service times, adding to `times` each setup that depends on the last stop.

    VROOM spends a setup after any waiting, and only on coming from another location. Where no
    other node could come first at the same location, it is part of the service. Otherwise it
    belongs to the arcs from elsewhere, which is exact only if the stop has no window.
    """
    sharing = Counter(node.row for node in nodes if node.type != "end")
    service = []
    for to, node in enumerate(nodes):
        shared = node.setup > 0 and sharing[node.row] > 1
        if shared and node.window != ANY_TIME:
            raise source.error(
                f"a setup is not supported on a stop that has a time window and shares its "
                f"location ({node.type} {node.id}); add the setup to the service"
            )
        if shared:
            times[[n.row != node.row for n in nodes], to] += node.setup
        service.append(node.service + (0 if shared else node.setup))
    return service
