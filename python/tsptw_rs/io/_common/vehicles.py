"""The vehicles that a benchmark file lists, as `Vehicle`s."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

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
