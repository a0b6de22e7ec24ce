"""A schedule as records, CSV and GeoJSON."""

from __future__ import annotations

import csv
import io
import json
import math
from typing import TYPE_CHECKING, Any

from tsptw_rs._clock import format_time
from tsptw_rs._errors import InputError
from tsptw_rs._text import format_number

if TYPE_CHECKING:
    from tsptw_rs._model.schedule import Schedule, Visit

# The fields of a visit that are points in time. The others are lengths of time.
MOMENTS = ("arrival", "start", "departure", "open", "close")
_COLUMNS = ("node", "name", "arrival", "wait", "start", "departure", "lateness", "open", "close")
# Some spreadsheets take the full-width forms for formulas too.
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def shows_times(schedule: Schedule) -> bool:
    """Whether moments are shown as times of day or timestamps, and not as numbers."""
    return schedule._clock is not None and schedule._clock.kind != "number"


def records(schedule: Schedule) -> list[dict[str, Any]]:
    """A dictionary for each visit."""
    as_text = MOMENTS if shows_times(schedule) else ()

    def cell(visit: Visit, column: str) -> Any:
        value = getattr(visit, column)
        if isinstance(value, float) and not math.isfinite(value):
            return None
        return format_time(value, schedule._clock) if column in as_text else value

    return [{column: cell(visit, column) for column in _COLUMNS} for visit in schedule.stops]


def to_csv(schedule: Schedule) -> str:
    """RFC 4180 text with a header."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_COLUMNS)
    for record in records(schedule):
        record["name"] = _defuse(record["name"])
        writer.writerow(
            format_number(cell) if isinstance(cell, float) else cell for cell in record.values()
        )
    return text.getvalue()


def _defuse(name: str) -> str:
    risky = name.startswith(("\t", "\r", "\n")) or name.lstrip().startswith(_FORMULA_STARTS)
    return f"'{name}" if risky else name


def to_geojson(schedule: Schedule) -> str:
    """A feature collection: the route's line, then a point for each visit."""
    if schedule._coordinates is None:
        raise InputError("GeoJSON needs coordinates, and the instance has none")
    order = -1 if schedule._geographic else 1  # GeoJSON puts longitude first
    line = [schedule._coordinates[node][::order] for node in schedule.tour]
    features = [
        _feature("Point", point, {"position": position, **record})
        for position, (point, record) in enumerate(zip(line, records(schedule), strict=True))
    ]
    if len(line) > 1:
        totals = {key: getattr(schedule, key) for key in ("travel", "makespan", "duration")}
        totals = {key: value if math.isfinite(value) else None for key, value in totals.items()}
        features.insert(0, _feature("LineString", line, {"feasible": schedule.feasible, **totals}))
    return json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False)


def _feature(kind: str, coordinates: object, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
