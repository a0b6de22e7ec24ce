"""The rules of a route, stated a second time in exact decimals. Nothing here calls the core."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cached_property, reduce
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tsptw_rs._errors import OptionError
from tsptw_rs.testing._numbers import Numbers, add, matrices_of, subtract

if TYPE_CHECKING:
    from tsptw_rs._instance.instance import Instance

OBJECTIVES = ("travel", "makespan", "duration", "penalty")
ZERO = Decimal(0)
NEVER = Decimal("Infinity")


def require_objective(objective: str) -> None:
    if objective not in OBJECTIVES:
        raise OptionError(f"objective must be one of {', '.join(OBJECTIVES)}, not {objective!r}")


class Step(NamedTuple):
    """A path's state at its last node, having put nothing off."""

    node: int
    arrival: Decimal  # with the breaks on the way there over
    ready: Decimal  # when service there is over
    travel: Decimal
    busy: Decimal  # driving and service so far, without waiting or breaks
    latest_departure: Decimal  # from the start, without driving and service alone running late
    late_cost: Decimal = ZERO
    breaks: int = 0  # how many have been taken


class Sum(NamedTuple):
    """What a route uses up of one limit, in steps of 1/`unit`."""

    name: str  # of the limit
    used: Decimal
    limit: Decimal
    unit: int = 1


