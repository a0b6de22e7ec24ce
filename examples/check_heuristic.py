"""Catch a wrong heuristic with tsptw_rs.testing (pip install hypothesis).

Both heuristics drive to the nearest stop that they can reach in time. The first forgets that
an early vehicle waits for the window to open, so its clock runs behind.
"""

from functools import partial

from tsptw_rs import Instance
from tsptw_rs.testing import CounterexampleError, check_heuristic, instances


def nearest_stop(instance: Instance, *, waits: bool) -> list[int] | None:
    """A round trip from node 0, or None on reaching a dead end."""
    times, (opens, closes) = instance.travel_times, instance.time_windows.T
    tour, clock = [0], opens[0]
    left = set(range(1, len(instance)))
    for _ in range(len(instance)):
        here = tour[-1]
        in_time = [stop for stop in left or {0} if clock + times[here, stop] <= closes[stop]]
        if not in_time:
            return None
        stop = min(in_time, key=times[here].__getitem__)
        clock += times[here, stop]
        if waits:
            clock = max(clock, opens[stop])
        tour.append(stop)
        left.discard(stop)
    return tour


def main() -> None:
    whole_numbers = instances(max_nodes=5, decimals=False)
    for waits in (False, True):
        print("Waiting for each window to open:" if waits else "Forgetting to wait:")
        try:
            heuristic = partial(nearest_stop, waits=waits)
            print(check_heuristic(heuristic, whole_numbers, max_examples=100))
        except CounterexampleError as error:
            print(f"Caught on {len(error.instance)} nodes: {error}\n")


if __name__ == "__main__":
    main()
