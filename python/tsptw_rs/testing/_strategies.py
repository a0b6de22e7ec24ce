"""Hypothesis strategies for instances."""

from collections.abc import Mapping

from tsptw_rs._instance.instance import Instance
from tsptw_rs.testing._brute_force import BRUTE_FORCE_NODES
from tsptw_rs.testing._draft import Draft
from tsptw_rs.testing._hypothesis import hypothesis, st
from tsptw_rs.testing._numbers import DECIMALS
from tsptw_rs.testing._sketch_map import Map
from tsptw_rs.testing._sketch_matrix import draw_matrix
from tsptw_rs.testing._traits import Traits, fewest_nodes, require_traits

# Up to this size, a draw that may be infeasible can afford to miss by exactly one tick.
_NEAR_MISS_NODES = 7
# For a chance of one in sixteen. Hypothesis favours the ends of a range of integers too much.
_FOUR_COINS = st.tuples(*[st.booleans()] * 4)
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
    coordinates: bool | None = False,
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
    release_times: bool | None = False,
) -> st.SearchStrategy[Instance]:
    """A strategy for instances, which shrink to few nodes, small numbers and few traits.

    Each trait is ``True`` (always), ``False`` (never) or ``None`` (sometimes). By default the
    instances are round trips from node 0 with nothing but a matrix and windows. Above ten nodes,
    the stops lie on a map, mostly in clusters, and most windows are several legs wide.

    Args:
        min_nodes: The fewest nodes, the start included. Raised if a required trait needs more.
        max_nodes: The most nodes.
        feasible: A feasible tour exists. ``False`` is proved by brute force.
        tight: Stops' windows are at most 4 units wide, where legs take up to 20 or more.
            ``False`` draws widths of several legs, though some may still be narrow.
        asymmetric: Some arc's time differs from its reverse's.
        non_metric: Some detour is quicker than the direct arc.
        zero_arcs: Some arc takes no time.
        decimals: Numbers have up to six decimal places.
        fractions: Numbers are multiples of a fraction that is no decimal, such as 1/60.
        coordinates: Nodes have coordinates, and travel times are the straight-line distances,
            unrounded. They differ from those only if ``asymmetric``, ``non_metric`` or
            ``fractions`` is ``True``, or ``decimals`` is ``False``, which rounds them up.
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
        release_times: Some stop is released after the start opens.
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
        "release_times": release_times,
    }
    require_traits({**request, "coordinates": coordinates})
    # Turned round, so that shrinking each trait to False leads to a feasible instance.
    request["infeasible"] = None if request.pop("feasible") is None else not feasible
    min_nodes = fewest_nodes(request, min_nodes, max_nodes)
    return _instances(request, coordinates, min_nodes, max_nodes)


@st.composite
def _instances(
    draw: st.DrawFn,
    request: Mapping[str, bool | None],
    coordinates: bool | None,
    min_nodes: int,
    max_nodes: int,
) -> Instance:
    has_points = draw(st.booleans()) if coordinates is None else coordinates
    is_large = max_nodes > BRUTE_FORCE_NODES
    if is_large and min_nodes <= BRUTE_FORCE_NODES and not has_points:
        # Some draws stay small, since arbitrary matrices hold corner cases that a map lacks.
        is_large = any(draw(_FOUR_COINS))
        max_nodes = max_nodes if is_large else BRUTE_FORCE_NODES
    traits = _traits(draw, request, has_points, is_large)
    is_bent = traits.asymmetric or traits.non_metric or traits.fractions
    is_straight = has_points and not is_bent and request["decimals"] is not False
    scale = 10 ** draw(st.integers(1, DECIMALS)) if traits.decimals and not is_straight else 1
    if traits.fractions:
        scale = draw(_DENOMINATORS)
    dimensions = draw(st.integers(1, 2)) if traits.loads else 1
    if is_large or has_points:
        chosen = Map.draw(draw, min_nodes, max_nodes)
        sketch = chosen.sketch(traits, scale, dimensions, has_points, is_straight)
    else:
        sketch = draw_matrix(draw, traits, scale, dimensions, min_nodes, max_nodes)

    size = len(sketch.nodes)
    draft = Draft(sketch, traits, scale, keep=not (traits.infeasible and draw(st.booleans())))
    if request["infeasible"]:
        hypothesis.assume(draft.close_too_early(draw(st.booleans())) and not draft.has_tour())
    elif traits.infeasible and 1 < size <= _NEAR_MISS_NODES and draw(st.booleans()):
        draft.close_too_early(draw(st.booleans()))
    hypothesis.assume(all(shown for name, shown in draft.shows().items() if request[name]))
    moves_start = traits.any_start and size > 1
    return draft.instance(draw(st.integers(1, size - 1)) if moves_start else 0)


def _traits(
    draw: st.DrawFn, request: Mapping[str, bool | None], has_points: bool, is_large: bool
) -> Traits:
    """Decide each trait that the request leaves open."""
    aims = {
        name: draw(st.booleans()) if wanted is None else wanted for name, wanted in request.items()
    }
    if aims["distinct_end"] and aims["open_route"]:
        aims["distinct_end" if request["open_route"] else "open_route"] = False
    if has_points:
        aims |= {name: bool(request[name]) for name in ("asymmetric", "non_metric", "fractions")}
    if is_large and request["tight"] is None:
        # Tight windows leave a large instance almost no choices, so they are made rare.
        aims["tight"] &= all(draw(_FOUR_COINS))
    return Traits(**aims)
