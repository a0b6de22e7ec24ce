"""Replies of OSRM's table service, and of openrouteservice, whose matrix has the same form."""

from typing import Any

import numpy as np

from tsptw_rs.io._common.json_values import listed, mapping, position
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._services.reply import KM_PER_MILE, Reply, align_columns, kilometres, seconds

_UNITS = {"m": 0.001, "km": 1.0, "mi": KM_PER_MILE}


def osrm_reply(source: Source) -> Reply:
    reply = mapping(source, source.json, "an OSRM reply")
    if reply.get("code", "Ok") != "Ok":
        detail = f": {quoted(reply['message'])}" if "message" in reply else ""
        raise source.error(f"OSRM answered {quoted(reply['code'])}{detail}")
    if estimated := reply.get("fallback_speed_cells"):
        count = len(listed(source, estimated, "fallback_speed_cells"))
        source.warn(f"OSRM found no road for {count} pairs, and timed them along straight lines")
    return _table(source, reply, "m", "ask OSRM for annotations=duration")


def openrouteservice_reply(source: Source) -> Reply:
    reply = mapping(source, source.json, "an openrouteservice reply")
    match reply:
        case {"metadata": {"query": {"units": str(unit)}}}:
            pass
        case _:
            unit = "m"
    return _table(source, reply, unit, 'ask openrouteservice for the metric "duration"')


def _table(source: Source, reply: dict[str, Any], unit: str, advice: str) -> Reply:
    if "durations" not in reply:
        held = "distances only" if "distances" in reply else "no durations"
        raise source.error(f"the reply holds {held}; {advice}")
    durations = seconds(source, reply["durations"], "durations")
    distances = kilometres(source, reply.get("distances"), _UNITS.get(unit), len(durations))
    sources, destinations = (_points(source, reply, side) for side in ("sources", "destinations"))
    align_columns(source, sources, destinations, durations, distances)
    if not (points := sources or destinations):
        return Reply(durations, distances)
    moved = _moved(reply["sources" if sources else "destinations"])
    return Reply(durations, distances, np.array(points, dtype=float), moved)


def _points(source: Source, reply: dict[str, Any], side: str) -> list[tuple[float, float]] | None:
    if reply.get(side) is None:
        return None
    points = []
    for i, point in enumerate(listed(source, reply[side], side)):
        if point is None:
            raise source.error(f"the service found no road near {side}[{i}]")
        points.append(
            position(source, mapping(source, point, side).get("location"), f"{side}[{i}]")
        )
    return points


def _moved(points: list[dict[str, Any]]) -> Floats | None:
    metres: list[Any] = [point.get("distance", point.get("snapped_distance")) for point in points]
    if all(type(value) in (int, float) and 0 <= value < 1e9 for value in metres):
        return np.array(metres, dtype=np.float64) / 1000
    return None
