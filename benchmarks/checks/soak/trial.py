"""One trial: a day, solved as several copies under random options, and what does not agree."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

import tsptw_rs as tw
from benchmarks.checks.soak.copies import random_copy
from benchmarks.checks.soak.families import FAMILIES
from benchmarks.panels.case import Case
from benchmarks.runs.loop import run_here
from benchmarks.runs.record import Run, Setting

STOPS = (30, 150)
SOLVES = 8
# Values are whole in the day's own units, so this only absorbs the division by a copy's factor.
NOISE = 1e-4


class Answer(NamedTuple):
    """What a solve claimed, in the units of the original day. ``value`` is inf without a tour."""

    label: str
    value: float
    bound: float
    faults: tuple[str, ...]

    @property
    def decided(self) -> bool:
        return self.bound >= self.value - NOISE


class Trial(NamedTuple):
    """The answers on one day, and a sentence for each disagreement."""

    answers: list[Answer]
    disagreements: list[str]


def run_trial(family: str, seed: int, number: int, most_work: int) -> Trial:
    """The arguments fix the day, the copies and the options. Only threads bring in chance."""
    rng = np.random.default_rng([seed, number, *family.encode()])
    day = FAMILIES[family](rng, round(_log_uniform(rng, *STOPS)))
    plain = day.objective != "penalty" and not tw.Instance(**day.keywords)._features
    answers = []
    for _ in range(SOLVES):
        copy, options = random_copy(day, rng), _options(rng, most_work, plain=plain)
        settings = [day.objective, *copy.changes, *(f"{k}={v}" for k, v in options.items())]
        case = Case(", ".join(settings), partial(tw.Instance, **copy.keywords))
        answers.append(
            _answer(_solved(case, Setting(objective=day.objective, **options)), copy.factor)
        )
    return Trial(answers, list(_disagreements(answers, day.optimum)))


def _log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def _options(rng: Generator, most_work: int, *, plain: bool) -> dict[str, Any]:
    """Most solves may run to a proof. The rest are cut short, or starved of memory."""
    cut_short, starved = rng.random(2) < 0.3
    return {
        "solver": "lagrangean" if rng.random() < 0.05 and plain else "auto",
        "seed": int(rng.integers(2**32)),
        "threads": int(rng.choice([1, 1, 2, 2, 4])),
        "work_limit": round(most_work * (_log_uniform(rng, 0.001, 1) if cut_short else 1)),
        "memory_limit": round(_log_uniform(rng, 2**14, 2**24)) if starved else 2**30,
    }


def _solved(case: Case, setting: Setting) -> Run:
    try:
        return run_here(case, setting)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in the core is no Exception
        return Run(case, setting, faults=(f"raised {error!r}",))


def _answer(run: Run, factor: float) -> Answer:
    value = math.inf if run.value is None else run.value
    faults = (f"refused: {run.refusal}",) if run.refusal else run.faults
    bound = max(*run.bounds, value if run.proved else 0.0)
    return Answer(run.case.name, value / factor, bound / factor, faults)


def _disagreements(answers: list[Answer], optimum: float | None) -> Iterator[str]:
    """A proof is a bound at the tour's value, and ``infeasible`` is a bound of inf."""
    best = min(answers, key=lambda answer: answer.value)
    for label, value, bound, faults in answers:
        yield from (f"{fault} ({label})" for fault in faults)
        if optimum is not None and value < optimum - NOISE:
            yield f"a tour of {value:.10g} beats the planted optimum {optimum:.10g} ({label})"
        elif optimum is not None and bound > optimum + NOISE:
            yield f"the bound {bound:.10g} is above the planted optimum {optimum:.10g} ({label})"
        elif bound > best.value + NOISE:
            yield (
                f"the bound {bound:.10g} ({label}) is above"
                f" a tour of {best.value:.10g} ({best.label})"
            )
