"""A vehicle as the core takes it, with all that it leaves to the instance filled in."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tsptw_rs import _checks
from tsptw_rs._clock import format_time
from tsptw_rs._errors import InstanceError
from tsptw_rs._fleet.names import Member
from tsptw_rs._fleet.vehicle import Skill, Vehicle
from tsptw_rs._instance.arrays import Floats, same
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
    roads: int | None  # the index of its own matrices
    max_duration: float
    max_driving: float
    max_distance: float
    max_stops: int | None
    reloads: int
    reload_time: float
    fixed_cost: float
    travel_cost: float
    time_cost: float
    count: int  # type: ignore[assignment]
    barred: list[int]  # the stops that it may not serve
    member: Member  # a vehicle that a stop is assigned to by name is a kind of its own


Roads = tuple[Floats, Floats | None]  # travel times and costs


def core_kinds(
    instance: Instance,
    vehicles: Sequence[Vehicle],
    needs: Sequence[frozenset[Skill]],
    assigned: Mapping[int, list[Member]],
    dimensions: int,
) -> tuple[list[Kind], list[Roads]]:
    """The kinds for amounts that have so many dimensions, and the matrices that they index."""
    needy = [(node, own) for node, own in enumerate(needs) if own]
    named = sorted({own for some in assigned.values() for own in some if own.number is not None})
    kinds: list[Kind] = []
    roads: list[Roads] = []
    for index, vehicle in enumerate(vehicles):
        kind = _resolve(index, vehicle, instance, dimensions, roads)
        lacking = [node for node, own in needy if not own <= vehicle.skills]
        members = dict.fromkeys((own for own in named if own.kind == index), 1)
        if (others := vehicle.count - len(members)) or not members:
            members[Member(index)] = min(others, len(instance))
        for member, count in members.items():
            elsewhere = [s for s, own in assigned.items() if {member, kind.member}.isdisjoint(own)]
            kinds.append(kind._replace(count=count, barred=lacking + elsewhere, member=member))
    return kinds, roads


def _roads(who: str, vehicle: Vehicle, instance: Instance, known: list[Roads]) -> int | None:
    """The index of the vehicle's own matrices among those ``known``, to which they are added."""
    times, costs = vehicle.travel_times, vehicle.costs
    if times is None and costs is None and vehicle.speed_factor == 1:
        return None
    for name, matrix in (("travel_times", times), ("costs", costs)):
        if matrix is not None and len(matrix) != len(instance):
            sizes = f"{len(matrix)} rows, but there are {len(instance)} nodes"
            raise InstanceError(f"{who}: {name} has {sizes}")
    times = instance.travel_times if times is None else times
    if vehicle.speed_factor != 1:
        times = times / vehicle.speed_factor
    own = times, instance.costs if costs is None else costs
    for index, other in enumerate(known):
        if all(same(a, b, skip_diagonal=True) for a, b in zip(own, other, strict=True)):
            return index
    known.append(own)
    return len(known) - 1


def _resolve(
    index: int, vehicle: Vehicle, instance: Instance, dimensions: int, roads: list[Roads]
) -> Kind:
    """The kind of ``vehicle``, which may serve every stop."""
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
    if vehicle.max_distance < math.inf and instance.distances is None:
        raise InstanceError(f"{who} has a max_distance, but the instance has no distances")
    return Kind(
        who,
        start,
        end,
        (max(first, opens), min(last, closes)),
        [(a, min(b, closes)) for a, b in hours if a <= closes],
        instance.breaks if vehicle.breaks is None else vehicle.breaks,
        capacity,
        _roads(who, vehicle, instance, roads),
        vehicle.max_duration,
        vehicle.max_driving,
        vehicle.max_distance,
        vehicle.max_stops,
        vehicle.reloads,
        vehicle.reload_time,
        vehicle.fixed_cost,
        vehicle.travel_cost,
        vehicle.time_cost,
        vehicle.count,
        [],
        Member(index),
    )
