"""LKH's tour files and VRPLIB's solutions."""

import re

from tsptw_rs._errors import FormatError
from tsptw_rs._instance.instance import Instance
from tsptw_rs._schedule.schedule import Schedule
from tsptw_rs.io._common.numbers import spell
from tsptw_rs.io._common.source import Line, Source
from tsptw_rs.io._tsplib.syntax import parse_tsplib

_ROUTE = re.compile(r"route\s*#?\s*\d+\s*:(.*)", re.I)


def lkh_tour(source: Source, instance: Instance) -> list[int]:
    file = parse_tsplib(source, ("NAME", "TYPE", "DIMENSION", "TOUR_SECTION"))
    if "DIMENSION" in file.keywords and (count := file.whole("DIMENSION")) != len(instance):
        message = f"the tour is for {count} nodes, but the instance has {len(instance)}"
        raise source.error(message, file.line("DIMENSION"))
    cycle = file.node_list("TOUR_SECTION", len(instance))
    first = cycle.index(instance.start) if instance.start in cycle else 0
    return cycle[first:] + cycle[:first]


def route_lines(source: Source) -> list[Line]:
    """The one route of a VRPLIB solution, or else every line."""
    lines = list(source.lines(comment="#"))
    routes = [Line(n, match[1]) for n, text in lines if (match := _ROUTE.fullmatch(text))]
    used = [route for route in routes if route.text]
    if len(used) > 1:
        raise source.error(
            f"the solution has {len(used)} routes, but a tour is one", used[1].number
        )
    return routes or lines


def _cycle(schedule: Schedule) -> tuple[int, ...]:
    tour = schedule.tour
    return tour[:-1] if len(tour) > 1 and tour[0] == tour[-1] else tour


def lkh_tour_text(schedule: Schedule, name: str) -> str:
    nodes = _cycle(schedule)
    head = [f"NAME : {name}", f"COMMENT : Length = {spell(schedule.travel)}", "TYPE : TOUR"]
    if schedule.skipped:
        head[1] += f"; left out: {' '.join(str(node + 1) for node in schedule.skipped)}"
    size = len(nodes) + len(schedule.skipped)
    body = [f"DIMENSION : {size}", "TOUR_SECTION", *(str(node + 1) for node in nodes)]
    return "\n".join([*head, *body, "-1", "EOF", ""])


def solution_text(schedule: Schedule) -> str:
    if schedule.tour[0] != 0 or schedule.tour[-1] != 0:
        raise FormatError("the sol format holds only round trips from node 0; write a .tour file")
    route = " ".join(map(str, schedule.tour[1:-1]))
    return f"Route #1: {route}\nCost {spell(schedule.travel)}\n"
