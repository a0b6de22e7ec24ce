"""LKH-3 and VRPLIB instances."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tsptw_rs._model.instance import Instance
from tsptw_rs.io._common.labels import labels_comment, read_labels, refuse_losses
from tsptw_rs.io._common.numbers import (
    Floats,
    check_arcs,
    check_point,
    check_service,
    check_window,
    numbers,
    row,
    spell_row,
    whole_number,
)
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._tsplib.syntax import Tsplib, parse_tsplib

_KEYS_AND_SECTIONS = """
    NAME TYPE DIMENSION EDGE_WEIGHT_TYPE EDGE_WEIGHT_FORMAT NODE_COORD_TYPE DISPLAY_DATA_TYPE
    SERVICE_TIME CAPACITY VEHICLES SALESMEN EDGE_WEIGHT_SECTION NODE_COORD_SECTION DEPOT_SECTION
    DISPLAY_DATA_SECTION TIME_WINDOW_SECTION SERVICE_TIME_SECTION DEMAND_SECTION
"""
_FLEET_TYPES = ("VRPTW", "CVRPTW")
_TYPES = ("TSPTW", "TSP", "ATSP", *_FLEET_TYPES)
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
    if "TOUR_SECTION" in source.text[:2000].upper().split():
        raise source.error("this is a tour, not an instance")
    file = parse_tsplib(source, _KEYS_AND_SECTIONS.split())
    kind = _choice(file, "TYPE", "TSPTW", _TYPES)
    count = file.whole("DIMENSION")
    source.check_node_count(count, file.line("DIMENSION"))
    explicit = "EDGE_WEIGHT_SECTION" in file.sections
    weights = _choice(
        file, "EDGE_WEIGHT_TYPE", "EXPLICIT", ("EXPLICIT", *([] if explicit else _ROUNDING))
    )
    times = _matrix(file, count) if weights == "EXPLICIT" else None

    keywords: dict[str, Any] = {"start": _depot(file, count)}
    if kind.endswith("TW") or "TIME_WINDOW_SECTION" in file.sections:
        windows = _per_node(file, "TIME_WINDOW_SECTION", count, 2, check_window)
    else:
        windows = None
    service = _service(file, count)
    _check_fleet(file, kind, count)
    keywords |= read_labels(source, file.comments)
    if times is None:
        points = _per_node(file, "NODE_COORD_SECTION", count, 2, check_point)
        exact = Instance.from_coordinates(points, **options.distances(_ROUNDING[weights]))
        keywords.setdefault("coordinates", points)
        return Instance(exact.travel_times, windows, service, **keywords)
    options.allow_only(["encoding", "start", "end", "open_route"], "a file with a matrix")
    for name in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION"):
        if name in file.sections:
            keywords.setdefault("coordinates", _per_node(file, name, count, 2, check_point))
    return Instance(times, windows, service, **keywords)


def _choice(file: Tsplib, key: str, default: str, choices: tuple[str, ...]) -> str:
    word = file.word(key, default)
    if word not in choices:
        message = f"{key} {quoted(word)} is not supported here; use {', '.join(choices)}"
        raise file.source.error(message, file.line(key))
    return word


def _matrix(file: Tsplib, count: int) -> Floats:
    layout = _choice(file, "EDGE_WEIGHT_FORMAT", "FULL_MATRIX", ("FULL_MATRIX", *_TRIANGLES))
    lines = file.section("EDGE_WEIGHT_SECTION")
    parts = [numbers(file.source, line) for line in lines]
    ends = np.cumsum([0, *map(len, parts)])
    if layout == "FULL_MATRIX":
        needed = count * count
    else:
        lower, diagonal = _TRIANGLES[layout]
        needed = count * (count - 1) // 2 + count * diagonal
    if ends[-1] != needed:
        raise file.source.error(
            f"DIMENSION {count} needs {needed} numbers in EDGE_WEIGHT_SECTION, not {ends[-1]}",
            file.line("EDGE_WEIGHT_SECTION"),
        )
    values = np.concatenate([np.empty(0), *parts])
    if layout == "FULL_MATRIX":
        held = np.ones((count, count), dtype=bool)
        matrix = values.reshape(count, count)
    else:
        held = np.tri(count, k=diagonal - 1, dtype=bool)
        held = held if lower else held.T
        matrix = np.zeros((count, count))
        matrix[held] = matrix.T[held] = values

    bad = held & ~(matrix >= 0)
    np.fill_diagonal(bad, False)
    if bad.any():
        first = int(bad.argmax())
        line = lines[np.searchsorted(ends, held.ravel()[:first].sum(), side="right") - 1]
        check_arcs(file.source, matrix[first // count], first // count, line.number)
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


def _check_fleet(file: Tsplib, kind: str, count: int) -> None:
    """A fleet file reads as all its customers; a one-vehicle file must really be one."""
    binding: list[str] = [
        key for key in ("VEHICLES", "SALESMEN") if key in file.keywords and file.whole(key) > 1
    ]
    if "CAPACITY" in file.keywords and "DEMAND_SECTION" in file.sections:
        (capacity,) = row(file.source, file.keywords["CAPACITY"], 1, "CAPACITY")
        if (
            sum(map(abs, _per_node(file, "DEMAND_SECTION", count, 1, None)[:, 0].tolist()))
            > capacity
        ):
            binding.append("CAPACITY")
    if not binding:
        return
    keys, line = " and ".join(binding), file.line(binding[0])
    if kind not in _FLEET_TYPES:
        raise file.source.error(
            f"{keys} cannot be honoured: there is one vehicle, of any size", line
        )
    file.source.warn(f"read as all its customers and one vehicle, without {keys}", line)


def lkh_text(instance: Instance, name: str) -> str:
    refuse_losses(instance, "lkh", holds=["service times", "a start other than node 0"])
    lines = [f"NAME : {name}"]
    if comment := labels_comment(instance):
        lines.append(f"COMMENT : {comment}")
    lines += [
        "TYPE : TSPTW",
        f"DIMENSION : {len(instance)}",
        "EDGE_WEIGHT_TYPE : EXPLICIT",
        "EDGE_WEIGHT_FORMAT : FULL_MATRIX",
        "EDGE_WEIGHT_SECTION",
        *map(spell_row, instance.travel_times),
    ]
    sections = {"TIME_WINDOW_SECTION": instance.time_windows}
    if instance.service_times.any():
        sections["SERVICE_TIME_SECTION"] = instance.service_times[:, None]
    for heading, rows in sections.items():
        lines += [heading, *(f"{node} {spell_row(values)}" for node, values in enumerate(rows, 1))]
    return "\n".join([*lines, "DEPOT_SECTION", str(instance.start + 1), "-1", "EOF", ""])
