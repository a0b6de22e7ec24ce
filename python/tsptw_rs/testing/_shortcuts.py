"""Reasons for brute force to drop a path early, such as a bound or a better path to its place.

None changes the result. Of several best tours, brute force still gives the first in order.
"""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from functools import reduce
from operator import le

from tsptw_rs.testing._cargo import loads
from tsptw_rs.testing._numbers import add, subtract
from tsptw_rs.testing._rules import NEVER, ZERO, Rules, Step

Profile = tuple[Decimal, ...]  # figures of a path, in each of which less is better


class Floor:
    """A lower bound on the value of every tour that begins with a given path."""

    def __init__(self, rules: Rules, objective: str) -> None:
        self._rules, self._objective = rules, objective
        # Each node is either skipped, or entered by some arc and served.
        self._least = {
            stop: min(rules.skip_penalty[stop], self._entry(stop)) for stop in rules.stops
        }
        self._finish = reduce(add, map(self._entry, rules.finish), ZERO)

    def _entry(self, node: int) -> Decimal:
        rules = self._rules
        tails = (tail for tail in (rules.start, *rules.stops) if tail != node)
        arcs = [arc for tail in tails if (arc := rules.arc(tail, node))]
        if self._objective == "penalty" or not arcs:
            return ZERO
        if self._objective == "travel":
            return min(cost for _, cost in arcs)
        return add(min(time for time, _ in arcs), rules.service[node])

    def of(self, steps: Sequence[Step], left: frozenset[int]) -> Decimal:
        """The bound for a path that can end in these ``steps``, with the stops ``left``."""
        rules, objective = self._rules, self._objective
        so_far = min(
            add(
                step.late_cost,
                step.busy if objective == "duration" else rules.value(step, objective),
            )
            for step in steps
        )
        return reduce(add, (self._least[stop] for stop in left), add(so_far, self._finish))


class Dominance:
    """Remembers paths, to tell when a new one is no better than an earlier one."""

    def __init__(self, rules: Rules, objective: str) -> None:
        self._rules, self._is_duration = rules, objective == "duration"
        # In these cases, what a path leads to depends on more than its profile.
        self._is_off = bool(rules.shipments and rules.capacity) or (
            self._is_duration and not rules.has_plain_times
        )
        self._seen: dict[object, list[Profile]] = defaultdict(list)

    def is_new(self, path: Sequence[Step], steps: Sequence[Step], left: frozenset[int]) -> bool:
        """False if earlier paths through the same stops to the same node are as good in every way.

        The path must have kept every precedence so far, and every rule up to its last reload.
        """
        if self._is_off:
            return True
        rules, nodes = self._rules, [step.node for step in path]
        trip = rules.trips(nodes)[-1]
        if len(trip) > 1 and left and rules.release_of(left) > rules.release_of(trip):
            return True  # A further stop may yet put off the whole trip.
        carried = [list(loads(rules, trip, dimension)) for dimension in range(len(rules.capacity))]
        used = [figure for own in carried for figure in (max(own), own[-1])]
        used += [own.used for own in rules.sums(nodes)]
        is_new = False
        for step in steps:
            profile: Profile = (step.ready, step.travel, step.late_cost, *used)
            if self._is_duration:
                profile += step.busy, subtract(ZERO, step.latest_departure)
            seen = self._seen[left, step.node, step.breaks]
            if not any(all(map(le, other, profile)) for other in seen):
                seen.append(profile)
                is_new = True
        return is_new


def misses_a_deadline(rules: Rules, soonest: Step, left: frozenset[int]) -> bool:
    """Whether a stop that must be served on time has already closed."""
    return any(
        rules.closes[stop] < soonest.ready and rules.late_penalty[stop] == NEVER
        for stop in left & rules.required
    )
