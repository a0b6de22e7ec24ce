"""The failure that `check_heuristic` reports."""

from dataclasses import fields
from typing import Any

import numpy as np

from tsptw_rs._fleet.fleet import Fleet
from tsptw_rs._fleet.vehicle import Vehicle, in_order
from tsptw_rs._instance.coordinates import euclidean
from tsptw_rs._instance.instance import Instance


class CounterexampleError(AssertionError):
    """A heuristic gave `answer` on `instance`, and `problems` says what is wrong with it.

    For a fleet's heuristic, `instance` is the `Fleet`.
    """

    def __init__(
        self, instance: Instance | Fleet, answer: object, problems: tuple[str, ...]
    ) -> None:
        super().__init__(instance, answer, problems)
        self.instance: Any = instance  # The caller knows which of the two it asked for.
        self.answer = answer
        self.problems = problems

    def __str__(self) -> str:
        return f"{'; '.join(self.problems)}\nanswer: {self.answer!r}\n{as_code(self.instance)}"


def as_code(problem: Instance | Fleet) -> str:
    """The call that builds it, given ``Instance``, ``Fleet``, ``Vehicle`` and ``math.inf``."""
    if isinstance(problem, Instance):
        return _instance_code(problem)
    vehicles = "".join(f"    {_vehicle_code(vehicle)},\n" for vehicle in problem.vehicles)
    needs = {node: list(in_order(own)) for node, own in enumerate(problem.skills) if own}
    skills = f", skills={needs!r}" if needs else ""
    assigned = f", assigned={dict(problem.assigned)!r}" if problem.assigned else ""
    return f"Fleet({_instance_code(problem.instance)}, [\n{vehicles}]{skills}{assigned})"


def _vehicle_code(vehicle: Vehicle) -> str:
    plain, arguments = Vehicle(), []
    for name in (field.name for field in fields(vehicle)):
        value = getattr(vehicle, name)
        value = value.tolist() if isinstance(value, np.ndarray) else value
        if name == "count" or value != getattr(plain, name):
            arguments.append(f"{name}={list(in_order(value)) if name == 'skills' else value!r}")
    return f"Vehicle({', '.join(arguments)})"


def _instance_code(instance: Instance) -> str:
    points = instance.coordinates
    is_map = points is not None and np.array_equal(euclidean(points, points), instance.travel_times)
    windows: object = instance.time_windows.tolist()
    if instance.time_windows.ndim == 3:
        windows = [list(instance.windows(node)) for node in range(len(instance))]
    arguments = {
        "travel_times": None if is_map else instance.travel_times.tolist(),
        "coordinates": None if points is None else points.tolist(),
        "geographic": instance.geographic or None,
        "names": instance.names,
        "time_windows": windows,
        "service_times": instance.service_times.tolist() if instance.service_times.any() else None,
        "costs": None if instance.costs is None else instance.costs.tolist(),
        "start": instance.start or None,
        "end": instance.end,
        "open_route": instance.open_route or None,
        "precedences": instance.precedences or None,
        "capacity": instance.capacity,
        "shipments": instance.shipments or None,
        "breaks": instance.breaks or None,
    }
    for name in (
        "skip_penalty",
        "late_penalty",
        "deliveries",
        "pickups",
        "release_times",
        "distances",
    ):
        if isinstance(array := getattr(instance, name), np.ndarray):
            arguments[name] = array.tolist()
    lines = [f"    {name}={value!r},\n" for name, value in arguments.items() if value is not None]
    return f"Instance{'.from_coordinates' * is_map}(\n{''.join(lines)})"
