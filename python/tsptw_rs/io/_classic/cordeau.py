"""Cordeau's files: fleets with several depots, or with types of vehicle that stops may refuse."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from tsptw_rs._fleet.vehicle import Vehicle
from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.numbers import (
    Floats,
    check_point,
    check_service,
    check_window,
    numbers,
    row,
    whole_number,
)
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Line, Source, quoted
from tsptw_rs.io._common.vehicles import FleetParts, with_allowed_stops

_TYPES = ("VRP", "PVRP", "MDVRP", "SDVRP", "VRPTW", "PVRPTW", "MDVRPTW", "SDVRPTW", "MDPVRP")
_HEAD = ("type", "number of vehicles", "number of customers", "number of depots or types")


class _Node(NamedTuple):
    point: Floats
    window: Floats | None
    service: float
    demand: float
    kinds: set[int]  # the depots, or the types of vehicle, that may serve it


def cordeau_fleet(source: Source, options: Options) -> FleetParts:
    """The nodes are in the file's order, so several depots come after the customers."""
    head, *lines = [*source.lines(comment="#")] or [Line(1, "")]
    type, count, customers, kinds = _head(source, head)
    has_depots = type.startswith("MD")
    size = customers + (kinds if has_depots else 1)
    source.check_node_count(size, head.number)
    if len(lines) != kinds + size:
        raise source.error(
            f"the first line calls for {kinds} lines of vehicles and {size} of nodes, but "
            f"{len(lines)} lines follow it",
            head.number,
        )
    limits = [row(source, line, 2, "a line of duration and capacity") for line in lines[:kinds]]
    for line, own in zip(lines, limits, strict=False):
        if not (own >= 0).all():
            raise source.error("a duration and a capacity must be zero or more", line.number)
    depots = list(range(customers, size)) if has_depots else [0] * kinds
    nodes = [
        _node(source, line, node + has_depots, kinds, type.endswith("TW"), node in depots)
        for node, line in enumerate(lines[kinds:])
    ]
    instance = Instance.from_coordinates(
        [node.point for node in nodes],
        [node.window for node in nodes],
        [node.service for node in nodes],
        start=depots[0],
        deliveries=[node.demand for node in nodes],
        capacity=limits[0][1] if kinds == 1 else None,
        **options.distances(),
    )

    vehicles = [
        Vehicle(
            count,
            capacity if kinds > 1 else None,
            start=depot if kinds > 1 else None,
            max_duration=longest or math.inf,
        )
        for (longest, capacity), depot in zip(limits, depots, strict=True)
    ]
    stops = [node for node in range(size) if node not in depots]
    allowed = [frozenset(n for n in stops if kind in nodes[n].kinds) for kind in range(kinds)]
    return with_allowed_stops(instance, vehicles, allowed, stops)


def _head(source: Source, line: Line) -> tuple[str, int, int, int]:
    words = line.text.split()
    code, *counts = [
        whole_number(source, word, f"the {what}", line.number)
        for word, what in zip(words, _HEAD, strict=False)
    ] or [-1]
    type = _TYPES[code] if 0 <= code < len(_TYPES) else ""
    if "PVRP" in type:
        message = f"type {code} ({type}) is not supported: its visits are spread over several days"
        raise source.error(message, line.number)
    if not type or len(words) != len(_HEAD) or min(counts) < 1:
        raise source.error(
            "expected a type from 0 to 7 and the numbers of vehicles, of customers and of depots, "
            f"not {quoted(line.text)}",
            line.number,
        )
    if type.startswith("VRP") and counts[2] > 1:
        raise source.error(f"type {code} ({type}) has one depot, not {counts[2]}", line.number)
    return type, counts[0], counts[1], counts[2]


def _node(
    source: Source, line: Line, id: int, kinds: int, has_window: bool, is_depot: bool
) -> _Node:
    """A row is id, x, y, service, demand, visits, a count and a list of choices, and a window."""
    values, name = numbers(source, line), f"node {id}"
    given = values[: -2 if has_window else None].tolist()
    listed = given[7:]
    # Many copies leave out the columns at the end that say nothing.
    if len(given) < (3 if is_depot else 5) or given[6:7] not in ([], [len(listed)]):
        raise source.error(
            f"the row of {name} needs id, x, y, service, demand, visits, a count and that many "
            "choices" + ", and then a window" * has_window,
            line.number,
        )
    if given[0] != id:
        raise source.error(f"expected id {id} but found {given[0]:g}", line.number)
    service, demand, visits = [*given, 0, 0, 0][3:6]
    if visits not in (0, 1):
        raise source.error(f"{name} asks for {visits:g} visits; one is supported", line.number)
    check_point(source, values[1:3], name, line.number)
    check_service(source, service, name, line.number)
    if has_window:
        check_window(source, values[-2:], name, line.number)
    choices = set(range(kinds)) if is_depot else _choices(source, line, listed, kinds)
    return _Node(values[1:3], values[-2:] if has_window else None, service, demand, choices)


def _choices(source: Source, line: Line, codes: Sequence[float], kinds: int) -> set[int]:
    """Each code has one bit set, and the leftmost bit is the first depot or type of vehicle."""
    found = set()
    for code in codes:
        fraction, bits = math.frexp(code)
        if fraction != 0.5 or not 1 <= bits <= kinds:
            message = f"the choice {code:g} is not a power of 2 with at most {kinds} bits"
            raise source.error(message, line.number)
        found.add(kinds - bits)
    return found or set(range(kinds))
