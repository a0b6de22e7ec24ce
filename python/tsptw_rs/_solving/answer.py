"""The result of a solve, from the core's answer."""

from __future__ import annotations

from time import perf_counter
from typing import TYPE_CHECKING, Any

from tsptw_rs._schedule.schedule import from_parts, labels_of, schedule_of
from tsptw_rs._solving.result import Result, Stats, Status

if TYPE_CHECKING:
    from tsptw_rs._core import Answer, Headline, RawResult
    from tsptw_rs._instance.floats import Floats
    from tsptw_rs._instance.instance import Instance
    from tsptw_rs._schedule.schedule import Labels
    from tsptw_rs._solving.options import Options

_STATUSES = {status.value: status for status in Status}


def result_of(instance: Instance, options: Options, headline: Headline, began: float) -> Result:
    """The result of a solve that ``began`` then."""
    status, tour, value, lower_bound, answer = headline
    fields: dict[str, Any] = {
        "status": _STATUSES[status],
        "objective": options.objective,
        "method": options.method,
        "tour": tour,
        "value": value,
        "lower_bound": lower_bound,
    }
    # A result holds no matrix, so a schedule that needs one cannot wait.
    points = instance.coordinates
    if (
        tour is None
        or instance._features
        or instance.distances is not None
        or (points is not None and tour[0] != tour[-1])
    ):
        fields |= _rest(instance, options, answer.whole(), began)
    else:
        seconds = perf_counter() - began
        fields["_rest"] = _plain_rest, answer, seconds, instance._spans, points, labels_of(instance)
    return Result._of(fields)


def _rest(instance: Instance, options: Options, raw: RawResult, began: float) -> dict[str, Any]:
    schedule, closest = (
        None if tour is None else schedule_of(instance, tour, options.objective, options.leave)
        for tour in (raw["tour"], raw["closest"])
    )
    conflict = None
    if (stops := raw["conflict"]) is not None:
        from tsptw_rs._solving.conflict import describe_conflict  # keeps the first import quick

        facts = raw["conflict_minimal"], raw["may_be_rounding"]
        conflict = describe_conflict(instance, stops, *facts)
    stats = _stats(raw, perf_counter() - began)
    return {"schedule": schedule, "stats": stats, "conflict": conflict, "closest": closest}


def _plain_rest(
    answer: Answer, seconds: float, windows: Floats, points: Floats | None, labels: Labels
) -> dict[str, Any]:
    raw = answer.whole()
    tour, timed = raw["tour"], raw["schedule"]
    assert tour is not None
    assert timed is not None
    times = timed["timings"], windows.tobytes(), None
    schedule = from_parts(tour, timed, times, None if points is None else points.tolist(), labels)
    return {"schedule": schedule, "stats": _stats(raw, seconds), "conflict": None, "closest": None}


def _stats(raw: RawResult, seconds: float) -> Stats:
    return Stats(seconds, raw["iterations"], raw["work"], raw["stop_reason"], raw["history"])
