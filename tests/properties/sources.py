"""Where the properties get their instances.

Hypothesis's own numbers favour ties, zeros and extremes, and they shrink. Uniform numbers are
cheaper to draw and make the bounds and the search work harder. Properties run on both.
"""

import math
from functools import partial, wraps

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


def days(sizes, wanted=lambda day: True):
    def first_wanted(seed):
        draw = partial(random_day, np.random.default_rng(seed), sizes)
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
