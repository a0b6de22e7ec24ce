"""What the arcs between a request's nodes take and cost for each vehicle."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tsptw_rs._clock import Clock
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._vroom.prices import HOUR
from tsptw_rs.io._vroom.request import Request
from tsptw_rs.io._vroom.setups import Timing, with_setups
from tsptw_rs.io._vroom.step import Step, is_in_degrees
from tsptw_rs.io._vroom.vehicle import Vehicle


class Arcs(NamedTuple):
    times: Floats
    costs: Floats


def timed_arcs(request: Request, nodes: list[Step], *, margins: bool) -> tuple[Timing, list[Arcs]]:
    """The timing of the nodes, and each vehicle's arcs. Vehicles that travel alike share theirs."""
    vehicles = request.vehicles
    paces = {(own.profile, own.prices.pace): own for own in vehicles}
    drives = {
        key: own.drive(between(nodes, own.matrices["durations"])) for key, own in paces.items()
    }
    longest = np.max([d.max(axis=0, where=np.isfinite(d), initial=0) for d in drives.values()], 0)
    timing = with_setups(nodes, float(longest.sum()), vehicles, margins=margins)
    rows = np.array([-1 if node.row is None else node.row for node in nodes])
    moves = rows[:, None] != rows
    shared: dict[object, Arcs] = {}
    arcs = []
    for own, surplus in zip(vehicles, timing.surplus, strict=True):
        key = own.profile, own.prices._replace(fixed=0), own.type, own.needs_distances, *surplus
        if key not in shared:
            times = drives[own.profile, own.prices.pace] + moves * np.array(timing.setups)
            times += np.array(surplus)[:, None]
            shared[key] = Arcs(times, _costs(own, nodes, moves, request.has_windows))
        arcs.append(shared[key])
    return timing if request.has_windows else timing._replace(inexact=[]), arcs


def _costs(vehicle: Vehicle, nodes: list[Step], moves: Any, has_windows: bool) -> Floats:
    """An arc's cost includes that of the work at its end. A setup is spent where it ``moves``."""
    prices, matrices = vehicle.prices, vehicle.matrices
    if "costs" in matrices:
        costs = between(nodes, matrices["costs"])
    else:
        costs = _priced(between(nodes, matrices["durations"]), prices.per_second(has_windows))
    if vehicle.needs_distances:
        per_metre = prices.per_km / 1000 * ("costs" not in matrices)
        costs += _priced(between(nodes, matrices["distances"]), per_metre)
    if prices.per_task_hour:
        setups, service = np.array([node.times(vehicle.type) for node in nodes]).T
        costs += (moves * setups + service) * prices.per_task_hour / HOUR
    return costs


def _priced(lengths: Floats, price: float) -> Floats:
    """An arc of unknown length stays forbidden, even at no price."""
    return np.multiply(lengths, price, out=lengths, where=lengths < math.inf)


def between(nodes: Sequence[Step], by_location: Floats) -> Floats:
    at = [node.row or 0 for node in nodes]
    matrix = by_location[np.ix_(at, at)]
    nowhere = [node.row is None for node in nodes]
    matrix[nowhere, :] = matrix[:, nowhere] = 0
    return matrix


def distances_of(nodes: Sequence[Step], vehicles: Sequence[Vehicle]) -> list[Floats]:
    """The different matrices of kilometres that these vehicles have. Empty if one lacks them."""
    found: list[Floats] = []
    for matrices in {own.profile: own.matrices for own in vehicles}.values():
        if "distances" not in matrices:
            return []
        own = between(nodes, matrices["distances"]) / 1000
        if not any(np.array_equal(own, other) for other in found):
            found.append(own)
    return found


def shown_keywords(nodes: list[Step]) -> dict[str, Any]:
    """The keywords of an instance that change no route: its clock and its coordinates."""
    keywords: dict[str, Any] = {"clock": Clock("number", "seconds")}
    points = [node.point for node in nodes if node.row is not None and node.point]
    if len(points) == sum(node.row is not None for node in nodes):
        # An open end borrows a point. Schedules draw it at the stop beside it.
        pairs = np.array([node.point or points[0] for node in nodes], dtype=float)
        geographic = all(map(is_in_degrees, points))
        keywords |= {"coordinates": pairs if geographic else pairs[:, ::-1]}
        keywords |= {"geographic": geographic}
    return keywords
