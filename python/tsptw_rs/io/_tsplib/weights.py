"""TSPLIB's distances that are not Euclidean, and the precedences in an SOP matrix."""

from collections.abc import Callable

import numpy as np

from tsptw_rs.io._common.numbers import Floats

# TSPLIB's own constants. Its published optima depend on these digits.
_PI = 3.141592
_EARTH_RADIUS_KM = 6378.388


def degrees(points: Floats) -> Floats:
    """GEO coordinates are written as degrees, a point, and minutes."""
    whole = np.trunc(points)
    return whole + 5 * (points - whole) / 3


def _geo(origin: Floats, targets: Floats) -> Floats:
    (north, east), (norths, easts) = _PI * origin / 180, _PI * targets.T / 180
    across = np.cos(east - easts)
    cosine = ((1 + across) * np.cos(north - norths) - (1 - across) * np.cos(north + norths)) / 2
    distances: Floats = np.floor(_EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1)) + 1)
    return distances


_DISTANCES: dict[str, Callable[[Floats, Floats], Floats]] = {
    "GEO": _geo,
    "ATT": lambda origin, targets: np.ceil(np.sqrt(((origin - targets) ** 2).sum(axis=1) / 10)),
    "MAN_2D": lambda origin, targets: np.floor(np.abs(origin - targets).sum(axis=1) + 0.5),
    "MAX_2D": lambda origin, targets: np.floor(np.abs(origin - targets).max(axis=1) + 0.5),
}
METRICS = tuple(_DISTANCES)


def metric_matrix(metric: str, points: Floats) -> Floats:
    """For GEO, `points` are in decimal degrees."""
    matrix = np.empty((len(points), len(points)))
    for node, origin in enumerate(points):
        matrix[node] = _DISTANCES[metric](origin, points)
    np.fill_diagonal(matrix, 0)
    return matrix


def take_precedences(matrix: Floats) -> list[tuple[int, int]]:
    """A -1 from i to j says that j comes before i. Forbid those arcs, and return the pairs."""
    before = (matrix == -1).T
    matrix[before.T] = np.inf
    np.fill_diagonal(before, False)
    before[0, :] = before[:, -1] = False  # The path runs from the first node to the last anyway.
    # Files list every implied pair too. Those may go if there is no circle, which is so
    # when each node has more predecessors than the nodes before it.
    depth = before.sum(axis=0)
    if not (before & (depth[:, None] >= depth)).any():
        steps = before.astype(np.float32)
        before &= steps @ steps == 0
    return [(first, second) for first, second in np.argwhere(before).tolist()]
