"""Reads what the core's timetable of a true day adds to a plain schedule."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from tsptw_rs._schedule.day_facts import DayFacts

if TYPE_CHECKING:
    from tsptw_rs._core import RawSchedule
    from tsptw_rs._instance.instance import Instance


def read(
    instance: Instance,
    tour: Sequence[int],
    raw: RawSchedule,
    skipped: tuple[int, ...] | None = None,
) -> tuple[bytes, bytes, DayFacts]:
    """The packed timings, the packed window that each node uses, and the rest.

    ``skipped`` is by default every node that ``tour`` lacks.
    """
    count = len(tour)
    # The core's lists may have the end of an open route, and stop at a forbidden arc.
    waits, used = ([*values, *[0] * count][:count] for values in (raw["waits"], raw["windows"]))
    penalties = [*raw["late_costs"], *[math.inf] * count][:count]
    timings = np.frombuffer(raw["timings"]).reshape(count, -1).copy()
    timings[:, 1] = waits
    windows = instance._spans.copy()
    if instance.time_windows.ndim == 3:
        windows[list(tour)] = instance.time_windows[list(tour), np.array(used, dtype=int)]
    is_hard = np.broadcast_to(instance.late_penalty, len(instance))[list(tour)] == math.inf
    is_overdue = is_hard & (timings[:, 4] > 0) & np.isfinite(timings[:, 4])
    loads = list(zip(*raw["loads"], strict=True)) or [()] * count
    if skipped is None:
        skipped = tuple(sorted(set(range(len(instance))).difference(tour)))
    facts = DayFacts(
        skipped,
        tuple(tour[position] for position in raw["overloads"]),
        tuple(node for node, late in zip(tour, is_overdue, strict=True) if late),
        tuple(raw["broken_shipments"]),
        raw["penalty"],
        raw["skip_cost"],
        raw["late_cost"],
        tuple(raw["breaks"]),
        tuple(zip(map(int, used), loads, penalties, strict=True)),
    )
    return timings.tobytes(), windows.tobytes(), facts
