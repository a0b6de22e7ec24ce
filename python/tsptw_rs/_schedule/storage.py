"""A schedule as JSON and as a pickle."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from tsptw_rs import _document as document
from tsptw_rs._checks import whole
from tsptw_rs._core import MAX_NODES
from tsptw_rs._document import Document, finite, nodes, number, typed
from tsptw_rs._schedule import day_facts
from tsptw_rs._schedule.export import MOMENTS, records, shows_times

if TYPE_CHECKING:
    from tsptw_rs._schedule.schedule import Schedule

# The times that a schedule packs for each visit, in the order of the fields of `Visit`.
_TIMINGS = ("arrival", "wait", "start", "departure", "lateness")
_TOTALS = ("travel", "travel_time", "service", "waiting", "lateness", "makespan", "duration")


def to_json(schedule: Schedule) -> str:
    """A schedule as a document of its own."""
    return document.dumps("schedule", to_document(schedule), version(schedule))


def version(schedule: Schedule | None) -> int:
    """The lowest version that holds ``schedule``."""
    if schedule is None:
        return 1
    return document.clock_version(schedule._clock) if schedule._day is None else 2


def fields(text: str | bytes) -> tuple[Any, ...]:
    """The fields of the schedule that `to_json` stored."""
    body = document.loads("schedule", text)
    with document.reading("schedule"):
        return from_document(body)


def to_document(schedule: Schedule) -> Document:
    """Times are numbers. With a clock, each stop repeats them as text under ``"times"``."""
    stops: list[Document] = [
        {
            "node": visit.node,
            "name": None if schedule._names is None else visit.name,
            **{key: finite(getattr(visit, key)) for key in (*_TIMINGS, "open", "close")},
        }
        for visit in schedule.stops
    ]
    if shows_times(schedule):
        for stop, record in zip(stops, records(schedule), strict=True):
            stop["times"] = {key: record[key] for key in MOMENTS}
    windows = np.frombuffer(schedule._windows).reshape(-1, 2).tolist()
    left_out: list[Document] = [
        {
            "node": node,
            "name": None if schedule._names is None else schedule._names[node],
            "open": finite(windows[node][0]),
            "close": finite(windows[node][1]),
        }
        for node in schedule.skipped
    ]
    if schedule._coordinates is not None:
        for stop in stops + left_out:
            stop["coordinates"] = schedule._coordinates[stop["node"]]
    # Version 1 passes over keys that it does not know, so these need no new version.
    if (details := schedule._details) is not None:
        for stop in stops + left_out:
            stop["details"] = {header: cells[stop["node"]] for header, cells in details.items()}
    if schedule._distances is not None:
        for stop, distance in zip(stops, schedule._distances, strict=True):
            stop["distance"] = finite(distance)
    body = {
        "tour": schedule.tour,
        "feasible": schedule.feasible,
        **{key: finite(getattr(schedule, key)) for key in _TOTALS},
        "forbidden_arcs": schedule.forbidden_arcs,
        "broken_precedences": schedule.broken_precedences,
        "geographic": schedule._geographic,
        "clock": document.clock_document(schedule._clock),
        "stops": stops,
    }
    if schedule._day is not None:
        body["skipped_stops"] = left_out
        day_facts.add_to(body, schedule._day)
        if len({*schedule.tour, *schedule.skipped}) < len(windows):
            body["nodes"] = len(windows)  # the others are no concern of this route
    return body


def from_document(body: Any) -> tuple[Any, ...]:
    """The fields of the schedule that `to_document` stored. Call it within `document.reading`."""
    stops = typed(body, "stops", list)
    tour = nodes(body["tour"])
    if not tour or tour != tuple(typed(stop, "node", int) for stop in stops):
        raise ValueError("'stops' must follow 'tour'")
    by_node = dict(zip(tour, stops, strict=True))
    if is_day := "skipped_stops" in body:
        left_out = dict(
            zip(nodes(body["skipped"]), typed(body, "skipped_stops", list), strict=True)
        )
        if not by_node.keys().isdisjoint(left_out):
            raise ValueError("a node is both in 'tour' and in 'skipped'")
        by_node |= left_out
    if "nodes" in body:
        size = whole("'nodes'", body["nodes"], max(by_node) + 1, MAX_NODES)
        by_node = dict.fromkeys(range(size), _blank(stops[0])) | by_node
    if max(by_node) >= len(by_node):
        raise ValueError("'tour' leaves out a node")
    places = [by_node[node] for node in range(len(by_node))]
    named, located = places[0]["name"] is not None, "coordinates" in places[0]
    totals = [number(body, key) for key in _TOTALS]
    return (
        tour,
        *totals,
        typed(body, "feasible", bool),
        _pairs(body, "forbidden_arcs", len(places)),
        _pairs(body, "broken_precedences", len(places)),
        _packed([[number(stop, key) for key in _TIMINGS] for stop in stops]),
        _packed([[number(stop, "open", -math.inf), number(stop, "close")] for stop in places]),
        [_point(stop) for stop in places] if located else None,
        tuple(typed(stop, "name", str) for stop in places) if named else None,
        typed(body, "geographic", bool),
        document.clock_from(body["clock"]),
        _details(places) if "details" in places[0] else None,
        [number(stop, "distance") for stop in stops] if "distance" in stops[0] else None,
        day_facts.facts_from(body, len(places)) if is_day else None,
    )


def _blank(like: Document) -> Document:
    """A node of which nothing is known."""
    blank: Document = {"name": None if like["name"] is None else "", "open": None, "close": None}
    if "coordinates" in like:
        blank["coordinates"] = [0.0, 0.0]
    if "details" in like:
        blank["details"] = dict.fromkeys(typed(like, "details", dict), "")
    return blank


def _details(places: list[Document]) -> dict[str, tuple[str, ...]] | None:
    headers = typed(places[0], "details", dict)
    columns = {key: tuple(typed(stop["details"], key, str) for stop in places) for key in headers}
    return columns or None


def _packed(rows: list[list[float]]) -> bytes:
    return np.array(rows, dtype=np.float64).tobytes()


def _pairs(body: Document, key: str, size: int) -> tuple[tuple[int, int], ...]:
    pairs = [nodes(pair) for pair in typed(body, key, list)]
    if any(len(pair) != 2 or max(pair) >= size for pair in pairs):
        raise ValueError(f"{key!r} must list pairs of the tour's nodes")
    return tuple((first, second) for first, second in pairs)


def _point(stop: Document) -> list[float]:
    point = typed(stop, "coordinates", list)
    if len(point) != 2 or not all(map(math.isfinite, point)):
        raise ValueError("'coordinates' must be two numbers")
    return [float(value) for value in point]


def pickle_state(schedule: Schedule) -> Document:
    """What a pickle holds from format version 3 on: the fields by name, in built-in types.

    Older pickles held the JSON, which is many times slower. The packed floats stay as they are,
    as every supported platform is little-endian.
    """
    state = vars(schedule).copy()
    state.pop("stops", None)  # only a cache
    state["_clock"] = document.clock_document(schedule._clock)
    state["_details"] = None if schedule._details is None else dict(schedule._details)
    state["_day"] = None if schedule._day is None else schedule._day._asdict()
    return state


def pickled_fields(state: Document) -> Document:
    """The fields of the schedule that `pickle_state` stored."""
    day = None if state["_day"] is None else day_facts.DayFacts(**state["_day"])
    return state | {"_clock": document.clock_from(state["_clock"]), "_day": day}
