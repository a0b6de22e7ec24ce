"""Reading a tour: LKH's tour files, VRPLIB solutions, the project's own files, and lists."""

import csv
import math
import re
from collections import Counter

import numpy as np

from tsptw_rs._errors import FormatError
from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.json_values import index, listed
from tsptw_rs.io._common.source import Line, Source, StrPath
from tsptw_rs.io._detect import is_json, is_tsplib
from tsptw_rs.io._sheets.names import Directory, node_index
from tsptw_rs.io._sheets.read import Mention, sheet_mentions
from tsptw_rs.io._tsplib.tour import lkh_tour, route_lines


def read_tour(path: StrPath, instance: Instance, *, encoding: str | None = None) -> tuple[int, ...]:
    """Read a tour of `instance`, as node indices with both ends.

    The file is an LKH tour, a VRPLIB solution with one route, the JSON of a result or a schedule,
    a schedule's CSV or run sheet with its rows in any order, or a plain list of names or of indices
    from 0. It may leave out the start and the end. The tour need not be feasible, but it must visit
    once every stop that has no ``skip_penalty``. ``encoding`` is the code page of a file that is
    not Unicode.
    """
    source = Source(path)
    if "\ufffd" in source.data.decode(errors="replace"):  # UTF-8 is read as such regardless.
        source._encoding = encoding
    directory = Directory(instance)
    if not source.is_workbook and is_json(source):
        nodes = _from_json(source, len(instance), directory)
    elif not source.is_workbook and is_tsplib(source):
        nodes = lkh_tour(source, instance)
    else:
        return _from_rows(source, instance, directory)
    return _with_ends(source, nodes, instance)


def _from_rows(source: Source, instance: Instance, directory: Directory) -> tuple[int, ...]:
    """A list of indices, a list of names or a sheet, tried in that order."""
    lines = [] if source.is_workbook else route_lines(source)
    # A name may start with the mark of a comment.
    every_line = [] if source.is_workbook else source.lines()
    names = [
        Mention(name, "", line.number)
        for line in every_line
        if line.text in directory or not line.text.startswith("#")
        for name in _names(line.text, directory)
    ]
    known = [mention.name in directory for mention in names] if instance.names else [False]
    if lines and not any(re.search(r"[^\W\d]", line.text) for line in lines[:1] + lines[-1:]):
        try:
            nodes = [node for line in lines for node in _indices(source, line, len(instance))]
            return _with_ends(source, nodes, instance)
        except FormatError:
            if not all(known):
                raise
    mentions = names if names and all(known) else sheet_mentions(source)
    if mentions is None and instance.names is None:
        nodes = [node for line in lines for node in _indices(source, line, len(instance))]
    else:
        nodes = directory.nodes(source, names if mentions is None else mentions)
    return _with_ends(source, nodes, instance)


def _names(text: str, directory: Directory) -> list[str]:
    """The line itself if it is a name, or else its parts."""
    if text in directory:
        return [text]
    for mark in ("->", "\u2192", "\t", ";", ",", " "):
        if mark in text:
            parts = text.split(mark)
            if len(mark) == 1 and len(text) < csv.field_size_limit():
                parts = next(csv.reader([text], delimiter=mark, skipinitialspace=True))
            parts = [part.strip() for part in parts if part.strip()]
            if mark != " " or all(part in directory for part in parts):
                return parts
    return [text.strip('"')]


def _from_json(source: Source, count: int, directory: Directory) -> list[int]:
    tour = source.json
    if isinstance(tour, dict):
        if tour.get("tour") is None:
            raise source.error("this JSON holds no tour")
        tour = tour["tour"]
    return [
        directory.nodes(source, [Mention(node, "", None)])[0]
        if isinstance(node, str)
        else index(source, node, "a node of the tour", count)
        for node in listed(source, tour, "tour")
    ]


def _indices(source: Source, line: Line, count: int) -> list[int]:
    words = re.findall(r"[^\s,;()]+", line.text.replace("->", " "))
    return [node_index(source, word, count, line.number) for word in words]


def _with_ends(source: Source, nodes: list[int], instance: Instance) -> tuple[int, ...]:
    head = [instance.start]
    tail = [] if instance.open_route else head if instance.end is None else [instance.end]
    stops = nodes[1:] if nodes[:1] == head else nodes
    stops = stops[:-1] if stops[-1:] == tail else stops
    visits = Counter([*stops, *{*head, *tail}])
    penalties = np.broadcast_to(instance.skip_penalty, len(instance))
    for node in sorted(range(len(instance)), key=lambda node: -visits[node]):
        if visits[node] > 1 or (visits[node] == 0 and penalties[node] == math.inf):
            stop = f"node {node}" + (f" ({instance.names[node]!r})" if instance.names else "")
            if node in head + tail:
                raise source.error(
                    f"{stop} is an end of the route, but is not at its end of the tour"
                )
            if visits[node]:
                raise source.error(f"the tour repeats {stop}")
            raise source.error(f"the tour leaves out {stop}; the skip_penalty option allows that")
    return (*head, *stops, *tail)
