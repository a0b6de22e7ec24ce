"""Reading a tour: LKH's tour files, VRPLIB solutions, the project's JSON, and plain lists."""

import re
from collections import Counter

from tsptw_rs._model.instance import Instance
from tsptw_rs.io._common.json_values import index, listed
from tsptw_rs.io._common.numbers import whole_number
from tsptw_rs.io._common.source import Line, Source, StrPath
from tsptw_rs.io._detect import is_json, is_tsplib
from tsptw_rs.io._tsplib.tour import lkh_tour, route_lines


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
        nodes = lkh_tour(source, instance)
    else:
        nodes = [node for line in route_lines(source) for node in _indices(source, line, count)]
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
