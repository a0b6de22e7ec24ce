"""The routes and the omissions of a plan, from what the core returns."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from tsptw_rs._fleet.fleet import Fleet
from tsptw_rs._fleet.plan import Omission
from tsptw_rs._fleet.vehicle import in_order
from tsptw_rs._schedule import timetable
from tsptw_rs._schedule.schedule import Schedule, assemble
from tsptw_rs._text import brief, format_number, join_words, label

T = TypeVar("T")


def schedule_of(fleet: Fleet, vehicle: int, stops: Sequence[int], leave: str) -> Schedule:
    """The schedule of one route. It knows only its own nodes, and leaves none out."""
    instance, kind = fleet.instance, fleet._kinds[vehicle]
    tour = [kind.start, *stops, *([] if kind.end is None else [kind.end])]
    raw = fleet._problem.schedule((vehicle, stops), leave)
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


def names_of(fleet: Fleet, vehicles: Sequence[int]) -> tuple[str, ...]:
    """``van``, or ``van 1`` and ``van 2`` of several. Those with no name are numbered in turn.

    A number is passed over if another vehicle is called so, as beside one named ``van 1``.
    """
    stems = [own.name or "vehicle" for own in fleet.vehicles]
    totals: Counter[str] = Counter()
    before = []
    for stem, own in zip(stems, fleet.vehicles, strict=True):
        before.append(totals[stem])
        totals[stem] += own.count
    single = {own.name for own in fleet.vehicles if own.name and own.count == totals[own.name] == 1}
    names = []
    for vehicle in vehicles:
        before[vehicle] += 1
        stem = stems[vehicle]
        names.append(stem if stem in single else _numbered(stem, before[vehicle], single))
    return tuple(names)


def _numbered(name: str, rank: int, taken: set[str]) -> str:
    """The name with the number that comes at ``rank``, from 1, among those not ``taken``."""
    ends = (other.removeprefix(f"{name} ") for other in taken if other.startswith(f"{name} "))
    for number in sorted(int(end) for end in ends if re.fullmatch("[1-9][0-9]{0,17}", end)):
        rank += number <= rank
    return f"{name} {rank}"


def omissions_of(fleet: Fleet, reasons: Sequence[tuple[int, str]]) -> tuple[Omission, ...]:
    """The core's reasons in words."""
    instance = fleet.instance
    prices = np.broadcast_to(instance.skip_penalty, len(instance)).tolist()
    shipped = {stop for pickup, delivery, _ in instance.shipments for stop in (pickup, delivery)}
    omissions = []
    for stop, found in sorted(reasons):
        reason = "penalty" if found == "room" and prices[stop] < math.inf else found
        it = "it and the stops that shipments tie to it" if stop in shipped else "it"
        if reason == "skills":
            needs = join_words([brief(skill) for skill in in_order(fleet.skills[stop])])
            why = f"no vehicle has the skills for {it}" + (f" ({needs})" if needs else "")
        elif reason == "capacity":
            why = f"no vehicle that may serve {it} can carry so much"
        elif reason == "time":
            why = f"no vehicle that may carry the load can serve {it} in time, even on a trip alone"
        elif reason == "penalty":
            why = f"no place was found for {it} that is worth its penalty of "
            why += format_number(prices[stop])
        else:
            why = f"a vehicle could serve {it} alone, but none has the room or the time left"
        name = label(stop, instance.names)
        omissions.append(Omission(stop, reason, f"S{name[1:]} is left out: {why}."))
    return tuple(omissions)
