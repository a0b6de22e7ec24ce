"""Catch three faults that no instance of ten nodes shows. It needs the ``testing`` extra.

The heuristic is a dynamic programme over (stops visited, last stop). It claims a proof if it never
had to cut its beam. Each fault is one realistic slip in it. For each, this script shows that small
instances pass, and that large ones do not.
"""

import argparse
import math
from collections.abc import Iterator
from functools import partial
from time import process_time
from typing import Any, NamedTuple

from tsptw_rs import Instance
from tsptw_rs.testing import CounterexampleError, check_heuristic, instances

BEAM = 100
FAULTS = {
    "neighbours": "it tries only the 10 nearest stops, and still claims a proof",
    "mask": "it keeps the visited stops in 16 bits, so it merges paths that differ",
    "cache": "it caches each leg under its two numbers as text, so 1 to 12 is also 11 to 2",
}


class Path(NamedTuple):
    """A path from node 0. ``visited`` has a bit for each node on it."""

    travel: float
    clock: float
    visited: int
    nodes: tuple[int, ...]


def beam_search(instance: Instance, fault: str | None = None) -> dict[str, Any]:
    """A round trip from node 0, with its value and its status."""
    size, times = len(instance), instance.travel_times.tolist()
    opens, closes = instance.time_windows.T.tolist()
    nearest = [sorted(range(1, size), key=row.__getitem__) for row in times]
    if fault == "neighbours":
        nearest = [row[:10] for row in nearest]
    key_bits = 2**16 - 1 if fault == "mask" else -1
    cache: dict[str, float] = {}
    by_deadline = sorted(range(1, size), key=closes.__getitem__)

    def onward(path: Path, heads: list[int]) -> Iterator[Path]:
        # No path may run past the first deadline of the stops that it has yet to visit.
        deadline = next((closes[s] for s in by_deadline if not path.visited >> s & 1), closes[0])
        for head in heads:
            tail = path.nodes[-1]
            leg = times[tail][head]
            if fault == "cache":
                leg = cache.setdefault(f"{tail}{head}", leg)
            clock = max(path.clock + leg, opens[head])
            if clock <= deadline and not path.visited >> head & 1:
                yield Path(path.travel + leg, clock, path.visited | 1 << head, (*path.nodes, head))

    paths, is_exact = [Path(0, opens[0], 0, (0,))], True
    for step in range(size):
        heads = nearest if step < size - 1 else [[0]] * size
        longer = sorted(new for path in paths for new in onward(path, heads[path.nodes[-1]]))
        paths, soonest = [], dict[tuple[int, int], float]()
        for path in longer:  # A dearer path to the same state is kept only if it is sooner.
            state = path.visited & key_bits, path.nodes[-1]
            if path.clock < soonest.get(state, math.inf):
                soonest[state] = path.clock
                paths.append(path)
        is_exact &= len(paths) <= BEAM
        del paths[BEAM:]

    if not paths:
        return {"tour": None, "status": "infeasible" if is_exact else "unknown"}
    status = "optimal" if is_exact else "feasible"
    return {"tour": paths[0].nodes, "value": paths[0].travel, "status": status}


def hunt(fault: str | None, max_nodes: int, examples: int) -> str:
    """What the kit finds on instances of up to ``max_nodes``."""
    strategy = instances(min_nodes=2, max_nodes=max_nodes, decimals=False)
    began = process_time()
    try:
        report = check_heuristic(partial(beam_search, fault=fault), strategy, max_examples=examples)
    except CounterexampleError as error:
        outcome = f"caught on {len(error.instance)} nodes: {error.problems[0]}"
    else:
        outcome = f"passed: {report}"
    return f"  up to {max_nodes} nodes, in {process_time() - began:.0f} s, {outcome}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fault", choices=FAULTS, help="plant only this fault")
    parser.add_argument("--examples", type=int, default=200)
    options = parser.parse_args()
    for fault in [options.fault] if options.fault else FAULTS:
        print(f"The fault '{fault}': {FAULTS[fault]}")
        for max_nodes in (10, 50):
            print(hunt(fault, max_nodes, options.examples), flush=True)
    if not options.fault:
        print(f"With no fault:\n{hunt(None, 50, options.examples)}")


if __name__ == "__main__":
    main()
