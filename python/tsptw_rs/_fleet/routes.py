"""The routes and the omissions of a plan, from what the core returns."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from tsptw_rs._clock import format_time
from tsptw_rs._fleet.fleet import Fleet
from tsptw_rs._fleet.plan import Omission
from tsptw_rs._fleet.vehicle import in_order
from tsptw_rs._schedule import timetable
from tsptw_rs._schedule.schedule import Schedule, assemble
from tsptw_rs._text import brief, format_number, join_words, label

T = TypeVar("T")


def schedule_of(fleet: Fleet, index: int, calls: Sequence[int], leave: str) -> Schedule:
    """The schedule of one route. It knows only its own nodes, and leaves none out."""
    instance, kind = fleet.instance, fleet._kinds[index]
    tour = [kind.start, *calls, *([] if kind.end is None else [kind.end])]
    raw = fleet._problem.schedule((index, calls), leave)
    timings, packed, day = timetable.read(instance, tour, raw, skipped=())
    windows = np.frombuffer(packed).reshape(-1, 2).copy()
    windows[kind.start] = kind.departure
    if kind.end is not None:
        opens, closes = kind.arrival[raw["windows"][-1]]
        windows[kind.end] = kind.departure[0] if kind.end == kind.start else opens, closes
    day = day._replace(penalty=day.late_cost, skip_cost=0.0)

    def own(values: Sequence[T], blank: T) -> list[T]:
        kept = [blank] * len(instance)
        for node in tour:
            kept[node] = values[node]
        return kept

    points = None
    if instance.coordinates is not None:
        points = [[0.0, 0.0]] * len(instance)
        for node, point in zip(tour, instance.coordinates[tour].tolist(), strict=True):
            points[node] = point
    schedule = assemble(instance, tour, raw, (timings, windows.tobytes(), day), points)
    # Nobody else has the schedule yet, and `dataclasses.replace` would double the time taken here.
    fields = vars(schedule)
    if instance.names is not None:
        fields["_names"] = tuple(own(instance.names, ""))
    if (details := instance.details) is not None:
        fields["_details"] = {header: tuple(own(cells, "")) for header, cells in details.items()}
    return schedule


def members_of(fleet: Fleet, kinds: Sequence[int]) -> list[tuple[int, int]]:
    """For routes of these kinds of the core: the index of each one's vehicle, and its number.

    A vehicle that a stop is assigned to keeps its number. The others take the free ones from 1 up.
    """
    reserved, last = {kind.member for kind in fleet._kinds}, Counter[int]()
    members = []
    for index in kinds:
        vehicle, number = fleet._kinds[index].member
        while number is None:
            last[vehicle] += 1
            number = None if (vehicle, last[vehicle]) in reserved else last[vehicle]
        members.append((vehicle, number))
    return members


def names_of(fleet: Fleet, kinds: Sequence[int]) -> tuple[str, ...]:
    """The names of the vehicles that drive routes of these kinds of the core."""
    return tuple(fleet._names.of(*member) for member in members_of(fleet, kinds))


def omissions_of(fleet: Fleet, reasons: Sequence[tuple[int, str]]) -> tuple[Omission, ...]:
    """The core's reasons in words."""
    instance = fleet.instance
    prices = np.broadcast_to(instance.skip_penalty, len(instance)).tolist()
    shipped = {stop for pickup, delivery, _ in instance.shipments for stop in (pickup, delivery)}
    omissions = []
    for stop, found in sorted(reasons):
        reason = "penalty" if found == "room" and prices[stop] < math.inf else found
        it = "it and the stops that shipments tie to it" if stop in shipped else "it"
        own = fleet.assigned.get(stop)
        none = "no vehicle" if own is None else f"no vehicle that it is assigned to ({brief(own)})"
        if reason == "skills" and (
            own is not None or (stop in shipped and not shipped.isdisjoint(fleet.assigned))
        ):
            reason, why = "assigned", f"{none} is available and may serve {it}"
            why += _needs(fleet, stop)
        elif reason == "skills":
            why = f"no vehicle has the skills for {it}{_needs(fleet, stop)}"
        elif reason == "capacity":
            who = none if own is not None else f"no vehicle that may serve {it}"
            why = f"{who} can carry so much"
        elif reason == "time":
            who = none if own is not None else "no vehicle that may carry the load"
            why = f"{who} can serve {it} in time, even on a trip alone"
            if instance.release_times is not None and (release := instance.release_times[stop]) > 0:
                why += f" after its release at {format_time(release, instance.clock)}"
        elif reason.startswith("max_"):
            why = f"{none} can serve {it} within its limits, even on a trip alone ({reason})"
            reason = "limit"
        elif reason == "penalty":
            why = f"no place was found for {it} that is worth its penalty of "
            why += format_number(prices[stop])
        else:
            why = f"a vehicle could serve {it} alone, but none has the room or the time left"
        name = label(stop, instance.names)
        omissions.append(Omission(stop, reason, f"S{name[1:]} is left out: {why}."))
    return tuple(omissions)


def _needs(fleet: Fleet, stop: int) -> str:
    needs = join_words([brief(skill) for skill in in_order(fleet.skills[stop])])
    return f" ({needs})" if needs else ""
