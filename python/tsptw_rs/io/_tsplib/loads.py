"""What the stops of a VRPLIB fleet load and unload, and what serving them is worth."""

import math
from typing import Any

import numpy as np

from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.numbers import Floats, check_service, check_window
from tsptw_rs.io._common.siblings import shipments_of
from tsptw_rs.io._tsplib.syntax import Tsplib

PAIRED = "PICKUP_AND_DELIVERY_SECTION"
_BACKHAUL = "BACKHAUL_SECTION"
_DEMANDS = ("DEMAND_SECTION", "LINEHAUL_SECTION")


def load_keywords(file: Tsplib, instance: Instance, type: str, depots: list[int]) -> dict[str, Any]:
    """The keywords that give ``instance`` the file's loads and prizes."""
    count = len(instance)
    demands = file.one_of(*_DEMANDS, PAIRED)
    keywords: dict[str, Any] = {}
    if demands == PAIRED:
        keywords = _pickups_and_deliveries(file, count, type)
    elif demands:
        keywords["deliveries"] = file.table(demands, count, None)
    if _BACKHAUL in file.sections:
        keywords |= _backhauls(file, instance, type, keywords.get("deliveries"), depots)
    if "PRIZE_SECTION" in file.sections:
        prizes = file.table("PRIZE_SECTION", count, 1)[:, 0]
        # As in PyVRP, a stop without a prize must be served.
        keywords["skip_penalty"] = np.where(prizes == 0, math.inf, prizes)
    return {key: _flat(value) for key, value in keywords.items()}


def _flat(value: Any) -> Any:
    """Amounts of one dimension are plain numbers."""
    return value[:, 0] if isinstance(value, np.ndarray) and value.shape[1:] == (1,) else value


def _pickups_and_deliveries(file: Tsplib, count: int, type: str) -> dict[str, Any]:
    """A row has a demand, a window, a service time, and then two siblings or two amounts."""
    for other in ("TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION", "SERVICE_TIME", _BACKHAUL):
        file.one_of(PAIRED, other)
    table, line = file.table(PAIRED, count, 6), file.keywords[PAIRED].number
    for node, own in enumerate(table, 1):
        check_window(file.source, own[1:3], f"node {node}", line)
        check_service(file.source, own[3], f"node {node}", line)
    keywords: dict[str, Any] = {"service_times": table[:, 3]}
    if table[:, 1:3].any():  # A file without windows fills them with zeros.
        keywords["time_windows"] = table[:, 1:3]
    if type.startswith(("VRPSPD", "VRPMPD")):
        return keywords | {"pickups": table[:, 4], "deliveries": table[:, 5]}
    if type != "PDPTW":
        message = f"{PAIRED} needs the TYPE PDPTW, VRPSPD or VRPMPD, which says what it holds"
        raise file.source.error(message, line)
    shipments = shipments_of(file.source, table[:, 0], table[:, 4:], 1, [line] * count)
    return keywords | {"shipments": shipments}


def _backhauls(
    file: Tsplib, instance: Instance, type: str, demands: Floats | None, depots: list[int]
) -> dict[str, Any]:
    """LKH lists the nodes whose demand is collected. PyVRP gives each node's amount."""
    count, lines = len(instance), file.sections[_BACKHAUL]
    is_list = bool(lines) and lines[-1].text.split()[-1] == "-1"
    deliveries = np.zeros((count, 1)) if demands is None else demands
    if is_list:
        is_backhaul = np.isin(range(count), file.node_list(_BACKHAUL, count))
        pickups = deliveries * is_backhaul[:, None]
        deliveries, is_linehaul = deliveries - pickups, ~is_backhaul
    else:
        pickups = file.table(_BACKHAUL, count, None)
        deliveries = np.zeros_like(pickups) if demands is None else demands
        is_linehaul, is_backhaul = deliveries.sum(axis=1) > 0, pickups.sum(axis=1) > 0
    keywords: dict[str, Any] = {"deliveries": deliveries, "pickups": pickups}
    if type not in ("VRPB", "VRPBTW") and (type or not is_list):
        return keywords

    if (both := is_linehaul & is_backhaul).any() and np.isin(pickups, (0, 1)).all():
        raise file.source.error(
            f"{_BACKHAUL} is not supported as marks of 0 and 1, and node {both.argmax() + 1} has "
            "a demand too; give the amount that each backhaul sends back, with a demand of 0, or "
            "list the backhauls and end with -1",
            file.line(_BACKHAUL),
        )
    is_linehaul[depots] = False
    times = np.array(instance.travel_times)
    times[np.ix_(is_backhaul, is_linehaul)] = math.inf
    if type != "VRPBTW":  # Only with windows may a route have backhauls alone.
        times[np.ix_(np.array(depots), np.flatnonzero(is_backhaul))] = math.inf
    return keywords | {"travel_times": times}
