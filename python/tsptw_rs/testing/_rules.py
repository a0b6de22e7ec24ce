"""The rules of a route, stated a second time in exact decimals. Nothing here calls the core."""

from collections.abc import Iterable
from decimal import MAX_PREC, ROUND_HALF_UP, Context, Decimal
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tsptw_rs._errors import OptionError

if TYPE_CHECKING:
    from tsptw_rs._model.instance import Instance

OBJECTIVES = ("travel", "makespan", "duration", "penalty")
ZERO = Decimal(0)
NEVER = Decimal("Infinity")
DECIMALS = 6  # an instance's numbers count to this many places
_LAST_PLACE = Decimal(f"1e-{DECIMALS}")

# A context of our own: sums never round, whatever precision the caller has set.
_EXACT = Context(prec=MAX_PREC, rounding=ROUND_HALF_UP)
add, subtract, multiply = _EXACT.add, _EXACT.subtract, _EXACT.multiply


def exact(number: float) -> Decimal:
    """The number as written, to six places: 0.1 is one tenth, not a binary fraction near it."""
    written = Decimal(repr(float(number)))
    if round(float(number), DECIMALS) == number:
        return written
    return _EXACT.quantize(written, _LAST_PLACE)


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


class Rules:
    """An instance in exact numbers. Arcs are read on demand, so one tour costs O(n)."""

    def __init__(self, instance: "Instance") -> None:
        self._times = instance.travel_times
        self._costs = self._times if instance.costs is None else instance.costs
        self._arcs: dict[tuple[int, int], tuple[Decimal, Decimal] | None] = {}
        self.size = size = len(self._times)
        self.start = instance.start
        self.end = instance.start if instance.end is None else instance.end
        self.finish: tuple[int, ...] = () if instance.open_route else (self.end,)
        ends = {self.start, *self.finish}
        self.stops = [node for node in range(size) if node not in ends]
        self.windows = [
            [(max(exact(opening), ZERO), exact(close)) for opening, close in instance.windows(node)]
            for node in range(size)
        ]
        self.opens = [windows[0][0] for windows in self.windows]
        self.closes = [windows[-1][1] for windows in self.windows]
        self.service = [
            ZERO if node in ends else exact(service)
            for node, service in enumerate(instance.service_times)
        ]
        self.skip_penalty = _each(instance.skip_penalty, size)
        self.late_penalty = _each(instance.late_penalty, size)
        self.required = frozenset(stop for stop in self.stops if self.skip_penalty[stop] == NEVER)
        self.breaks = [_each(pause, 3) for pause in instance.breaks]
        # With no capacity there is no dimension, and the amounts bind nothing.
        width = 0 if instance.capacity is None else np.size(instance.capacity)
        self.capacity = _each(instance.capacity, width)
        self.deliveries, self.pickups = (
            [_each(0 if amounts is None else amounts[node], width) for node in range(size)]
            for amounts in (instance.deliveries, instance.pickups)
        )
        self.shipments = [(a, b, _each(amount, width)) for a, b, amount in instance.shipments]
        ordered = [*instance.precedences, *((a, b) for a, b, _ in self.shipments)]
        self.precedences = tuple(dict.fromkeys(ordered))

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
            arc = exact(self._times[tail, head]), exact(self._costs[tail, head])
            self._arcs[tail, head] = None if NEVER in arc else arc
        return self._arcs[tail, head]

    def depart(self, time: Decimal | None = None) -> Step:
        """Leave the start at `time`, or as it opens."""
        time = self.opens[self.start] if time is None else time
        return Step(self.start, time, time, ZERO, ZERO, self.closes[self.start])

    def extend(self, step: Step, node: int, breaks: int = 0) -> Step | None:
        """Go on to `node`, with the next `breaks` breaks on the way. Late, it is served on arrival.

        None if the arc is forbidden, or one of those breaks can no longer start.
        """
        arc = self.arc(step.node, node)
        if arc is None:
            return None
        time, cost = arc
        free, arrival = step.ready, add(step.ready, time)
        for opening, close, length in self.breaks[step.breaks : step.breaks + breaks]:
            begin = max(free, opening)
            if begin > close:
                return None
            # It holds up the drive, or if that is over by then, it is waited for.
            free, arrival = add(begin, length), add(max(arrival, begin), length)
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
            late_cost = add(late_cost, multiply(lateness, self.late_penalty[node]))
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


def _each(numbers: Any, count: int) -> tuple[Decimal, ...]:
    """`count` exact numbers, from as many or from one for all."""
    if count == 0:
        return ()
    return tuple(map(exact, numbers)) if np.ndim(numbers) else (exact(numbers),) * count
