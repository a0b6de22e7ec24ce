"""An instance in the whole numbers that the peers need, and the form of their answers."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain, compress, pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import tsptw_rs as tw
from benchmarks import BenchmarkError

MAX_DECIMALS = 6


class Answer(NamedTuple):
    """The stops in order, without the depot; None if the solver has no feasible tour."""

    stops: list[int] | None
    proved: bool = False


Search = Callable[[], Answer]


@dataclass(frozen=True)
class Model:
    """A round trip from node 0, leaving at time 0, with service folded into ``times``.

    An open route has a free way back. With penalties, they are what counts, and travel breaks ties.
    """

    times: NDArray[np.int64]
    costs: NDArray[np.int64]
    opens: list[int]
    closes: list[int]
    closures: list[list[tuple[int, int]]]  # for each node, from one close to the next opening
    skip_penalty: dict[int, int]  # of the stops that may be left out
    late_penalty: dict[int, int]  # of the nodes that may be late

    def __len__(self) -> int:
        return len(self.opens)

    @property
    def features(self) -> set[str]:
        """What the model has beyond a plain round trip."""
        given = any(self.closures), self.skip_penalty, self.late_penalty
        return set(compress(("closures", "skip_penalty", "late_penalty"), given))

    def windows(self, node: int) -> list[tuple[int, int]]:
        """The node's windows, in order."""
        edges = [self.opens[node], *chain(*self.closures[node]), self.closes[node]]
        return list(zip(edges[::2], edges[1::2], strict=True))

    def skip_weight(self, legs: float) -> int:
        """The factor that makes the mean skip penalty worth so many average arcs."""
        mean = fmean(self.skip_penalty.values()) if self.skip_penalty else 0
        return max(1, round(legs * float(self.costs.mean()) / (mean or 1)))

    def is_on_time(self, stops: list[int]) -> bool:
        """Whether the round trip through ``stops`` meets every window."""
        now = 0
        for i, j in pairwise([0, *stops, 0]):
            now = max(now + int(self.times[i, j]), self.opens[j])
            now = next((end for shut, end in self.closures[j] if shut < now < end), now)
            if now > self.closes[j]:
                return False
        return True

    def shortest_times(self) -> NDArray[np.int64]:
        """Times along shortest paths, since the triangle inequality may not hold."""
        shortest = self.times.copy()
        for via in range(1, len(self)):
            np.minimum(shortest, shortest[:, via, None] + shortest[via], out=shortest)
        return shortest

    def usable_arcs(self) -> NDArray[np.bool_]:
        """The arcs that can arrive in time and skip no stop that must lie between their ends."""
        opens = np.array(self.opens)[:, None]
        precedes = (opens + self.shortest_times() > self.closes).T.astype(np.float32)
        precedes[0, 1:] = precedes[1:, 0] = 1
        skips = precedes[:, 1:] @ precedes[1:] > 0
        usable: NDArray[np.bool_] = (opens + self.times <= self.closes) & ~skips
        np.fill_diagonal(usable, False)
        return usable


def integer_model(instance: tw.Instance, objective: str = "travel") -> Model:
    """Scale by the least power of ten that makes every number whole."""
    times = np.array(instance.travel_times)
    costs = times.copy() if instance.costs is None else np.array(instance.costs)
    times[1:] += instance.service_times[1:, None]
    np.fill_diagonal(times, 0)
    np.fill_diagonal(costs, 0)
    if instance.open_route:
        times[:, 0] = costs[:, 0] = 0
    skip, late = (
        _penalties(own, instance) for own in (instance.skip_penalty, instance.late_penalty)
    )
    skip.pop(0, None)
    if objective != ("penalty" if skip or late else "travel"):
        raise BenchmarkError("the peers are modelled for travel alone, or for penalties alone")
    if (
        (instance.start, instance.end or 0) != (0, 0)
        or len(instance) < 2
        or np.isinf(times + costs).any()
        or any((instance.precedences, instance.shipments, instance.breaks))
        or instance.capacity is not None
    ):
        raise BenchmarkError(
            "the peers are modelled for round trips and open routes from node 0, with at least one"
            " stop and no precedences, forbidden arcs, loads or breaks"
        )

    windows = instance.time_windows.reshape(len(instance), -1, 2)
    departure = windows[0, 0, 0]
    windows = np.maximum(windows - (departure if np.isfinite(departure) else 0), 0)
    horizon = np.ceil(windows[..., 0].max() + times.max(axis=1).sum())
    windows = np.minimum(windows, horizon)
    if instance.open_route:
        windows[0, :, 1] = horizon
    scale = max(map(_scale, (times, costs, windows)))
    # A unit of time is now `scale` times shorter.
    skip = {stop: penalty * (scale if late else 1) for stop, penalty in skip.items()}

    def whole(values: NDArray[np.float64]) -> NDArray[np.int64]:
        return np.asarray(np.rint(values * scale), dtype=np.int64)

    lists = whole(windows).tolist()
    opens, closes = [own[0][0] for own in lists], [own[-1][1] for own in lists]
    closures = [[(a[1], b[0]) for a, b in pairwise(own) if a[1] + 1 < b[0]] for own in lists]
    return Model(whole(times), whole(costs), opens, closes, closures, skip, late)


def _penalties(given: NDArray[np.float64] | float, instance: tw.Instance) -> dict[int, int]:
    each = enumerate(np.broadcast_to(given, len(instance)).tolist())
    finite = {node: penalty for node, penalty in each if penalty < np.inf}
    if any(penalty % 1 for penalty in finite.values()):
        raise BenchmarkError("the peers are modelled for whole penalties")
    return {node: int(penalty) for node, penalty in finite.items()}


def _scale(values: NDArray[np.float64]) -> int:
    for decimals in range(MAX_DECIMALS):
        if np.allclose(values, values.round(decimals), rtol=0, atol=1e-8):
            return int(10**decimals)
    return int(10**MAX_DECIMALS)
