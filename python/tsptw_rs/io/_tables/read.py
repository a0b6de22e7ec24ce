"""A table of stops, from a file or from memory."""

import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from tsptw_rs._errors import InputError, OptionError
from tsptw_rs._instance.coordinates import travel_matrix
from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import MILLISECONDS, Options
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._tables.cells.decimals import parse_number
from tsptw_rs.io._tables.cells.points import degrees
from tsptw_rs.io._tables.headers.columns import listing
from tsptw_rs.io._tables.headers.header import find_table
from tsptw_rs.io._tables.headers.layout import Layout
from tsptw_rs.io._tables.matrices.places import Matrix, Places
from tsptw_rs.io._tables.matrices.read import read_travel_times
from tsptw_rs.io._tables.stops.day import break_rows, breaks, convert_loads, day_keywords
from tsptw_rs.io._tables.stops.layout import StopLayout
from tsptw_rs.io._tables.stops.loads import is_units, take_loads
from tsptw_rs.io._tables.stops.roles import roles_of
from tsptw_rs.io._tables.stops.route import (
    Route,
    add_start,
    doubt_the_start,
    marked_depots,
    plan_route,
)
from tsptw_rs.io._tables.stops.schema import STOPS
from tsptw_rs.io._tables.stops.table import Stops, stops_of
from tsptw_rs.io._tables.stops.timetable import Duty, Timetable, convert, timetable

_LIMITS = {"latitude": 90.0, "longitude": 180.0, "x": 1e100, "y": 1e100}
_EXPLANATIONS: ContextVar[list[str] | None] = ContextVar("explanations", default=None)


def read_table(source: Source, options: Options, dimensions: int = 0) -> Instance:
    """`dimensions` are those of the capacity, if one is given."""
    table = find_table(source, options, STOPS)
    layout = StopLayout(table, STOPS, options.columns or (), options.matrix is not None)
    if dimensions:
        take_loads(layout, [None] * dimensions)
    stops = stops_of(layout, options)
    warn_of_unused(layout)
    convert_loads(stops)
    depot = add_start(stops, options)
    if depot is None and options.start is None and len(marked := marked_depots(stops)) == 1:
        depot = marked[0]
    instance, _ = instance_of(stops, options, plan_route(stops, options, depot), Duty())
    if depot is None:
        doubt_the_start(stops, options, instance)
    return instance


def warn_of_unused(layout: Layout) -> None:
    """Name the columns that change nothing, and say how to ask for one that looks useful."""
    unused = [c for c in layout.table.columns if c not in layout.used.values() and not c.is_empty]
    unused = [column for column in unused if not (roles_of(column) or is_units(column))]
    hints = []
    for column in unused:
        field = STOPS.aliases.get(column.words.plain, column.words.text.replace(" ", "_"))
        if column.words.has({"demand"}):
            hints.append(f"; to carry {column.header!r}, set the capacity option")
        elif field in ("skip_penalty", "late_penalty"):
            hints.append(f"; to use one, {layout.offer(column, field)}")
    if unused:
        headers = listing([column.header for column in unused])
        message = f"columns not used: {headers}; run sheets show them{''.join(hints[:1])}"
        layout.table.source.warn(message, layout.table.line)


def instance_of(
    stops: Stops, options: Options, route: Route, duty: Duty, idle: Collection[int] = ()
) -> tuple[Instance, list[int]]:
    """The instance, and the rows that are its nodes: all but the breaks and the `idle` ones."""
    source = stops.source
    rests = break_rows(stops, route)
    if rests and _has_a_place_for_each(stops, options, route):
        rests = []
    placed = [node for node in range(len(stops.lines)) if node not in (*route.anywhere, *rests)]
    points = _points(stops, placed)
    geographic = points is not None and "latitude" in stops.columns

    if options.matrix is not None:
        named = stops.names is not None and "name" in stops.columns
        names = [(stops.names or [])[node] for node in placed] if named else None
        places = Places(len(placed), names, points if geographic else None)
        matrix = read_travel_times(options, places)
        times = timetable(stops, options, matrix.unit, route, duty)
        if times.unit and not matrix.unit:
            raise source.error("the matrix has no unit; set the matrix_unit option")
    elif options.matrix_unit:
        raise OptionError("the matrix_unit option needs the matrix option")
    elif points is None:
        raise source.error(
            "there are no travel times: set the matrix option, or add columns for latitude and "
            "longitude, or for x and y, or name them with the columns option; the headers are "
            + listing([column.header for column in stops.layout.table.columns])
        )
    else:
        times = timetable(stops, options, "minutes" if geographic else None, route, duty)
        _doubt_the_plane(stops, points[[stops.lines[node] is not None for node in placed]])
        metric = "haversine" if geographic else "euclidean"
        speed = _speed(source, options, times, geographic)
        travel = travel_matrix(points, metric, **options.distances(), speed=speed)
        matrix = Matrix(travel, times.unit)

    pauses = breaks(stops, times, rests)
    rested = "".join(f"; {stops.stop(node)} is a break" for node in rests)
    kept = [node for node in range(len(stops.lines)) if node not in (*rests, *idle)]
    travel, distances = matrix.times, matrix.distances
    if idle:
        wanted = [i for i, node in enumerate(placed) if node not in idle]
        block = np.ix_(wanted, wanted)
        travel, distances = travel[block], None if distances is None else distances[block]
        points = None if points is None else points[wanted]
    if rests or idle:
        stops.keep(kept)
        route = route.among(kept)
    # A node that is anywhere borrows a point. Schedules draw it at the stop beside it.
    around = (int(0 in route.anywhere), int(route.end in route.anywhere and route.end != 0))
    if route.anywhere:
        travel = np.pad(travel, around)
        distances = None if distances is None else np.pad(distances, around)
    instance = Instance(
        convert(travel, matrix.unit, times.unit),
        [each if len(each) > 1 else each[0] for each in (times.windows[node] for node in kept)],
        times.service[kept],
        start=route.start,
        end=route.end,
        open_route=route.open_route,
        names=stops.names,
        coordinates=None if points is None else np.pad(points, (around, (0, 0)), "edge"),
        geographic=geographic,
        clock=times.clock,
        details=stops.details,
        distances=distances,
        breaks=pauses or (),
        release_times=times.release[kept] if times.release.any() else None,
        **day_keywords(stops, times.unit),
    )
    _explain_stops(stops, route, rested)
    return instance, kept


