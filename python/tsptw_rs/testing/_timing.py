"""The best times for one order of stops, over every place for a break and every departure.

Given the departure and the leg of each break, it never pays to put anything off. So those are the
only choices, and all that could be best are tried.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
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


_NO_PRICE = Price(NEVER, NEVER, NEVER)


def departures(rules: Rules, not_before: Decimal) -> list[Step]:
    """The first departure from a given time on, for each number of breaks taken before it."""
    steps = [rules.depart(not_before)]
    if not_before > rules.closes[rules.start]:
        return []
    free = -NEVER
    for taken, (opening, close, length) in enumerate(rules.breaks, 1):
        begin = max(free, opening)
        free = add(begin, length)
        if begin > close or free > rules.closes[rules.start]:
            break
        steps.append(rules.depart(max(not_before, free))._replace(breaks=taken))
    return steps


def onward(rules: Rules, steps: Iterable[Step], node: int, release: Decimal = ZERO) -> list[Step]:
    """The ways to go on to `node` in time, soonest first, but for those that another beats.

    All of `steps` must have the same departure, or be judged by an objective that ignores it.
    """
    ways = [
        way
        for step in steps
        for breaks in range(len(rules.breaks) - step.breaks + 1)
        if (way := rules.extend(step, node, release, breaks)) and not rules.is_late(way)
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


def walk(rules: Rules, nodes: Sequence[int], not_before: Decimal = ZERO) -> Iterator[list[Step]]:
    """The ways to be at each of `nodes` in time, leaving as soon as the stops are released."""
    releases = rules.releases(nodes)
    yield (steps := departures(rules, max(not_before, releases[0])))
    for node, release in zip(nodes[1:], releases, strict=False):
        yield (steps := onward(rules, steps, node, release))


def endings(rules: Rules, nodes: Sequence[int], not_before: Decimal = ZERO) -> list[Step]:
    """The last steps of the feasible ways along `nodes`."""
    *_, steps = walk(rules, nodes, not_before)
    return [step for step in steps if can_end(rules, step)]


def price(rules: Rules, route: Sequence[Step], lasts: Sequence[Step], objective: str) -> Price:
    """The least price of a feasible route. `lasts` are its `endings` if it leaves at once."""
    if objective == "duration":
        return price_of_day(rules, route, lasts, lambda day: day)
    return min(Price.of(last, rules.value(last, objective)) for last in lasts)


def price_of_day(
    rules: Rules,
    route: Sequence[Step],
    lasts: Sequence[Step],
    cost: Callable[[Decimal], Decimal],
    longest: Decimal = NEVER,
) -> Price:
    """`price`, for a `cost` that rises evenly with the day's length, which is at most `longest`.

    It is infinite if no departure makes the day short enough.
    """

    def priced(last: Step, day: Decimal) -> Price:
        return Price.of(last, cost(day)) if day <= longest else _NO_PRICE

    if rules.has_plain_times:
        return min(priced(last, rules.value(last, "duration")) for last in lasts)
    nodes = [step.node for step in route]
    unbeatable = min(priced(last, last.busy) for last in lasts)
    best, spans = _NO_PRICE, [sorted(departures_to_try(rules, route, longest))]
    while spans and best != unbeatable:
        first, *rest = spans.pop()
        # A way that a break keeps from leaving then is overpriced, but its own departure is tried.
        ends = endings(rules, nodes, first)
        best = min([best, *(priced(last, subtract(last.ready, first)) for last in ends)])
        # Leaving later ends no sooner, and is no less late.
        if rest and any(
            priced(last, max(last.busy, subtract(last.ready, rest[-1]))) < best for last in ends
        ):
            spans += filter(None, (rest[: len(rest) // 2], rest[len(rest) // 2 :]))
    return best


def departures_to_try(rules: Rules, route: Sequence[Step], longest: Decimal) -> set[Decimal]:
    """Every departure at which the price can turn or jump. Between two of them it is linear.

    A turn needs some edge of a window, or a release, to be met exactly with no wait before it, and
    then the time since the departure is just driving, service and a run of breaks. The day is
    exactly `longest` for the first time where its end is held by the last such edge waited for.
    """
    first, last = route[0].ready, route[-1].latest_departure
    sums = [*accumulate((length for _, _, length in rules.breaks), add, initial=ZERO)]
    rests = {subtract(later, sooner) for sooner, later in combinations_with_replacement(sums, 2)}

    def edges() -> Iterator[tuple[Decimal, Decimal]]:
        releases = rules.releases([step.node for step in route])
        for step, release in zip(route, releases, strict=True):
            driven = subtract(step.busy, rules.service[step.node])
            yield from ((edge, driven) for window in rules.windows[step.node] for edge in window)
            if step.node == rules.reload:
                yield release, step.busy
            for opening, close, _ in rules.breaks:
                yield from ((opening, driven), (opening, step.busy), (close, step.busy))

    turns = {subtract(edge, busy) for edge, busy in edges()}
    times = {subtract(turn, rest) for turn in turns for rest in rests}
    if longest < NEVER:
        spare = subtract(longest, route[-1].busy)
        times |= {subtract(add(turn, rest), spare) for turn in turns for rest in rests}
    times |= {step.ready for step in departures(rules, first)}
    return {time for time in times if first <= time <= last and time.is_finite()}
