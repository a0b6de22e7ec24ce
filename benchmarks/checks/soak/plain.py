"""Families of plain routes."""

import math
from itertools import pairwise
from typing import cast

import numpy as np
from numpy.random import Generator
from scipy.optimize import linear_sum_assignment

import tsptw_rs as tw
from benchmarks.checks.soak.planting import Day, Floats, arrivals_along, draw, some_objective
from tsptw_rs.testing import brute_force


def assignment(rng: Generator, stops: int) -> Day:
    """Appointments fill two places of every three, and the other stops compete for the rest.

    The arcs force that pattern, and a free stop's window admits some places without waiting. What
    it costs depends only on its place, so the optimum is that of an assignment problem.
    """
    leg, shortcut, size = 49, 9, stops // 3 * 3 + 3
    nodes = np.arange(size)
    free = nodes[1::3]
    times = np.full((size, size), math.inf)
    times[0::3, 1::3] = times[2::3, 0::3] = leg
    times[1::3, 2::3] = leg - shortcut * rng.integers(2, size=(len(free), len(free)))
    costs = draw(rng, 1, 1000, size, size)

    windows = np.column_stack([nodes, nodes]) * float(leg)
    windows[0, 1] = leg * size
    windows[2::3, 0] -= shortcut
    windows[free] += 3 * leg * rng.integers(rng.integers(4, 14), size=(len(free), 2)) * [-1, 1]
    windows = np.maximum(windows, 0)

    price = costs[np.ix_(free - 1, free)].T + costs[np.ix_(free, free + 1)]
    price[(leg * free < windows[free, :1]) | (leg * free > windows[free, 1:])] = math.inf
    optimum = price[linear_sum_assignment(price)].sum() + costs[free + 1, (free + 2) % size].sum()
    keywords = {"travel_times": times, "time_windows": windows, "costs": costs}
    return Day(keywords, "travel", float(optimum))


def tolls(rng: Generator, stops: int) -> Day:
    """Wide windows and a few precedences around the tour 0, 1, 2, ..., which never waits.

    No tour is shorter (see ``_toll_matrix``), so it is the best under each objective.
    """
    size, objective = stops + 1, some_objective(rng)
    times, service = _toll_matrix(rng, size), np.append(0, draw(rng, 0, 60, stops))
    arrivals = arrivals_along(times, service)
    width = arrivals[-1] * rng.uniform(0.05, 0.6)
    windows = np.maximum(arrivals[:-1, None] + draw(rng, 0, width, size, 2) * [-1, 1], 0)
    windows[rng.random(size) < rng.choice([0, 0.7])] = 0, math.inf
    windows[0] = 0, math.inf
    pairs = [sorted(rng.choice(stops, 2, replace=False) + 1) for _ in range(rng.choice([0, stops]))]
    keywords = {
        "travel_times": times,
        "time_windows": windows,
        "service_times": service,
        "precedences": pairs,
    }
    return Day(keywords, objective, arrivals[-1] - (service.sum() if objective == "travel" else 0))


def deadlines(rng: Generator, stops: int) -> Day:
    """A few deadlines, all met by the tour 0, 1, 2, ..., and costs at which none is cheaper."""
    size = stops + 1
    times, costs = draw(rng, 10, 100, size, size), _toll_matrix(rng, size)
    arrivals = arrivals_along(times, np.zeros(size))
    closes = _next_deadline(rng, arrivals)
    windows = np.column_stack([np.zeros(size), np.append(closes[-1], closes[1:-1])])
    keywords = {"travel_times": times, "time_windows": windows, "costs": costs}
    return Day(keywords, "travel", arrivals_along(costs, np.zeros(size))[-1])