class Rules:
    """An instance in exact numbers, which `numbers` counts. Arcs are read on demand."""

    def __init__(self, instance: "Instance", numbers: Numbers | None = None) -> None:
        self._times, self._costs = matrices_of(instance, None)
        self._arcs: dict[tuple[int, int], tuple[Decimal, Decimal] | None] = {}
        self.size = size = len(self._times)
        self.start = instance.start
        self.end = instance.start if instance.end is None else instance.end
        self.finish: tuple[int, ...] = () if instance.open_route else (self.end,)
        # A reload has a node of its own, since it keeps other rules than the start and the end.
        self.reload, self.reloads = size + 1, 0
        ends = {self.start, *self.finish}
        self.stops = [node for node in range(size) if node not in ends]
        self.numbers = numbers = numbers or Numbers(instance, self.stops)
        time = numbers.time
        self.windows = [
            [(max(time(opening), ZERO), time(close)) for opening, close in instance.windows(node)]
            for node in range(size)
        ]
        self.opens = [windows[0][0] for windows in self.windows]
        self.closes = [windows[-1][1] for windows in self.windows]
        self.service = [
            ZERO if node in ends else time(service)
            for node, service in enumerate(instance.service_times)
        ]
        skips, rates = (_each(own, size) for own in (instance.skip_penalty, instance.late_penalty))
        self.skip_penalty = [numbers.skips.read(penalty, numbers.unit) for penalty in skips]
        self.late_penalty = [numbers.late_rates.rate(rate) for rate in rates]
        self.required = frozenset(stop for stop in self.stops if self.skip_penalty[stop] == NEVER)
        releases = instance.release_times
        self.release = {} if releases is None else {s: time(releases[s]) for s in self.stops}
        self.breaks = self.read_breaks(instance.breaks)
        self.capacity = self.limits(instance.capacity)
        self.deliveries, self.pickups = (
            [self._amounts(0 if amounts is None else amounts[node]) for node in range(size)]
            for amounts in (instance.deliveries, instance.pickups)
        )
        self.shipments = [(a, b, self._amounts(amount)) for a, b, amount in instance.shipments]
        ordered = [*instance.precedences, *((a, b) for a, b, _ in self.shipments)]
        self.precedences = tuple(dict.fromkeys(ordered))

    def read_breaks(self, breaks: Iterable[Iterable[float]]) -> list[tuple[Decimal, ...]]:
        """Each break's opening, close and length. None starts before the clock does, at 0."""
        return [tuple(max(self.numbers.time(time), ZERO) for time in pause) for pause in breaks]

    def limits(self, capacity: Any) -> list[Decimal]:
        """A capacity in each dimension, or in none if it is None."""
        loads = () if capacity is None else self.numbers.loads
        return [of.capacity(x) for of, x in zip(loads, _each(capacity, len(loads)), strict=False)]

    def _amounts(self, amount: Any) -> list[Decimal]:
        loads = self.numbers.loads
        return [of.amount(x) for of, x in zip(loads, _each(amount, len(loads)), strict=False)]

    @cached_property
    def has_plain_times(self) -> bool:
        """Whether each node has one hard window and there is no break."""
        single = all(len(windows) == 1 for windows in self.windows)
        return single and not self.breaks and min(self.late_penalty) == NEVER

    def arc(self, tail: int, head: int) -> tuple[Decimal, Decimal] | None:
        """The arc's time and cost, or None if it is forbidden."""
        if tail == head:
            return ZERO, ZERO
        if (tail, head) not in self._arcs:
            cost = self.numbers.costs.read(self._costs[tail, head], self.numbers.unit)
            arc = self.numbers.time(self._times[tail, head]), cost
            self._arcs[tail, head] = None if NEVER in arc else arc
        return self._arcs[tail, head]

    def trips(self, nodes: Sequence[int]) -> list[Sequence[int]]:
        """The route, cut before each reload."""
        cuts = [place for place, node in enumerate(nodes) if node == self.reload]
        return [nodes[first:last] for first, last in pairwise([0, *cuts, len(nodes)])]

    def release_of(self, trip: Iterable[int]) -> Decimal:
        """The time before which a trip through these nodes may not leave."""
        return max(self.release.get(node, ZERO) for node in trip) if self.release else ZERO

    def releases(self, nodes: Sequence[int]) -> list[Decimal]:
        """For each node of the route, the release of the trip that goes on from it."""
        return [time for trip in self.trips(nodes) for time in [self.release_of(trip)] * len(trip)]

    def sums(self, nodes: Sequence[int]) -> Iterator[Sum]:
        """What the route uses up of each limit that does not depend on the clock or the load."""
        return iter(())

    def depart(self, not_before: Decimal) -> Step:
        """Leave the start as soon as it is open and the time has come."""
        time = max(not_before, self.opens[self.start])
        return Step(self.start, time, time, ZERO, ZERO, self.closes[self.start])

    def extend(self, step: Step, node: int, release: Decimal, breaks: int = 0) -> Step | None:
        """Go on to `node`, with the next `breaks` breaks on the way. Late, it is served on arrival.

        The drive begins no sooner than `release`. None if the arc is forbidden, or one of those
        breaks can no longer start.
        """
        arc = self.arc(step.node, node)
        if arc is None:
            return None
        time, cost = arc
        free, arrival = step.ready, add(max(step.ready, release), time)
        for opening, close, length in self.breaks[step.breaks : step.breaks + breaks]:
            begin = max(free, opening)
            if begin > close:
                return None
            free = add(begin, length)
            if begin < release:  # It is taken in the wait, and the whole drive follows it.
                arrival = max(arrival, add(free, time))
            else:  # It holds up the drive, or if that is over by then, it is waited for.
                arrival = max(add(arrival, length), free)
        start = arrival
        for opening, close in self.windows[node]:
            if arrival <= close:
                start = max(arrival, opening)
                break
        busy, latest, late_cost = add(step.busy, time), step.latest_departure, step.late_cost
        if self.late_penalty[node] == NEVER:
            latest = min(latest, subtract(self.closes[node], busy))
        elif start > self.closes[node]:
            lateness = subtract(start, self.closes[node])
            cost_of = self.numbers.late_rates.cost
            late_cost = add(late_cost, cost_of(lateness, self.late_penalty[node]))
        service, travel = self.service[node], add(step.travel, cost)
        ready, busy = add(start, service), add(busy, service)
        return Step(node, arrival, ready, travel, busy, latest, late_cost, step.breaks + breaks)

    def is_late(self, step: Step) -> bool:
        """Whether the step is late where that is forbidden."""
        return step.arrival > self.closes[step.node] and self.late_penalty[step.node] == NEVER

    def value(self, last: Step, objective: str) -> Decimal:
        """The objective, with no penalties. The duration is right only with plain times."""
        if objective == "penalty":
            return ZERO
        if objective == "travel":
            return last.travel
        opening = self.opens[self.start]
        if objective == "makespan":
            return subtract(last.ready, opening)
        # Leaving later takes out waiting, until none is left or a deadline is reached.
        return max(last.busy, subtract(last.ready, max(last.latest_departure, opening)))

    def skip_cost(self, skipped: Iterable[int]) -> Decimal:
        """The price of leaving out these stops."""
        return reduce(add, (self.skip_penalty[stop] for stop in skipped), ZERO)


def _each(numbers: Any, count: int) -> Sequence[float]:
    """`count` numbers, from as many or from one for all."""
    return list(numbers) if isinstance(numbers, tuple | np.ndarray) else [numbers] * count
