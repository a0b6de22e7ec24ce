"""An instance in the whole numbers that the peers need, and the form of their answers."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import tsptw_rs as tw
from benchmarks._cases import BenchmarkError

MAX_DECIMALS = 6


class Answer(NamedTuple):
    """The stops in order, without the depot; None if the solver has no feasible tour."""

    stops: list[int] | None
    proved: bool = False


Search = Callable[[], Answer]


@dataclass(frozen=True)
class Model:
    """A round trip from node 0, leaving at time 0, with service folded into ``times``."""

    times: NDArray[np.int64]
    costs: NDArray[np.int64]
    opens: list[int]
    closes: list[int]

    def __len__(self) -> int:
        return len(self.opens)

    def is_on_time(self, stops: list[int]) -> bool:
        """Whether the round trip through ``stops`` meets every window."""
        now = 0
        for i, j in pairwise([0, *stops, 0]):
            now = max(now + int(self.times[i, j]), self.opens[j])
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


def integer_model(instance: tw.Instance) -> Model:
    """Scale by the least power of ten that makes every number whole."""
    times = np.array(instance.travel_times)
    costs = times.copy() if instance.costs is None else np.array(instance.costs)
    times[1:] += instance.service_times[1:, None]
    np.fill_diagonal(times, 0)
    np.fill_diagonal(costs, 0)
    round_trip = instance.start == 0 and instance.end in (None, 0) and not instance.open_route
    if not round_trip or instance.precedences or len(instance) < 2 or np.isinf(times + costs).any():
        raise BenchmarkError(
            "the peers are modelled for round trips from node 0, with at least one stop"
            " and no precedences or forbidden arcs"
        )

    departure = instance.time_windows[0, 0]
    windows = np.maximum(instance.time_windows - (departure if np.isfinite(departure) else 0), 0)
    horizon = np.ceil(windows[:, 0].max() + times.max(axis=1).sum())
    windows = np.minimum(windows, horizon)
    scale = max(map(_scale, (times, costs, windows)))

    def whole(values: NDArray[np.float64]) -> NDArray[np.int64]:
        return np.asarray(np.rint(values * scale), dtype=np.int64)

    opens, closes = whole(windows).T.tolist()
    return Model(whole(times), whole(costs), opens, closes)


def _scale(values: NDArray[np.float64]) -> int:
    for decimals in range(MAX_DECIMALS):
        if np.allclose(values, values.round(decimals), rtol=0, atol=1e-8):
            return int(10**decimals)
    return int(10**MAX_DECIMALS)
