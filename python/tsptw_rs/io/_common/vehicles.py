"""The vehicles that a benchmark file lists, as `Vehicle`s."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from tsptw_rs._fleet.vehicle import Skill, Vehicle
from tsptw_rs._instance.instance import Instance


class FleetParts(NamedTuple):
    """The arguments of a `Fleet`. A file may name no vehicles."""

    instance: Instance
    vehicles: list[Vehicle] | None
    skills: list[list[Skill]] | None = None


def in_runs(vehicles: Iterable[Vehicle]) -> list[Vehicle]:
    """Neighbours that are alike become one kind, so the file's k-th vehicle stays the k-th."""
    return [replace(own, count=own.count * len([*run])) for own, run in groupby(vehicles)]


def with_allowed_stops(
    instance: Instance, vehicles: list[Vehicle], allowed: list[frozenset[int]], stops: list[int]
) -> FleetParts:
    """Each vehicle may serve only the stops ``allowed`` to it, which skills express.

    The stops that the same vehicles may serve need one skill, which those vehicles have.
    """
    groups = list(dict.fromkeys(allowed))
    names: dict[tuple[bool, ...], str] = {}
    needs: list[list[Skill]] = [[] for _ in range(len(instance))]
    for stop in stops:
        served_by = tuple(stop in group for group in groups)
        if not all(served_by):
            needs[stop] = [names.setdefault(served_by, f"access {len(names) + 1}")]
    held = {
        group: [name for served_by, name in names.items() if served_by[index]]
        for index, group in enumerate(groups)
    }
    able = (replace(own, skills=held[group]) for own, group in zip(vehicles, allowed, strict=True))
    return FleetParts(instance, in_runs(able), needs)


def latest_end(instance: Instance, depot: int, longest: float) -> float | None:
    """The end of a shift that keeps a round trip from ``depot`` within the ``longest`` duration.

    It is infinite if no route can last so long. It is None if no shift will do, since a stop opens
    late and the vehicle might leave late to suit it.
    """
    opens, closes = np.maximum(instance.time_windows[depot], 0).tolist()
    times, last_opening = instance.travel_times, instance.time_windows[:, 0].max()
    driving = times.max(axis=1, where=np.isfinite(times), initial=0).sum()
    ends = max(last_opening, opens) + driving + instance.service_times.sum()
    if (ends if instance.open_route else min(ends, closes)) - opens <= longest:
        return math.inf
    return opens + longest if last_opening <= opens else None
