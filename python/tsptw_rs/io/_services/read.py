"""Recognising a service's reply, and reading it."""

from typing import Any

import numpy as np

from tsptw_rs._clock import Clock
from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._services.google import google_reply, is_route_matrix
from tsptw_rs.io._services.osrm import openrouteservice_reply, osrm_reply
from tsptw_rs.io._services.reply import Reply
from tsptw_rs.io._services.valhalla import valhalla_reply

SERVICES = {
    "osrm": osrm_reply,
    "openrouteservice": openrouteservice_reply,
    "valhalla": valhalla_reply,
    "google": google_reply,
}
FAR_KM = 0.5  # A point that lies further from its road is worth a warning.
_OF_ROUTES = {"routes", "trip", "trips", "matchings", "paths"}


def service_of(reply: Any) -> str | None:
    """The service whose reply this parsed JSON is, if any."""
    if is_route_matrix(reply):
        return "google"
    if _failure(reply) is not None:
        return "osrm"  # Each reader reports it.
    keys = reply.keys() if isinstance(reply, dict) else set()
    if "sources_to_targets" in keys:
        return "valhalla"
    if "rows" in keys and keys & {"status", "origin_addresses", "originAddresses"}:
        return "google"
    if keys & {"durations", "distances"} and "metadata" in keys:
        return "openrouteservice"
    return "osrm" if keys & {"durations", "distances", "code", *_OF_ROUTES} else None


def _failure(reply: Any) -> Any:
    match reply:
        case {"error": {"message": message}} | [*_, {"error": {"message": message}}]:
            return message
        case {"error": str(message)} | {"error_message": str(message)} if "rows" not in reply:
            return message
    return None


def read_reply(source: Source) -> Reply:
    content = source.json
    if (failure := _failure(content)) is not None:
        raise source.error(f"the service answered with an error: {quoted(failure)}")
    if isinstance(content, dict) and _OF_ROUTES & content.keys() and "durations" not in content:
        raise source.error("this reply is a route, not a table; ask the table or matrix service")
    service = service_of(content)
    if service is None:
        raise source.error("this is not a reply of OSRM, Valhalla, openrouteservice or Google")
    reply = SERVICES[service](source)
    size = len(reply.durations)
    if size > 1 and np.count_nonzero(reply.durations) == np.count_nonzero(
        reply.durations.diagonal()
    ):
        source.warn("every travel time is 0, as when the points lie outside the service's map")
    elif reply.moved is not None and reply.moved.max() > FAR_KM:
        source.warn(
            f"the service moved point {reply.moved.argmax()} by {reply.moved.max():.1f} km to "
            "reach a road; check that it lies on the map, with longitude before latitude"
        )
    return reply


def read_service(source: Source, options: Options) -> Instance:
    reply = read_reply(source)
    return Instance(
        reply.durations,
        names=reply.addresses if reply.addresses and all(reply.addresses) else None,
        coordinates=reply.points,
        geographic=reply.points is not None,
        clock=Clock("number", "seconds"),
        distances=reply.distances,
    )
