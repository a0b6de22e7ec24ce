"""A Hypothesis strategy for fleets."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from tsptw_rs._errors import InstanceError, OptionError
from tsptw_rs._fleet.fleet import Fleet
from tsptw_rs._fleet.vehicle import Vehicle
from tsptw_rs._instance.instance import Instance
from tsptw_rs.testing._brute_force import BRUTE_FORCE_NODES
from tsptw_rs.testing._fleet_extras import with_extras
from tsptw_rs.testing._fleet_rules import ends_of
from tsptw_rs.testing._hypothesis import st
from tsptw_rs.testing._strategies import instances
from tsptw_rs.testing._traits import Traits, require_traits

_SKILLS = st.sampled_from([(), ("cold",), ("lift",), ("cold", "lift")])
_USUAL_SHIFT = 40  # most drawn shifts are at least this long, before they are stretched


def fleets(
    strategy: st.SearchStrategy[Instance] | None = None,
    *,
    max_kinds: int = 3,
    travel_cost: bool | None = False,
    time_cost: bool | None = False,
    max_duration: bool | None = False,
    max_driving: bool | None = False,
    max_distance: bool | None = False,
    max_stops: bool | None = False,
    speed_factor: bool | None = False,
    travel_times: bool | None = False,
    costs: bool | None = False,
    reloads: bool | None = False,
    release_times: bool | None = False,
    assigned: bool | None = False,
) -> st.SearchStrategy[Fleet]:
    """A strategy for fleets, which shrink to few stops, few vehicles and few rules.

    The vehicles sometimes differ in count, start, end, shift, capacity, breaks, fixed cost and
    skills. Each further trait is ``True`` (always), ``False`` (never) or ``None`` (sometimes).

    Args:
        strategy: The instances. By default they have four to seven nodes, and any of the traits
            but ``release_times``. With ``loads``, large ones need several vehicles.
        max_kinds: The most entries of ``vehicles``. Each has a count of up to three for every ten
            nodes.
        travel_cost: Some vehicle's unit of travel costs more or less than 1.
        time_cost: Some vehicle's day has a price.
        max_duration: Some vehicle's day has a limit.
        max_driving: Some vehicle's driving has a limit.
        max_distance: Some vehicle's distance has a limit. The instance gets ``distances``.
        max_stops: Some vehicle's stops have a limit.
        speed_factor: Some vehicle is faster or slower than its times say.
        travel_times: Some vehicle has times of its own.
        costs: Some vehicle has costs of its own.
        reloads: Some vehicle may reload, which may take time.
        release_times: Some stop is given a release time, at any time before it closes.
        assigned: Some stop is assigned to one vehicle, or to any of a kind.
    """
    request = {
        "travel_cost": travel_cost,
        "time_cost": time_cost,
        "max_duration": max_duration,
        "max_driving": max_driving,
        "max_distance": max_distance,
        "max_stops": max_stops,
        "speed_factor": speed_factor,
        "travel_times": travel_times,
        "costs": costs,
        "reloads": reloads,
        "release_times": release_times,
        "assigned": assigned,
    }
    require_traits(request)
    if isinstance(max_kinds, bool) or not isinstance(max_kinds, int) or max_kinds < 1:
        raise OptionError(f"max_kinds must be a whole number of 1 or more, not {max_kinds!r}")
    if strategy is None:
        traits: dict[str, Any] = {name: None for name in Traits._fields if name != "infeasible"}
        strategy = instances(min_nodes=4, **traits | {"release_times": False})
    plain = _fleets(strategy, max_kinds)
    if all(wanted is False for wanted in request.values()):
        return plain
    return with_extras(plain, request)


@st.composite
def _fleets(draw: st.DrawFn, strategy: st.SearchStrategy[Instance], max_kinds: int) -> Fleet:
    instance = draw(strategy)
    nodes = range(len(instance))
    tied = {node for pair in (*instance.precedences, *instance.shipments) for node in pair[:2]}
    depots = [instance.start, *([] if instance.end is None else [instance.end])]
    if free := [node for node in nodes if node not in tied]:
        depots += draw(st.lists(st.sampled_from(free), max_size=1))
    kinds = draw(st.integers(1, max_kinds))
    vehicles = [_vehicle(draw, instance, depots, is_needed=not kind) for kind in range(kinds)]
    needs = draw(st.dictionaries(st.sampled_from(nodes), _SKILLS, max_size=3))
    # Skills that no vehicle has would make most fleets impossible.
    if draw(st.integers(0, 7)) < 7:
        held = {skill for vehicle in vehicles for skill in vehicle.skills}
        needs = {node: tuple(s for s in own if s in held) for node, own in needs.items()}
    return Fleet(instance, vehicles, skills=needs)


def _vehicle(
    draw: st.DrawFn, instance: Instance, depots: Sequence[int], is_needed: bool
) -> Vehicle:
    def sometimes() -> bool:
        return draw(st.integers(0, 2)) == 2

    # A large instance gets more vehicles and smaller ones, and its shifts suit its longer day.
    crowd, stretch = math.ceil(len(instance) / BRUTE_FORCE_NODES), 1
    if crowd > 1:
        edges = instance.time_windows[np.isfinite(instance.time_windows)]
        stretch = math.ceil(edges.max(initial=1) / _USUAL_SHIFT)
    starts = [depot for depot in depots if len(instance.windows(depot)) == 1]
    given: dict[str, Any] = {"start": draw(st.sampled_from([None, *starts]))}
    if sometimes():
        given |= draw(
            st.fixed_dictionaries({"end": st.sampled_from(depots)})
            | st.fixed_dictionaries({"open_route": st.booleans()})
        )
    start, end = ends_of(instance, Vehicle(**given))
    ((opens, closes),) = instance.windows(start)
    opens = max(opens, 0)
    if sometimes():
        opens = min(opens + draw(st.integers(0, 20)), closes)
        soonest = opens if end is None else max(opens, instance.windows(end)[0][0])
        given["shift"] = opens, soonest + stretch * draw(st.just(math.inf) | st.integers(0, 120))
    if sometimes():
        given["breaks"], clock = [], math.ceil(opens)
        for _ in range(draw(st.integers(0, 2))):
            wait, width, length = (draw(st.integers(0, most)) for most in (30, 20, 10))
            wait, width = stretch * wait, stretch * width
            given["breaks"].append((clock + wait, clock + wait + width, length))
            clock += wait + length
    try:
        Fleet(instance, Vehicle(**given))
    except InstanceError:
        # The instance's breaks may leave no moment to set out from this start, or in this shift.
        given["breaks"] = []
    if instance.capacity is not None:
        share = draw(st.integers(2, 6)) / 4 if draw(st.booleans()) else None
        if share or crowd > 1:
            given["capacity"] = _capacity(instance, share or 1, crowd)
    if sometimes():
        given["fixed_cost"] = draw(st.integers(0, 160)) / 4
    count = draw(st.sampled_from([2, 3, 1] if is_needed else [1, 2, 3, 0]))
    return Vehicle(count * crowd, skills=draw(_SKILLS), **given)


def _capacity(instance: Instance, share: float, crowd: int) -> Any:
    """A share of the instance's capacity, divided among ``crowd`` vehicles."""
    capacity = np.multiply(instance.capacity or 0, share / crowd)
    if crowd > 1:  # Each stop's own amounts must still fit.
        for table in (instance.deliveries, instance.pickups):
            capacity = capacity if table is None else np.maximum(capacity, table.max(axis=0))
        for _, _, amount in instance.shipments:
            capacity = np.maximum(capacity, amount)
    return np.round(capacity, 6).tolist()
