"""The arguments of an instance that name its nodes, or put them in order."""

from collections.abc import Iterable, Mapping, Set

import numpy as np

from tsptw_rs import _checks
from tsptw_rs._containers import unwrapped
from tsptw_rs._errors import InstanceError
from tsptw_rs._instance.arrays import Names
from tsptw_rs._text import brief


def as_names(names: object, size: int) -> Names:
    """A name for each node, or None."""
    if (names := unwrapped(names)) is None:
        return None
    if isinstance(names, str | bytes | Mapping | Set) or not isinstance(names, Iterable):
        raise InstanceError(f"names must list a name for each node, not be {brief(names)}")
    listed = [name if type(name) is str else unwrapped(name) for name in names]
    if len(listed) != size:
        raise InstanceError(f"names has length {len(listed)}, but there are {size} nodes")
    for node, name in enumerate(listed):
        if isinstance(name, bool) or not isinstance(name, str | int | np.integer):
            raise InstanceError(f"names, stop {node}: {brief(name)} is not text or an integer")
    return tuple(map(str, listed))


def as_precedences(precedences: object, size: int, names: Names) -> tuple[tuple[int, int], ...]:
    """``(before, after)`` pairs of indices."""
    if not isinstance(precedences := unwrapped(precedences), Iterable):
        raise InstanceError(f"precedences must list pairs, not be {brief(precedences)}")
    given = []
    for pair in precedences:
        both = _checks.listed_nodes("a precedence", pair, InstanceError)
        if len(both) != 2 or isinstance(pair, Set):
            raise InstanceError(f"a precedence must be a pair (before, after), not {brief(pair)}")
        given += both
    if not given:
        return ()
    nodes = _checks.node_indices("a precedence", given, size, InstanceError, names)
    return tuple(zip(nodes[::2], nodes[1::2], strict=True))
