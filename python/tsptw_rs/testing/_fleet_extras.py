"""Add the rules that `fleets` draws only on request to a fleet that has been drawn.

Each rule is drawn by itself, after the fleet, so shrinking can drop one and keep the others.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from tsptw_rs._fleet.fleet import Fleet
from tsptw_rs._fleet.vehicle import Vehicle
from tsptw_rs._instance.floats import Floats
from tsptw_rs._instance.instance import Instance
from tsptw_rs.testing._hypothesis import hypothesis, st

_PRICES = st.sampled_from([2, 0.5, 3, 0.25, 1.5, 0.1, 1 / 3, 7 / 60])
_SPEEDS = st.sampled_from([2, 0.5, 1.25, 1.5, 0.75])
_LEG = 20  # the longest arc of a small instance
_MOST_STOPS = 6  # that limits are drawn for; a larger fleet has more vehicles, not longer routes


@st.composite
def with_extras(
    draw: st.DrawFn, fleets: st.SearchStrategy[Fleet], request: Mapping[str, bool | None]
) -> Fleet:
    """One of ``fleets``, with the traits of the request."""
    fleet = draw(fleets)
    instance, stops = fleet.instance, fleet.stops
    hypothesis.assume(stops or not (request["release_times"] or request["assigned"]))
    # A trait that is left open comes in one fleet of three, since all at once leave few plans.
    traits = [
        name
        for name, wanted in request.items()
        if wanted or (wanted is None and draw(st.integers(0, 2)) == 2)
    ]
    values = _values(instance, len(stops))
    vehicles = []
    for kind, vehicle in enumerate(fleet.vehicles):
        own = [name for name in traits if name in values and (not kind or draw(st.booleans()))]
        given = {name: draw(values[name]) for name in own}
        if "reloads" in given:
            given["reload_time"] = draw(_times(instance, _LEG // 2))
            # Fewer vehicles make a second trip worth its while.
            given["count"] = draw(st.integers(min(vehicle.count, 1), vehicle.count))
        vehicles.append(replace(vehicle, **given))
    if "max_distance" in traits and instance.distances is None:
        instance = replace(instance, distances=draw(_matrices(instance)))
    if "release_times" in traits and stops:
        instance = replace(instance, release_times=_release_times(draw, instance, stops))
    assigned = {}
    if "assigned" in traits and stops:
        chosen = st.dictionaries(st.sampled_from(stops), _choices(vehicles), min_size=1, max_size=3)
        assigned = draw(chosen)
    return Fleet(instance, vehicles, skills=fleet.skills, assigned=assigned)


def _values(instance: Instance, stops: int) -> dict[str, st.SearchStrategy[Any]]:
    """The values of each trait of a vehicle. Limits shrink to the loosest."""
    most = max(min(stops, _MOST_STOPS), 1)
    times = instance.travel_times
    typical = np.median(times[np.isfinite(times)])
    leg = math.ceil(typical) + 1

    def limits(legs: int) -> st.SearchStrategy[float]:
        return _times(instance, legs * leg, downwards=True)

    return {
        "travel_cost": _PRICES | st.just(0),
        "time_cost": _PRICES | st.just(1),
        "max_duration": limits(3 * most + 3),
        "max_driving": limits(most + 3),
        "max_distance": limits(most + 3),
        "max_stops": st.integers(0, most).map(lambda fewer: most - fewer),
        # Any other speed would have tiny times rounded, with a warning.
        "speed_factor": _SPEEDS if typical > 0.01 else st.just(0.5),
        "travel_times": _matrices(instance),
        "costs": _matrices(instance),
        "reloads": st.sampled_from([1, 2, max(stops, 1)]),
    }


def _times(instance: Instance, most: int, *, downwards: bool = False) -> st.SearchStrategy[float]:
    """Times from 0 to ``most``, in the steps of the instance, so that they keep it exact."""
    per = max(round(1 / instance.resolution), 1)
    steps = st.integers(0, most).map(lambda whole: whole * per) | st.integers(0, most * per)
    return steps.map(lambda count: (most * per - count if downwards else count) / per)


def _matrices(instance: Instance) -> st.SearchStrategy[Floats]:
    """The instance's times, which may be turned round or doubled, with some arcs changed."""
    nodes = st.integers(0, len(instance) - 1)
    arcs = st.dictionaries(
        st.tuples(nodes, nodes), _times(instance, _LEG) | st.just(math.inf), max_size=len(instance)
    )

    def matrix(is_turned: bool, is_doubled: bool, changed: dict[tuple[int, int], float]) -> Floats:
        own = (instance.travel_times.T if is_turned else instance.travel_times) * (1 + is_doubled)
        for arc, value in changed.items():
            own[arc] = value
        np.fill_diagonal(own, 0)
        return own

    return st.builds(matrix, st.booleans(), st.booleans(), arcs)


def _release_times(draw: st.DrawFn, instance: Instance, stops: tuple[int, ...]) -> list[float]:
    """The instance's own, and a few more that leave a stop's goods some time to get there."""
    given = instance.release_times
    times: list[float] = [0] * len(instance) if given is None else given.tolist()
    for stop in draw(st.lists(st.sampled_from(stops), min_size=1, max_size=3, unique=True)):
        opening, close = instance.windows(stop)[-1]
        close = close if close < math.inf else max(opening, 0) + 3 * _LEG
        times[stop] = draw(_times(instance, int(0.75 * close))) or 1
    return times


def _choices(vehicles: list[Vehicle]) -> st.SearchStrategy[int | str]:
    """A kind of vehicle by its index, or one vehicle by the name that it has if no kind has any."""
    kinds = [kind for kind, vehicle in enumerate(vehicles) if vehicle.count]
    numbers = st.integers(1, sum(vehicle.count for vehicle in vehicles))
    return st.sampled_from(kinds) | numbers.map("vehicle {}".format)
