"""A result as JSON."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from tsptw_rs import _document as document
from tsptw_rs._checks import METHODS, OBJECTIVES, choice
from tsptw_rs._document import Document, finite, nodes, number, typed
from tsptw_rs._schedule import storage as schedule_storage
from tsptw_rs._schedule.storage import from_document, to_document, version

if TYPE_CHECKING:
    from tsptw_rs._solving.result import Conflict, Result, Stats

_WITH_TOUR = ("optimal", "feasible")
_STATUSES = (*_WITH_TOUR, "infeasible", "unknown")


def to_json(result: Result) -> str:
    """The headline figures first, then the schedules and the statistics."""
    body = {
        "status": result.status.value,
        "objective": result.objective,
        "method": result.method,
        "value": result.value,
        "lower_bound": finite(result.lower_bound),
        "gap": result.gap,
        "tour": result.tour,
        "schedule": None if result.schedule is None else to_document(result.schedule),
        "conflict": None if result.conflict is None else _conflict_document(result.conflict),
        "closest": None if result.closest is None else to_document(result.closest),
        "stats": stats_document(result.stats),
    }
    if result.schedule is not None and result.schedule._day is not None:
        body["skipped"] = result.skipped
    least = 2 if result.objective == "penalty" else 1
    return document.dumps("result", body, max(least, version(result.schedule or result.closest)))


def fields(text: str | bytes) -> Document:
    """The fields of the result that `to_json` stored, with a tuple of fields for each record.

    Other keys, such as a caller's own labels, are allowed.
    """
    body = document.loads("result", text)
    with document.reading("result"):
        found: Document = {
            "status": choice("'status'", body["status"], _STATUSES),
            "objective": choice("'objective'", body["objective"], OBJECTIVES),
            "method": choice("'method'", body["method"], METHODS),
            "tour": None if body["tour"] is None else nodes(body["tour"]),
            "value": _value(body),
            "lower_bound": number(body, "lower_bound"),
            "schedule": None if body["schedule"] is None else from_document(body["schedule"]),
            "stats": stats_fields(body["stats"]),
            "conflict": None if body["conflict"] is None else _conflict(body["conflict"]),
            "closest": None if body["closest"] is None else from_document(body["closest"]),
        }
        has_tour = found["status"] in _WITH_TOUR
        if (
            has_tour != (found["tour"] is not None)
            or has_tour != (found["value"] is not None)
            or found["tour"]
            != (None if body["schedule"] is None else nodes(body["schedule"]["tour"]))
            or (has_tour and not 0 <= found["lower_bound"] < math.inf)
        ):
            raise ValueError("'status', 'value', 'lower_bound', 'tour' and 'schedule' disagree")
    return found


def _value(body: Any) -> float | None:
    return finite(number(body, "value"))


def _seconds(body: Any) -> float:
    seconds = number(body, "seconds")
    if not math.isfinite(seconds):
        raise ValueError("'seconds' must be a finite number")
    return seconds


def _conflict_document(conflict: Conflict) -> Document:
    return {"stops": conflict.stops, "minimal": conflict.minimal, "message": conflict.message}


def _conflict(body: Any) -> tuple[Any, ...]:
    stops = nodes(typed(body, "stops", list))
    return stops, typed(body, "minimal", bool), typed(body, "message", str)


def stats_document(stats: Stats) -> Document:
    """The stored form of ``stats``."""
    return {
        "seconds": stats.seconds,
        "iterations": stats.iterations,
        "work": stats.work,
        "stop_reason": stats.stop_reason,
        "history": [
            {"seconds": seconds, "value": value, "lower_bound": finite(bound)}
            for seconds, value, bound in stats._events
        ],
    }


def stats_fields(body: Any) -> tuple[Any, ...]:
    """The fields that `stats_document` stored."""
    return (
        _seconds(body),
        typed(body, "iterations", int),
        typed(body, "work", int),
        typed(body, "stop_reason", str),
        [
            (_seconds(event), _value(event), number(event, "lower_bound"))
            for event in typed(body, "history", list)
        ],
    )


def pickle_state(result: Result) -> Document:
    """What a pickle holds. Each record within it is a dictionary or a tuple of its own."""
    stats, conflict = result.stats, result.conflict
    return {name: getattr(result, name) for name in result.__dataclass_fields__} | {
        "status": result.status.value,
        "schedule": None
        if result.schedule is None
        else schedule_storage.pickle_state(result.schedule),
        "closest": None
        if result.closest is None
        else schedule_storage.pickle_state(result.closest),
        "stats": (stats.seconds, stats.iterations, stats.work, stats.stop_reason, stats._events),
        "conflict": conflict and (conflict.stops, conflict.minimal, conflict.message),
    }
