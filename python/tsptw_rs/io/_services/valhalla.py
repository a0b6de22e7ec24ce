"""Replies of Valhalla's sources_to_targets, verbose or not."""

from typing import Any

import numpy as np

from tsptw_rs.io._common.json_values import index, listed, mapping, position
from tsptw_rs.io._common.source import Source
from tsptw_rs.io._services.reply import (
    KM_PER_MILE,
    Reply,
    align_columns,
    kilometres,
    other_destinations,
    seconds,
)

_UNITS = {"kilometers": 1.0, "km": 1.0, "miles": KM_PER_MILE, "mi": KM_PER_MILE}
_KEY = "sources_to_targets"


def valhalla_reply(source: Source) -> Reply:
    reply = mapping(source, source.json, "a Valhalla reply")
    table = reply.get(_KEY)
    if not isinstance(table, dict):
        table = _concise(source, listed(source, table, _KEY))
    durations = seconds(source, table.get("durations"), _KEY)
    unit = _UNITS.get(str(reply.get("units") or "km").strip().lower())
    distances = kilometres(source, table.get("distances"), unit, len(durations))
    sources, targets = (_points(source, reply, side) for side in ("sources", "targets"))
    align_columns(source, sources, targets, durations, distances)
    points = sources or targets
    return Reply(durations, distances, np.array(points, dtype=float) if points else None)


def _concise(source: Source, rows: list[Any]) -> dict[str, Any]:
    """The verbose form has an object for each pair, which says where it belongs."""
    size = len(rows)
    source.check_node_count(size)
    for i, row in enumerate(rows):
        if len(listed(source, row, f"{_KEY}[{i}]")) != size:
            sign = f"{_KEY} is not square, with {size} rows and {len(row)} values in row {i}"
            raise other_destinations(source, sign)
    placed: list[list[Any]] = [[None] * size for _ in rows]
    for i, row in enumerate(rows):
        for j, pair in enumerate(row):
            where = f"{_KEY}[{i}][{j}]"
            if "time" not in mapping(source, pair, where):
                raise source.error(f"{where} has no time")
            origin, target = pair.get("from_index", i), pair.get("to_index", j)
            if (origin, target) == (i, j):
                origin, target = i, j
            else:
                origin = index(source, origin, f"{where}.from_index", size)
                target = index(source, target, f"{where}.to_index", size)
            if placed[origin][target] is not None:
                raise source.error(f"the pair from {origin} to {target} appears twice")
            placed[origin][target] = pair
    measured = all("distance" in pair for row in placed for pair in row)
    return {
        "durations": [[pair["time"] for pair in row] for row in placed],
        "distances": [[pair["distance"] for pair in row] for row in placed] if measured else None,
    }


def _points(source: Source, reply: dict[str, Any], side: str) -> list[tuple[float, float]] | None:
    if reply.get(side) is None:
        return None
    places = listed(source, reply[side], side)
    if len(places) == 1 and isinstance(places[0], list):  # as older versions nest it
        places = places[0]
    points = []
    for i, place in enumerate(places):
        where = f"{side}[{i}]"
        if place is None:
            raise source.error(f"Valhalla found no road near {where}")
        point = [mapping(source, place, where).get(key) for key in ("lon", "lat")]
        points.append(position(source, point, where))
    return points
