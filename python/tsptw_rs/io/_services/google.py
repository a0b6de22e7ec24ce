"""Replies of Google's Distance Matrix API, and of computeRouteMatrix in its Routes API."""

import re
from typing import Any

from tsptw_rs._core import MAX_NODES
from tsptw_rs.io._common.json_values import index, listed, mapping
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._services.reply import (
    Reply,
    align_columns,
    kilometres,
    other_destinations,
    seconds,
)

# The client libraries spell the keys of the REST API with underscores, and enums as numbers.
_ORIGIN = ("originIndex", "origin_index")
_DESTINATION = ("destinationIndex", "destination_index")
_METRES = ("distanceMeters", "distance_meters")
_DURATION = ("duration", "staticDuration", "static_duration")
_NO_ROUTE = ("ROUTE_NOT_FOUND", 2)
_WHOLE = re.compile(r"[0-9]{1,12}(\.0)?")
_SECONDS = re.compile(r"[0-9]{1,12}(\.[0-9]{1,9})?s")

_Leg = tuple[Any, Any]  # seconds and metres, or None for both where there is no road


def is_route_matrix(value: Any) -> bool:
    keys = {*_ORIGIN, *_DESTINATION, *_METRES}
    return isinstance(value, list) and any(
        isinstance(element, dict) and keys & element.keys() for element in value[:3]
    )


def google_reply(source: Source) -> Reply:
    if isinstance(source.json, list):
        durations, distances = _matrices(source, _route_matrix(source, source.json))
        align_columns(source, None, None, durations, distances)
        return Reply(durations, distances)
    reply = mapping(source, source.json, "a reply of Google's")
    if reply.get("status", "OK") != "OK":
        detail = f": {quoted(reply['error_message'])}" if "error_message" in reply else ""
        raise source.error(f"Google answered {quoted(reply['status'])}{detail}")
    legs = []
    for i, row in enumerate(listed(source, reply.get("rows"), "rows")):
        where = f"rows[{i}].elements"
        elements = listed(source, mapping(source, row, f"rows[{i}]").get("elements"), where)
        legs.append([_element(source, item, f"{where}[{j}]") for j, item in enumerate(elements)])
    durations, distances = _matrices(source, legs)
    origins, destinations = (_addresses(source, reply, side) for side in ("origin", "destination"))
    align_columns(source, origins, destinations, durations, distances)
    return Reply(durations, distances, addresses=origins)


def _matrices(source: Source, legs: list[list[_Leg]]) -> tuple[Any, Any]:
    durations = seconds(source, [[leg[0] for leg in row] for row in legs], "the matrix")
    metres = [[leg[1] for leg in row] for row in legs]
    measured = any(map(any, metres))
    return durations, kilometres(source, metres if measured else None, 0.001, len(legs))


def _addresses(source: Source, reply: dict[str, Any], side: str) -> list[str] | None:
    found = _first(reply, (f"{side}_addresses", f"{side}Addresses"))
    return None if found is None else list(map(str, listed(source, found, f"{side}_addresses")))


def _element(source: Source, element: Any, where: str) -> _Leg:
    status = mapping(source, element, where).get("status", "OK")
    if status == "ZERO_RESULTS":
        return None, None
    if status != "OK":
        hint = ": one of its two addresses is unknown" * (status == "NOT_FOUND")
        raise source.error(f"Google answered {quoted(status)} for {where}{hint}")
    duration = _first(element, ("duration_in_traffic", "duration"))
    time = mapping(source, duration, f"{where}.duration").get("value")
    if time is None:
        raise source.error(f"{where}.duration has no value")
    return time, mapping(source, element.get("distance", {}), f"{where}.distance").get("value")


def _route_matrix(source: Source, elements: list[Any]) -> list[list[_Leg]]:
    """The elements come in any order, and may leave out a number that is zero."""
    found: dict[tuple[int, int], _Leg] = {}
    for i, element in enumerate(elements):
        where = f"element {i}"
        mapping(source, element, where)
        origin, target = (
            index(source, _first(element, keys) or 0, f"{keys[0]} of {where}", MAX_NODES)
            for keys in (_ORIGIN, _DESTINATION)
        )
        if (origin, target) in found:
            raise source.error(
                f"the pair from {origin} to {target} appears twice; the reply must be of one "
                "request, with originIndex and destinationIndex in its field mask"
            )
        where = f"the pair from {origin} to {target}"
        is_bare = origin == target and _first(element, _DURATION) is None
        found[origin, target] = (0, 0) if is_bare else _route(source, element, where)
    size = max(map(max, found), default=-1) + 1
    rows, columns = (len({pair[side] for pair in found}) for side in (0, 1))
    if rows != columns and rows * columns == len(found):
        raise other_destinations(source, f"the reply is not square, but {rows} by {columns}")
    for origin in range(size):
        found.setdefault((origin, origin), (0, 0))
        for target in range(size):
            if origin != target and (origin, target) not in found:
                raise source.error(
                    f"the pair from {origin} to {target} is missing; ask for the whole table"
                )
    return [[found[origin, target] for target in range(size)] for origin in range(size)]


def _route(source: Source, element: dict[str, Any], where: str) -> _Leg:
    status = mapping(source, element.get("status") or {}, f"the status of {where}")
    if status.get("code"):
        raise source.error(f"Google answered {quoted(status.get('message', status))} for {where}")
    if element.get("condition") in _NO_ROUTE:
        return None, None
    duration = _first(element, _DURATION)
    if duration is None:
        raise source.error(f"{where} has no duration; put duration and condition in the field mask")
    return _seconds(source, duration, where), _first(element, _METRES) or 0


def _seconds(source: Source, duration: Any, where: str) -> float:
    """The REST API writes "90s". The client libraries write seconds and nanos, if not zero."""
    if isinstance(duration, str) and _SECONDS.fullmatch(duration):
        return float(duration[:-1])
    if isinstance(duration, dict) and duration.keys() <= {"seconds", "nanos"}:
        whole, nanos = duration.get("seconds") or 0, duration.get("nanos") or 0
        match whole:
            case {"low": low, "high": 0}:  # JavaScript's form of a 64-bit integer
                whole = low
        if _WHOLE.fullmatch(str(whole)) and _WHOLE.fullmatch(str(nanos)) and float(nanos) < 1e9:
            return float(whole) + float(nanos) / 1e9
    raise source.error(f"the duration of {where} must be like '90s', not {quoted(duration)}")


def _first(owner: dict[str, Any], keys: tuple[str, ...]) -> Any:
    return next((owner[key] for key in keys if owner.get(key) is not None), None)
