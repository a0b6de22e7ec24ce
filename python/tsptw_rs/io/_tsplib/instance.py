"""LKH-3 and VRPLIB instances."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.labels import read_labels
from tsptw_rs.io._common.numbers import (
    Floats,
    check_arcs,
    check_point,
    check_service,
    check_window,
    numbers,
    row,
)
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import FLEET_HINT, Source
from tsptw_rs.io._tsplib.keywords import FLEET_KEYWORDS, FLEET_TYPES, ROUTE_TYPES, parse_instance
from tsptw_rs.io._tsplib.stand_ins import StandIns
from tsptw_rs.io._tsplib.syntax import Tsplib
from tsptw_rs.io._tsplib.weights import METRICS, degrees, metric_matrix, take_precedences

_ROUTE = ("encoding", "start", "end", "open_route")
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
    file = parse_instance(source)
    if (kind := file.word("TYPE", "")) in FLEET_TYPES:
        message = f"TYPE {kind!r} is not supported for one route; {FLEET_HINT}"
        raise source.error(message, file.line("TYPE"))
    if keys := [key for key in file.keywords if key in FLEET_KEYWORDS]:
        message = f"{' and '.join(keys)} cannot be honoured for one route; {FLEET_HINT}"
        raise source.error(message, file.line(keys[0]))
    instance = nodes_of(file, options, file.choice("TYPE", ROUTE_TYPES, ""))
    if len(depots := depots_of(file)) > 1:
        message = f"DEPOT_SECTION must list one depot, not {len(depots)}; {FLEET_HINT}"
        raise source.error(message, file.line("DEPOT_SECTION"))
    _check_fleet(file, kind, len(instance))
    return instance


def nodes_of(file: Tsplib, options: Options, kind: str) -> Instance:
    """The instance from the first depot, without the loads and the vehicles. `kind` is its TYPE."""
    source, count = file.source, file.whole("DIMENSION")
    source.check_node_count(count, file.line("DIMENSION"))
    explicit = "EDGE_WEIGHT_SECTION" in file.sections
    computed = () if explicit or kind == "SOP" else (*_ROUNDING, *METRICS)
    weights = file.choice("EDGE_WEIGHT_TYPE", ("EXPLICIT", *computed), "EXPLICIT")
    times = _matrix(file, count, kind == "SOP") if weights == "EXPLICIT" else None

    keywords: dict[str, Any] = {"start": depots_of(file)[0]}
    needs_windows = "TW" in kind and "PICKUP_AND_DELIVERY_SECTION" not in file.sections
    if needs_windows or "TIME_WINDOW_SECTION" in file.sections:
        windows = file.table("TIME_WINDOW_SECTION", count, 2, check_window)
    else:
        windows = None
    service = _per_stop(file, "SERVICE_TIME", count, check_service)
    keywords["release_times"] = _per_stop(file, "RELEASE_TIME", count, _check_release)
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
            keywords.setdefault("coordinates", file.table(name, count, 2, check_point))
    return Instance(times, windows, service, **keywords)


def _from_coordinates(
    file: Tsplib, count: int, weights: str, options: Options
) -> tuple[Floats, dict[str, Any]]:
    """The travel times, and the keywords for `Instance` that place the nodes."""
    if "SCALE" in file.keywords and file.whole("SCALE") != 1:
        message = "SCALE is not supported with coordinates; use the rounding and decimals options"
        raise file.source.error(message, file.line("SCALE"))
    points = file.table("NODE_COORD_SECTION", count, 2, check_point)
    if weights in _ROUNDING:
        exact = Instance.from_coordinates(points, **options.distances(_ROUNDING[weights]))
        return exact.travel_times, {"coordinates": points}
    options.allow_only(_ROUTE, f"{weights} distances, which have their own rounding")
    points = degrees(points) if weights == "GEO" else points
    geographic = weights == "GEO" and bool((np.abs(points) <= (90, 180)).all())
    return metric_matrix(weights, points), {"coordinates": points, "geographic": geographic}


def _matrix(file: Tsplib, count: int, ordered: bool) -> Floats:
    """If `ordered`, as in SOP, -1 is a precedence, and the count may be repeated first."""
    layout = file.choice("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_TRIANGLES), "FULL_MATRIX")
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


def depots_of(file: Tsplib) -> list[int]:
    if "DEPOT_SECTION" not in file.sections:
        return [0]
    depots = list(dict.fromkeys(file.node_list("DEPOT_SECTION", file.whole("DIMENSION"))))
    if not depots:
        raise file.source.error("DEPOT_SECTION lists no depot", file.line("DEPOT_SECTION"))
    return depots


def _per_stop(file: Tsplib, key: str, count: int, check: Callable[..., None]) -> Floats | None:
    """A time for each node, from the key that holds for all the stops or from its section."""
    name = file.one_of(key, f"{key}_SECTION")
    if name is None:
        return None
    if name in file.sections:
        return file.table(name, count, 1, check)[:, 0]
    line = file.keywords[key]
    (time,) = row(file.source, line, 1, key)
    check(file.source, time, "every node", line.number)
    times = np.full(count, time)
    times[depots_of(file)] = 0
    return times


def _check_release(source: Source, time: float, node: str, line: int) -> None:
    if not 0 <= time < np.inf:
        raise source.error(f"the release time of {node} must be zero or more, not {time:g}", line)


def _check_fleet(file: Tsplib, kind: str, count: int) -> None:
    """A fleet file reads as all its customers; a one-vehicle file must really be one."""
    binding: list[str] = [
        key for key in ("VEHICLES", "SALESMEN") if key in file.keywords and file.whole(key) > 1
    ]
    if "CAPACITY" in file.keywords and "DEMAND_SECTION" in file.sections:
        (capacity,) = row(file.source, file.keywords["CAPACITY"], 1, "CAPACITY")
        if sum(map(abs, file.table("DEMAND_SECTION", count, 1)[:, 0].tolist())) > capacity:
            binding.append("CAPACITY")
    if not binding:
        return
    keys, line = " and ".join(binding), file.line(binding[0])
    if kind not in ("VRPTW", "CVRPTW"):
        raise file.source.error(
            f"{keys} cannot be honoured: there is one vehicle, of any size; {FLEET_HINT}", line
        )
    file.source.warn(
        f"read as all its customers and one vehicle, without {keys}; {FLEET_HINT}", line
    )
