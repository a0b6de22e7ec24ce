"""Random instances that are feasible by construction."""

import math
from typing import Any, Never

import numpy as np

from tsptw_rs import _checks
from tsptw_rs._core import MAX_NODES
from tsptw_rs._model.arrays import Floats
from tsptw_rs._model.coordinates import travel_matrix
from tsptw_rs._model.instance import Instance

_SPACING = 25  # The square grows with the stops, so that a leg is about 20 at any size.
_TWO_OPT_PASSES = 3
_MAX_WIDTH = 1e6
_MAX_ASYMMETRY = 10


def generate(
    n: int,
    *,
    window_width: float = 10.0,
    window_share: float = 1.0,
    asymmetry: float = 0.0,
    seed: int = 0,
    **unknown: Never,
) -> Instance:
    """A random round trip with whole-number times, which has at least one feasible tour.

    The nodes are uniform in a square. Each window is placed at random around the time at which
    a good, hidden tour arrives. That tour is seldom the best one, and the nodes' order does not
    reveal it.

    Args:
        n: The number of nodes, the depot included.
        window_width: The width of each window, in average legs of the hidden tour.
        window_share: The share of the stops that have a window, from 0 to 1.
        asymmetry: Each arc is stretched by its own random factor from 1 to ``1 + asymmetry``.
        seed: The same arguments give the same instance.
    """
    if unknown:
        raise _checks.unknown_option(unknown, generate)
    n = _checks.whole("n", n, 1, MAX_NODES)
    window_width = _checks.real("window_width", window_width, 0, _MAX_WIDTH)
    window_share = _checks.real("window_share", window_share, 0, 1)
    asymmetry = _checks.real("asymmetry", asymmetry, 0, _MAX_ASYMMETRY)
    # NumPy promises that RandomState's streams never change. It does not for Generator's.
    random = np.random.RandomState(np.random.PCG64(_checks.whole("seed", seed, 0))).random_sample

    points = np.floor(random((n, 2)) * _SPACING * math.sqrt(n))
    offsets, ranks = random(n), random(n - 1)
    times = travel_matrix(points, "euclidean", "nearest", 0, None)
    tour = _hidden_tour(times)
    if asymmetry:
        for row in times:
            row[:] = np.floor(row * (1 + asymmetry * random(n)) + 0.5)

    legs = times[tour[:-1], tour[1:]]
    arrivals = np.empty(n)
    arrivals[tour[1:]] = legs.cumsum()  # the depot's is the return
    width = round(window_width * float(legs.sum()) / n)
    opens = np.maximum(arrivals - np.floor(offsets * (width + 1)), 0)
    windows = np.column_stack([opens, opens + width])
    windowed = round(window_share * (n - 1))
    windows[1 + ranks.argsort(kind="stable")[windowed:]] = 0, math.inf
    windows[0] = 0, arrivals[0] + width if windowed else math.inf
    return Instance(times, windows, coordinates=points)


def _hidden_tour(distances: Floats) -> np.ndarray[Any, np.dtype[np.intp]]:
    """A good round trip from node 0: nearest neighbour, then 2-opt.

    It is built from the farthest node, so that a greedy solver does not retrace it.
    """
    n = len(distances)
    tour = np.full(n + 1, distances[0].argmax())
    visited = np.zeros(n)
    for position in range(1, n):
        visited[tour[position - 1]] = math.inf
        tour[position] = (distances[tour[position - 1]] + visited).argmin()

    legs = distances[tour[:-1], tour[1:]]
    for _ in range(_TWO_OPT_PASSES):
        for i in range(n - 2):
            added = distances[tour[i]][tour[i + 2 : -1]] + distances[tour[i + 1]][tour[i + 3 :]]
            change = added - legs[i + 2 :] - legs[i]
            best = int(change.argmin())
            if change[best] < 0:
                j = i + 2 + best
                tour[i + 1 : j + 1] = tour[j:i:-1]
                legs[i : j + 1] = distances[tour[i : j + 1], tour[i + 1 : j + 2]]
    return np.append(np.roll(tour[:-1], -int(tour[:-1].argmin())), 0)
