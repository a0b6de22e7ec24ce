"""Puts the reason that there is no tour into words."""

import math
from collections.abc import Sequence

import numpy as np

from tsptw_rs._clock import format_time
from tsptw_rs._model.instance import Instance
from tsptw_rs._model.result import Conflict
from tsptw_rs._text import format_number, join_words, printable

_MOST_NAMED = 12  # a longer sentence helps nobody, and Conflict.stops has them all


def describe_conflict(instance: Instance, stops: Sequence[int], minimal: bool) -> Conflict:
    """The conflict among ``stops``, with a sentence that gives their names and times."""
    named = list(stops[:_MOST_NAMED])
    words = [_stop(instance, node) for node in named]
    if len(stops) > len(named):
        words.append(f"{len(stops) - len(named)} more")
    quantity = {1: "", 2: "both "}.get(len(stops), "all of ")
    claim = f"can serve {quantity}{join_words(words)}" if stops else "is possible"
    terms = [
        f"{_name(instance, before)} must come before {_name(instance, after)}"
        for before, after in instance.precedences
        if before in named and after in named
    ][:_MOST_NAMED]
    if _has_forbidden_arc(instance, named or [instance.start]):
        terms.append("some arcs are forbidden")
    given = f", given that {join_words(terms)}" if terms else ""
    return Conflict(tuple(stops), minimal, f"No route {_ends(instance)} {claim}{given}.")


def _name(instance: Instance, node: int) -> str:
    name = "" if instance.names is None else instance.names[node]
    # A bare number would not read as a stop.
    return f"stop {name or node}" if not name or name.isdigit() else printable(name)


def _window(instance: Instance, opens: float, closes: float) -> str:
    since, until = format_time(opens, instance.clock), format_time(closes, instance.clock)
    if math.isfinite(opens):
        return f"{since} to {until}" if math.isfinite(closes) else f"from {since}"
    return f"by {until}" if math.isfinite(closes) else "any time"


def _stop(instance: Instance, node: int) -> str:
    window = " or ".join(_window(instance, *pair) for pair in instance.windows(node))
    if service := float(instance.service_times[node]):
        unit = "" if instance.clock is None else f" {instance.clock.unit}"
        window += f", service {format_number(service)}{unit}"
    return f"{_name(instance, node)} ({window})"


def _ends(instance: Instance) -> str:
    opens = max(float(instance._spans[instance.start, 0]), 0.0)
    text = f"that leaves {_name(instance, instance.start)}"
    text += f" at {format_time(opens, instance.clock)} or later"
    if instance._last is None:
        return text
    closes = float(instance._spans[instance._last, 1])
    if instance._last == instance.start:
        text += " and returns"
    else:
        text += f" and reaches {_name(instance, instance._last)}"
    return f"{text} by {format_time(closes, instance.clock)}" if math.isfinite(closes) else text


def _has_forbidden_arc(instance: Instance, nodes: Sequence[int]) -> bool:
    for matrix in (instance.travel_times, instance.costs):
        if matrix is not None:
            for node in nodes:
                forbidden = np.isinf(matrix[node]) | np.isinf(matrix[:, node])
                forbidden[node] = False
                if forbidden.any():
                    return True
    return False
