"""The reloads of a route, each of which shows as its start inside its tour."""

from __future__ import annotations

import math
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from tsptw_rs._schedule.day_text import rested_between

if TYPE_CHECKING:
    from tsptw_rs._schedule.schedule import Schedule

_DECIMALS = 9  # What lies beyond them is the noise of subtracting floats.


class Reload(NamedTuple):
    """How a reload's time is spent, from the start of its service to its departure."""

    length: float
    wait: float  # for the next trip's release, without any break taken meanwhile


def reload_positions(schedule: Schedule) -> list[int]:
    """Where in the tour the vehicle reloads."""
    tour = schedule.tour
    return [position for position in range(1, len(tour) - 1) if tour[position] == tour[0]]


def reloads(schedule: Schedule) -> dict[int, Reload]:
    """Each reload, by its position in the tour."""
    visits = {position: schedule.stops[position] for position in reload_positions(schedule)}
    if not visits:
        return {}
    # All the reloads of a route take equally long, and they are the rest of its service.
    served = (v.departure - v.start for at, v in enumerate(schedule.stops) if at not in visits)
    length = _tidy((schedule.service - math.fsum(served)) / len(visits))
    found = {}
    for position, visit in visits.items():
        ready, leaves = visit.start + length, visit.departure
        wait = leaves - ready - rested_between(schedule, ready, leaves)
        found[position] = Reload(length, _tidy(wait))
    return found


def visit_numbers(schedule: Schedule) -> dict[int, int]:
    """The number that sheets and pictures give each position, from 0. A reload has none."""
    passed_over = set(reload_positions(schedule))
    return dict(zip((at for at in range(len(schedule.tour)) if at not in passed_over), count()))


def _tidy(length: float) -> float:
    return max(0.0, round(length, _DECIMALS))
