"""LKH-3 and VRPLIB instances."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tsptw_rs._model.instance import Instance
from tsptw_rs.io._common.labels import read_labels
from tsptw_rs.io._common.numbers import (
    Floats,
    check_arcs,
    check_point,
    check_service,
    check_window,
    numbers,
    row,
    whole_number,
)
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import FLEET_HINT, Source, quoted
from tsptw_rs.io._tsplib.stand_ins import StandIns
from tsptw_rs.io._tsplib.syntax import Tsplib, parse_tsplib
from tsptw_rs.io._tsplib.weights import METRICS, degrees, metric_matrix, take_precedences

_KEYS_AND_SECTIONS = """
    NAME TYPE DIMENSION EDGE_WEIGHT_TYPE EDGE_WEIGHT_FORMAT NODE_COORD_TYPE DISPLAY_DATA_TYPE
    SERVICE_TIME CAPACITY VEHICLES SALESMEN EDGE_WEIGHT_SECTION NODE_COORD_SECTION DEPOT_SECTION
    DISPLAY_DATA_SECTION TIME_WINDOW_SECTION SERVICE_TIME_SECTION DEMAND_SECTION SCALE
"""
_ROUTE = ("encoding", "start", "end", "open_route")
_FLEET_TYPES = ("VRPTW", "CVRPTW")
_TYPES = ("TSPTW", "TSP", "ATSP", "SOP", *_FLEET_TYPES)
_ROUNDING = {"EUC_2D": "nearest", "FLOOR_2D": "floor", "CEIL_2D": "ceil", "EXACT_2D": "none"}
# Whether the triangle is the lower one when read by rows, and whether it has the diagonal.
_TRIANGLES = {
    "LOWER_ROW": (True, False),
    "UPPER_COL": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_DIAG_COL": (True, True),
    "UPPER_ROW": (False, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_COL": (False, True),
}


def read_lkh(source: Source, options: Options) -> Instance:
    return lkh_instance(parse_instance(source), options)


def parse_instance(source: Source) -> Tsplib:
    if "TOUR_SECTION" in source.text[:2000].upper().split():
        raise source.error("this is a tour, not an instance")
    return parse_tsplib(source, _KEYS_AND_SECTIONS.split())


def lkh_instance(file: Tsplib, options: Options, *, for_fleet: bool = False) -> Instance:
    """Without the demands and the vehicles, which a fleet's reader adds."""
    source = file.source
    kind = _choice(file, "TYPE", "TSPTW", (*_TYPES, *["CVRP", "ACVRP"] * for_fleet))
    count = file.whole("DIMENSION")
    source.check_node_count(count, file.line("DIMENSION"))
    explicit = "EDGE_WEIGHT_SECTION" in file.sections
    computed = () if explicit or kind == "SOP" else (*_ROUNDING, *METRICS)
    weights = _choice(file, "EDGE_WEIGHT_TYPE", "EXPLICIT", ("EXPLICIT", *computed))
    times = _matrix(file, count, kind == "SOP") if weights == "EXPLICIT" else None

    keywords: dict[str, Any] = {"start": _depot(file, count)}
    if kind.endswith("TW") or "TIME_WINDOW_SECTION" in file.sections:
        windows = _per_node(file, "TIME_WINDOW_SECTION", count, 2, check_window)
    else:
        windows = None
    service = _service(file, count)
    if not for_fleet:
        _check_fleet(file, kind, count)
    keywords |= read_labels(source, file.comments)
    if times is None:
        times, places = _from_coordinates(file, count, weights, options)
        return Instance(times, windows, service, **(places | keywords))
    if kind == "SOP":
        keywords |= {"precedences": take_precedences(times), "end": count - 1}
    if windows is not None and (stand_ins := StandIns.of(file, count)):
        service = np.zeros(count) if service is None else service
        stand_ins.restore(file, times, windows, service, keywords["start"])
    options.allow_only(_ROUTE, "a file with a matrix")
    for name in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION"):
        if name in file.sections:
            keywords.setdefault("coordinates", _per_node(file, name, count, 2, check_point))
    return Instance(times, windows, service, **keywords)


def _from_coordinates(
    file: Tsplib, count: int, weights: str, options: Options
) -> tuple[Floats, dict[str, Any]]:
    """The travel times, and the keywords for `Instance` that place the nodes."""
    if "SCALE" in file.keywords and file.whole("SCALE") != 1:
        message = "SCALE is not supported with coordinates; use the rounding and decimals options"
        raise file.source.error(message, file.line("SCALE"))
    points = _per_node(file, "NODE_COORD_SECTION", count, 2, check_point)
    if weights in _ROUNDING:
        exact = Instance.from_coordinates(points, **options.distances(_ROUNDING[weights]))
        return exact.travel_times, {"coordinates": points}
    options.allow_only(_ROUTE, f"{weights} distances, which have their own rounding")
    points = degrees(points) if weights == "GEO" else points
    geographic = weights == "GEO" and bool((np.abs(points) <= (90, 180)).all())
    return metric_matrix(weights, points), {"coordinates": points, "geographic": geographic}


