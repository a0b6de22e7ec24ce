"""What the families are made of. Numbers are whole, so that the copies are exact."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from benchmarks.panels.routes import OBJECTIVES

Floats = NDArray[np.float64]


class Day(NamedTuple):
    """The keywords of an ``Instance``. ``optimum`` is inf with no tour, and None if not known."""

    keywords: dict[str, Any]
    objective: str
    optimum: float | None


def some_objective(rng: Generator) -> str:
    """Travel, makespan or duration."""
    return OBJECTIVES[rng.integers(len(OBJECTIVES))]


def draw(rng: Generator, low: float, high: float, *shape: int) -> Floats:
    """Whole numbers from ``low`` to below ``high``."""
    return np.floor(rng.uniform(low, high, shape))


def arrivals_along(times: Floats, service: Floats) -> Floats:
    """The times along the tour 0, 1, 2, ..., 0 if it leaves at 0 and never waits."""
    return np.append(0, np.cumsum(np.append(np.diagonal(times, 1), times[-1, 0]) + service))
