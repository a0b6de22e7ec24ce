"""A vehicle as the core takes it, with all that it leaves to the instance filled in."""

import math
from typing import NamedTuple

import numpy as np

from tsptw_rs import _checks
from tsptw_rs._clock import format_time
from tsptw_rs._errors import InstanceError
from tsptw_rs._fleet.vehicle import Vehicle
from tsptw_rs._instance.instance import Instance
from tsptw_rs._text import label, printable


class Kind(NamedTuple):
    """The core reads these by name. ``end`` is None on an open route."""

    label: str
    start: int
    end: int | None
    departure: tuple[float, float]
    arrival: list[tuple[float, float]]
    breaks: tuple[tuple[float, float, float], ...]
    capacity: list[float]
    count: int  # type: ignore[assignment]
    fixed_cost: float
    barred: list[int]  # the stops that it lacks the skills for


def resolve(
    index: int, vehicle: Vehicle, instance: Instance, dimensions: int, barred: list[int]
) -> Kind:
    """The kind of ``vehicle``, for amounts that have so many dimensions."""
    who = f"vehicle {index}" + ("" if vehicle.name is None else f" ({printable(vehicle.name)})")
    names = instance.names

    def node(what: str, given: int | str) -> int:
        return _checks.node_index(f"{who}, {what}", given, len(instance), InstanceError, names)

    start = instance.start if vehicle.start is None else node("start", vehicle.start)
    end: int | None
    if vehicle.end is not None:
        end = node("end", vehicle.end)
    elif instance.open_route if vehicle.open_route is None else vehicle.open_route:
        end = None
    else:
        end = start if instance.end in (None, instance.start) else instance.end

    opens, closes = vehicle.shift or (-math.inf, math.inf)

    def off_duty(fact: str, time: float, depot: int, verb: str, moment: float) -> InstanceError:
        return InstanceError(
            f"{who} can never be used: its shift {fact} at {format_time(time, instance.clock)}, "
            f"and {label(depot, names)} {verb} at {format_time(moment, instance.clock)}"
        )

    (first, last), *others = instance.windows(start)
    if others:
        raise InstanceError(
            f"{who}: {label(start, names)} is its start, which has one window; give time off as "
            "breaks"
        )
    if opens > last:
        raise off_duty("opens", opens, start, "closes", last)
    hours = ((-math.inf, math.inf),) if end is None else instance.windows(end)
    for depot, opening in ((start, first), (start if end is None else end, hours[0][0])):
        if closes < opening:
            raise off_duty("closes", closes, depot, "opens", opening)

    given = instance.capacity if vehicle.capacity is None else vehicle.capacity
    capacity = [math.inf] * dimensions
    if given is not None and dimensions:
        capacity = np.ravel(given).tolist()
    if len(capacity) != dimensions:
        raise InstanceError(
            f"amounts must all have one length, but the instance's have {dimensions} and the "
            f"capacity of {who} has {len(capacity)}"
        )
    return Kind(
        who,
        start,
        end,
        (max(first, opens), min(last, closes)),
        [(a, min(b, closes)) for a, b in hours if a <= closes],
        instance.breaks if vehicle.breaks is None else vehicle.breaks,
        capacity,
        min(vehicle.count, len(instance)),
        vehicle.fixed_cost,
        barred,
    )
