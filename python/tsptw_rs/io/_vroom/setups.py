"""VROOM's setup times, as travel times, service times and windows.

VROOM spends a task's setup after any waiting, and only on coming from another location. If no
other node at the task's location could come just before it, the setup is part of the service.
Otherwise it is added to the arcs from other locations, and the window is then that of the service
after the setup. That window is later by the setup for a vehicle from another location, and is not
moved for one that is already there. The instance takes the part that is right for both, so
it keeps a margin that may rule out a route. Without margins it takes all that is right for either,
so it may allow a route that is late.

A node has the least setup and service of any type of vehicle. What a vehicle takes beyond those is
its surplus, which is added to its own arcs out of the node.
"""

import math
from collections.abc import Sequence
from heapq import nlargest, nsmallest
from typing import NamedTuple

from tsptw_rs.io._common.source import Source
from tsptw_rs.io._vroom.step import Step, Window
from tsptw_rs.io._vroom.vehicle import Vehicle

Break = tuple[float, float, float]


class Timing(NamedTuple):
    """What an instance and its vehicles take."""

    setups: list[float]  # for each node, what the arcs from other locations gain
    surplus: list[list[float]]  # for each vehicle and node, what the arcs out of the node gain
    windows: list[Window | tuple[Window, ...]]
    service: list[float]
    breaks: list[list[Break]]  # for each vehicle
    inexact: list[str]  # what needs a margin


def with_setups(
    nodes: Sequence[Step], driving: float, vehicles: Sequence[Vehicle], *, margins: bool
) -> Timing:
    """The timing of ``nodes``. With ``margins``, a route that keeps it keeps VROOM's rules.

    No route drives for longer than ``driving``.
    """
    day = _Day(nodes, driving, vehicles)
    setups, windows = [0.0] * len(nodes), [node.windows for node in nodes]
    service = [node.setup + node.service for node in nodes]
    surplus = [[own.surplus(node) for node in nodes] for own in vehicles]
    # A setup on an arc would count against a limit on driving.
    is_limited = any(own.max_travel_time is not None for own in vehicles)
    room = 0 if is_limited else min(day.break_widths, default=math.inf)
    inexact = []
    for to, node in enumerate(nodes):
        most = max((setup for setup, _ in node.by_type.values()), default=0)
        if not most or day.is_alone(node) or day.ready(node)[0] > node.windows[-1][1]:
            continue
        moved = day.windows_after_setup(node) if margins else _widened(node)
        if day.break_widths or is_limited or most > node.setup or not day.is_exact(node):
            inexact.append(node)
        if margins and (not moved or node.setup > room):
            continue  # There is no room for a margin, so the setup stays in the service.
        setups[to], windows[to], service[to] = node.setup, moved, node.service
        for own, extra in () if margins else zip(vehicles, surplus, strict=True):
            extra[to] = min(extra[to], node.times(own.type)[1] - node.service)
    shown = [own if len(own) > 1 else own[0] for own in windows]
    breaks = [
        _breaks(own, max(setups) * margins, max(extra) * margins)
        for own, extra in zip(vehicles, surplus, strict=True)
    ]
    return Timing(setups, surplus, shown, service, breaks, _reasons(inexact, vehicles, nodes))


def _reasons(tasks: list[Step], vehicles: Sequence[Vehicle], nodes: Sequence[Step]) -> list[str]:
    """Why there are margins, if the setups of these ``tasks`` need one."""
    reasons = []
    if tasks:
        which = f"{tasks[0].type} {tasks[0].id}" + f" and {len(tasks) - 1} more" * (len(tasks) > 1)
        reasons.append(
            f"a setup depends on the stop before it ({which}), so windows and breaks keep a "
            "margin for it"
        )
    if slow := [own for own in vehicles if own.breaks and any(map(own.surplus, nodes))]:
        reasons.append(
            f"vehicle {slow[0].id} takes longer over a task than others, so its breaks keep a "
            "margin for that"
        )
    return reasons


def warn_of_margins(source: Source, inexact: Sequence[str]) -> None:
    if inexact:
        source.warn(
            f"{'; '.join(inexact)}; every route keeps the request's rules, but 'optimal' and "
            "'infeasible' may hold only with that margin"
        )


