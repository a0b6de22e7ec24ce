"""The building blocks of the Lagrangean method, for people who study heuristics.

A *path* is a tuple of nodes that begins at the start and meets every window so far. It lists the
end only once it is a complete tour.
"""

from collections.abc import Iterable
from typing import Any, Literal, Never

import numpy as np

from tsptw_rs import _checks
from tsptw_rs._checks import Node, Objective
from tsptw_rs._core import CoreInputError
from tsptw_rs._errors import InputError, InstanceError, OptionError
from tsptw_rs._instance.arrays import as_vector
from tsptw_rs._instance.instance import Instance, require_plain
from tsptw_rs._record import Record
from tsptw_rs._text import core_message, label

__all__ = ["OneTree", "insertion", "nearest_feasible_neighbour", "one_tree"]


class OneTree(Record):
    """A spanning tree on the stops, with one arc out of the start and one into the end.

    Attributes:
        arcs: The ``(from, to)`` pairs.
        bound: The lower bound on travel given by the minimum 1-tree, even if ``arcs`` are repaired.
        earliness: For each node, how early the repaired tree reaches it. Zeros without repair.
    """

    arcs: tuple[tuple[int, int], ...]
    bound: float
    earliness: tuple[float, ...]


def nearest_feasible_neighbour(
    instance: Instance, *, objective: Objective = "travel", **unknown: Never
) -> tuple[int, ...]:
    """The best path made by always going on to the stop that raises the objective least.

    Every feasible first arc is tried. The path may be incomplete.
    """
    if unknown:
        raise _checks.unknown_option(unknown, nearest_feasible_neighbour)
    objective = _checks.choice("objective", objective, ("travel", "makespan", "duration"))
    return tuple(_plain(instance)._problem.nearest_feasible_neighbour(objective))


def insertion(
    instance: Instance,
    path: Iterable[Node] | None = None,
    *,
    rule: Literal["cheapest", "waiting"] = "cheapest",
    **unknown: Never,
) -> tuple[int, ...]:
    """``path`` with as many of the missing stops inserted as will fit.

    Args:
        path: A feasible path, by index or name. By default, the start alone.
        rule: ``"cheapest"`` takes the cheapest feasible position. ``"waiting"`` inserts ahead of
            the first stop that waits.
    """
    if unknown:
        raise _checks.unknown_option(unknown, insertion)
    rule = _checks.choice("rule", rule, ("cheapest", "waiting"))
    size = len(_plain(instance))
    nodes = _checks.node_indices(
        "path", [instance.start] if path is None else path, size, InputError, instance.names
    )
    try:
        return tuple(instance._problem.insertion(nodes, rule))
    except CoreInputError as error:
        raise InputError(core_message(error, instance.names)) from None


def one_tree(
    instance: Instance,
    u: Any = None,
    v: Any = None,
    w: Any = None,
    *,
    repair: bool = False,
    **unknown: Never,
) -> OneTree | None:
    """The minimum 1-tree when arc (i, j) is priced at its cost less ``u[i]`` and ``v[j]``.

    Args:
        u: The multiplier on leaving each node once. Zeros by default, as are ``v`` and ``w``.
        v: The multiplier on entering each node once.
        w: The price of each node's earliness, which steers the repair.
        repair: Exchange arcs that make a stop late for the cheapest ones that are on time.

    Returns:
        None if the arcs that the windows allow hold no 1-tree, in which case there is no tour.
    """
    if unknown:
        raise _checks.unknown_option(unknown, one_tree)
    problem = _plain(instance)._problem
    try:
        raw = problem.one_tree(
            _multipliers("u", u, instance),
            _multipliers("v", v, instance),
            _multipliers("w", w, instance),
            _checks.flag("repair", repair),
        )
    except CoreInputError as error:
        raise OptionError(core_message(error, instance.names)) from None
    if raw is None:
        return None
    return OneTree(tuple(raw["arcs"]), raw["bound"], tuple(raw["earliness"]))


def _plain(instance: Instance) -> Instance:
    return require_plain(instance, "tsptw_rs.heuristics", InstanceError)


def _multipliers(name: str, given: Any, instance: Instance) -> list[float]:
    try:
        values = as_vector(name, given, len(instance), instance.names)
    except InstanceError as error:
        raise OptionError(str(error)) from None
    if not np.isfinite(values).all():
        node = int(np.isfinite(values).argmin())
        raise OptionError(f"{name}, {label(node, instance.names)}: {values[node]} is not finite")
    return [float(value) for value in values]
