"""Replies of OSRM's table service."""

from tsptw_rs._clock import Clock
from tsptw_rs._model.instance import Instance
from tsptw_rs.io._common.json_values import listed, mapping, position, square_matrix
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source, quoted


def osrm_table(source: Source) -> tuple[Floats, list[tuple[float, float]] | None]:
    """The durations in seconds, and the points if the reply lists them."""
    reply = mapping(source, source.json, "an OSRM reply")
    if reply.get("code", "Ok") != "Ok":
        detail = f": {quoted(reply['message'])}" if "message" in reply else ""
        raise source.error(f"OSRM answered {quoted(reply['code'])}{detail}")
    if "durations" not in reply:
        held = "distances only" if "distances" in reply else "no durations"
        raise source.error(f"the reply holds {held}; ask OSRM for annotations=duration")
    durations = square_matrix(source, reply["durations"], "durations")

    sides = []
    for side in ("sources", "destinations"):
        if reply.get(side) is not None:
            points = [
                position(source, mapping(source, point, side).get("location"), f"{side}[{i}]")
                for i, point in enumerate(listed(source, reply[side], side))
            ]
            if len(points) != len(durations):
                raise source.error(f"there are {len(points)} {side} for {len(durations)} rows")
            sides.append(points)
    if sides and sides[0] != sides[-1]:
        raise source.error("the sources are not the destinations; ask OSRM for the whole table")
    return durations, sides[0] if sides else None


def read_osrm(source: Source, options: Options) -> Instance:
    durations, points = osrm_table(source)
    clock = Clock("number", "seconds")
    return Instance(durations, None, coordinates=points, geographic=bool(points), clock=clock)
