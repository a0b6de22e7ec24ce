"""Copies of a day that have the same optimum, up to a known factor.

Each change has a rule for every keyword, so that a family with a new keyword fails here by name
until the changes say what becomes of it.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from benchmarks.soak.families import Day

Keywords = dict[str, Any]
Rules = Mapping[str, Callable[[Any], Any]]

NODE_KEYWORDS = ("start", "end", "open_route", "precedences")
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
    # Makespan counts from a fixed opening, and an open route has no end to start from.
    if rng.random() < 0.5 and day.objective != "makespan" and not keywords.get("open_route"):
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
    horizon = windows[:, 0].max() + service.sum() + len(times) * times[np.isfinite(times)].max()
    mirrored = horizon + service.max() - service[:, None] - np.minimum(windows, horizon)[:, ::-1]
    rules: Rules = {
        "travel_times": np.transpose,
        "costs": np.transpose,
        "time_windows": lambda _: mirrored,
        "start": lambda _: end,
        "end": lambda _: start,
        "precedences": lambda pairs: [(after, before) for before, after in pairs],
    }
    return _changed(keywords, rules, kept=("service_times", "open_route"))


def _relabelled(keywords: Keywords, rng: Generator) -> Keywords:
    old = rng.permutation(len(keywords["travel_times"]))
    new = np.argsort(old).tolist()
    rules: Rules = {
        **dict.fromkeys(("travel_times", "costs"), lambda matrix: matrix[np.ix_(old, old)]),
        **dict.fromkeys(("time_windows", "service_times"), lambda values: values[old]),
        **dict.fromkeys(("start", "end"), lambda node: new[node]),
        "precedences": lambda pairs: [(new[before], new[after]) for before, after in pairs],
    }
    return _changed(keywords, rules, kept=("open_route",))


def _shifted(keywords: Keywords, shift: int) -> Keywords:
    rules: Rules = {"time_windows": lambda windows: windows + shift}
    kept = (*NODE_KEYWORDS, "travel_times", "costs", "service_times")
    return _changed(keywords, rules, kept=kept)


def _scaled(keywords: Keywords, factor: float) -> Keywords:
    # One correctly rounded division gives the float that the decimal would be read as.
    thousandths = round(factor * 1000)
    names = ("travel_times", "costs", "time_windows", "service_times")
    rules: Rules = dict.fromkeys(names, lambda values: values * thousandths / 1000)
    return _changed(keywords, rules, kept=NODE_KEYWORDS)
