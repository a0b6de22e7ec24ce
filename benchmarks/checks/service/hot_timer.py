"""Times small solves. It uses only what the second release has, since that release runs it too."""

import pickle
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import tsptw_rs as tw

COUNT = 1000


def timings(nodes: int) -> dict[str, float]:
    """The seconds that each action takes for one instance of so many nodes."""
    wide = [_arrays(nodes, seed) for seed in range(COUNT // 10)] * 10
    days = [tw.Instance(*arrays) for arrays in wide]
    narrow = [(times.astype(np.float32), windows.astype(np.float32)) for times, windows in wide]
    results = [tw.solve(day) for day in days]
    assert all(result.status == "optimal" for result in results)
    actions: dict[str, Callable[[], object]] = {
        "float64": lambda: [tw.solve(tw.Instance(*arrays)).tour for arrays in wide],
        "float32": lambda: [tw.solve(tw.Instance(*arrays)).tour for arrays in narrow],
        "pickle": lambda: [pickle.loads(pickle.dumps(result)).tour for result in results],
        "loop": lambda: [tw.solve(day) for day in days],
        "solve_many": lambda: tw.solve_many(days, workers=2),
    }
    seconds = {}
    for name, action in actions.items():
        began = time.perf_counter()
        action()
        seconds[name] = (time.perf_counter() - began) / COUNT
    return seconds


def _arrays(nodes: int, seed: int) -> tuple[Any, Any]:
    """Times and windows with no short decimals, as in the data sets of learning research.

    The windows lie closely around one tour. That leaves the core little to do, so that the time
    spent around it shows.
    """
    rng = np.random.default_rng(seed)
    points = rng.random((nodes, 2))
    times = np.linalg.norm(points[:, None] - points, axis=2)
    arrivals = np.append(0, np.cumsum(np.diagonal(times, 1)))
    opens = np.maximum(arrivals - rng.random(nodes), 0)
    windows = np.column_stack([opens, arrivals + 0.01 + rng.random(nodes)])
    windows[0] = 0, arrivals[-1] + 3
    return times, windows
