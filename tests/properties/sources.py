"""Where the properties get their instances.

Hypothesis's own numbers favour ties, zeros and extremes, and they shrink. Uniform numbers are
cheaper to draw and make the bounds and the search work harder. Properties run on both.
"""

import dataclasses
import math
from functools import partial, wraps
from graphlib import TopologicalSorter

import numpy as np
import pytest
from hypothesis import given, note, settings
from hypothesis import strategies as st

from tsptw_rs import Instance
from tsptw_rs.testing import brute_force, instances
from tsptw_rs.testing._counterexample import as_code

MODELLING = (
    "any_start",
    "distinct_end",
    "open_route",
    "costs",
    "service",
    "forbidden_arcs",
    "missing_windows",
    "precedences",
)
FEATURES = ("several_windows", "skip_penalty", "late_penalty", "loads", "shipments", "breaks")


def holds_on(**sources):
    """Make a test of `check(instance, random)`, run on each (strategy, share of examples)."""

    def decorate(check):
        @wraps(check)
        def showing_the_instance(instance, random):
            note(as_code(instance))
            check(instance, random)

        @pytest.mark.parametrize("source", sources)
        def test(source):
            strategy, share = sources[source]
            count = settings(max_examples=math.ceil(settings().max_examples * share))
            count(given(strategy, st.randoms(use_true_random=True))(showing_the_instance))()

        return test

    return decorate


def on_small_instances(share=1, *, feasible=None):
    traits = dict.fromkeys(MODELLING) | {"feasible": feasible}
    uniform = days(range(4, 8))
    if feasible is not None:
        uniform = days(range(4, 8), wanted=lambda day: (brute_force(day) is not None) == feasible)
    return holds_on(
        drawn=(instances(**traits) | instances(min_nodes=5, **traits), 0.6 * share),
        uniform=(uniform, share),
    )


def on_real_days(share=1, *, feasible=None):
    traits = dict.fromkeys(MODELLING + FEATURES) | {"feasible": feasible}

    def wanted(day):
        return feasible is None or (brute_force(day) is not None) == feasible

    return holds_on(
        drawn=(instances(max_nodes=6, **traits), 0.6 * share),
        uniform=(days(range(3, 8), wanted, random_real_day), share),
    )


def days(sizes, wanted=lambda day: True, make=None):
    def first_wanted(seed):
        draw = partial(make or random_day, np.random.default_rng(seed), sizes)
        return next(filter(wanted, iter(draw, None)))

    return st.integers(0, 2**32).map(first_wanted)


def random_day(rng, sizes):
    """A day of uniform numbers, with windows some legs wide and any modelling. Most have tours."""
    size, scale = int(rng.choice(sizes)), int(rng.choice([1, 100, 10**6]))
    sometimes = iter(rng.random(8) < 0.3)

    def matrix():
        if rng.random() < 0.5:
            return rng.integers(0, 20 * scale, (size, size)) * (rng.random((size, size)) > 0.05)
        points = rng.random((size, 2)) * 20 * scale
        return np.linalg.norm(points[:, None] - points, axis=2).round()

    times, order = matrix().astype(float), rng.permutation(size)
    service = rng.integers(0, 5 * scale, size) * next(sometimes)
    legs = times[order[:-1], order[1:]] + service[order[:-1]] + rng.integers(0, 4 * scale, size - 1)
    visits = np.concatenate([[0], legs.cumsum()])[order.argsort()]
    margins = rng.integers(-4 * scale, rng.choice([15, 40, 70]) * scale, (size, 2))
    windows = np.sort(visits[:, None] + margins * [-1, 1]).clip(0)
    windows[order[0]] = 0, visits.max() + 40 * scale
    if next(sometimes):
        windows[rng.integers(size)] = -math.inf, math.inf
    if next(sometimes):
        times[rng.random((size, size)) < 0.1] = math.inf
    pairs = [order[np.sort(rng.choice(size, 2, replace=False))] for _ in range(3)]
    return Instance(
        times / scale,
        windows / scale,
        service / scale,
        costs=matrix() / scale if next(sometimes) else None,
        start=order[0],
        precedences=pairs if next(sometimes) else (),
        **[{}, {"end": order[-1]}, {"open_route": True}][rng.integers(3)],
    )


def random_real_day(rng, sizes, features=None):
    """A ``random_day`` with the features named, or with each by the toss of a coin."""
    day = random_day(rng, sizes)
    if features is None:
        features = [name for name in FEATURES if rng.random() < 0.5]
    size, scale = len(day), int(rng.choice([1, 100]))
    stops = [node for node in range(size) if node not in (day.start, day.end)]

    def numbers(high, *shape):
        return rng.integers(0, high * scale + 1, shape) / scale

    def sometimes_forbidden(penalties):
        return np.where(rng.random(size) < rng.choice([0, 0.4]), math.inf, penalties)

    def with_closures(window):
        opens, closes = window.clip(0, 150)
        inside = rng.uniform(opens, closes + 30, 2 * rng.integers(3)).round()
        edges = np.unique([opens, *inside, round(closes + 30 * (len(inside) > 0), 6)])
        return edges.reshape(-1, 2).tolist() if len(edges) % 2 == 0 else [window.tolist()]

    new, width = {}, rng.integers(1, 3)
    if "several_windows" in features:
        new["time_windows"] = [
            [window.tolist()] if node == day.start else with_closures(window)
            for node, window in enumerate(day.time_windows)
        ]
    if "skip_penalty" in features:
        new["skip_penalty"] = sometimes_forbidden(numbers(rng.choice([1, 30, 100]), size))
    if "late_penalty" in features:
        new["late_penalty"] = sometimes_forbidden(numbers(rng.choice([1, 4]), size))
        if "time_windows" not in new:
            new["time_windows"] = np.floor(day.time_windows / rng.choice([1, 2, 3]))
    if "loads" in features:
        new |= {name: numbers(4, size, width) for name in ("deliveries", "pickups")}
        new["capacity"] = 2 * len(stops) + numbers(5, width)
    if "shipments" in features and len(stops) > 1:
        # In an order that the precedences allow, so that there is no cycle.
        order = TopologicalSorter(dict.fromkeys(rng.permutation(stops).tolist(), ()))
        for before, after in day.precedences:
            order.add(after, before)
        ranked = np.array([node for node in order.static_order() if node in stops])
        pairs = (ranked[np.sort(rng.choice(len(stops), 2, replace=False))] for _ in range(2))
        new["shipments"] = [(*pair, numbers(4, width)) for pair in pairs]
    if "breaks" in features:
        lengths = numbers(10, rng.integers(1, 4))
        opens = (numbers(30, len(lengths)) + np.append(0, lengths[:-1])).cumsum()
        closes = opens + numbers(rng.choice([3, 25]), len(lengths))
        new["breaks"] = np.column_stack([opens, closes, lengths]).round(2)
        # A later start puts breaks before the departure.
        windows = new.setdefault("time_windows", day.time_windows.tolist())
        close = np.ravel(windows[day.start])[1]
        windows[day.start] = min(rng.choice([0, 8]), close), max(close, 20)
    return dataclasses.replace(day, **new)
