"""Routes with dozens of breaks or windows, against trying every departure and every break."""

import math
import random
from bisect import bisect_left
from itertools import pairwise

import pytest

import tsptw_rs as tw

LAST_DEPARTURE = 300


def random_day(seed):
    """The stops have one order, so the solver has only the timing to choose."""
    rng, size = random.Random(seed), 7
    legs = [[rng.randint(1, 12) for _ in range(size)] for _ in range(size)]
    period, width = rng.choice([(4, 2), (7, 5), (11, 2), (600, 599)])
    count = rng.choice([500, 350]) // period + 1
    windows = [[(0, 10_000)]] + [
        [(first + period * k, first + period * k + width) for k in range(count)]
        for first in (rng.randint(0, 5) for _ in range(size - 1))
    ]
    apart, slack = rng.choice([(9, 0), (9, 6), (15, 40), (3, 500)])
    breaks = [
        (apart * k, apart * k + slack, rng.randint(1, 3)) for k in range(rng.choice([0, 12, 20]))
    ]
    service = [0, *(rng.randint(0, 3) for _ in range(size - 1))]
    return legs, windows, service, breaks, rng.choice([0.25, 2])


def endings(day, departure):
    """Each (end, lateness) of the tour in order, for every way to place the breaks."""
    legs, windows, service, breaks, _ = day

    def with_breaks(free, taken):
        """For each number of breaks taken from `free` on: when they are over, and their length."""
        length = 0
        yield taken, free, length
        for count, (opens, closes, own) in enumerate(breaks[taken:], taken + 1):
            if free > closes:
                return
            free, length = max(free, opens) + own, length + own
            yield count, free, length

    latest = [math.inf]  # for each break, the last start that leaves room for the later ones
    for _, closes, length in reversed(breaks):
        latest.insert(0, min(closes, latest[0] - length))

    def can_follow(free, taken):
        return free <= latest[taken]

    rested = [taken for taken, free, _ in with_breaks(-math.inf, 0) if free <= departure]
    states = {(taken, departure, 0) for taken in rested}
    for here, there in pairwise([*range(len(legs)), 0]):
        after = set()
        for before, free, lateness in states:
            for taken, over, length in with_breaks(free, before):
                ready = max(free + legs[here][there] + length, over)
                first = bisect_left(windows[there], ready, key=lambda window: window[1])
                start = max([ready, *(opens for opens, _ in windows[there][first : first + 1])])
                late = max(0, start - windows[there][-1][1])
                after.add((taken, start + service[there], lateness + late))
        best = {}
        for taken, free, lateness in sorted(after):
            if lateness < best.get(taken, [(0, 0, math.inf)])[-1][2]:
                best.setdefault(taken, []).append((taken, free, lateness))
        states = [state for own in best.values() for state in own if can_follow(state[1], state[0])]
    return [(free, lateness) for _, free, lateness in states]


@pytest.mark.parametrize("seed", range(12))
def test_the_shortest_day_is_that_of_the_best_departure(seed):
    day = legs, windows, service, breaks, rate = random_day(seed)
    size = len(legs)
    instance = tw.Instance(
        [[*row, row[0]] for row in [*legs, legs[0]]],
        [[(0, LAST_DEPARTURE)], *windows[1:], windows[0]],
        [*service, 0],
        end=size,
        breaks=breaks,
        late_penalty=[math.inf, *[rate] * (size - 1), math.inf],
        precedences=list(pairwise(range(1, size))),
    )
    ways = [
        (lateness, end - departure, departure)
        for departure in range(LAST_DEPARTURE + 1)
        for end, lateness in endings(day, departure)
    ]
    schedule = tw.evaluate(instance, range(size + 1), leave="latest")
    assert (schedule.lateness, schedule.duration, schedule.stops[0].departure) == min(ways)
    result = tw.solve(instance, objective="duration", time_limit=None)
    assert result.value == min(rate * lateness + duration for lateness, duration, _ in ways)
