"""Puts the reason that there is no tour into words."""

import math
from collections.abc import Sequence

import numpy as np

from tsptw_rs._clock import format_time
from tsptw_rs._instance.floats import Floats
from tsptw_rs._instance.instance import Instance
from tsptw_rs._schedule.day_text import load_text
from tsptw_rs._solving.result import Conflict
from tsptw_rs._text import format_number, join_words, printable

# A longer sentence helps nobody, and Conflict.stops has them all.
_MOST_DESCRIBED, _MOST_NAMED = 4, 8
_NOISE = 1e-15  # of a sum of floats, as a part of it


def describe_conflict(
    instance: Instance, stops: Sequence[int], minimal: bool, may_be_rounding: bool = False
) -> Conflict:
    """The conflict among ``stops``, with a sentence that gives their names and times."""
    among = set(stops)
    capacity = _capacity(instance, among)
    loads = _loads(instance) if capacity else None
    if len(stops) > _MOST_DESCRIBED:
        claim = f"can serve {_crowd(instance, stops, loads)}"
    else:
        quantity = {1: "", 2: "both "}.get(len(stops), "all of ")
        words = join_words([_stop(instance, node, loads) for node in stops])
        claim = f"can serve {quantity}{words}" if stops else "is possible"
    pairs = [*instance.precedences, *(shipment[:2] for shipment in instance.shipments)]
    pairs = [pair for pair in pairs if among.issuperset(pair)]
    terms = [f"{_name(instance, a)} must come before {_name(instance, b)}" for a, b in pairs]
    if len(terms) > _MOST_DESCRIBED:
        terms = [f"{len(terms)} pairs of them have an order"]
    if _has_forbidden_arc(instance, stops[:_MOST_NAMED] or [instance.start]):
        terms.append("some arcs are forbidden")
    terms += _release(instance, stops) + capacity + _breaks(instance)
    given = f", given that {join_words(terms)}" if terms else ""
    doubt = rounding_note(*instance._problem.rounding) if may_be_rounding else ""
    return Conflict(tuple(stops), minimal, f"No route {_ends(instance)} {claim}{given}.{doubt}")


def rounding_note(time_step: float, load_steps: Sequence[float]) -> str:
    """A sentence to add where rounding may have decided. A step of 0 means none."""
    steps = {"times": time_step, "loads": max(load_steps, default=0.0)}
    facts = [f"{kind} are rounded to steps of {step:g}" for kind, step in steps.items() if step]
    return f" Rounding alone may have decided this, since {join_words(facts)}."


def _crowd(instance: Instance, stops: Sequence[int], loads: Floats | None) -> str:
    """Many stops: how many, the hours that they share, and a few names."""
    spans = instance._spans[list(stops)]
    facts = [_window(instance, float(spans[:, 0].min()), float(spans[:, 1].max()))]
    if service := float(instance.service_times[list(stops)].sum()):
        facts.append(f"service {_length(instance, service)} in all")
    if loads is not None:
        facts.append(f"load {load_text(tuple(loads[list(stops)].sum(axis=0)))} in all")
    named = stops if len(stops) <= _MOST_NAMED else stops[:3]
    words = [_name(instance, node) for node in named]
    words += [f"{len(stops) - len(named)} more"] * (len(stops) > len(named))
    return f"all of these {len(stops)} stops ({', '.join(facts)}): {join_words(words)}"


def _loads(instance: Instance) -> Floats:
    """What each node adds to the load on some part of the route, in each dimension."""
    loads = np.zeros((len(instance), np.size(instance.capacity or 0)))
    for amounts in (instance.deliveries, instance.pickups):
        loads += 0 if amounts is None else amounts.reshape(loads.shape)
    for pickup, _, amount in instance.shipments:
        loads[pickup] += amount
    return loads


def _capacity(instance: Instance, stops: set[int]) -> list[str]:
    """The capacity, if the loads of these stops could pass it once they are rounded."""
    if instance.capacity is None:
        return []
    pickups = {pickup for pickup, delivery, _ in instance.shipments if delivery in stops}
    most = _loads(instance)[list(stops | pickups)].sum(axis=0) * (1 - _NOISE)
    most += np.multiply(instance._problem.rounding[1], len(stops) + len(instance.shipments) + 1)
    limit = load_text(tuple(np.ravel(instance.capacity)))
    return [f"the capacity is {limit}"] if np.any(most > np.array(instance.capacity)) else []


def _release(instance: Instance, stops: Sequence[int]) -> list[str]:
    """The last release among these stops, if it delays the departure."""
    if instance.release_times is None or not stops:
        return []
    last = stops[int(instance.release_times[list(stops)].argmax())]
    release, (opens, closes) = float(instance.release_times[last]), instance._spans[instance.start]
    if release <= max(opens, 0):
        return []
    when = format_time(release, instance.clock)
    terms = [f"it cannot leave before {_name(instance, last)} is released at {when}"]
    if release > closes:
        closing = format_time(float(closes), instance.clock)
        terms.append(f"{_name(instance, instance.start)} closes at {closing}")
    return terms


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


def _stop(instance: Instance, node: int, loads: Floats | None) -> str:
    window = " or ".join(_window(instance, *pair) for pair in instance.windows(node))
    if _may_be_late(instance, node):
        window += " or late"
    if service := float(instance.service_times[node]):
        window += f", service {_length(instance, service)}"
    if loads is not None and loads[node].any():
        window += f", load {load_text(tuple(loads[node]))}"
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
