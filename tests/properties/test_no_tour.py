"""What a result says when it has no tour."""

import dataclasses
import math
from itertools import product

import numpy as np

from tsptw_rs import Instance
from tsptw_rs.testing import brute_force, check_tour
from tsptw_rs.testing._brute_force import feasible_routes
from tsptw_rs.testing._rules import Rules

from .common import METHODS, OBJECTIVES, solve_repeatably, some_work_limit
from .sources import on_small_instances


def on_shortest_paths(instance):
    """The instance with each leg free to pass through any stops, ignoring their windows.

    Every tour, seen at some of its stops only, is a tour of that subset of this instance. So a
    subset without one is a true reason, which is not so on a non-metric matrix as it stands.
    """
    stops = Rules(instance).stops
    times = instance.travel_times.copy()
    if instance.costs is not None:
        times[np.isinf(instance.costs)] = math.inf
    order = set(instance.precedences)
    for via in stops:
        times = np.minimum(times, times[:, [via]] + instance.service_times[via] + times[[via]])
        order |= {(a, d) for (a, b), (c, d) in product(order, order) if b == via == c}
    return dataclasses.replace(instance, travel_times=times.round(6), costs=None, precedences=order)


@on_small_instances(feasible=False)
def test_a_conflict_is_a_true_reason(instance, random):
    relaxed = on_shortest_paths(instance)
    explicable = brute_force(relaxed) is None
    for method, limited in product(METHODS, (False, True)):
        limit = {"work_limit": some_work_limit(random)} if limited else {}
        objective = random.choice(OBJECTIVES)
        result = solve_repeatably(instance, objective=objective, method=method, **limit)
        if result.status == "unknown" and (limited or method == "lagrangean"):
            assert result.conflict is None
            continue
        assert result.status == "infeasible"
        stops, minimal = result.conflict.stops, result.conflict.minimal
        if not explicable:
            assert (sorted(stops), minimal) == (Rules(instance).stops, False)
            continue
        assert brute_force(relaxed.subset(stops)) is None
        assert minimal or limited or method == "lagrangean"
        for spared in stops if minimal else ():
            assert brute_force(relaxed.subset([stop for stop in stops if stop != spared]))


def test_a_stop_reached_only_by_a_detour_is_not_blamed():
    # Node 2 is 50 away but 2 by way of node 1. Nodes 3 and 4 both need the vehicle at 20.
    times = np.ones((5, 5))
    times[[0, 3, 4], 2] = 50
    instance = Instance(times, [None, None, (0, 2), (20, 20), (20, 20)])
    for method in METHODS:
        assert sorted(solve_repeatably(instance, method=method).conflict.stops) == [3, 4]


@on_small_instances(feasible=False)
def test_closest_is_there_where_the_arcs_allow(instance, random):
    timeless = dataclasses.replace(instance, time_windows=None)
    possible = next(feasible_routes(Rules(timeless)), None) is not None
    for method in METHODS:
        options = {"objective": random.choice(OBJECTIVES), "method": method}
        ample = solve_repeatably(instance, **options)
        assert (ample.closest is not None) == possible
        limited = solve_repeatably(instance, work_limit=some_work_limit(random), **options)
        for closest in filter(None, (ample.closest, limited.closest)):
            assert check_tour(timeless, closest.tour).problems == ()
            assert closest.lateness > 0


@on_small_instances(0.3, feasible=True)
def test_shortest_paths_find_no_conflict_in_a_feasible_day(instance, random):
    stops = Rules(instance).stops
    some = random.sample(stops, random.randint(0, len(stops)))
    assert brute_force(on_shortest_paths(instance).subset(some)) is not None
