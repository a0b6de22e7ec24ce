"""The arguments of an instance that is part of another: some stops, or the rest of a day."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from tsptw_rs._checks import node_indices
from tsptw_rs._checks import whole as whole_number
from tsptw_rs._clock import format_time
from tsptw_rs._errors import InstanceError, OptionError
from tsptw_rs._instance import day
from tsptw_rs._instance.moments import moment
from tsptw_rs._text import label

if TYPE_CHECKING:
    from tsptw_rs._instance.instance import Instance

_FINEST = 10**6  # no amount is exact in more steps than these


def subset(whole: Instance, stops: object) -> dict[str, Any]:
    """The arguments for `Instance.subset`."""
    chosen = node_indices("stops", stops, len(whole), InstanceError, whole.names)
    chosen = [node for node in chosen if node not in (whole.start, whole.end)]
    _refuse_repeats("stops", chosen, whole)
    return _part(whole, whole.start, chosen, whole.end)


def rest(
    whole: Instance, served: object, time: object, breaks_taken: object, skipped: object
) -> dict[str, Any]:
    """The arguments for `Instance.resume`."""
    path = node_indices("served", served, len(whole), InstanceError, whole.names)
    if path[:1] != [whole.start]:
        path.insert(0, whole.start)
    if whole._last in path[1:]:
        end = label(whole._last, whole.names)
        raise InstanceError(f"served lists {end}, where the route ends, so nothing is left to plan")
    _refuse_repeats("served", path, whole)
    gone = _given_up(whole, skipped, set(path))
    too_late = _overtaken(whole, set(path), gone)
    now = moment("time", time, whole)
    if now == math.inf:
        raise OptionError("time must be finite")

    left = sorted(set(range(len(whole))) - {*path, *gone, whole._last})
    if len(path) > 1:
        arguments = _part(whole, path[-1], left, whole._last)
        # The day is running, so no objective may gain by putting off the departure.
        arguments["time_windows"][0] = now, now
        new = {node: index for index, node in enumerate(left, start=1)}
        for node in too_late:
            arguments["travel_times"][:, new[node]] = math.inf
        arguments |= _on_board(whole, path[1:], new, arguments)
    else:
        opens, closes = whole._spans[whole.start].tolist()
        if now > closes:
            raise InstanceError(
                f"nothing is served by {format_time(now, whole.clock)}, and "
                f"{label(whole.start, whole.names)} closed at {format_time(closes, whole.clock)}"
            )
        arguments = _part(whole, whole.start, left, whole.end)
        arguments["time_windows"][0] = max(opens, now), closes
    return arguments | {"breaks": _breaks_left(whole, now, breaks_taken)}


def _given_up(whole: Instance, skipped: object, done: set[int]) -> set[int]:
    gone = set(node_indices("skipped", skipped, len(whole), InstanceError, whole.names))
    for node in sorted(gone & {*done, whole._last}):
        raise InstanceError(f"skipped lists {label(node, whole.names)}, which is served or an end")
    for pickup, delivery, _ in whole.shipments:
        if (pickup in gone) != (delivery in gone):
            pair = " and ".join(label(node, whole.names) for node in (pickup, delivery))
            raise InstanceError(f"skipped lists only one of {pair}, which share a shipment")
    return gone


def _overtaken(whole: Instance, done: set[int], gone: set[int]) -> list[int]:
    """The stops that had to come before one that is done, and so can only be skipped."""
    may_skip = np.broadcast_to(whole.skip_penalty, len(whole)) < math.inf
    shipped = [(pickup, delivery) for pickup, delivery, _ in whole.shipments]
    pairs = [(a, b) for a, b in (*whole.precedences, *shipped) if b in done and a not in done]
    pairs = [pair for pair in pairs if pair[0] not in gone]
    for before, after in pairs:
        if not may_skip[before] or (before, after) in shipped:
            raise InstanceError(
                f"served lists {label(after, whole.names)} but not "
                f"{label(before, whole.names)}, which must come before it"
            )
    return [before for before, _ in pairs]


def _on_board(
    whole: Instance, served: list[int], new: Mapping[int, int], part: Mapping[str, Any]
) -> dict[str, Any]:
    """What changes in ``part`` for the load taken on so far. ``new`` numbers the stops left."""
    changes: dict[str, Any] = {}
    size, done = len(part["names"]), set(served)
    # A shipment under way is now a delivery, and one that has to be made.
    if under_way := [(new[b], load) for a, b, load in whole.shipments if a in done and b in new]:
        deliveries = _exact(
            np.zeros((size, *np.shape(under_way[0][1]))) + part.get("deliveries", 0)
        )
        penalties = np.zeros(size) + part.get("skip_penalty", math.inf)
        for node, load in under_way:
            deliveries[node] += _exact(load)
            penalties[node] = math.inf
        changes = {"deliveries": deliveries.astype(float), "skip_penalty": penalties}
        changes["shipments"] = [shipment for shipment in part["shipments"] if shipment[0] != 0]
    # Pickups stay to the end, so they take their room for good.
    if whole.capacity is not None and whole.pickups is not None:
        room = np.array(_exact(whole.capacity) - _exact(whole.pickups[served]).sum(axis=0), float)
        # Each pickup may have been rounded down, by up to half a step.
        if (room < -(len(served) + 1) / 2 * np.array(whole._problem.rounding[1])).any():
            raise InstanceError("the pickups of the stops served are more than the capacity")
        changes["capacity"] = np.maximum(room, 0).tolist()
    return changes


def _exact(amounts: Any) -> Any:
    """The fractions that ``amounts`` stand for, so that their sums have no noise."""

    def fraction(amount: float) -> Fraction | float:
        if amount == math.inf:
            return amount
        nearest = Fraction(amount).limit_denominator(_FINEST)
        return nearest if math.isclose(nearest, amount) else Fraction(amount)

    return np.frompyfunc(fraction, 1, 1)(amounts)


def _breaks_left(whole: Instance, now: float, taken: object) -> list[tuple[float, float, float]]:
    """They open no sooner than ``now``, or they would pass for taken before the departure."""
    closed = max((k + 1 for k, pause in enumerate(whole.breaks) if pause[1] < now), default=0)
    count = closed if taken is None else whole_number("breaks_taken", taken, 0, len(whole.breaks))
    if count < closed:
        close = format_time(whole.breaks[closed - 1][1], whole.clock)
        raise InstanceError(f"break {closed - 1} is not taken, and had to start by {close}")
    return [(max(opens, now), closes, length) for opens, closes, length in whole.breaks[count:]]


def _refuse_repeats(name: str, nodes: Sequence[int], whole: Instance) -> None:
    seen = set()
    for node in nodes:
        if node in seen:
            raise InstanceError(f"{name} lists {label(node, whole.names)} more than once")
        seen.add(node)


def _part(whole: Instance, start: int, stops: Sequence[int], end: int | None) -> dict[str, Any]:
    """The route from ``start`` through ``stops`` to ``end``, numbered in that order."""
    kept = [start, *stops, *([] if end is None or end == start else [end])]
    new = {node: index for index, node in enumerate(kept)}
    block = np.ix_(kept, kept)
    details = whole.details or {}
    return {
        "travel_times": whole.travel_times[block],
        "time_windows": whole.time_windows[kept],
        "service_times": whole.service_times[kept],
        "costs": None if whole.costs is None else whole.costs[block],
        "end": None if end is None else new[end],
        "open_route": whole.open_route,
        "precedences": [
            (new[before], new[after])
            for before, after in whole.precedences
            # A round trip's start comes first no longer once it is only the end.
            if before in new
            and after in new
            and after != start
            and (before == start or before != end)
        ],
        "names": [str(node) if whole.names is None else whole.names[node] for node in kept],
        "coordinates": None if whole.coordinates is None else whole.coordinates[kept],
        "geographic": whole.geographic,
        "clock": whole.clock,
        "details": {header: [cells[node] for node in kept] for header, cells in details.items()},
        "distances": None if whole.distances is None else whole.distances[block],
        **(day.subset(whole, new) if whole._features else {}),
    }
