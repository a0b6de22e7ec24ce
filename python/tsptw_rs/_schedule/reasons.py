"""Why a tour leaves a stop out, as far as is known without a search.

Each reason is a fact about the stop alone, or about adding it to the tour in the tour's order.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from tsptw_rs._core import RawSchedule
    from tsptw_rs._instance.arrays import Floats
    from tsptw_rs._instance.instance import Instance

# This runs after the time limit, so its work is capped.
_MOST_PLACES = 50_000  # pairs of a stop and a place in the tour, screened together
_MOST_NODES = 900  # the instance's, times the tours that are then timed in full
_NOISE = 1e-6


def left_out(
    instance: Instance, tour: Sequence[int], raw: RawSchedule, objective: str
) -> tuple[tuple[int, float, str], ...]:
    """Each stop that ``tour`` lacks, with its penalty and the reason, which may be empty."""
    stops = sorted(set(range(len(instance))).difference(tour))
    if not stops:
        return ()
    reasons = _alone(instance, stops)
    for pair in instance.shipments:
        for stop, other in (pair[:2], pair[1::-1]):
            if stop in reasons and other in reasons and not reasons[stop]:
                name = f"stop {other}" if instance.names is None else instance.names[other]
                reasons[stop] = f"it shares a shipment with {name}, which is left out too"
    unexplained = [stop for stop in stops if not reasons[stop]][: _MOST_PLACES // len(tour)]
    if unexplained and raw["feasible"]:
        reasons |= _in_the_tour(instance, list(tour), unexplained, raw, objective)
    penalties = np.broadcast_to(instance.skip_penalty, len(instance))[stops].tolist()
    return tuple(zip(stops, penalties, reasons.values(), strict=True))


def _alone(instance: Instance, stops: list[int]) -> dict[int, str]:
    times, start, last = instance.travel_times, instance.start, instance._last
    closes, opens = _hard_closes(instance), max(instance._spans[start, 0], 0)
    arrival = opens + times[start, stops]
    releases = _releases(instance)[stops]
    # When service would start, first if the stop had no release time and then as it is.
    arrivals = np.column_stack([arrival, np.maximum(opens, releases) + times[start, stops]])
    served = _starts(instance, stops, arrivals)
    is_missed = np.isinf(served) & np.isfinite(arrivals)
    ends_late = np.zeros_like(is_missed)
    if last is not None:
        back = served + (instance.service_times[stops] + times[stops, last])[:, None]
        ends_late = np.isfinite(back) & (back > closes[last] + _NOISE)
    amounts = [_amounts(instance, key)[stops] for key in ("deliveries", "pickups")]
    if instance.shipments:
        firsts, seconds, loads = zip(*instance.shipments, strict=True)
        heaviest = np.zeros((len(instance), np.size(loads[0])))
        np.maximum.at(heaviest, [*firsts, *seconds], np.reshape(loads * 2, (2 * len(loads), -1)))
        amounts.append(heaviest[stops])
    facts: dict[str, Any] = {
        "no arc leads to it": [
            time == math.inf and np.isinf(np.delete(times[:, stop], stop)).all()
            for stop, time in zip(stops, arrival, strict=True)
        ],
        "its load alone is more than the capacity": np.any(
            [(each > _capacity(instance)).any(axis=1) for each in amounts], axis=0
        ),
        "it closes before a direct drive arrives": is_missed[:, 0],
        "even alone it makes the day end late": ends_late[:, 0],
        "it is released after the start closes": releases > instance._spans[start, 1] + _NOISE,
        "it is released too late for a direct drive to arrive before it closes": is_missed[:, 1],
        "it is released so late that even alone it makes the day end late": ends_late[:, 1],
    }
    return _first_true(stops, facts)


def _first_true(stops: list[int], facts: dict[str, Any]) -> dict[int, str]:
    """For each stop, the first of the facts that holds of it, or nothing."""
    texts = [*facts, ""]
    firsts = np.argmax([*facts.values(), np.ones(len(stops), dtype=bool)], axis=0)
    return {stop: texts[first] for stop, first in zip(stops, firsts.tolist(), strict=True)}


def _in_the_tour(
    instance: Instance, tour: list[int], stops: list[int], raw: RawSchedule, objective: str
) -> dict[int, str]:
    has_time = if_released = _has_time(instance, tour, stops, np.zeros(len(stops)))
    if instance.release_times is not None:
        has_time = _has_time(instance, tour, stops, instance.release_times[stops])
    has_room = _has_room(instance, stops, raw)[:, : has_time.shape[1]]
    fits = has_time & has_room
    facts = {
        "no time for it between the stops served": ~if_released.any(axis=1),
        "waiting for its release would make other stops or the end late": ~has_time.any(axis=1),
        "no room for it beside the loads served": ~has_room.any(axis=1),
        "wherever there is time for it, there is no room": ~fits.any(axis=1),
    }
    reasons, budget = _first_true(stops, facts), _MOST_NODES // len(instance)
    for row, count in enumerate(fits.sum(axis=1).tolist()):
        if 0 < count <= budget:
            budget -= count
            places = np.flatnonzero(fits[row]) + 1
            tours = ([*tour[:place], stops[row], *tour[place:]] for place in places)
            timed = (instance._problem.schedule(each, "earliest", objective) for each in tours)
            least = min(_value(each, objective) for each in timed)
            if least == math.inf:
                reasons[stops[row]] = "it fits nowhere between the stops served"
            elif least >= _value(raw, objective):
                reasons[stops[row]] = "serving it would cost at least its penalty"
    return reasons


def _value(raw: Any, objective: str) -> float:
    own = 0 if objective == "penalty" else raw[objective]
    return float(own + raw["penalty"]) if raw["feasible"] else math.inf


def _has_time(instance: Instance, tour: list[int], stops: list[int], releases: Floats) -> Any:
    """By stop and by the visit that it would follow, if the route waits for the stop's release.

    Breaks and the tour's closures are ignored.
    """
    times, service, closes = instance.travel_times, instance.service_times, _hard_closes(instance)
    legs = [0.0 if a == b else float(times[a, b]) for a, b in pairwise(tour)]
    spent, opens = [0.0, *service[tour[1:]].tolist()], instance._spans[tour, 0].tolist()
    leaves = [max(opens[0], _releases(instance)[tour].max(), 0.0)]
    for position, leg in enumerate(legs, 1):
        leaves.append(max(leaves[-1] + leg, opens[position]) + spent[position])
    latest = closes[tour].tolist()
    for position in range(len(tour) - 2, 0, -1):
        in_time = latest[position + 1] - legs[position] - spent[position]
        latest[position] = min(latest[position], in_time)
    # A route that sets off at a release leaves each visit no sooner than this, waits apart.
    held = releases[:, None] + np.cumsum(np.add([0.0, *legs], spent))
    is_late = held - spent > closes[tour] + _NOISE
    held[np.logical_or.accumulate(is_late, axis=1)] = math.inf
    served = _starts(instance, stops, np.maximum(leaves, held) + times[np.ix_(tour, stops)].T)
    onward = served[:, :-1] + service[stops, None] + times[np.ix_(stops, tour[1:])]
    fits = np.isfinite(onward) & (onward <= np.array(latest[1:]) + _NOISE)
    return np.column_stack([fits, np.isfinite(served[:, -1])]) if instance.open_route else fits


def _has_room(instance: Instance, stops: list[int], raw: RawSchedule) -> Any:
    """By stop and by the visit that it would follow."""
    if instance.capacity is None:
        return np.ones((len(stops), len(instance)), dtype=bool)
    loads = np.array(raw["loads"]).T
    before, after = np.maximum.accumulate(loads), np.maximum.accumulate(loads[::-1])[::-1]
    out, on = (_amounts(instance, key)[stops, None] for key in ("deliveries", "pickups"))
    return (np.maximum(before + out, after + on) <= _capacity(instance) + _NOISE).all(axis=2)


def _starts(instance: Instance, stops: list[int], arrivals: Floats) -> Floats:
    """When service starts, for a row of arrivals at each stop. Too late is ``inf``."""
    windows = instance.time_windows[stops].reshape(len(stops), -1, 2, 1)
    starts = np.where(_hard_closes(instance)[stops, None] == math.inf, arrivals, math.inf)
    for opens, closes in windows.transpose(1, 2, 0, 3)[::-1]:
        starts = np.where(arrivals <= closes + _NOISE, np.maximum(arrivals, opens), starts)
    return starts


def _hard_closes(instance: Instance) -> Floats:
    return np.where(np.isinf(instance.late_penalty), instance._spans[:, 1], math.inf)


def _releases(instance: Instance) -> Floats:
    """The release time of each node, which is 0 for the route's ends."""
    if instance.release_times is None:
        return np.zeros(len(instance))
    releases = instance.release_times.copy()
    releases[[end for end in (instance.start, instance._last) if end is not None]] = 0
    return releases


def _capacity(instance: Instance) -> Floats:
    return np.array(math.inf if instance.capacity is None else instance.capacity)


def _amounts(instance: Instance, key: str) -> Floats:
    amounts = getattr(instance, key)
    return np.reshape(np.zeros(len(instance)) if amounts is None else amounts, (len(instance), -1))
