"""An exact solver for sizes beyond brute force, in whole millionths, with no bounds to trust."""

import math
from collections import defaultdict
from operator import le

import numpy as np
from hypothesis import assume, settings

MILLION = 10**6
# An instance with more labels in a layer is passed over. The long profile affords more.
MOST_LABELS = 120 * settings().max_examples


def millionths(array):
    whole = np.frompyfunc(lambda x: round(x * MILLION) if math.isfinite(x) else x, 1, 1)
    return whole(array).tolist()


def optimum(instance, objective):
    """The least (value, travel), or (inf, inf) without a tour.

    A label is (ready, travel, busy, -latest departure), where less is better in every place.
    The last two matter to duration alone, and stay 0 otherwise.
    """
    times, windows = millionths(instance.travel_times), millionths(instance.time_windows)
    costs = times if instance.costs is None else millionths(instance.costs)
    for node in range(len(instance)):
        times[node][node] = costs[node][node] = 0
    service, start = millionths(instance.service_times), instance.start
    end = None if instance.open_route else start if instance.end is None else instance.end
    stops = frozenset(range(len(instance))) - {start, end}
    earlier = {stop: {a for a, b in instance.precedences if b == stop} for stop in stops}
    opening, free = max(windows[start][0], 0), objective == "duration"

    def extend(labels, tail, head, deadline):
        (opens, closes), time = windows[head], times[tail][head]
        stay = 0 if head == end else service[head]
        if math.inf in (time, costs[tail][head]):
            return
        for ready, travel, busy, limit in labels:
            begin = max(ready + time, opens)
            if begin <= deadline:
                shift = (busy + time + stay, max(limit, busy + time - closes)) if free else (0, 0)
                yield begin + stay, travel + costs[tail][head], *shift

    layer = {(stops, start): [(opening, 0, 0, -windows[start][1] if free else 0)]}
    for _ in stops:
        following = defaultdict(list)
        for (left, tail), labels in layer.items():
            deadline = min(windows[stop][1] for stop in left)
            for head in left:
                if not earlier[head] & left:
                    following[left - {head}, head] += extend(labels, tail, head, deadline)
        assume(sum(map(len, following.values())) <= MOST_LABELS)
        layer = {state: undominated(labels) for state, labels in following.items() if labels}

    def values(ready, travel, busy, limit):
        by_objective = {"travel": travel, "makespan": ready - opening}
        return by_objective.get(objective, max(busy, ready + limit)) / MILLION, travel / MILLION

    finished = [
        values(*label)
        for (_, tail), labels in layer.items()
        for label in (labels if end is None else extend(labels, tail, end, windows[end][1]))
    ]
    return min(finished, default=(math.inf, math.inf))


def undominated(labels):
    kept = []
    for label in sorted(labels):
        if not any(all(map(le, other, label)) for other in kept):
            kept.append(label)
    return kept