def _widened(task: Step) -> tuple[Window, ...]:
    """The task's windows, each closing later by its setup."""
    merged: list[Window] = []
    for opens, closes in task.windows:
        if merged and opens <= merged[-1][1]:
            opens = merged.pop()[0]
        merged.append((opens, closes + task.setup))
    return tuple(merged)


def _breaks(vehicle: Vehicle, setup: float, surplus: float) -> list[Break]:
    """The solver may put a break in the part of an arc that is work, where VROOM has none.

    The answer takes such a break before a setup, so the solver's break opens that much later. It
    takes it after a surplus, so the solver's break closes that much sooner.
    """
    begins = vehicle.shift[0]
    return [
        (opens + setup * (opens > begins), closes - surplus, length)
        for opens, closes, length in vehicle.break_rows
    ]


class _Day:
    """What can be said about the times of every route."""

    def __init__(self, nodes: Sequence[Step], driving: float, vehicles: Sequence[Vehicle]) -> None:
        places: dict[int | None, list[Step]] = {}
        for node in nodes:
            if node.type != "end":
                places.setdefault(node.row, []).append(node)
        # For each location, the two nodes that can end first, and the two that can end last.
        self._first = {row: nsmallest(2, own, _soonest_end) for row, own in places.items()}
        self._last = {row: nlargest(2, own, _latest_end) for row, own in places.items()}
        # The first node of a visit to a location has its setup.
        self._first_visit = {
            row: min(_soonest_end(node) + node.setup for node in own) for row, own in places.items()
        }
        breaks = [row for own in vehicles for row in own.break_rows]
        self._has_breaks = bool(breaks)
        # Only a break that opens during its shift can be taken too early.
        self.break_widths = [
            closes - opens - max(map(own.surplus, nodes))
            for own in vehicles
            for opens, closes, _ in own.break_rows
            if opens > own.shift[0]
        ]
        self._begins = min(own.shift[0] for own in vehicles)
        # After the last opening, a vehicle that does not idle only drives, works and takes breaks.
        openings = [node.windows[-1][0] + node.setup for node in nodes]
        openings += [own.shift[0] for own in vehicles] + [row[0] for row in breaks]
        work = sum(node.longest for node in nodes) + sum(row[2] for row in breaks)
        self._ends = min(max(openings) + driving + work, max(own.shift[1] for own in vehicles))

    def is_alone(self, task: Step) -> bool:
        return len(self._first[task.row]) == 1

    def ready(self, task: Step) -> Window:
        """The first and the last time at which a vehicle can end another node at this location."""
        first = [_soonest_end(node) for node in self._first[task.row] if node is not task]
        last = [_latest_end(node) for node in self._last[task.row] if node is not task]
        return max(first[0], self._first_visit[task.row]), last[0]

    def windows_after_setup(self, task: Step) -> tuple[Window, ...]:
        """When the service may start, whether or not the setup was spent just before it."""
        extra = task.setup * self._is_never_late(task)
        moved = (
            (opens + task.setup * (opens > self._begins), closes + extra)
            for opens, closes in task.windows
        )
        return tuple((opens, closes) for opens, closes in moved if opens <= closes)

    def is_exact(self, task: Step) -> bool:
        """Whether `windows_after_setup` rules out no route."""
        (opens, closes), *later = task.windows
        opening_is_exact = opens <= self._begins or opens + task.setup <= self.ready(task)[0]
        close_is_exact = closes >= self._ends or self._is_never_late(task)
        return (
            not later
            and opening_is_exact
            and close_is_exact
            and self.windows_after_setup(task) != ()
        )

    def _is_never_late(self, task: Step) -> bool:
        """Whether a vehicle that is already at the location is always in time for ``task``."""
        is_simple = len(task.windows) == 1 and not self._has_breaks
        return is_simple and self.ready(task)[1] <= task.windows[0][1]


def _soonest_end(node: Step) -> float:
    return node.windows[0][0] + node.service


def _latest_end(node: Step) -> float:
    return node.windows[-1][1] + node.longest