def street(rng: Generator, stops: int) -> Day:
    """Stops along one street, with a few deadlines that force a zigzag, and no waiting.

    It never hurts to serve a stop in passing, so the served stops are always a stretch around the
    depot, and a dynamic programme over stretches is exact. All objectives have the same value.
    """
    places = np.append(0, np.sort(rng.choice(np.arange(1, 40 * stops), stops, replace=False)))
    depot = int(rng.integers(stops // 4, stops - stops // 4))
    times = np.abs(places[:, None] - places).astype(float)

    sides, zigzag = [list(range(depot)), list(range(stops, depot, -1))], [depot]
    while any(sides):
        sides.reverse()
        swing = min(len(sides[0]), int(rng.integers(stops // 3)) + 1)
        zigzag += [sides[0].pop() for _ in range(swing)]
    arrivals = arrivals_along(times[np.ix_(zigzag, zigzag)], np.zeros(stops + 1))
    windows = np.zeros((stops + 1, 2))
    windows[zigzag, 1] = _next_deadline(rng, arrivals)[:-1]
    windows[depot, 1] = math.inf

    soonest = {(depot, depot, depot): 0.0}  # by the stretch's two ends, and the last stop
    for _ in range(stops):
        earlier, soonest = soonest, {}
        for (low, high, last), time in earlier.items():
            for stop in (low - 1, high + 1):
                if 0 <= stop <= stops and time + times[last, stop] <= windows[stop, 1]:
                    state = min(low, stop), max(high, stop), stop
                    soonest[state] = min(soonest.get(state, math.inf), time + times[last, stop])
    optimum = min(time + times[last, depot] for (_, _, last), time in soonest.items())
    keywords = {"travel_times": times, "time_windows": windows, "start": depot}
    return Day(keywords, some_objective(rng), optimum)


def rounds(rng: Generator, stops: int) -> Day:
    """Appointments cut the day into rounds of a few stops, with waiting, and a separate end.

    No stop's window reaches past its round and no arc is free, so the optimum is the sum of those
    of the rounds, which brute force finds.
    """
    size, objective = stops + 2, some_objective(rng)
    times, service = draw(rng, 1, 100, size, size), draw(rng, 0, 30, size)
    cuts = [*range(0, size - 1, 6), size - 1]
    service[cuts] = 0
    starts = arrivals_along(times, service)[:-1] + np.cumsum(draw(rng, 0, 40, size))
    windows = starts[:, None] + draw(rng, 0, 300, size, 2) * [-1, 1]
    for first, last in pairwise(cuts):
        windows[first : last + 1] = windows[first : last + 1].clip(starts[first], starts[last])
    windows[cuts] = starts[cuts, None]
    windows[0, 1] = windows[-1, 1] = math.inf
    windows[-1, 0] = 0

    optimum = 0.0
    for first, last in pairwise(cuts):
        part = slice(first, last + 1)
        alone = tw.Instance(times[part, part], windows[part], service[part], end=last - first)
        best = brute_force(alone, cast(tw.Objective, objective))
        optimum += best.value if best else math.inf
    keywords = {
        "travel_times": times,
        "time_windows": windows,
        "service_times": service,
        "end": size - 1,
    }
    return Day(keywords, objective, optimum)


def queue(rng: Generator, stops: int) -> Day:
    """An open route on which precedences let a stop overtake only the few just ahead of it.

    That leaves few sets of visited stops, and a dynamic programme tries them all. With no windows,
    all objectives have the same value.
    """
    size, reach = stops + 1, int(rng.integers(3, 8))
    times = draw(rng, 0, 100, size, size)
    pairs = [(i, j) for i in range(1, size) for j in range(i + reach, min(i + 2 * reach, size))]

    legs = times.tolist()
    shortest = {(1, 0): 0.0}  # by the visited set, as bits, and the last stop
    for _ in range(stops):
        earlier, shortest = shortest, {}
        for (visited, last), length in earlier.items():
            head = (~visited & (visited + 1)).bit_length() - 1  # the first stop not yet visited
            for stop in range(head, min(head + reach, size)):
                if not visited >> stop & 1:
                    state = visited | 1 << stop, stop
                    shortest[state] = min(shortest.get(state, math.inf), length + legs[last][stop])
    keywords = {"travel_times": times, "precedences": pairs, "open_route": True}
    return Day(keywords, some_objective(rng), min(shortest.values()))


def curfew(rng: Generator, stops: int) -> Day:
    """A ``street`` whose depot closes as the best tour returns, or one unit before that."""
    keywords, objective, optimum = street(rng, stops)
    assert optimum is not None
    short = int(rng.integers(2))
    keywords["time_windows"][keywords["start"], 1] = optimum - short
    return Day(keywords, objective, math.inf if short else optimum)


def rush(rng: Generator, stops: int) -> Day:
    """Some stops share a window that just holds them by the shortest arcs, or is one unit short.

    If it holds them, the tour 0, 1, 2, ... meets it, and no tour is cheaper.
    """
    size, shortest, crowd = stops + 1, 20, int(rng.integers(3, min(stops, 12)))
    first = int(rng.integers(1, size - crowd))
    rushed = slice(first, first + crowd)
    times, costs = draw(rng, shortest, 100, size, size), _toll_matrix(rng, size)
    times[rushed, rushed] = shortest
    arrivals, short = arrivals_along(times, np.zeros(size)), int(rng.integers(2))
    windows = np.tile([0, arrivals[-1]], (size, 1))
    windows[rushed] = arrivals[first], arrivals[first] + (crowd - 1) * shortest - short
    keywords = {"travel_times": times, "time_windows": windows, "costs": costs}
    if short:
        return Day(keywords, some_objective(rng), math.inf)
    return Day(keywords, "travel", arrivals_along(costs, np.zeros(size))[-1])


def generated(rng: Generator, stops: int) -> Day:
    """A day from ``generate``. Its optimum is not known, so the copies only check each other."""
    instance = tw.generate(
        stops + 1,
        window_width=rng.uniform(3, 20),
        window_share=rng.choice([0.3, 1, 1]),
        asymmetry=rng.choice([0, 0.5]),
        seed=int(rng.integers(2**32)),
    )
    names = ("travel_times", "time_windows", "service_times")
    return Day({name: getattr(instance, name) for name in names}, some_objective(rng), None)


def _next_deadline(rng: Generator, arrivals: Floats) -> Floats:
    """For each of the rising ``arrivals``, the first of a few deadlines that it meets."""
    few = np.sort(np.append(rng.choice(arrivals[1:], rng.integers(1, 6)), arrivals[-1]))
    return np.asarray(few[np.searchsorted(few, arrivals)])


def _toll_matrix(rng: Generator, size: int) -> Floats:
    """A matrix on which no tour is shorter than 0, 1, 2, ..., 0, though many come close.

    An arc costs a toll to leave its tail, a toll for each zone that it enters, and a surcharge.
    Every tour pays each toll at least once. The zones are stretches of that tour and its arcs have
    no surcharge, so it pays each toll just once and nothing else.
    """
    nodes = np.arange(size)
    matrix = draw(rng, 0, rng.choice([20, 60, 200]), size, size)
    matrix[nodes, (nodes + 1) % size] = 0
    matrix += draw(rng, 1, 30, size, 1)
    for _ in range(size):
        inside = (nodes - rng.integers(size)) % size < rng.integers(1, size // 3 + 1)
        matrix += rng.integers(1, 20) * np.outer(~inside, inside)
    return matrix
