"""The rules of a route, stated a second time in exact decimals. Nothing here calls the core."""

from decimal import MAX_PREC, ROUND_HALF_UP, Context, Decimal
from typing import TYPE_CHECKING, NamedTuple

from tsptw_rs._errors import OptionError

if TYPE_CHECKING:
    from tsptw_rs._model.instance import Instance

OBJECTIVES = ("travel", "makespan", "duration")
ZERO = Decimal(0)
NEVER = Decimal("Infinity")
DECIMALS = 6  # an instance's numbers count to this many places
_LAST_PLACE = Decimal(f"1e-{DECIMALS}")

# A context of our own: sums never round, whatever precision the caller has set.
_EXACT = Context(prec=MAX_PREC, rounding=ROUND_HALF_UP)
_add, _subtract = _EXACT.add, _EXACT.subtract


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
    """A path's state at its last node, having left the start as early as it may."""

    node: int
    arrival: Decimal
    ready: Decimal  # when service there is over
    travel: Decimal
    busy: Decimal  # driving and service so far, without waiting
    latest_departure: Decimal  # from the start, without driving and service alone running late


class Rules:
    """An instance in exact numbers. Arcs are read on demand, so one tour costs O(n)."""

    def __init__(self, instance: "Instance") -> None:
        self._times = instance.travel_times
        self._costs = self._times if instance.costs is None else instance.costs
        self._arcs: dict[tuple[int, int], tuple[Decimal, Decimal] | None] = {}
        self.size = len(self._times)
        self.start = instance.start
        self.end = instance.start if instance.end is None else instance.end
        self.finish: tuple[int, ...] = () if instance.open_route else (self.end,)
        ends = {self.start, *self.finish}
        self.stops = [node for node in range(self.size) if node not in ends]
        self.precedences = instance.precedences
        self.opens = [max(exact(opening), ZERO) for opening, _ in instance.time_windows]
        self.closes = [exact(close) for _, close in instance.time_windows]
        self._service = [
            ZERO if node in ends else exact(service)
            for node, service in enumerate(instance.service_times)
        ]

    def arc(self, tail: int, head: int) -> tuple[Decimal, Decimal] | None:
        """The arc's time and cost, or None if it is forbidden."""
        if tail == head:
            return ZERO, ZERO
        if (tail, head) not in self._arcs:
            arc = exact(self._times[tail, head]), exact(self._costs[tail, head])
            self._arcs[tail, head] = None if NEVER in arc else arc
        return self._arcs[tail, head]

    def depart(self) -> Step:
        opening = self.opens[self.start]
        return Step(self.start, opening, opening, ZERO, ZERO, self.closes[self.start])

    def extend(self, step: Step, node: int) -> Step | None:
        """Go on to `node`, served on arrival if that is late. None if the arc is forbidden."""
        arc = self.arc(step.node, node)
        if arc is None:
            return None
        time, cost = arc
        arrival, busy = _add(step.ready, time), _add(step.busy, time)
        return Step(
            node,
            arrival,
            _add(max(arrival, self.opens[node]), self._service[node]),
            _add(step.travel, cost),
            _add(busy, self._service[node]),
            min(step.latest_departure, _subtract(self.closes[node], busy)),
        )

    def is_late(self, step: Step) -> bool:
        return step.arrival > self.closes[step.node]

    def value(self, last: Step, objective: str) -> Decimal:
        if objective == "travel":
            return last.travel
        opening = self.opens[self.start]
        if objective == "makespan":
            return _subtract(last.ready, opening)
        # Leaving later takes out waiting, until none is left or a deadline is reached.
        return max(last.busy, _subtract(last.ready, max(last.latest_departure, opening)))
