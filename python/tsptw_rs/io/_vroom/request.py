"""Reading a VROOM request."""

from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

from tsptw_rs.io._common.json_values import listed, mapping
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import FLEET_HINT, Source, quoted
from tsptw_rs.io._vroom.keys import Keys, check_is_vroom
from tsptw_rs.io._vroom.prices import HOUR
from tsptw_rs.io._vroom.step import ANY_TIME, Step, task_step
from tsptw_rs.io._vroom.travel import matrices_from_options, own_matrices
from tsptw_rs.io._vroom.vehicle import Vehicle, read_vehicle

_LIMITS = ("max_travel_time", "max_distance")


class Request(NamedTuple):
    vehicles: list[Vehicle]
    tasks: list[Step]  # a delivery follows its pickup
    has_own_matrices: bool  # and not those of the speed or the matrix option
    has_windows: bool  # or breaks; without any, time rules out no route


def read_request(source: Source, options: Options, *, for_fleet: bool) -> Request:
    raw_vehicles, raw_tasks, raw_profiles = _supported_parts(source, options, for_fleet)
    source.check_node_count(len(raw_tasks) + 1)
    profiles = {name: own_matrices(source, options, raw) for name, raw in raw_profiles.items()}
    size = min((len(matrices["durations"]) for matrices in profiles.values()), default=None)

    vehicles = [read_vehicle(source, v, f"vehicles[{i}]", size) for i, v in enumerate(raw_vehicles)]
    dimensions, *others = {len(vehicle.capacity) for vehicle in vehicles}
    if others:
        raise source.error("the vehicles' capacities differ in length")
    types = {vehicle.type for vehicle in vehicles}
    tasks = [task_step(source, *task, size, dimensions, types) for task in raw_tasks]
    if not profiles:
        ends = [side for vehicle in vehicles for side in (vehicle.start, vehicle.end)]
        measures = any(vehicle.needs_distances for vehicle in vehicles)
        steps, matrices = matrices_from_options(source, options, [*ends, *tasks], measures)
        vehicles = [
            replace(own, start=steps[2 * i], end=steps[2 * i + 1]) for i, own in enumerate(vehicles)
        ]
        tasks, profiles = steps[len(ends) :], {vehicles[0].profile: matrices}
    vehicles = [replace(own, matrices=profiles[own.profile]) for own in vehicles]
    for i, vehicle in enumerate(vehicles):
        _check_matrices(source, vehicle, f"vehicles[{i}]")
        _check_surplus(source, vehicle, tasks, f"vehicles[{i}]")
    ids = [(task.type, task.id) for task in tasks] + [("vehicle", own.id) for own in vehicles]
    for (kind, id), uses in Counter(ids).items():
        if uses > 1:
            raise source.error(f"the {kind} id {id} is used {uses} times")
    has_windows = any(own.breaks or own.shift != ANY_TIME for own in vehicles) or any(
        task.windows != (ANY_TIME,) for task in tasks
    )
    return Request(vehicles, tasks, bool(raw_profiles), has_windows)


def _check_matrices(source: Source, vehicle: Vehicle, where: str) -> None:
    profile, has_costs = quoted(vehicle.profile), "costs" in vehicle.matrices
    if has_costs and vehicle.prices.per_hour != HOUR:
        raise source.error(f"{where} has a per_hour, and its profile {profile} has costs; keep one")
    if has_costs and vehicle.prices.per_km:
        source.warn(f"as in VROOM, the per_km of {where} is ignored: its profile has costs")
    if vehicle.needs_distances and "distances" not in vehicle.matrices:
        raise source.error(
            f"{where} has a per_km or a max_distance, so its profile {profile} needs distances"
        )


def _check_surplus(source: Source, vehicle: Vehicle, tasks: list[Step], where: str) -> None:
    """The time that a vehicle takes longer than others at a task counts as its driving."""
    surplus, keys = max(map(vehicle.surplus, tasks), default=0), Keys(source)
    slower = "a type whose service_per_type or setup_per_type is longer than another vehicle's time"
    if surplus and vehicle.max_travel_time is not None:
        keys.refuse(f"max_travel_time for {slower}", where)
    if any(closes - opens < surplus for opens, closes, _ in vehicle.break_rows):
        keys.refuse(f"{slower} by more than the window of a break", where)
    keys.raise_refusals()


def _supported_parts(
    source: Source, options: Options, for_fleet: bool
) -> tuple[list[dict[str, Any]], list[tuple[str, dict[str, Any], str]], dict[str, Any]]:
    """The vehicles, each task's type, object and path, and the matrices of the profiles in use."""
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
        vehicle["profile"] = str(vehicle.get("profile") or "car")
        for key in () if for_fleet else filter(vehicle.__contains__, _LIMITS):
            keys.refuse(key, f"vehicles[{i}]; read_fleet and 'tsptw fleet' take it")

    tasks = []
    for i, job in enumerate(listed(source, problem.get("jobs", []), "jobs")):
        tasks.append(("job", keys.checked(job, "job", f"jobs[{i}]"), f"jobs[{i}]"))
    for i, shipment in enumerate(listed(source, problem.get("shipments", []), "shipments")):
        pair = keys.checked(shipment, "shipment", f"shipments[{i}]")
        shared = {key: value for key, value in pair.items() if key not in ("pickup", "delivery")}
        for kind in ("pickup", "delivery"):
            where = f"shipments[{i}].{kind}"
            tasks.append((kind, keys.checked(pair.get(kind), "step", where) | shared, where))

    given = mapping(source, problem.get("matrices", {}), "matrices")
    if "matrix" in problem:
        if given:
            raise source.error("the problem has both matrix and matrices")
        given = {"car": {"durations": problem["matrix"]}}
    profiles = {
        name: keys.checked(given.get(name, {}), "matrices", f"matrices[{quoted(name)}]")
        for name in dict.fromkeys(vehicle["profile"] for vehicle in vehicles)
    }
    # An option gives one matrix, so it can stand in only for a single profile.
    may_use_option = [*profiles.values()] == [{}]
    if may_use_option and (options.speed is not None or options.matrix is not None):
        profiles = {}
    for name, matrices in profiles.items():
        if "durations" not in matrices:
            advice = f"give durations for the profile {quoted(name)} in matrices"
            keys.refuse(
                "no matrix", advice + ", or set the speed or the matrix option" * may_use_option
            )
    keys.raise_refusals()
    return vehicles, tasks, profiles
