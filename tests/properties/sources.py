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

from tsptw_rs import Fleet, Instance, Vehicle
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
RULES = (
    "travel_cost",
    "time_cost",
    "max_duration",
    "max_driving",
    "max_distance",
    "max_stops",
    "speed_factor",
    "travel_times",
    "costs",
    "reloads",
    "release_times",
    "assigned",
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


def on_real_days(share=1, *, feasible=None):
    traits = dict.fromkeys(MODELLING + FEATURES) | {"feasible": feasible, "release_times": None}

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
        features = [name for name in (*FEATURES, "release_times") if rng.random() < 0.5]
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
    if "release_times" in features:
        new["release_times"] = numbers(rng.choice([8, 30]), size) * (rng.random(size) < 0.5)
    return dataclasses.replace(day, **new)


def random_fleet(random):
    """Up to five stops of uniform numbers, with loads and hours that call for several trips.

    Each rule is in some fleets, and there in most vehicles. A unit is 1, 3, 10 or 60 ticks.
    """
    depots, per = random.choice([1, 1, 2]), random.choice([1, 1, 3, 10, 60])
    size, rate = depots + random.randint(3, 5), random.choice([0.2, 0.4, 0.6])
    stops = range(depots, size)
    rules = {name for name in (*RULES, *FEATURES, "shift") if random.random() < rate}

    def time(low, high):
        return random.randint(low, high) / per

    def price():
        return random.choice([0, 0.25, 0.5, 1, 2, 3, 1 / 3])

    def each(rule, make, otherwise):
        return [make() if has(rule, 0.5) else otherwise for _ in range(size)]

    def has(rule, chance=0.7):
        return rule in rules and random.random() < chance

    def matrix():
        def arc():
            return math.inf if random.random() < 0.03 else time(0, 15)

        return [[arc() if a != b else 0 for b in range(size)] for a in range(size)]

    def windows():
        opens = random.randint(0, 60)
        edges = np.cumsum([opens, random.randint(5, 70), random.randint(1, 20), 20]) / per
        return edges.reshape(2, 2)[: 1 + has("several_windows", 0.5)].tolist()

    def vehicle(kind):
        own = {
            "travel_cost": price(),
            "time_cost": price(),
            "max_duration": time(20, 100),
            "max_driving": time(15, 60),
            "max_distance": time(15, 60),
            "max_stops": random.randint(1, 4),
            "speed_factor": random.choice([0.5, 0.75, 1.5, 2, 3]),
            "travel_times": matrix(),
            "costs": matrix(),
            "shift": (time(0, 20), time(70, 160)),
            "breaks": [
                (time(20, 30), time(30, 50), time(1, 12)),
                (65 / per, time(65, 90), 5 / per),
            ],
        }
        own["breaks"] = own["breaks"][: random.randint(1, 2)]
        own = {name: value for name, value in own.items() if has(name)}
        if has("reloads", 0.9) or random.random() < 0.15:
            own |= {"reloads": random.choice([1, 2, 5]), "reload_time": time(0, 8)}
        return Vehicle(
            random.choice([1, 1, 2] if "reloads" in own else [1, 2, 3]),
            random.randint(7, 16),
            start=depots - 1 if kind == 0 else random.randrange(depots),
            fixed_cost=time(0, 30) * random.randint(0, 1),
            name="AB"[kind],
            **random.choice([{}, {}, {"open_route": True}, {"end": 0}]),
            **own,
        )

    a, b, c = random.sample(stops, 3)
    instance = Instance(
        matrix(),
        [*([(0, time(80, 200))] for _ in range(depots)), *(windows() for _ in stops)],
        [time(0, 6) for _ in range(size)],
        costs=matrix() if random.random() < 0.2 else None,
        distances=matrix(),
        skip_penalty=each("skip_penalty", lambda: time(0, 80), math.inf),
        late_penalty=each("late_penalty", price, math.inf),
        release_times=each("release_times", lambda: time(0, 60), 0),
        deliveries=[random.randint(0, 7) for _ in range(size)],
        pickups=each("loads", lambda: random.randint(0, 7), 0),
        shipments=[(a, b, random.randint(0, 4))] * has("shipments"),
        precedences=[(random.choice([a, b]), c)] * (random.random() < 0.2),
    )
    vehicles = [vehicle(kind) for kind in range(random.randint(1, 2))]
    choices = [*range(len(vehicles)), *(own.name for own in vehicles)]
    choices += [
        f"{own.name} {n + 1}" for own in vehicles if own.count > 1 for n in range(own.count)
    ]
    assigned = {stop: random.choice(choices) for stop in stops if has("assigned", 0.4)}
    return Fleet(instance, vehicles, assigned=assigned)
