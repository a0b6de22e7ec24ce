"""Puts the reason that there is no tour into words."""

import math
from collections.abc import Sequence

import numpy as np

from tsptw_rs._clock import format_time
from tsptw_rs._display.day import load_text
from tsptw_rs._model.instance import Instance
from tsptw_rs._model.result import Conflict
from tsptw_rs._text import format_number, join_words, printable

# A longer sentence helps nobody, and Conflict.stops has them all.
_MOST_DESCRIBED, _MOST_NAMED = 4, 8


def describe_conflict(instance: Instance, stops: Sequence[int], minimal: bool) -> Conflict:
    """The conflict among ``stops``, with a sentence that gives their names and times."""
    if len(stops) > _MOST_DESCRIBED:
        claim = f"can serve {_crowd(instance, stops)}"
    else:
        quantity = {1: "", 2: "both "}.get(len(stops), "all of ")
        words = join_words([_stop(instance, node) for node in stops])
        claim = f"can serve {quantity}{words}" if stops else "is possible"
    among = set(stops)
    pairs = [*instance.precedences, *(shipment[:2] for shipment in instance.shipments)]
    pairs = [pair for pair in pairs if among.issuperset(pair)]
    terms = [f"{_name(instance, a)} must come before {_name(instance, b)}" for a, b in pairs]
    if len(terms) > _MOST_DESCRIBED:
        terms = [f"{len(terms)} pairs of them have an order"]
    if _has_forbidden_arc(instance, stops[:_MOST_NAMED] or [instance.start]):
        terms.append("some arcs are forbidden")
    terms += _load(instance, among) + _breaks(instance)
    given = f", given that {join_words(terms)}" if terms else ""
    return Conflict(tuple(stops), minimal, f"No route {_ends(instance)} {claim}{given}.")


def _crowd(instance: Instance, stops: Sequence[int]) -> str:
    """Many stops: how many, the hours that they share, and a few names."""
    spans = instance._spans[list(stops)]
    facts = [_window(instance, float(spans[:, 0].min()), float(spans[:, 1].max()))]
    if service := float(instance.service_times[list(stops)].sum()):
        facts.append(f"service {_length(instance, service)} in all")
    named = stops if len(stops) <= _MOST_NAMED else stops[:3]
    words = [_name(instance, node) for node in named]
    words += [f"{len(stops) - len(named)} more"] * (len(stops) > len(named))
    return f"all of these {len(stops)} stops ({', '.join(facts)}): {join_words(words)}"


def _load(instance: Instance, stops: set[int]) -> list[str]:
    """The capacity, if these stops could pass it."""
    if instance.capacity is None:
        return []
    amounts = [instance.deliveries, instance.pickups]
    most = sum(column[list(stops)].sum(axis=0) for column in amounts if column is not None)
    most += sum(np.array(amount) for a, b, amount in instance.shipments if {a, b} & stops)
    limit = load_text(tuple(np.ravel(instance.capacity)))
    return [f"the capacity is {limit}"] if np.any(most > np.array(instance.capacity)) else []


def _breaks(instance: Instance) -> list[str]:
    if len(instance.breaks) != 1:
        return [f"there are {len(instance.breaks)} breaks"] if instance.breaks else []
    ((opens, closes, length),) = instance.breaks
    window = _window(instance, opens, closes)
    return [f"there is a break of {_length(instance, length)} (starting {window})"]


def _length(instance: Instance, value: float) -> str:
    return format_number(value) + ("" if instance.clock is None else f" {instance.clock.unit}")


def _may_be_late(instance: Instance, node: int) -> bool:
    return bool(np.broadcast_to(instance.late_penalty, len(instance))[node] < math.inf)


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
    if _may_be_late(instance, node):
        window += " or late"
    if service := float(instance.service_times[node]):
        window += f", service {_length(instance, service)}"
    return f"{_name(instance, node)} ({window})"


def _ends(instance: Instance) -> str:
    opens = max(float(instance._spans[instance.start, 0]), 0.0)
    text = f"that leaves {_name(instance, instance.start)}"
    text += f" at {format_time(opens, instance.clock)} or later"
    if instance._last is None:
        return text
    closes = float(instance._spans[instance._last, 1])
    closes = math.inf if _may_be_late(instance, instance._last) else closes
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
