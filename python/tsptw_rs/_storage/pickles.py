"""What the pickles of a schedule and a result hold: their fields by name, in built-in types.

This is format version 3. Up to version 2 a pickle held the JSON, which is many times slower.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from tsptw_rs._storage.day import DayFacts
from tsptw_rs._storage.document import Document, clock_document, clock_from

if TYPE_CHECKING:
    from tsptw_rs._model.result import Result
    from tsptw_rs._model.schedule import Schedule


def schedule_state(schedule: Schedule) -> Document:
    """The packed floats stay as they are, as every supported platform is little-endian."""
    state = vars(schedule).copy()
    state.pop("stops", None)  # only a cache
    state["_clock"] = clock_document(schedule._clock)
    state["_details"] = None if schedule._details is None else dict(schedule._details)
    state["_day"] = None if schedule._day is None else schedule._day._asdict()
    return state


def schedule_fields(state: Document) -> Document:
    """The fields of the schedule that `schedule_state` stored."""
    day = None if state["_day"] is None else DayFacts(**state["_day"])
    return state | {"_clock": clock_from(state["_clock"]), "_day": day}


def result_state(result: Result) -> Document:
    """Each record within it is a dictionary or a tuple of its own."""
    stats, conflict = result.stats, result.conflict
    return {name: getattr(result, name) for name in result.__dataclass_fields__} | {
        "status": result.status.value,
        "schedule": None if result.schedule is None else schedule_state(result.schedule),
        "closest": None if result.closest is None else schedule_state(result.closest),
        "stats": (stats.seconds, stats.iterations, stats.work, stats.stop_reason, stats._events),
        "conflict": conflict and (conflict.stops, conflict.minimal, conflict.message),
    }
