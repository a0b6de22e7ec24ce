"""The best times for one order of stops, over every place for a break and every departure.

Given the departure and the leg of each break, it never pays to put anything off. So those are the
only choices, and all that could be best are tried.
"""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import accumulate, combinations_with_replacement
from typing import NamedTuple

from tsptw_rs.testing._numbers import add, subtract
from tsptw_rs.testing._rules import NEVER, ZERO, Rules, Step


class Price(NamedTuple):
    """What a route adds to the value, apart from the stops that it leaves out."""

    total: Decimal
    late_cost: Decimal
    objective: Decimal

    @classmethod
    def of(cls, last: Step, objective: Decimal) -> "Price":
        """The price of the route that ends with the step `last`."""
        return cls(add(objective, last.late_cost), last.late_cost, objective)


def departures(rules: Rules, not_before: Decimal) -> list[Step]:
    """The first departure from a given time on, for each number of breaks taken before it."""
    steps = [rules.depart(not_before)]
    free = -NEVER
    for taken, (opening, close, length) in enumerate(rules.breaks, 1):
        begin = max(free, opening)
        free = add(begin, length)
        if begin > close or free > rules.closes[rules.start]:
            break
        steps.append(rules.depart(max(not_before, free))._replace(breaks=taken))
    return steps


def onward(rules: Rules, steps: Iterable[Step], node: int) -> list[Step]:
    """The ways to go on to `node` in time, soonest first, but for those that another beats.

    All of `steps` must have the same departure, or be judged by an objective that ignores it.
    """
    ways = [
        way
        for step in steps
        for breaks in range(len(rules.breaks) - step.breaks + 1)
        if (way := rules.extend(step, node, breaks)) is not None and not rules.is_late(way)
    ]
    if len(ways) < 2:
        return ways
    kept: list[Step] = []
    for way in sorted(ways, key=lambda way: (way.ready, way.late_cost, way.arrival)):
        if not any(own.breaks == way.breaks and own.late_cost <= way.late_cost for own in kept):
            kept.append(way)
    return kept


def can_end(rules: Rules, last: Step) -> bool:
    """Whether the breaks that are left can be taken after the end."""
    free = last.ready
    for opening, close, length in rules.breaks[last.breaks :]:
        if max(free, opening) > close:
            return False
        free = add(max(free, opening), length)
    return True


def endings(rules: Rules, nodes: Sequence[int], steps: list[Step]) -> list[Step]:
    """The last steps of the feasible ways along `nodes` that begin with one of `steps`."""
    for node in nodes[1:]:
        if not (steps := onward(rules, steps, node)):
            break
    return [step for step in steps if can_end(rules, step)]


def price(rules: Rules, route: Sequence[Step], lasts: Sequence[Step], objective: str) -> Price:
    """The least price of a feasible route. `lasts` are its `endings` if it leaves at once."""
    if objective != "duration" or rules.has_plain_times:
        return min(Price.of(last, rules.value(last, objective)) for last in lasts)
    nodes = [step.node for step in route]
    unbeatable = min(Price.of(last, last.busy) for last in lasts)
    best, spans = Price(NEVER, NEVER, NEVER), [sorted(_departures_to_try(rules, route))]
    while spans and best != unbeatable:
        first, *rest = spans.pop()
        # A way that a break keeps from leaving then is overpriced, but its own departure is tried.
        ends = endings(rules, nodes, departures(rules, first))
        best = min([best, *(Price.of(last, subtract(last.ready, first)) for last in ends)])
        # Leaving later ends no sooner, and is no less late.
        if rest and any(
            add(last.late_cost, max(last.busy, subtract(last.ready, rest[-1]))) <= best.total
            for last in ends
        ):
            spans += filter(None, (rest[: len(rest) // 2], rest[len(rest) // 2 :]))
    return best


def _departures_to_try(rules: Rules, route: Sequence[Step]) -> set[Decimal]:
    """Every departure at which the price can turn or jump. Between two of them it is linear.

    A turn needs some edge of a window to be met exactly with no wait before it, and then the time
    since the departure is just driving, service and a run of breaks.
    """
    first, last = route[0].ready, route[-1].latest_departure
    sums = [*accumulate((length for _, _, length in rules.breaks), add, initial=ZERO)]
    rests = {subtract(later, sooner) for sooner, later in combinations_with_replacement(sums, 2)}

    def edges() -> Iterator[tuple[Decimal, Decimal]]:
        for step in route:
            driven = subtract(step.busy, rules.service[step.node])
            yield from ((edge, driven) for window in rules.windows[step.node] for edge in window)
            for opening, close, _ in rules.breaks:
                yield from ((opening, driven), (opening, step.busy), (close, step.busy))

    times = {subtract(edge, add(busy, rest)) for edge, busy in edges() for rest in rests}
    times |= {step.ready for step in departures(rules, first)}
    return {time for time in times if first <= time <= last and time.is_finite()}
