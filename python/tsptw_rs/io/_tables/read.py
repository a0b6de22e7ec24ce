"""A table of stops, as CSV or xlsx."""

from typing import Any

import numpy as np

from tsptw_rs._errors import OptionError
from tsptw_rs._model.coordinates import KnownSpeed
from tsptw_rs._model.instance import Instance
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import MILLISECONDS, Options, Unit, node_index
from tsptw_rs.io._common.source import Source
from tsptw_rs.io._tables.decimals import parse_number
from tsptw_rs.io._tables.matrices.places import Places
from tsptw_rs.io._tables.matrices.read import read_travel_times
from tsptw_rs.io._tables.stops import Stops, find_stops
from tsptw_rs.io._tables.timetable import Timetable, convert, timetable

_LIMITS = {"latitude": 90.0, "longitude": 180.0, "x": 1e100, "y": 1e100}


def read_table(source: Source, options: Options) -> Instance:
    stops = find_stops(source, options)
    count = len(stops.lines)
    start = node_index("start", options.start or 0, stops.names, count)
    end = None if options.end is None else node_index("end", options.end, stops.names, count)
    points = _points(stops)
    geographic = points is not None and "latitude" in stops.columns
    keywords: dict[str, Any] = {"names": stops.names, "start": start, "end": end}
    keywords["open_route"] = bool(options.open_route)

    def times_in(travel_unit: Unit | None) -> Timetable:
        return timetable(stops, options, travel_unit, start, start if end is None else end)

    if options.matrix is not None:
        matrix = read_travel_times(
            options, Places(count, stops.names, points if geographic else None)
        )
        times = times_in(matrix.unit)
        if times.unit and not matrix.unit:
            raise source.error("the matrix has no unit; set the matrix_unit option")
        return Instance(
            convert(matrix.times, matrix.unit, times.unit),
            times.windows,
            times.service,
            coordinates=points,
            geographic=geographic,
            clock=times.clock,
            distances=matrix.distances,
            **keywords,
        )

    if options.matrix_unit:
        raise OptionError("the matrix_unit option needs the matrix option")
    if points is None:
        raise source.error(
            "there are no travel times: add columns for latitude and longitude, or for x and y, "
            "or set the matrix option"
        )
    times = times_in("minutes" if geographic else None)
    return Instance.from_coordinates(
        points,
        times.windows,
        times.service,
        metric="haversine" if geographic else "euclidean",
        speed=_speed(source, options, times, geographic),
        clock=times.clock,
        **options.distances(),
        **keywords,
    )


def _points(stops: Stops) -> Floats | None:
    fields = [field for field in _LIMITS if any(stops.filled(field))]
    if not fields:
        return None
    fields = ["x", "y"] if fields[0] in "xy" else ["latitude", "longitude"]
    return np.array(
        [[_coordinate(stops, field, node) for field in fields] for node in range(len(stops.lines))]
    )


def _coordinate(stops: Stops, field: str, node: int) -> float:
    value = stops.cells[field][node]
    if isinstance(value, str):
        if field in "xy":
            value = parse_number(value, stops.mark)
        else:
            value = parse_number(value.removesuffix("°").replace(",", "."), ".")
    if not isinstance(value, float):
        raise stops.error(field, node, f"which is not a number with {stops.mark!r} for decimals")
    if not abs(value) <= _LIMITS[field]:
        raise stops.error(field, node, f"which is beyond {_LIMITS[field]:g} either way")
    return value


def _speed(source: Source, options: Options, times: Timetable, geographic: bool) -> float | None:
    """In distance per unit of the instance's time."""
    if times.unit is None:
        return options.speed
    if geographic:
        if options.speed is None:
            raise source.error(
                "latitude and longitude give no travel times by themselves; "
                "set the speed option, in km/h, or the matrix option"
            )
        return KnownSpeed(options.speed * MILLISECONDS[times.unit] / MILLISECONDS["hours"])
    if options.speed is None or options.time_unit is None:
        raise source.error(
            "x and y give no travel times by themselves; set the time_unit option and the speed "
            "option, in units of x and y per that unit, or set the matrix option"
        )
    return options.speed
