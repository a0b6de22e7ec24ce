"""Copies of a day that have the same optimum, up to a known factor.

Each change has a rule for every keyword, so that a family with a new keyword fails here by name
until the changes say what becomes of it.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from benchmarks.checks.soak.planting import Day

Keywords = dict[str, Any]
Rules = Mapping[str, Callable[[Any], Any]]

NODE_KEYWORDS = ("start", "end", "open_route", "precedences")
AMOUNTS = ("capacity", "deliveries", "pickups")
TIMES = ("travel_times", "time_windows", "service_times", "breaks")
NARROW_HORIZON = 20_000
SHIFTS = (1, 977, 1_700_000_000)
FACTORS = (0.001, 0.1, 0.25, 3, 7, 1000)


class Copy(NamedTuple):
    """A day in disguise, whose values are ``factor`` times the original's."""

    keywords: Keywords
    factor: float
    changes: tuple[str, ...]


def random_copy(day: Day, rng: Generator) -> Copy:
    """The day with each change made or not, by the toss of a coin."""
    keywords, factor, changes = _in_full(day.keywords), 1.0, []
    # Makespan counts from a fixed opening, an open route has no end to start from, and being late
    # has no mirror image.
    one_way = day.objective == "makespan" or keywords.keys() & {"open_route", "late_penalty"}
    if rng.random() < 0.5 and not one_way:
        keywords = _reversed(keywords)
        changes.append("reversed")
    if rng.random() < 0.5:
        keywords = _relabelled(keywords, rng)
        changes.append("relabelled")
    if rng.random() < 0.5:
        shift = int(rng.choice(SHIFTS))
        keywords = _shifted(keywords, shift)
        changes.append(f"shifted by {shift}")
    if rng.random() < 0.5:
        factor = float(rng.choice(FACTORS))
        keywords = _scaled(keywords, factor)
        changes.append(f"scaled by {factor:g}")
    elif rng.random() < 0.7:
        horizon = _largest(keywords, TIMES)
        # A float32 tells apart the multiples of a fraction only up to a few million of them.
        kind = np.float32 if rng.random() < 0.5 and horizon < NARROW_HORIZON else np.float64
        divisor = int(rng.choice([7, 60, horizon if 0 < horizon < NARROW_HORIZON else 3600]))
        loads = int(rng.choice([1, 7, 60, _largest(keywords, AMOUNTS) or 1]))
        keywords, factor = _divided(keywords, divisor, loads, kind), 1 / divisor
        changes.append(f"times over {divisor} and loads over {loads} in {kind.__name__}")
    return Copy(keywords, factor, tuple(changes))


def _in_full(keywords: Keywords) -> Keywords:
    """The keywords, with the defaults that a change can alter written out."""
    size = len(keywords["travel_times"])
    windows = np.tile([0, np.inf], (size, 1))
    full = {"time_windows": windows, "service_times": np.zeros(size), "start": 0, **keywords}
    return {**full, "time_windows": np.maximum(full["time_windows"], 0)}


def _changed(keywords: Keywords, rules: Rules, *, kept: tuple[str, ...]) -> Keywords:
    return {name: value if name in kept else rules[name](value) for name, value in keywords.items()}


