"""Families of days with closures, penalties, loads and breaks."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

import tsptw_rs as tw
from benchmarks.checks.soak.plain import tolls
from benchmarks.checks.soak.planting import Day, Floats, arrivals_along, draw, some_objective


def closures(rng: Generator, stops: int) -> Day:
    """A ``tolls`` day whose stops shut for a while, but not when its best tour comes.

    The other tours only get worse.
    """
    keywords, objective, optimum = tolls(rng, stops)
    arrivals = _planted_arrivals(keywords)
    windows = np.repeat(keywords["time_windows"][:, None], 2, axis=1)
    for stop in range(1, stops + 1):
        opens, closes = windows[stop, 0]
        sides = (opens, arrivals[stop]), (arrivals[stop], min(closes, arrivals[-1]))
        shuts, reopens = np.sort(rng.integers(*sides[rng.integers(2)], 2, endpoint=True))
        if shuts < reopens:
            windows[stop] = (opens, shuts), (reopens, closes)
    return Day(keywords | {"time_windows": windows}, objective, optimum)


def loaded(rng: Generator, stops: int) -> Day:
    """A ``tolls`` day with loads and shipments in two dimensions, which its best tour just holds.

    Or the vehicle is one unit too small for the deliveries, and there is no tour.
    """
    keywords, objective, optimum = tolls(rng, stops)
    deliveries, pickups = draw(rng, 0, 10, 2, stops + 1, 2)
    deliveries[0] = pickups[0] = 0
    change, shipments = pickups - deliveries, []
    for _ in range(rng.integers(stops // 2)):
        source, target = sorted(rng.choice(stops, 2, replace=False) + 1)
        amount = draw(rng, 0, 30, 2)
        change[[source, target]] += [amount, -amount]
        shipments.append((source, target, amount))
    capacity = deliveries.sum(axis=0) + change.cumsum(axis=0).max(axis=0)
    if rng.random() < 0.1 and deliveries[:, 1].any():
        capacity[1], optimum = deliveries[:, 1].sum() - 1, math.inf
    keywords |= {"deliveries": deliveries, "pickups": pickups, "shipments": shipments}
    return Day(keywords | {"capacity": capacity}, objective, optimum)


def rested(rng: Generator, stops: int) -> Day:
    """A ``tolls`` day with breaks put into some drives of its best tour, and the windows moved on.

    They add no travel. Each must start after the start opens and before any tour can end, so each
    adds its length to every makespan.
    """
    keywords = tolls(rng, stops).keywords
    arrivals, service = _planted_arrivals(keywords), keywords["service_times"]
    breaks, rest = [], 0.0
    for stop in np.sort(rng.choice(stops, rng.integers(1, 4), replace=False)):
        begin = rest + rng.integers(arrivals[stop] + service[stop], arrivals[stop + 1])
        early, late, length = draw(rng, 0, rng.choice([1, 200]), 3) + np.array([0, 0, 30])
        breaks.append((max(0, begin - early), min(begin + late, rest + arrivals[-1] - 1), length))
        keywords["time_windows"][stop + 1 :] += length
        rest += length
    keywords["breaks"] = np.array(breaks)
    if rng.random() < 0.5:
        return Day(keywords, "makespan", arrivals[-1] + rest)
    return Day(keywords, "travel", arrivals[-1] - service.sum())


def bargains(rng: Generator, stops: int) -> Day:
    """An arc costs a toll to leave its tail and a surcharge, and some stops cost less to skip.

    So a stop costs at least the lesser of its toll and its penalty, and the tour through the other
    stops in order, which has no surcharge and never waits, pays just that.
    """
    size = stops + 1
    toll = draw(rng, 10, 60, size)
    skip = np.maximum(toll + draw(rng, -15, rng.choice([15, 100]), size), 0)
    skip[rng.random(size) < 0.2] = skip[:2] = math.inf
    served = np.flatnonzero(skip >= toll)
    times = draw(rng, 0, rng.choice([10, 60]), size, size)
    times[served, np.roll(served, -1)] = 0
    times += toll[:, None]
    arrivals = np.append(0, np.cumsum(toll * (skip >= toll)))
    margins = draw(rng, 0, arrivals[-1] * rng.uniform(0.05, 0.6), size, 2)
    windows = np.maximum(arrivals[:-1, None] + margins * [-1, 1], 0)
    windows[0] = 0, math.inf
    keywords = {"travel_times": times, "time_windows": windows, "skip_penalty": skip}
    return Day(keywords, some_objective(rng), np.minimum(toll, skip).sum())


def knapsack(rng: Generator, stops: int) -> Day:
    """Each stop has a score and takes its own share of the day, or of the vehicle, in any order.

    That is a knapsack problem, which a dynamic programme over the room used solves.
    """
    size = stops + 1
    weights = np.append(0, draw(rng, 1, 50, stops))
    scores = np.append(0, draw(rng, 1, 50, stops)) + weights * rng.integers(2)
    room = int(weights.sum() * rng.uniform(0.1, 0.9))
    most = np.zeros(room + 1)
    for weight, score in zip(weights.astype(int), scores, strict=True):
        if 0 < weight <= room:
            most[weight:] = np.maximum(most[weight:], most[:-weight] + score)
    keywords: dict[str, Any] = {"skip_penalty": scores}
    if kind := ("deliveries", "pickups", None)[rng.integers(3)]:
        keywords |= {"travel_times": draw(rng, 1, 100, size, size), kind: weights, "capacity": room}
    else:
        keywords["travel_times"] = np.tile(weights, (size, 1))
        keywords["time_windows"] = np.tile([0.0, room], (size, 1))
    return Day(keywords, "penalty", scores.sum() - most[-1])


def tardy(rng: Generator, stops: int) -> Day:
    """An open route whose stops are all due at once, and where an arc takes its head's own time.

    Least time per unit of penalty first is then the best order (Smith 1956), and surcharges on the
    arcs that it does not use only make the others worse. It is also the shortest.
    """
    size = stops + 1
    lengths, rates = draw(rng, 1, 60, stops), draw(rng, 1, 10, stops)
    order = np.argsort(lengths / rates, kind="stable")
    lengths, rates = np.append(0, lengths[order]), np.append(0, rates[order])
    times = draw(rng, 0, rng.choice([1, 5, 40]), size, size)
    times[np.arange(stops), np.arange(1, size)] = 0
    keywords = {
        "travel_times": times + lengths,
        "time_windows": np.zeros((size, 2)),
        "late_penalty": rates,
        "open_route": True,
    }
    objective = "penalty" if rng.random() < 0.5 else some_objective(rng)
    return Day(
        keywords, objective, rates @ lengths.cumsum() + lengths.sum() * (objective != "penalty")
    )


def everything(rng: Generator, stops: int) -> Day:
    """A day from ``generate`` with any of its features. The copies only check each other."""
    choices: dict[str, Any] = {
        "closure_share": rng.random(),
        "skip_penalty": int(rng.integers(1, 80)),
        "late_penalty": int(rng.integers(1, 4)),
        "spare_capacity": rng.uniform(0, 0.2),
        "shipments": int(rng.integers(stops // 2 + 1)),
        "breaks": int(rng.integers(1, 3)),
    }
    options = {name: value for name, value in choices.items() if rng.random() < 0.5}
    soft = bool(options.keys() & {"skip_penalty", "late_penalty"})
    instance = tw.generate(
        stops + 1,
        window_width=rng.uniform(3, 12),
        overbooking=rng.uniform(0, 0.5) * soft,
        seed=int(rng.integers(2**32)),
        **options,
    )
    names = (
        *("travel_times", "time_windows", "late_penalty"),
        *("capacity", "deliveries", "pickups", "shipments"),
    )
    keywords = {name: value for name in names if (value := getattr(instance, name)) is not None}
    if "late_penalty" not in options:
        del keywords["late_penalty"]  # so that it can be reversed
    keywords["skip_penalty"] = np.broadcast_to(instance.skip_penalty, stops + 1)
    keywords["breaks"] = np.reshape(instance.breaks, (-1, 3))
    return Day(keywords, "penalty" if soft and rng.random() < 0.4 else some_objective(rng), None)


def district(rng: Generator, stops: int) -> Day:
    """Villages, a few slots or deadlines, and at most one rule. The copies only check each other.

    Such a day goes to branch and cut. The windows are drawn around a tour that passes each village
    once in each part of the day.
    """
    size, parts = stops + 1, int(rng.integers(1, 6))
    villages = rng.integers(rng.integers(3, 12), size=size)
    points = draw(rng, 0, 1000, 12, 2)[villages] + rng.normal(0, rng.choice([20, 150]), (size, 2))
    order = np.lexsort([villages[1:], rng.integers(parts, size=stops)]) + 1
    points = points[np.append(0, order)]
    times = np.ceil(np.hypot(*(points[:, None] - points).T)) + draw(rng, 1, 20, size, size)
    service = np.append(0, draw(rng, 0, 60, stops))
    arrivals = arrivals_along(times, service)
    part = math.ceil(arrivals[-1] / parts)
    windows = (arrivals[:-1, None] // part + [0, 1]) * part
    windows[:, 0] *= rng.random(size) < rng.choice([0, 0.3, 1])
    windows[rng.random(size) < rng.choice([0, 0.7])] = windows[0] = 0, 2 * arrivals[-1]
    keywords = {"travel_times": times, "time_windows": windows, "service_times": service}
    deliveries, pickups = draw(rng, 0, 10, 2, size) * (np.arange(size) > 0)
    rules: list[dict[str, Any]] = [
        {},
        {"breaks": np.array([[part // 3, part // 2, 100]])},
        {"skip_penalty": draw(rng, 50, 400, size)},
        {"late_penalty": np.ones(size)},
        {
            "deliveries": deliveries,
            "pickups": pickups,
            "capacity": deliveries.sum() + (pickups - deliveries).cumsum().max(),
        },
    ]
    return Day(keywords | rules[rng.integers(len(rules))], some_objective(rng), None)


def _planted_arrivals(keywords: dict[str, Any]) -> Floats:
    return arrivals_along(keywords["travel_times"], keywords["service_times"])