def _choice(file: Tsplib, key: str, default: str, choices: tuple[str, ...]) -> str:
    word = file.word(key, default)
    if word not in choices:
        message = f"{key} {quoted(word)} is not supported here; use {', '.join(choices)}"
        raise file.source.error(message, file.line(key))
    return word


def _matrix(file: Tsplib, count: int, ordered: bool) -> Floats:
    """If `ordered`, as in SOP, -1 is a precedence, and the count may be repeated first."""
    layout = _choice(file, "EDGE_WEIGHT_FORMAT", "FULL_MATRIX", ("FULL_MATRIX", *_TRIANGLES))
    lines = file.section("EDGE_WEIGHT_SECTION")
    parts = [numbers(file.source, line) for line in lines]
    ends = np.cumsum([0, *map(len, parts)])
    if layout == "FULL_MATRIX":
        needed = count * count
    else:
        lower, diagonal = _TRIANGLES[layout]
        needed = count * (count - 1) // 2 + count * diagonal
    values = np.concatenate([np.empty(0), *parts])
    if ordered and len(values) == needed + 1 and values[0] == count:
        values, ends = values[1:], ends - 1
    if ends[-1] != needed:
        raise file.source.error(
            f"DIMENSION {count} needs {needed} numbers in EDGE_WEIGHT_SECTION, not {ends[-1]}",
            file.line("EDGE_WEIGHT_SECTION"),
        )
    if layout == "FULL_MATRIX":
        held = np.ones((count, count), dtype=bool)
        matrix = values.reshape(count, count)
    else:
        held = np.tri(count, k=diagonal - 1, dtype=bool)
        held = held if lower else held.T
        matrix = np.zeros((count, count))
        matrix[held] = matrix.T[held] = values

    bad = held & ~((matrix >= 0) | (ordered & (matrix == -1)))
    np.fill_diagonal(bad, False)
    if bad.any():
        first = int(bad.argmax())
        line = lines[np.searchsorted(ends, held.ravel()[:first].sum(), side="right") - 1]
        origin = first // count
        check_arcs(file.source, np.where(bad[origin], matrix[origin], 0), origin, line.number)
    return matrix


def _per_node(
    file: Tsplib, name: str, count: int, width: int, check: Callable[..., None] | None
) -> Floats:
    """A section with a line for each node, in any order."""
    source = file.source
    found: dict[int, Floats] = {}
    for line in file.section(name):
        values = row(source, line, width + 1, f"a line of {name}")[1:]
        node = whole_number(source, line.text.split()[0], "a node", line.number)
        if node in found or not 1 <= node <= count:
            fault = "appears twice" if node in found else f"is not from 1 to {count}"
            raise source.error(f"node {node} {fault} in {name}", line.number)
        if check:
            check(source, values if width > 1 else values[0], f"node {node}", line.number)
        found[node] = values
    if len(found) < count:
        raise source.error(f"{name} has {len(found)} of the {count} nodes", file.line(name))
    return np.array([found[node + 1] for node in range(count)])


def _depot(file: Tsplib, count: int) -> int:
    depots = file.node_list("DEPOT_SECTION", count) if "DEPOT_SECTION" in file.sections else [0]
    if len(depots) != 1:
        message = f"DEPOT_SECTION must list one depot, not {len(depots)}"
        raise file.source.error(message, file.line("DEPOT_SECTION"))
    return depots[0]


def _service(file: Tsplib, count: int) -> Floats | None:
    line = file.keywords.get("SERVICE_TIME")
    if "SERVICE_TIME_SECTION" in file.sections:
        if line:
            raise file.source.error("SERVICE_TIME_SECTION gives the service too", line.number)
        return _per_node(file, "SERVICE_TIME_SECTION", count, 1, check_service)[:, 0]
    if line is None:
        return None
    (time,) = row(file.source, line, 1, "SERVICE_TIME")
    check_service(file.source, time, "every node", line.number)
    service = np.full(count, time)
    service[_depot(file, count)] = 0
    return service


def demands(file: Tsplib, count: int) -> Floats:
    return _per_node(file, "DEMAND_SECTION", count, 1, None)[:, 0]


def _check_fleet(file: Tsplib, kind: str, count: int) -> None:
    """A fleet file reads as all its customers; a one-vehicle file must really be one."""
    binding: list[str] = [
        key for key in ("VEHICLES", "SALESMEN") if key in file.keywords and file.whole(key) > 1
    ]
    if "CAPACITY" in file.keywords and "DEMAND_SECTION" in file.sections:
        (capacity,) = row(file.source, file.keywords["CAPACITY"], 1, "CAPACITY")
        if sum(map(abs, demands(file, count).tolist())) > capacity:
            binding.append("CAPACITY")
    if not binding:
        return
    keys, line = " and ".join(binding), file.line(binding[0])
    if kind not in _FLEET_TYPES:
        raise file.source.error(
            f"{keys} cannot be honoured: there is one vehicle, of any size; {FLEET_HINT}", line
        )
    file.source.warn(
        f"read as all its customers and one vehicle, without {keys}; {FLEET_HINT}", line
    )
