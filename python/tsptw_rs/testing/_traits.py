"""What a generated instance is like, and whether a request can be met."""

from collections.abc import Mapping
from typing import NamedTuple

from tsptw_rs._errors import OptionError
from tsptw_rs.testing._brute_force import BRUTE_FORCE_NODES

TIGHT_SLACK = 2  # how far a tight window reaches on either side of the planted time


class Traits(NamedTuple):
    """The traits that one draw aims for."""

    infeasible: bool
    tight: bool
    asymmetric: bool
    non_metric: bool
    zero_arcs: bool
    decimals: bool
    any_start: bool
    distinct_end: bool
    open_route: bool
    costs: bool
    service: bool
    forbidden_arcs: bool
    missing_windows: bool
    precedences: bool
    several_windows: bool
    skip_penalty: bool
    late_penalty: bool
    loads: bool
    shipments: bool
    breaks: bool
    fractions: bool
    release_times: bool


_FEWEST_NODES = {"non_metric": 3, "forbidden_arcs": 4, "precedences": 3, "shipments": 3}
_OF_STOPS = ("service", "precedences", "skip_penalty", "loads", "shipments", "release_times")


def require_traits(request: Mapping[str, object]) -> None:
    """Refuse a trait that is asked for with anything but True, False or None."""
    for name, wanted in request.items():
        if wanted is not None and not isinstance(wanted, bool):
            raise OptionError(f"{name} must be True, False or None, not {wanted!r}")


def fewest_nodes(request: Mapping[str, bool | None], min_nodes: int, max_nodes: int) -> int:
    """The smallest size that can show every required trait. Refuses impossible requests."""
    for name, size in (("min_nodes", min_nodes), ("max_nodes", max_nodes)):
        if isinstance(size, bool) or not isinstance(size, int) or size < 1:
            raise OptionError(f"{name} must be a whole number of 1 or more, not {size!r}")
    if min_nodes > max_nodes:
        raise OptionError(f"min_nodes={min_nodes} is more than max_nodes={max_nodes}")
    if request["distinct_end"] and request["open_route"]:
        raise OptionError("distinct_end and open_route cannot both be True")
    if request["infeasible"] and max_nodes > BRUTE_FORCE_NODES:
        raise OptionError(
            f"feasible=False is proved by brute force: max_nodes is at most {BRUTE_FORCE_NODES}"
        )
    for name in (name for name, wanted in request.items() if wanted):
        needed = _FEWEST_NODES.get(name, 2) + (name in _OF_STOPS and bool(request["distinct_end"]))
        # Some other stop must be the one that cannot be served.
        needed += name in ("skip_penalty", "several_windows") and bool(request["infeasible"])
        if needed > max_nodes:
            option = "feasible=False" if name == "infeasible" else f"{name}=True"
            raise OptionError(f"{option} needs max_nodes of {needed} or more")
        min_nodes = max(min_nodes, needed)
    return min_nodes
