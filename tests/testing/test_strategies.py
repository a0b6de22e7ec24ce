from itertools import product

import numpy as np
import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

from tsptw_rs import Instance, OptionError, solve
from tsptw_rs.testing import brute_force, instances
from tsptw_rs.testing._counterexample import as_code


def ticks(array):
    return np.round(array * 1e6)


def non_metric(instance):
    times = ticks(instance.travel_times)
    detours = (times[:, :, None] + times[None, :, :]).min(axis=1)
    return ((detours < times) & np.isfinite(times)).any()


def forbidden_arcs(instance):
    matrices = [instance.travel_times, instance.costs]
    return any(np.isinf(matrix).any() for matrix in matrices if matrix is not None)


TRAITS = {
    "feasible": lambda instance: brute_force(instance) is not None,
    "asymmetric": lambda instance: (instance.travel_times != instance.travel_times.T).any(),
    "non_metric": non_metric,
    "zero_arcs": lambda instance: (instance.travel_times == 0).sum() > len(instance),
    "decimals": lambda instance: (np.round(instance.travel_times) != instance.travel_times).any(),
    "any_start": lambda instance: instance.start != 0,
    "distinct_end": lambda instance: instance.end not in (None, instance.start),
    "open_route": lambda instance: instance.open_route,
    "costs": lambda instance: instance.costs is not None,
    "service": lambda instance: instance.service_times.any(),
    "forbidden_arcs": forbidden_arcs,
    "missing_windows": lambda instance: np.isinf(instance.time_windows).any(),
    "precedences": lambda instance: len(instance.precedences) > 0,
    "several_windows": lambda instance: instance.time_windows.ndim == 3,
    "skip_penalty": lambda instance: np.isfinite(instance.skip_penalty).any(),
    "late_penalty": lambda instance: np.isfinite(instance.late_penalty).any(),
    "loads": lambda instance: instance.capacity is not None,
    "shipments": lambda instance: len(instance.shipments) > 0,
    "breaks": lambda instance: len(instance.breaks) > 0,
    "release_times": lambda instance: instance.release_times is not None,
}
SHOWN = {name: shows for name, shows in TRAITS.items() if name != "feasible"}
FEWER = settings(max_examples=settings().max_examples // 10)


def anything(**fixed):
    return instances(max_nodes=5, **dict.fromkeys(TRAITS) | fixed)


@pytest.mark.parametrize("wanted", [True, False])
@pytest.mark.parametrize("trait", TRAITS)
@FEWER
@given(data=st.data())
def test_a_trait_is_always_or_never_there(trait, wanted, data):
    assert TRAITS[trait](data.draw(anything(**{trait: wanted}))) == wanted


def test_an_open_trait_goes_both_ways():
    seen = set()

    @settings(max_examples=settings().max_examples * 2)
    @given(anything(min_nodes=4))
    def collect(instance):
        seen.update((trait, bool(shows(instance))) for trait, shows in TRAITS.items())

    collect()
    assert seen == set(product(TRAITS, [True, False]))


@FEWER
@given(instances(**dict.fromkeys(TRAITS, True) | {"open_route": False}))
def test_every_trait_at_once(instance):
    assert [name for name, shows in TRAITS.items() if not shows(instance)] == ["open_route"]


@FEWER
@given(instances(tight=True, min_nodes=3, max_nodes=12))
def test_tight_windows_and_sizes(instance):
    assert 3 <= len(instance) <= 12
    assert np.diff(ticks(instance.time_windows[1:])).max() <= 4e6


@FEWER
@given(anything())
def test_the_code_of_a_counterexample_builds_it(instance):
    assert eval(as_code(instance), {"Instance": Instance, "inf": np.inf}) == instance


def test_instances_shrink():
    def has_long_leg(instance):
        return instance.travel_times.max() >= 7

    smallest = find(instances(), has_long_leg, settings=settings())
    assert (len(smallest), smallest.travel_times.max()) == (2, 7)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_nodes": 0}, "min_nodes must be a whole number"),
        ({"max_nodes": 2.5}, "max_nodes must be a whole number"),
        ({"min_nodes": 8}, "min_nodes=8 is more than max_nodes=7"),
        ({"tight": "yes"}, "tight must be True, False or None"),
        ({"distinct_end": True, "open_route": True}, "cannot both"),
        ({"non_metric": True, "max_nodes": 2}, "non_metric=True needs max_nodes of 3"),
        ({"feasible": False, "max_nodes": 1}, "feasible=False needs max_nodes of 2"),
        ({"feasible": False, "max_nodes": 11}, "max_nodes is at most 10"),
    ],
)
def test_an_impossible_request_is_refused_at_once(options, message):
    with pytest.raises(OptionError, match=message):
        instances(**options)


@given(instances(min_nodes=3, fractions=True, service=True, loads=True))
def test_fractions_are_no_short_decimals(instance):
    assert (instance.travel_times.round(6) != instance.travel_times).any()
    assert instance.resolution > 1e-4


@FEWER
@given(st.data())
def test_each_trait_is_as_asked_at_any_size(data):
    wanted = {name: data.draw(st.booleans()) for name in SHOWN}
    wanted["open_route"] &= not wanted["distinct_end"]
    instance = data.draw(instances(min_nodes=20, max_nodes=100, **wanted))
    assert 20 <= len(instance) <= 100
    assert {name: bool(shows(instance)) for name, shows in SHOWN.items()} == wanted


@given(instances(max_nodes=14, feasible=True, coordinates=None, **dict.fromkeys(SHOWN)))
def test_a_map_that_is_said_to_be_feasible_is_so(instance):
    assert solve(instance, gap=1).tour is not None