def _has_a_place_for_each(stops: Stops, options: Options, route: Route) -> bool:
    """Whether there is a matrix, and it has even the rows that look like breaks."""
    if options.matrix is None:
        return False
    nodes = [node for node in range(len(stops.lines)) if node not in route.anywhere]
    names = (
        [stops.names[node] for node in nodes] if stops.names and "name" in stops.columns else None
    )
    try:
        with warnings.catch_warnings(action="ignore"):
            read_travel_times(options, Places(len(nodes), names))
    except InputError:
        return False
    return True


@contextmanager
def explained() -> Iterator[list[str]]:
    """Gathers a line on how each table was understood, unless its headers say just that."""
    lines: list[str] = []
    token = _EXPLANATIONS.set(lines)
    try:
        yield lines
    finally:
        _EXPLANATIONS.reset(token)


def explain(line: str) -> None:
    if (lines := _EXPLANATIONS.get()) is not None:
        lines.append(line)


def _explain_stops(stops: Stops, route: Route, rested: str) -> None:
    is_plain = all(column.words.plain == field for field, column in stops.layout.used.items())
    if route.start or rested or not is_plain:
        start = "anywhere" if route.start in route.anywhere else f"at {stops.stop(route.start)}"
        explain(f"columns read as {stops.layout.reading()}; starting {start}{rested}")


def _doubt_the_plane(stops: Stops, points: Floats) -> None:
    """Degrees within one town are fractions that lie close together, and far from zero."""
    if "x" not in stops.columns or len(points) < 2 or "x" in stops.layout.settled:
        return
    spread, sizes = np.ptp(points, axis=0).max(), np.abs(points).max(axis=0)
    are_fine = (points.round(1) != points).mean() > 0.5
    if are_fine and spread < min(3, sizes.max() / 5) and sizes.min() <= 90 and sizes.max() <= 180:
        x, y = stops.columns["x"], stops.columns["y"]
        stops.source.warn(
            f"{quoted(x.header)} and {quoted(y.header)} look like degrees, but are read as a "
            f"plane; if they are degrees, {stops.layout.offer(y, 'latitude')} and "
            + stops.layout.offer(x, "longitude"),
            stops.layout.table.line,
        )


def _points(stops: Stops, nodes: list[int]) -> Floats | None:
    fields = [field for field in _LIMITS if any(stops.filled(field))]
    if not fields:
        return None
    fields = ["x", "y"] if fields[0] in "xy" else ["latitude", "longitude"]
    if any(stops.lines[node] is None and stops.cells[fields[0]][node] is None for node in nodes):
        return None  # a depot that only the matrix knows
    return np.array([[_coordinate(stops, field, node) for field in fields] for node in nodes])


def _coordinate(stops: Stops, field: str, node: int) -> float:
    value = stops.cells[field][node]
    if isinstance(value, str):
        if field in "xy":
            value = parse_number(value, stops.mark)
        else:
            value = degrees(value, "NS" if field == "latitude" else "EW")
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
        return options.speed * MILLISECONDS[times.unit] / MILLISECONDS["hours"]
    if options.speed is None or options.time_unit is None:
        raise source.error(
            "x and y give no travel times by themselves; set the time_unit option and the speed "
            "option, in units of x and y per that unit, or set the matrix option"
        )
    return options.speed
