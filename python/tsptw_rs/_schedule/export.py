"""A schedule as records, CSV and GeoJSON."""

from __future__ import annotations

import csv
import io
import json
import math
import warnings
from datetime import datetime, timedelta
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from tsptw_rs._clock import Clock, format_time
from tsptw_rs._errors import InputError
from tsptw_rs._schedule import day_text, trips
from tsptw_rs._text import format_number

if TYPE_CHECKING:
    from tsptw_rs._schedule.schedule import Schedule

# The fields of a visit that are points in time. The others are lengths of time.
MOMENTS = ("arrival", "start", "departure", "open", "close")
_COLUMNS = ("node", "name", "arrival", "wait", "start", "departure", "lateness", "open", "close")
# Some spreadsheets take the full-width forms for formulas too.
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def shows_times(schedule: Schedule) -> bool:
    """Whether moments are shown as times of day or timestamps, and not as numbers."""
    return schedule._clock is not None and schedule._clock.kind != "number"


def records(schedule: Schedule, *, datetimes: bool = False) -> list[dict[str, Any]]:
    """A dictionary for each visit."""
    clock = schedule._clock
    if datetimes and clock is None:
        raise InputError("datetimes need a clock to give the unit, and the instance has none")

    def cell(value: Any, is_moment: bool) -> Any:
        if not isinstance(value, float):
            return value
        if not math.isfinite(value):
            return None
        if datetimes and clock is not None:
            return _as_datetime(value, clock, is_moment)
        return format_time(value, clock) if is_moment and shows_times(schedule) else value

    rows = [
        {column: cell(getattr(visit, column), column in MOMENTS) for column in _COLUMNS}
        for visit in schedule.stops
    ]
    if schedule._day is None:
        return rows
    reloads = trips.reloads(schedule)
    for position, (row, visit) in enumerate(zip(rows, schedule.stops, strict=True)):
        row |= {"window": visit.window, "penalty": _finite(visit.penalty)}
        for axis, amount in enumerate(visit.load, 1):
            row["load" if len(visit.load) == 1 else f"load_{axis}"] = amount
        if schedule.breaks:
            taken = day_text.breaks_before(schedule, position)
            row["break_start"] = cell(taken[0].start if taken else None, True)
            row["break_length"] = cell(math.fsum(b.end - b.start for b in taken), False)
        if reloads:
            row["reload"] = position in reloads
            row["release_wait"] = cell(reloads[position].wait if row["reload"] else 0.0, False)
    return rows


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _as_datetime(value: float, clock: Clock, is_moment: bool) -> datetime | timedelta | None:
    try:
        elapsed = clock._elapsed(value)
        return clock._after(elapsed) if is_moment and clock.origin is not None else elapsed
    except OverflowError:  # a huge number that stands for no limit
        return None


def to_csv(schedule: Schedule) -> str:
    """RFC 4180 text with a header."""
    text = io.StringIO()
    writer = csv.writer(text)
    rows = records(schedule)
    writer.writerow(rows[0])
    for record in rows:
        record["name"] = defuse(record["name"])
        writer.writerow(
            format_number(cell) if isinstance(cell, float) else cell for cell in record.values()
        )
    return text.getvalue()


def defuse(text: str) -> str:
    """``text`` as a CSV cell that no spreadsheet runs as a formula."""
    risky = text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(_FORMULA_STARTS)
    return f"'{text}" if risky else text


def to_geojson(schedule: Schedule) -> str:
    """A feature collection: the route's line, a point for each visit, and one for each left out."""
    if schedule._coordinates is None:
        raise InputError("GeoJSON needs coordinates, and the instance has none")
    if not schedule._geographic:
        warnings.warn(
            "GeoJSON is read as longitudes and latitudes, but these coordinates are x and y, "
            "so a map will misplace them",
            stacklevel=3,
        )
    order = -1 if schedule._geographic else 1  # GeoJSON puts longitude first
    line = [schedule._coordinates[node][::order] for node in schedule.tour]
    features = [
        _feature("Point", point, {"position": position, **record})
        for position, (point, record) in enumerate(zip(line, records(schedule), strict=True))
    ]
    for stop in day_text.left_out(schedule):
        about = {"node": stop.node, "name": stop.name, "skipped": True, "reason": stop.reason}
        point = schedule._coordinates[stop.node][::order]
        features.append(_feature("Point", point, about | {"penalty": _finite(stop.penalty)}))
    if len(line) > 1:
        keys = "travel", "makespan", "duration", *["penalty"] * (schedule._day is not None)
        totals = {key: _finite(getattr(schedule, key)) for key in keys}
        parts = _cut_at_180(line) if schedule._geographic else [line]
        kind, shape = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
        features.insert(0, _feature(kind, shape, {"feasible": schedule.feasible, **totals}))
    return json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False)


def _cut_at_180(line: list[list[float]]) -> list[list[list[float]]]:
    """The parts of a line on either side of the 180th meridian, as RFC 7946 asks."""
    parts = [[line[0]]]
    for (x, y), (next_x, next_y) in pairwise(line):
        if abs(next_x - x) > 180:
            edge = math.copysign(180, x)
            width = next_x + 2 * edge - x
            crossing = y + (next_y - y) * (edge - x) / width if width else y
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_x, next_y])
    return parts


def _feature(kind: str, coordinates: object, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
