"""Draw a small instance number by number, so that each number shrinks by itself."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from tsptw_rs._instance.floats import Floats
from tsptw_rs.testing._draft import Node, Sketch
from tsptw_rs.testing._draft_day import Extras
from tsptw_rs.testing._hypothesis import st
from tsptw_rs.testing._traits import TIGHT_SLACK, Traits

_LONGEST_LEG = 20
_WIDE_SLACK = 5 * _LONGEST_LEG


class _Row(NamedTuple):
    """A node, and the arcs that leave it.

    The arcs are listed by the rank of their head, not by its position, so that deleting a node
    while shrinking leaves the arcs between the rest as they were.
    """

    node: Node
    times: Sequence[int]
    costs: Sequence[int]

    @classmethod
    def of(cls, drawn: tuple[Any, ...]) -> "_Row":
        rank, times, costs, *rest = drawn
        return cls(Node(rank, *rest), times, costs)


def draw_matrix(
    draw: st.DrawFn, traits: Traits, scale: int, dimensions: int, min_nodes: int, max_nodes: int
) -> Sketch:
    """Nodes with arbitrary arcs between them."""
    rows = draw(_nodes(traits, scale, dimensions, min_nodes, max_nodes))
    nodes = [row.node for row in rows]

    def matrix(arcs: Sequence[Sequence[int]]) -> Floats:
        ticks = np.zeros((len(nodes), len(nodes)))
        for tail, head in permutations(range(len(nodes)), 2):
            ticks[tail, head] = arcs[tail][nodes[head].rank]
        return ticks if traits.asymmetric else np.tril(ticks) + np.tril(ticks).T

    costs = matrix([row.costs for row in rows]) if traits.costs else None
    return Sketch(nodes, matrix([row.times for row in rows]), costs)


@lru_cache(maxsize=1024)
def _nodes(
    traits: Traits, scale: int, dimensions: int, min_nodes: int, max_nodes: int
) -> st.SearchStrategy[list[_Row]]:
    leg = _LONGEST_LEG * scale
    slack = (TIGHT_SLACK if traits.tight else _WIDE_SLACK) * scale
    row = _numbers(leg, max_nodes)
    other = st.none() | st.integers(0, max_nodes - 1)
    node = st.tuples(
        st.integers(0, max_nodes - 1),
        row,
        row if traits.costs else st.just(()),
        st.integers(-leg, slack),
        st.integers(0, slack),
        st.integers(0, leg) if traits.infeasible else st.just(0),
        st.integers(0, leg) if traits.service else st.just(0),
        st.tuples(st.booleans(), st.booleans())
        if traits.missing_windows
        else st.just((False, False)),
        other if traits.zero_arcs else st.none(),
        other if traits.forbidden_arcs else st.none(),
        other if traits.precedences else st.none(),
        _extras(traits, leg, slack, dimensions),
        st.just(0) | st.integers(0, 2 * leg) if traits.release_times else st.just(0),
    )
    return st.lists(node.map(_Row.of), min_size=min_nodes, max_size=max_nodes).map(_rank_apart)


def _extras(traits: Traits, leg: int, slack: int, dimensions: int) -> st.SearchStrategy[Extras]:
    """Nothing is drawn for a feature that is not wanted."""
    up_to_leg, margin = st.integers(0, leg), st.integers(0, slack)
    window = st.none() | st.tuples(up_to_leg, st.integers(1, slack))
    amount = st.tuples(*[up_to_leg] * dimensions)
    fields: dict[str, tuple[bool, st.SearchStrategy[Any]]] = {
        "earlier": (traits.several_windows, window),
        "later": (traits.several_windows, window),
        "skip_penalty": (traits.skip_penalty, st.none() | st.integers(0, 3 * leg)),
        "late_penalty": (traits.late_penalty, st.none() | st.integers(0, 12)),
        "delivery": (traits.loads, amount),
        "pickup": (traits.loads, amount),
        "shipment": (traits.shipments, st.none() | st.tuples(st.integers(0, 9), amount)),
        "pause": (traits.breaks, st.none() | st.tuples(up_to_leg, up_to_leg, margin, margin)),
    }
    wanted = {name: strategy for name, (asked, strategy) in fields.items() if asked}
    if not wanted:
        return st.just(Extras())
    return st.fixed_dictionaries(wanted).map(lambda drawn: Extras(**drawn))


def _numbers(largest: int, length: int) -> st.SearchStrategy[list[int]]:
    """Numbers from 1 to `largest`, cut from one string of bytes: far quicker than a draw each."""
    width = largest.bit_length() // 8 + 1

    def numbers(raw: bytes) -> list[int]:
        chunks = (raw[at : at + width] for at in range(0, len(raw), width))
        return [1 + int.from_bytes(chunk) * largest // 256**width for chunk in chunks]

    return st.binary(min_size=width * length, max_size=width * length).map(numbers)


def _rank_apart(rows: list[_Row]) -> list[_Row]:
    """Move each repeated rank on to the next free one: cheaper than rejecting the node."""
    ranked: dict[int, _Row] = {}
    for row in rows:
        rank = row.node.rank
        while rank in ranked:
            rank = (rank + 1) % len(row.times)
        ranked[rank] = row._replace(node=row.node._replace(rank=rank))
    return list(ranked.values())
