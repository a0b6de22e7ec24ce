"""Turn drawn numbers into an instance, built around a planted tour.

All numbers are whole ticks until `Draft.instance`, so the planted tour is feasible exactly.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tsptw_rs._instance.floats import Floats
from tsptw_rs._instance.instance import Instance
from tsptw_rs.testing._brute_force import feasible_routes
from tsptw_rs.testing._draft_day import Cargo, Extras, all_windows, penalties
from tsptw_rs.testing._numbers import DECIMALS
from tsptw_rs.testing._rules import Rules
from tsptw_rs.testing._traits import Traits

_MOST_BREAKS = 3


class Node(NamedTuple):
    """All that is drawn for one node, apart from its arcs."""

    rank: int  # the planted tour visits the stops in this order
    lead: int  # the window opens this long before the planted arrival; if negative, after it
    slack: int  # and closes this long after the planted service starts
    pull: int  # when the tour is not kept feasible, the window moves this much earlier
    service: int
    missing: tuple[bool, bool]  # the sides of the window that have no limit
    # Counted round the other nodes, so that any number names one.
    zero_arc: int | None
    forbidden_arc: int | None
    precedence: int | None
    extras: Extras
    release: int  # how long after the start opens; 0 is no release time


class Sketch(NamedTuple):
    """What was drawn. The matrices are symmetric unless the traits say otherwise."""

    nodes: Sequence[Node]
    times: Floats
    costs: Floats | None
    coordinates: Floats | None = None
    # The unrounded times, if the instance is to have those. None of them is above its `times`.
    distances: Floats | None = None


class Draft:
    """An instance under construction. Node 0 is the start until `instance` renumbers it."""

    def __init__(self, sketch: Sketch, traits: Traits, scale: int, *, keep: bool) -> None:
        """With `keep`, the planted tour stays feasible. `scale` is ticks to the unit."""
        nodes = sketch.nodes
        self.sketch, self.nodes, self.traits, self.scale = sketch, nodes, traits, scale
        self.size = size = len(nodes)
        self.end = size - 1 if traits.distinct_end else 0
        self.stops = sorted(set(range(1, size)) - {self.end}, key=lambda stop: nodes[stop].rank)
        self.tour = [0, *self.stops] + ([] if traits.open_route else [self.end])
        self.times, self.costs = sketch.times, sketch.costs
        self.extras = [node.extras for node in nodes]
        self.breaks: list[tuple[float, float, float]] = []
        start = nodes[0]
        spare = start.slack // 4 - (0 if keep else start.pull)
        self.cargo = Cargo(self.extras, self.stops, spare)
        self._shape_times()
        self._plant_windows(keep)
        self._forbid_arcs(keep)

    def _put(self, matrix: Floats, tail: int, head: int, value: float) -> None:
        matrix[tail, head] = value
        if not self.traits.asymmetric:
            matrix[head, tail] = value

    def _arcs(self, picks: Sequence[int | None]) -> list[tuple[int, int]]:
        return [
            (tail, (tail + 1 + pick % (self.size - 1)) % self.size)
            for tail, pick in enumerate(picks)
            if pick is not None and self.size > 1
        ]

    def _shape_times(self) -> None:
        times = self.times
        for tail, head in self._arcs([node.zero_arc for node in self.nodes]):
            self._put(times, tail, head, 0)
        if not self.traits.non_metric:
            for via in range(self.size):
                np.minimum(times, times[:, via, None] + times[via], out=times)
        elif self.size >= 3 and not self._has_shortcut():
            self._put(times, 0, 2, times[0, 1] + times[1, 2] + 1)

    def _has_shortcut(self) -> bool:
        times = self.times
        direct = np.where(times < math.inf, times, 0)
        return any((times[:, via, None] + times[via] < direct).any() for via in range(self.size))

    def _plant_windows(self, keep: bool) -> None:
        start = self.nodes[0]
        clock: float = 0 if start.missing[0] else abs(start.lead)
        self.releases = {s: clock + wait for s in self.stops if (wait := self.nodes[s].release)}
        departure = max(self.releases.values(), default=clock) if keep else clock
        self.windows = [[clock, departure + start.slack] for _ in self.nodes]
        clock = departure
        for tail, head in pairwise(self.tour):
            node = self.nodes[head]
            leg = float(self.times[tail, head])
            clock += self._plant_break(node.extras, clock, leg) + leg
            if head == 0:
                self.windows[0][1] = clock + node.slack
                break
            opening = max(0, clock - node.lead)
            clock = max(clock, opening)
            pull = 0 if keep else min(node.pull, opening)
            self.windows[head] = [opening - pull, clock + node.slack - pull]
            clock += node.service
        for window, node in zip(self.windows, self.nodes, strict=True):
            window[0] = -math.inf if node.missing[0] else window[0]
            window[1] = math.inf if node.missing[1] else window[1]

    def _plant_break(self, extras: Extras, clock: float, leg: float) -> float:
        """Put any break into the leg that starts at `clock`, and give its length."""
        if extras.pause is None or len(self.breaks) == _MOST_BREAKS:
            return 0
        driven, length, lead, slack = extras.pause
        begin = clock + min(driven, leg)
        self.breaks.append((max(0, begin - lead), begin + slack, length))
        return length

    def _windows(self, node: int) -> list[tuple[float, float]]:
        return all_windows(self.windows[node], self.extras[node] if node else Extras())

    def _forbid_arcs(self, keep: bool) -> None:
        planted = set(pairwise(self.tour)) if keep else set()
        if not self.traits.asymmetric:
            planted |= {(head, tail) for tail, head in planted}
        for tail, head in self._arcs([node.forbidden_arc for node in self.nodes]):
            if (tail, head) not in planted:
                matrix = self.costs if self.costs is not None and tail % 2 else self.times
                self._put(matrix, tail, head, math.inf)

    def _precedences(self) -> list[tuple[int, int]]:
        pairs = self._arcs([node.precedence for node in self.nodes])
        order = [0, *self.stops, self.end].index
        return sorted({(min(pair, key=order), max(pair, key=order)) for pair in pairs})

    def close_too_early(self, farthest: bool) -> bool:
        """Close one window a tick before any feasible tour gets there, if any tour is left.

        False if every node can be reached in no time, so that no deadline would do.
        """
        rules = Rules(self.instance(0))
        earliest: dict[int, int] = {}
        for route in feasible_routes(rules):
            for step in route[1:]:
                arrival = round(rules.numbers.caller(step.arrival) * self.scale)
                earliest[step.node] = min(arrival, earliest.get(step.node, arrival))
        departure = max(self.windows[0][0], 0)
        victims = [node for node, arrival in earliest.items() if arrival > departure]
        if not victims:
            return not earliest
        victim = max(victims, key=earliest.__getitem__) if farthest else victims[0]
        close = earliest[victim] - 1
        self.windows[victim] = [min(self.windows[victim][0], close), close]
        hard = self.extras[victim]._replace(later=None, skip_penalty=None, late_penalty=None)
        self.extras[victim] = hard
        return True

    def has_tour(self) -> bool:
        """Whether some tour is feasible, by brute force."""
        return any(feasible_routes(Rules(self.instance(0))))

    def _final_times(self) -> Floats:
        distances = self.sketch.distances
        if distances is None:
            return self.times
        return np.where(self.times < math.inf, distances, math.inf)

    def shows(self) -> dict[str, bool]:
        """Whether each trait that a draw can miss is really there."""
        times = self._final_times()[~np.eye(self.size, dtype=bool)]
        finite = times[times < math.inf]
        matrices = [self.times] if self.costs is None else [self.times, self.costs]
        return {
            "asymmetric": not np.array_equal(self.times, self.times.T),
            "non_metric": self.traits.non_metric and self._has_shortcut(),
            "zero_arcs": 0 in times,
            "decimals": bool((finite % self.scale).any()),
            "fractions": self.traits.fractions
            and bool((finite % self.scale * 10**DECIMALS % self.scale).any()),
            "service": any(self.nodes[stop].service for stop in self.stops),
            "forbidden_arcs": any(math.inf in matrix for matrix in matrices),
            "missing_windows": any(math.isinf(side) for row in self.windows for side in row),
            "precedences": any({*pair} <= {*self.stops} for pair in self._precedences()),
            "several_windows": any(len(self._windows(node)) > 1 for node in range(self.size)),
            "skip_penalty": any(self.extras[stop].skip_penalty is not None for stop in self.stops),
            "late_penalty": any(self.extras[at].late_penalty is not None for at in self.tour[1:]),
            "shipments": bool(self.cargo.shipments),
            "breaks": bool(self.breaks),
            "release_times": bool(self.releases),
        }

    def instance(self, start: int) -> Instance:
        """The instance, its nodes rotated so that the start has the number `start`."""
        points = self.sketch.coordinates
        rate_scale = 12 if self.traits.fractions else 4
        old = [(new - start) % self.size for new in range(self.size)]

        def matrix(ticks: Floats) -> Floats:
            return ticks[np.ix_(old, old)] / self.scale

        def in_units(rows: Sequence[Sequence[float]]) -> list[list[float]]:
            return [[ticks / self.scale for ticks in row] for row in rows]

        return Instance(
            matrix(self._final_times()),
            [in_units(self._windows(node)) for node in old],
            [self.nodes[node].service / self.scale for node in old],
            costs=None if self.costs is None else matrix(self.costs),
            coordinates=None if points is None else points[old],
            start=start,
            end=old.index(self.end) if self.end else None,
            open_route=self.traits.open_route,
            precedences=[(old.index(a), old.index(b)) for a, b in self._precedences()],
            breaks=in_units(self.breaks),
            release_times=[self.releases.get(node, 0) / self.scale for node in old],
            **penalties([self.extras[node] for node in old], self.scale, rate_scale),
            **self.cargo.keywords(old, self.scale),
        )
