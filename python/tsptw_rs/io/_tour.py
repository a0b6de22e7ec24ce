"""Tours: LKH's tour files, VRPLIB solutions, the project's JSON, and plain lists."""

import re
from collections import Counter

from tsptw_rs._errors import FormatError
from tsptw_rs._instance import Instance
from tsptw_rs._schedule import Schedule
from tsptw_rs.io._detect import is_json, is_tsplib
from tsptw_rs.io._json_values import index, listed
from tsptw_rs.io._numbers import spell, whole_number
from tsptw_rs.io._source import Line, Source, StrPath
from tsptw_rs.io._tsplib import parse_tsplib

_ROUTE = re.compile(r"route\s*#?\s*\d+\s*:(.*)", re.I)


def read_tour(path: StrPath, instance: Instance) -> tuple[int, ...]:
    """Read a tour of `instance`, as node indices with both ends.

    The file is an LKH tour, a VRPLIB solution with one route, the JSON of a result or a schedule,
    or a plain list of indices from 0, which may leave out the start and the end. The tour need not
    be feasible, but it must visit every stop once.
    """
    source = Source(path)
    count = len(instance)
    if is_json(source):
        nodes = _from_json(source, count)
    elif is_tsplib(source):
        nodes = _from_lkh(source, instance)
    else:
        nodes = [node for line in _listing(source) for node in _indices(source, line, count)]
    return _with_ends(source, nodes, instance)


def _from_json(source: Source, count: int) -> list[int]:
    tour = source.json
    if isinstance(tour, dict):
        if tour.get("tour") is None:
            raise source.error("this JSON holds no tour")
        tour = tour["tour"]
    return [
        index(source, node, "a node of the tour", count) for node in listed(source, tour, "tour")
    ]


def _from_lkh(source: Source, instance: Instance) -> list[int]:
    file = parse_tsplib(source, ("NAME", "TYPE", "DIMENSION", "TOUR_SECTION"))
    if "DIMENSION" in file.keywords and (count := file.whole("DIMENSION")) != len(instance):
        message = f"the tour is for {count} nodes, but the instance has {len(instance)}"
        raise source.error(message, file.line("DIMENSION"))
    cycle = file.node_list("TOUR_SECTION", len(instance))
    first = cycle.index(instance.start) if instance.start in cycle else 0
    return cycle[first:] + cycle[:first]


def _listing(source: Source) -> list[Line]:
    """The one route of a VRPLIB solution, or else every line."""
    lines = list(source.lines(comment="#"))
    routes = [Line(n, match[1]) for n, text in lines if (match := _ROUTE.fullmatch(text))]
    used = [route for route in routes if route.text]
    if len(used) > 1:
        raise source.error(
            f"the solution has {len(used)} routes, but a tour is one", used[1].number
        )
    return routes or lines


def _indices(source: Source, line: Line, count: int) -> list[int]:
    words = re.findall(r"[^\s,;()]+", line.text.replace("->", " "))
    nodes = [whole_number(source, word, "a node of the tour", line.number) for word in words]
    for node in nodes:
        if not 0 <= node < count:
            raise source.error(f"node {node} is not from 0 to {count - 1}", line.number)
    return nodes


def _with_ends(source: Source, nodes: list[int], instance: Instance) -> tuple[int, ...]:
    head = [instance.start]
    tail = [] if instance.open_route else head if instance.end is None else [instance.end]
    stops = nodes[1:] if nodes[:1] == head else nodes
    stops = stops[:-1] if stops[-1:] == tail else stops
    visits = Counter([*stops, *{*head, *tail}])
    for node in sorted(range(len(instance)), key=lambda node: -visits[node]):
        if visits[node] != 1:
            stop = f"node {node}" + (f" ({instance.names[node]!r})" if instance.names else "")
            if node in head + tail:
                raise source.error(
                    f"{stop} is an end of the route, but is not at its end of the tour"
                )
            raise source.error(f"the tour {'repeats' if visits[node] else 'leaves out'} {stop}")
    return (*head, *stops, *tail)


def _cycle(schedule: Schedule) -> tuple[int, ...]:
    tour = schedule.tour
    return tour[:-1] if len(tour) > 1 and tour[0] == tour[-1] else tour


def lkh_tour_text(schedule: Schedule, name: str) -> str:
    nodes = _cycle(schedule)
    head = [f"NAME : {name}", f"COMMENT : Length = {spell(schedule.travel)}", "TYPE : TOUR"]
    body = [f"DIMENSION : {len(nodes)}", "TOUR_SECTION", *(str(node + 1) for node in nodes)]
    return "\n".join([*head, *body, "-1", "EOF", ""])


def solution_text(schedule: Schedule) -> str:
    if schedule.tour[0] != 0 or schedule.tour[-1] != 0:
        raise FormatError("the sol format holds only round trips from node 0; write a .tour file")
    route = " ".join(map(str, schedule.tour[1:-1]))
    return f"Route #1: {route}\nCost {spell(schedule.travel)}\n"
