"""Draw an instance of any size as a choice of stops on a map.

Hypothesis can draw only a few thousand bytes for one example, and shrinks each number separately.
So it draws just a seed, which fixes a pool of stops with all their numbers, and which of those
stops to keep. Shrinking then drops stops, and leaves the others where they were.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import TypeVar

import numpy as np

from tsptw_rs._instance.coordinates import euclidean
from tsptw_rs._instance.floats import Floats
from tsptw_rs.testing._draft import Node, Sketch
from tsptw_rs.testing._draft_day import Extras
from tsptw_rs.testing._hypothesis import st
from tsptw_rs.testing._traits import TIGHT_SLACK, Traits

_T = TypeVar("_T")

_SIDE = 100  # of the square that holds the map
_LEG = 20  # the scale of services, loads, breaks and penalties
# How far a busy day's windows reach on either side of the planted time, at most. In a pool of more
# than `_USUAL_POOL` stops they narrow in proportion, so that the solver still proves most optima.
_BUSY_REACHES = (40, 80, 160, 240, 320, 400)
_USUAL_POOL = 110
# A quiet day's planted tour waits at each stop, so even a simple heuristic finds a feasible tour.
_QUIET_WAIT = 80  # at most
_QUIET_WIDTHS = (200, 300, 450, 600)
_NUMBERS_PER_STOP = 40


class Map:
    """The stops of one pool that were kept. The first is the start."""

    def __init__(self, seed: int, pool: int, kept: list[int]) -> None:
        random = np.random.default_rng(seed)
        self._is_quiet = bool(random.random() < 0.5)
        busy_reach = max(_LEG, random.choice(_BUSY_REACHES) * min(1, _USUAL_POOL / pool))
        self._reach = int(random.choice(_QUIET_WIDTHS) if self._is_quiet else busy_reach)
        points, turns = _scatter(random, pool)
        self._points: Floats = points[kept]
        self._ranks: list[int] = turns[kept].argsort().argsort().tolist()
        self._shares: list[list[float]] = random.random((pool, _NUMBERS_PER_STOP))[kept].tolist()
        self._noise: Floats = random.random((pool, pool))[np.ix_(kept, kept)]

    @classmethod
    def draw(cls, draw: st.DrawFn, min_nodes: int, max_nodes: int) -> "Map":
        """A map whose size is often ``max_nodes``, and seldom near ``min_nodes``."""
        seed = draw(st.integers(0, 2**16 - 1))
        sizes = st.integers(min_nodes, max_nodes + (max_nodes - min_nodes) // 5)
        size = min(max(draw(sizes) for _ in range(4)), max_nodes)
        # About half of the flags are set, so the pool is over twice the size that may be needed.
        flags = draw(_flags(2 * max_nodes + 8))
        kept = [0, *(stop for stop, flag in enumerate(flags, 1) if flag)][:size]
        spare = [stop for stop, flag in enumerate(flags, 1) if not flag]
        return cls(seed, len(flags) + 1, sorted(kept + spare[: max(min_nodes - len(kept), 0)]))

    def sketch(
        self, traits: Traits, scale: int, dimensions: int, has_points: bool, is_straight: bool
    ) -> Sketch:
        """The numbers for these traits. With ``is_straight``, the times are left unrounded."""
        points, noise = self._points.copy(), self._noise
        if traits.zero_arcs and len(points) > 1:  # Two nodes share an address.
            points[-1] = points[euclidean(points[-1:], points[:-1]).argmin()]
        distances = euclidean(points, points)
        if not traits.asymmetric:
            noise = np.tril(noise) + np.tril(noise).T
        detours = 1 + noise / 2 if traits.asymmetric or traits.non_metric else 1
        times = np.ceil(distances * detours * scale)
        costs = np.ceil(distances * (1.5 - noise) * scale) if traits.costs else None
        # A rule between two nodes matters most if they are near each other.
        nearness = (distances + 1) * (1 + 3 * self._noise)
        np.fill_diagonal(nearness, math.inf)
        nodes = [
            self._node(node, (near - node - 1) % len(points), traits, scale, dimensions)
            for node, near in enumerate(nearness.argmin(axis=1).tolist())
        ]
        return Sketch(
            nodes, times, costs, points if has_points else None, distances if is_straight else None
        )

    def _node(self, node: int, near: int, traits: Traits, scale: int, dimensions: int) -> Node:
        """Every number is read whatever the traits, so that dropping a trait changes no other."""
        shares = iter(self._shares[node])
        leg, reach = _LEG * scale, (TIGHT_SLACK if traits.tight else self._reach) * scale
        # Few stops have each feature, but in a small instance enough of them for it to show.
        rate = max(0.15, min(3 / len(self._ranks), 0.6))

        def up_to(most: int) -> int:
            return int(next(shares) * (most + 1))

        def has(trait: bool, times: float = 1) -> bool:
            return next(shares) < rate * times and trait

        def amount() -> tuple[int, ...]:
            return (up_to(leg), up_to(leg))[:dimensions]

        def where(is_there: bool, value: _T) -> _T | None:
            return value if is_there else None

        delivery, pickup = amount(), tuple(each // 2 for each in amount())
        extras = Extras(
            earlier=where(has(traits.several_windows), (up_to(4 * leg), 1 + up_to(reach - 1))),
            later=where(has(traits.several_windows), (up_to(4 * leg), 1 + up_to(reach - 1))),
            skip_penalty=where(has(traits.skip_penalty, 1.5), up_to(2 * leg)),
            late_penalty=where(has(traits.late_penalty, 1.5), up_to(12)),
            delivery=delivery if traits.loads else (),
            pickup=pickup if traits.loads else (),
            shipment=where(has(traits.shipments), (up_to(3), amount())),
            pause=where(has(traits.breaks), (up_to(leg), up_to(leg), up_to(reach), up_to(reach))),
        )
        lead, slack, wait = up_to(reach), up_to(reach), up_to(_QUIET_WAIT * scale)
        if self._is_quiet and not traits.tight:
            lead, slack = -wait, reach - slack // 4
        return Node(
            rank=self._ranks[node],
            lead=lead,
            slack=slack,
            pull=up_to(2 * reach) * has(traits.infeasible),
            service=up_to(leg // 2) * traits.service,
            missing=(has(traits.missing_windows), has(traits.missing_windows)),
            zero_arc=None,
            forbidden_arc=where(has(traits.forbidden_arcs, 1.5), near),
            precedence=where(has(traits.precedences), near),
            extras=extras,
            release=up_to(4 * leg) * has(traits.release_times, 1.5),
        )


@lru_cache(maxsize=64)
def _flags(count: int) -> st.SearchStrategy[tuple[bool, ...]]:
    return st.tuples(*[st.booleans()] * count)


def _scatter(random: np.random.Generator, count: int) -> tuple[Floats, Floats]:
    """Distinct points with whole coordinates, and numbers that order them for the planted tour.

    That tour sweeps round the map, but loosely, so that it is seldom the best one.
    """
    centres = random.uniform(0.1, 0.9, (random.integers(2, 7), 2)) * _SIDE
    clustered = centres[random.integers(len(centres), size=count)]
    clustered += random.normal(0, random.uniform(0.03, 0.08) * _SIDE, (count, 2))
    is_clustered = random.random((count, 1)) < random.choice([0, 0.6, 0.9, 1])
    points = np.where(is_clustered, clustered, random.random((count, 2)) * _SIDE)
    points = np.array([*_apart(points.clip(0, _SIDE).round())])
    across, up = (points - points.mean(axis=0)).T
    turns = np.arctan2(up, across) / math.tau + random.random() + random.normal(0, 0.04, count)
    # Some stops are due at another time of day than their neighbours.
    is_stray = random.random(count) < random.choice([0, 0.1, 0.3])
    return points, np.where(is_stray, random.random(count), turns % 1)


def _apart(points: Floats) -> Iterator[tuple[float, float]]:
    """The points, each moved along to the next free place if its own is taken."""
    taken = set()
    for x, y in points.tolist():
        while (x, y) in taken:
            x += 1
        taken.add((x, y))
        yield x, y
