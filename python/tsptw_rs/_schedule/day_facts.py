"""What a true day adds to a schedule, as the schedule holds it and as JSON."""

import math
from typing import Any, NamedTuple

from tsptw_rs._document import Document, finite, nodes, number, typed


class DayFacts(NamedTuple):
    """Plain values, which `Schedule` and `Visit` show under the same names."""

    skipped: tuple[int, ...]
    overloaded: tuple[int, ...]
    overdue: tuple[int, ...]  # the stops that are late and may not be
    broken_shipments: tuple[tuple[int, ...], ...]
    penalty: float
    skip_cost: float
    late_cost: float
    breaks: tuple[tuple[float, float, int], ...]  # start, end and position
    visits: tuple[tuple[int, tuple[float, ...], float], ...]  # window, load and penalty
    left_out: tuple[tuple[int, float, str], ...] = ()  # node, skip penalty and reason


_NODES = ("skipped", "overloaded", "overdue")
_COSTS = ("penalty", "skip_cost", "late_cost")


def add_to(body: Document, day: DayFacts) -> None:
    """Put ``day`` into the document of its schedule."""
    for stop, (window, load, penalty) in zip(body["stops"], day.visits, strict=True):
        stop |= {"window": window, "load": load, "penalty": finite(penalty)}
    body |= {key: getattr(day, key) for key in (*_NODES, "broken_shipments")}
    body |= {key: finite(getattr(day, key)) for key in _COSTS}
    body["breaks"] = [{"start": a, "end": b, "position": position} for a, b, position in day.breaks]
    why = {node: {"penalty": finite(cost), "reason": text} for node, cost, text in day.left_out}
    for stop in body["skipped_stops"]:
        stop |= why.get(stop["node"], {})


def facts_from(body: Any, size: int) -> DayFacts:
    """What `add_to` stored, for an instance of ``size`` nodes."""
    skipped, overloaded, overdue = (nodes(body[key]) for key in _NODES)
    shipments = tuple(map(nodes, typed(body, "broken_shipments", list)))
    listed = [node for some in (skipped, overloaded, overdue, *shipments) for node in some]
    if max(listed, default=0) >= size or any(len(pair) != 2 for pair in shipments):
        raise ValueError("a list of nodes names one that the schedule lacks")
    breaks = tuple(
        (number(pause, "start"), number(pause, "end"), typed(pause, "position", int))
        for pause in typed(body, "breaks", list)
    )
    if not all(math.isfinite(a + b) and 0 <= at <= len(body["stops"]) for a, b, at in breaks):
        raise ValueError("a break needs a start, an end and a position in the tour")
    visits = tuple(
        (typed(stop, "window", int), _load(stop), number(stop, "penalty")) for stop in body["stops"]
    )
    penalty, skip_cost, late_cost = (number(body, key) for key in _COSTS)
    left_out = tuple(
        (node, number(stop, "penalty"), typed(stop, "reason", str))
        for node, stop in zip(skipped, body["skipped_stops"], strict=True)
        if "reason" in stop
    )
    return DayFacts(
        skipped,
        overloaded,
        overdue,
        shipments,
        penalty,
        skip_cost,
        late_cost,
        breaks,
        visits,
        left_out,
    )


def _load(stop: Document) -> tuple[float, ...]:
    amounts = typed(stop, "load", list)
    if not all(map(math.isfinite, amounts)):
        raise ValueError("'load' must list numbers")
    return tuple(map(float, amounts))
