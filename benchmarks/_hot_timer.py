"""Times small solves with the copy of tsptw_rs in the folder that its first argument names.

Run as a script, it answers each line, a number of nodes, with the seconds that each action takes
for one instance. It uses only what the second release has.
"""

import json
import pickle
import sys
import time
from collections.abc import Callable

COUNT = 1000


def timings(nodes: int) -> dict[str, float]:
    import numpy as np

    import tsptw_rs as tw

    # Narrow windows leave the core little to do, so that what surrounds it shows.
    days = [tw.generate(nodes, window_width=2, seed=seed) for seed in range(COUNT // 10)] * 10
    # Over an irrational number, as in learning data sets, whose times are no short decimals.
    wide = [(day.travel_times / np.pi**4, day.time_windows / np.pi**4) for day in days]
    narrow = [(times.astype(np.float32), windows.astype(np.float32)) for times, windows in wide]
    results = [tw.solve(day) for day in days]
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


if __name__ == "__main__":
    sys.path.insert(0, sys.argv[1])
    for line in sys.stdin:
        print(json.dumps(timings(int(line))), flush=True)
