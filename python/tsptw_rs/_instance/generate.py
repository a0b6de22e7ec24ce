"""Random instances that are feasible by construction."""

import math
from collections.abc import Callable
from typing import Any, Never

import numpy as np

from tsptw_rs import _checks
from tsptw_rs._core import MAX_NODES
from tsptw_rs._errors import OptionError
from tsptw_rs._instance.arrays import Floats
from tsptw_rs._instance.coordinates import travel_matrix
from tsptw_rs._instance.instance import Instance

_SPACING = 25  # The square grows with the stops, so that a leg is about 20 at any size.
_TWO_OPT_PASSES = 3
_MAX_WIDTH = 1e6
_MAX_ASYMMETRY = 10
_MAX_SURPLUS = 100
_MAX_BREAKS = 10
_BREAK_LEGS = 2
_LARGEST_AMOUNT = 9

Tour = np.ndarray[Any, np.dtype[np.intp]]
Random = Callable[[Any], Floats]


def generate(
    n: int,
    *,
    window_width: float = 10.0,
    window_share: float = 1.0,
    asymmetry: float = 0.0,
    seed: int = 0,
    closure_share: float = 0.0,
    skip_penalty: float = math.inf,
    late_penalty: float = math.inf,
    overbooking: float = 0.0,
    spare_capacity: float | None = None,
    shipments: int = 0,
    breaks: int = 0,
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
        closure_share: The share of the stops that shut for a while, and so have two windows.
        skip_penalty: For leaving out any stop.
        late_penalty: For each unit of time late, anywhere.
        overbooking: The windows' times are divided by ``1 + overbooking``, so that the hidden tour
            no longer fits. It needs one of the penalties.
        spare_capacity: Gives each stop a delivery or a pickup, and the vehicle this share more
            capacity than the hidden tour needs.
        shipments: The number of pairs of stops with something to carry from one to the other.
        breaks: The number of breaks, spread over the day. Each lasts two average legs.

    Example:
        >>> import tsptw_rs as tw
        >>> day = tw.generate(12, window_width=5, seed=1)
        >>> print(len(day), tw.solve(day).status)
        12 optimal
    """
    if unknown:
        raise _checks.unknown_option(unknown, generate)
    n = _checks.whole("n", n, 1, MAX_NODES)
    window_width = _checks.real("window_width", window_width, 0, _MAX_WIDTH)
    window_share = _checks.real("window_share", window_share, 0, 1)
    asymmetry = _checks.real("asymmetry", asymmetry, 0, _MAX_ASYMMETRY)
    closure_share = _checks.real("closure_share", closure_share, 0, 1)
    skip_penalty = _checks.real("skip_penalty", skip_penalty, 0, math.inf)
    late_penalty = _checks.real("late_penalty", late_penalty, 0, math.inf)
    overbooking = _checks.real("overbooking", overbooking, 0, _MAX_SURPLUS)
    if overbooking and skip_penalty == late_penalty == math.inf:
        raise OptionError("overbooking may leave no tour: give skip_penalty or late_penalty too")
    if spare_capacity is not None:
        spare_capacity = _checks.real("spare_capacity", spare_capacity, 0, _MAX_SURPLUS)
    shipments = _checks.whole("shipments", shipments, 0, (n - 1) // 2)
    breaks = _checks.whole("breaks", breaks, 0, _MAX_BREAKS)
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
    width = round(window_width * float(legs.sum()) / n)
    pauses = _breaks(legs, breaks, width)
    arrivals = np.empty(n)
    arrivals[tour[1:]] = legs.cumsum()  # the depot's is the return
    for begin, _, length in pauses:
        arrivals[arrivals >= begin] += length
    opens = np.maximum(arrivals - np.floor(offsets * (width + 1)), 0)
    windows = np.column_stack([opens, opens + width])
    windowed = round(window_share * (n - 1))
    windows[1 + ranks.argsort(kind="stable")[windowed:]] = 0, math.inf
    windows[0] = 0, arrivals[0] + width if windowed else math.inf
    if overbooking:
        windows, arrivals = (np.floor(own / (1 + overbooking)) for own in (windows, arrivals))
    return Instance(
        times,
        _with_closures(windows, arrivals, closure_share, random) if closure_share else windows,
        coordinates=points,
        skip_penalty=skip_penalty,
        late_penalty=late_penalty,
        breaks=pauses,
        **_loads(tour, spare_capacity, shipments, random),
    )


def _breaks(legs: Floats, count: int, width: int) -> list[tuple[float, float, float]]:
    """Breaks that open as equal parts of the driving are done."""
    driving = float(legs.sum())
    length = round(_BREAK_LEGS * driving / len(legs))
    begins = (driving * (k + 1) // (count + 1) + k * length for k in range(count))
    return [(begin, begin + width, length) for begin in begins]


def _with_closures(
    windows: Floats, arrivals: Floats, share: float, random: Random
) -> list[list[tuple[float, float]]]:
    """Shut some stops for the middle half of the longer side of their hidden arrival."""
    lists = [[(opens, closes)] for opens, closes in windows.tolist()]
    stops = 1 + random(len(windows) - 1).argsort(kind="stable")
    for stop in stops[: round(share * len(stops))]:
        opens, closes = lists[stop][0]
        arrival = float(arrivals[stop])
        after = (closes if closes < math.inf else float(arrivals[0])) - arrival
        side, since = max((arrival - opens, opens), (after, arrival))
        if side > 0:
            lists[stop] = [(opens, since + side // 4), (since + side - side // 4, closes)]
    return lists


def _loads(tour: Tour, spare: float | None, shipments: int, random: Random) -> dict[str, Any]:
    """The keywords for shipments and, given `spare`, for loads and a capacity that `tour` keeps."""
    if spare is None and not shipments:
        return {}
    n = len(tour) - 1
    amounts = 1 + np.floor(random(n) * _LARGEST_AMOUNT)
    places = 1 + random(n - 1).argsort(kind="stable")[: 2 * shipments]
    sources, targets = tour[np.sort(places.reshape(-1, 2))].T
    carried = zip(sources.tolist(), targets.tolist(), amounts[sources].tolist(), strict=True)
    keywords: dict[str, Any] = {"shipments": list(carried)}
    if spare is not None:
        amounts[0] = 0
        pickups = np.where(random(n) < 0.5, amounts, 0)
        deliveries = amounts - pickups
        change = pickups - deliveries
        change[sources] += amounts[sources]
        change[targets] -= amounts[sources]
        peak = deliveries.sum() + change[tour].cumsum().max()
        capacity = math.floor(round(peak * (1 + spare), 6))
        keywords |= {"capacity": capacity, "deliveries": deliveries, "pickups": pickups}
    return keywords


def _hidden_tour(distances: Floats) -> Tour:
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
