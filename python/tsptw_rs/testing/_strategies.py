"""Hypothesis strategies for instances."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from tsptw_rs._errors import OptionError
from tsptw_rs._model.instance import Instance
from tsptw_rs.testing._draft import Draft, Node
from tsptw_rs.testing._draft_day import Extras
from tsptw_rs.testing._hypothesis import hypothesis, st
from tsptw_rs.testing._numbers import DECIMALS
from tsptw_rs.testing._traits import Traits, fewest_nodes

_LONGEST_LEG = 20
_TIGHT_SLACK = 2
_WIDE_SLACK = 5 * _LONGEST_LEG
# Up to this size, a draw that may be infeasible can afford to miss by exactly one tick.
_NEAR_MISS_NODES = 7
# Thirds, days of the week, minutes and seconds as hours, and some day's horizon.
_DENOMINATORS = st.sampled_from([3, 7, 60, 3600]) | st.integers(3, 2000).filter(lambda q: 10**6 % q)


def instances(
    *,
    min_nodes: int = 1,
    max_nodes: int = 7,
    feasible: bool | None = None,
    tight: bool | None = None,
    asymmetric: bool | None = None,
    non_metric: bool | None = None,
    zero_arcs: bool | None = None,
    decimals: bool | None = None,
    fractions: bool | None = False,
    any_start: bool | None = False,
    distinct_end: bool | None = False,
    open_route: bool | None = False,
    costs: bool | None = False,
    service: bool | None = False,
    forbidden_arcs: bool | None = False,
    missing_windows: bool | None = False,
    precedences: bool | None = False,
    several_windows: bool | None = False,
    skip_penalty: bool | None = False,
    late_penalty: bool | None = False,
    loads: bool | None = False,
    shipments: bool | None = False,
    breaks: bool | None = False,
) -> st.SearchStrategy[Instance]:
    """A strategy for instances, which shrink to few nodes, small numbers and few traits.

    Each trait is ``True`` (always), ``False`` (never) or ``None`` (sometimes). By default the
    instances are round trips from node 0 with nothing but a matrix and windows.

    Args:
        min_nodes: The fewest nodes, the start included. Raised if a required trait needs more.
        max_nodes: The most nodes.
        feasible: A feasible tour exists. ``False`` is proved by brute force.
        tight: Stops' windows are at most 4 units wide, where legs take up to 20 or so.
            ``False`` draws widths of up to 200, which may still be narrow.
        asymmetric: Some arc's time differs from its reverse's.
        non_metric: Some detour is quicker than the direct arc.
        zero_arcs: Some arc takes no time.
        decimals: Numbers have up to six decimal places.
        fractions: Numbers are multiples of a fraction that is no decimal, such as 1/60.
        any_start: The start is not node 0.
        distinct_end: The route ends at another node.
        open_route: The route ends at its last stop.
        costs: There is a cost matrix apart from the times.
        service: Some stop has a service time.
        forbidden_arcs: Some time or cost is ``inf``.
        missing_windows: Some window has no limit on one side or on both.
        precedences: Some stop must come before another.
        several_windows: Some stop, or a distinct end, has two or three windows.
        skip_penalty: Some stop may be left out.
        late_penalty: Some stop, or the end, may be late.
        loads: There is a capacity in one or two dimensions, with deliveries and pickups.
        shipments: Something is carried from one stop to another.
        breaks: There are one to three breaks.
    """
    request = {
        "feasible": feasible,
        "tight": tight,
        "asymmetric": asymmetric,
        "non_metric": non_metric,
        "zero_arcs": zero_arcs,
        "decimals": decimals,
        "any_start": any_start,
        "distinct_end": distinct_end,
        "open_route": open_route,
        "costs": costs,
        "service": service,
        "forbidden_arcs": forbidden_arcs,
        "missing_windows": missing_windows,
        "precedences": precedences,
        "several_windows": several_windows,
        "skip_penalty": skip_penalty,
        "late_penalty": late_penalty,
        "loads": loads,
        "shipments": shipments,
        "breaks": breaks,
        "fractions": fractions,
    }
    for name, wanted in request.items():
        if wanted is not None and not isinstance(wanted, bool):
            raise OptionError(f"{name} must be True, False or None, not {wanted!r}")
    # Turned round, so that shrinking each trait to False leads to a feasible instance.
    request["infeasible"] = None if request.pop("feasible") is None else not feasible
    return _instances(request, fewest_nodes(request, min_nodes, max_nodes), max_nodes)


@st.composite
def _instances(
    draw: st.DrawFn, request: Mapping[str, bool | None], min_nodes: int, max_nodes: int
) -> Instance:
    aims = {
        name: draw(st.booleans()) if wanted is None else wanted for name, wanted in request.items()
    }
    if aims["distinct_end"] and aims["open_route"]:
        aims["distinct_end" if request["open_route"] else "open_route"] = False
    traits = Traits(**aims)
    scale = 10 ** draw(st.integers(1, DECIMALS)) if traits.decimals else 1
    if traits.fractions:
        scale = draw(_DENOMINATORS)
    dimensions = draw(st.integers(1, 2)) if traits.loads else 1
    nodes = draw(_nodes(traits, scale, dimensions, min_nodes, max_nodes))

    draft = Draft(nodes, traits, scale, keep=not (traits.infeasible and draw(st.booleans())))
    if request["infeasible"]:
        hypothesis.assume(draft.close_too_early(draw(st.booleans())) and not draft.has_tour())
    elif traits.infeasible and 1 < len(nodes) <= _NEAR_MISS_NODES and draw(st.booleans()):
        draft.close_too_early(draw(st.booleans()))
    hypothesis.assume(all(shown for name, shown in draft.shows().items() if request[name]))
    moves_start = traits.any_start and len(nodes) > 1
    return draft.instance(draw(st.integers(1, len(nodes) - 1)) if moves_start else 0)


@lru_cache(maxsize=1024)
def _nodes(
    traits: Traits, scale: int, dimensions: int, min_nodes: int, max_nodes: int
) -> st.SearchStrategy[list[Node]]:
    leg = _LONGEST_LEG * scale
    slack = (_TIGHT_SLACK if traits.tight else _WIDE_SLACK) * scale
    row = _rows(leg, max_nodes)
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
    )
    return st.lists(node.map(Node._make), min_size=min_nodes, max_size=max_nodes).map(_rank_apart)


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


def _rows(largest: int, length: int) -> st.SearchStrategy[list[int]]:
    """Numbers from 1 to `largest`, cut from one string of bytes: far quicker than a draw each."""
    width = largest.bit_length() // 8 + 1

    def numbers(raw: bytes) -> list[int]:
        chunks = (raw[at : at + width] for at in range(0, len(raw), width))
        return [1 + int.from_bytes(chunk) * largest // 256**width for chunk in chunks]

    return st.binary(min_size=width * length, max_size=width * length).map(numbers)


def _rank_apart(nodes: list[Node]) -> list[Node]:
    """Move each repeated rank on to the next free one: cheaper than rejecting the node."""
    ranked: dict[int, Node] = {}
    for node in nodes:
        rank = node.rank
        while rank in ranked:
            rank = (rank + 1) % len(node.times)
        ranked[rank] = node._replace(rank=rank)
    return list(ranked.values())