def _reversed(keywords: Keywords) -> Keywords:
    """The day run backwards in time, so that each service starts where it used to end."""
    times, windows = keywords["travel_times"], keywords["time_windows"]
    start, end = keywords["start"], keywords.get("end", keywords["start"])
    service = keywords["service_times"].copy()
    service[[start, end]] = 0
    # No best schedule runs past this, so it can stand for a missing deadline.
    breaks = keywords.get("breaks", np.zeros((0, 3)))
    horizon = max(windows[..., 0].max(), breaks[:, 1].max(initial=0)) + breaks[:, 2].sum()
    horizon += service.sum() + len(times) * times[np.isfinite(times)].max()
    mirror = horizon + service.max()
    lists = np.minimum(windows, horizon).reshape(len(times), -1, 2)
    mirrored = [
        np.unique(own, axis=0) for own in mirror - service[:, None, None] - lists[..., ::-1]
    ]
    # A shorter list of windows repeats its last.
    padded = [own[np.minimum(np.arange(lists.shape[1]), len(own) - 1)] for own in mirrored]
    rules: Rules = {
        "travel_times": np.transpose,
        "costs": np.transpose,
        "time_windows": lambda _: np.reshape(padded, windows.shape),
        "start": lambda _: end,
        "end": lambda _: start,
        "precedences": lambda pairs: [(after, before) for before, after in pairs],
        "shipments": lambda triples: [(b, a, amount) for a, b, amount in triples],
        "breaks": lambda rows: np.hstack([mirror - rows[:, 2:] - rows[:, 1::-1], rows[:, 2:]])[
            ::-1
        ],
    }
    kept = ("service_times", "open_route", "skip_penalty", *AMOUNTS)
    swapped = {"deliveries": "pickups", "pickups": "deliveries"}
    return {swapped.get(k, k): value for k, value in _changed(keywords, rules, kept=kept).items()}


def _relabelled(keywords: Keywords, rng: Generator) -> Keywords:
    old = rng.permutation(len(keywords["travel_times"]))
    new = np.argsort(old).tolist()
    by_node = ("time_windows", "service_times", "skip_penalty", "late_penalty")
    rules: Rules = {
        **dict.fromkeys(("travel_times", "costs"), lambda matrix: matrix[np.ix_(old, old)]),
        **dict.fromkeys((*by_node, "deliveries", "pickups"), lambda values: values[old]),
        **dict.fromkeys(("start", "end"), lambda node: new[node]),
        "precedences": lambda pairs: [(new[before], new[after]) for before, after in pairs],
        "shipments": lambda triples: [(new[a], new[b], amount) for a, b, amount in triples],
    }
    return _changed(keywords, rules, kept=("open_route", "capacity", "breaks"))


def _shifted(keywords: Keywords, shift: int) -> Keywords:
    rules: Rules = {
        "time_windows": lambda windows: windows + shift,
        "breaks": lambda rows: rows + np.array([shift, shift, 0]),
    }
    kept = (
        *(*NODE_KEYWORDS, "travel_times", "costs", "service_times"),
        *(*AMOUNTS, "shipments", "skip_penalty", "late_penalty"),
    )
    return _changed(keywords, rules, kept=kept)


def _scaled(keywords: Keywords, factor: float) -> Keywords:
    def scale(values: Any) -> Any:
        # One correctly rounded division gives the float that the decimal would be read as.
        return np.multiply(values, round(factor * 1000)) / 1000

    names = ("travel_times", "costs", "time_windows", "service_times", "skip_penalty", "breaks")
    rules: Rules = {
        **dict.fromkeys((*names, *AMOUNTS), scale),
        "shipments": lambda triples: [(a, b, scale(amount)) for a, b, amount in triples],
    }
    # A late penalty is a price for each unit of time, so what is paid scales with the times.
    return _changed(keywords, rules, kept=(*NODE_KEYWORDS, "late_penalty"))


def _largest(keywords: Keywords, names: tuple[str, ...]) -> int:
    values = np.concatenate([[0], *(np.ravel(keywords.get(name, ())) for name in names)])
    return int(values[np.isfinite(values)].max())


def _divided(keywords: Keywords, divisor: int, loads: int, kind: type[np.floating]) -> Keywords:
    """Whole times and loads as fractions, such as minutes as hours, in floats of this ``kind``."""

    def over(steps: int) -> Callable[[Any], Any]:
        return lambda values: np.asarray(values, dtype=kind) / kind(steps)

    rules: Rules = {
        **dict.fromkeys(TIMES, over(divisor)),
        **dict.fromkeys(("costs", "skip_penalty"), lambda values: np.divide(values, divisor)),
        **dict.fromkeys(AMOUNTS, over(loads)),
        "shipments": lambda triples: [(a, b, over(loads)(amount)) for a, b, amount in triples],
    }
    return _changed(keywords, rules, kept=(*NODE_KEYWORDS, "late_penalty"))
