"""Preprocessing, the construction heuristics, the 1-tree and schedules, each on its own."""

import math
from itertools import combinations, pairwise

import pytest

from tsptw_rs import evaluate
from tsptw_rs.heuristics import insertion, nearest_feasible_neighbour, one_tree
from tsptw_rs.testing import brute_force, check_tour
from tsptw_rs.testing._brute_force import feasible_routes
from tsptw_rs.testing._rules import ZERO, Rules

from .common import OBJECTIVES, some_order, value_of
from .sources import on_small_instances


@on_small_instances(feasible=True)
def test_preprocessing_removes_no_feasible_tour(instance, random):
    windows, arcs = instance._problem.preprocess()
    rules = Rules(instance)
    for route in feasible_routes(rules):
        assert {(a.node, b.node) for a, b in pairwise(route) if a.node != b.node} <= set(arcs)
        # The tour must fit the tightened windows, which may make it wait in other places.
        delay = 0
        for step in route[1:]:
            opening, close = windows[step.node]
            arrival = round(float(step.arrival) + delay, 6)
            assert max(arrival, opening) <= close
            delay = max(arrival, opening) - float(max(step.arrival, rules.opens[step.node]))


def assert_feasible_path(instance, path):
    rules = Rules(instance)
    if len(path) == 1 + len(rules.stops) + len(rules.finish):
        assert check_tour(instance, path).problems == ()
        return
    assert path[0] == instance.start
    assert len(set(path)) == len(path)
    assert set(path[1:]) <= set(rules.stops)
    for before, after in instance.precedences:
        if before in path and after in path:
            assert path.index(before) < path.index(after)
    step = rules.depart(ZERO)
    for node in path[1:]:
        step = rules.extend(step, node, ZERO)
        assert step is not None
        assert not rules.is_late(step)


@on_small_instances()
def test_partial_paths_are_feasible(instance, random):
    paths = [nearest_feasible_neighbour(instance, objective=name) for name in OBJECTIVES]
    for path in {(instance.start,), *paths}:
        assert_feasible_path(instance, path)
        for rule in ("cheapest", "waiting"):
            longer = insertion(instance, path, rule=rule)
            assert_feasible_path(instance, longer)
            rest = iter(longer)
            assert all(node in rest for node in path)


def spanning_weight(nodes, edges):
    """Kruskal's algorithm on (weight, a, b) edges; inf if they do not connect the nodes."""
    component, total = {node: node for node in nodes}, 0
    for weight, a, b in sorted(edges):
        kept, merged = component[a], component[b]
        if kept != merged:
            component = {node: kept if old == merged else old for node, old in component.items()}
            total += weight
    return total if len(set(component.values())) == 1 else math.inf


@on_small_instances()
def test_an_unrepaired_one_tree_is_a_minimum_one(instance, random):
    size, rules = len(instance), Rules(instance)
    reach = random.choice([0, 1, 30])
    u, v, w = ([random.uniform(-reach, reach) for _ in range(size)] for _ in "uvw")
    tree, kept = one_tree(instance, u, v), instance._problem.preprocess()
    optimum = value_of(brute_force(instance))
    if tree is None:
        assert optimum == math.inf
        return
    assert tree.bound <= optimum
    assert one_tree(instance, u, v, list(map(abs, w)), repair=True).bound == tree.bound
    if not rules.stops:
        return

    costs = instance.travel_times if instance.costs is None else instance.costs
    price = {(a, b): costs[a, b] - u[a] - v[b] for a, b in kept[1]}
    stops = set(rules.stops)
    edges = [
        (min(price.get((a, b), math.inf), price.get((b, a), math.inf)), a, b)
        for a, b in combinations(stops, 2)
    ]
    first = [arc for arc in price if arc[0] == rules.start and arc[1] in stops]
    last = [arc for arc in price if arc[0] in stops and (arc[1],) == rules.finish]
    inner = [(0, a, b) for a, b in tree.arcs if {a, b} <= stops]
    assert (len(inner), spanning_weight(stops, inner)) == (len(stops) - 1, 0)
    assert len({*tree.arcs} & {*first}) == 1
    assert len({*tree.arcs} & {*last}) == len(rules.finish)

    least = spanning_weight(stops, edges) + min(map(price.get, first))
    least += min(map(price.get, last), default=0)
    # The core prices arcs on a grid of about 1e-8 of the largest number.
    grid = 1e-7 * size * max(map(abs, [1, *u, *v, *price.values()]))
    assert sum(map(price.__getitem__, tree.arcs)) == pytest.approx(least, abs=grid)
    if instance.open_route:
        return  # its bound also counts an unlisted arc out of a last stop
    constant = sum(u[node] for node in [rules.start, *stops])
    constant += sum(v[node] for node in [*stops, rules.end])
    assert tree.bound == pytest.approx(least + constant, abs=grid)


@on_small_instances()
def test_the_schedule_of_any_order_matches_the_checker(instance, random):
    tour = some_order(instance, random)
    check, schedule = check_tour(instance, tour), evaluate(instance, tour)
    assert schedule.feasible == check.feasible
    assert bool(schedule.forbidden_arcs) == (check.travel == math.inf)
    if not schedule.forbidden_arcs:
        assert (schedule.travel, schedule.makespan) == (check.travel, check.makespan)
        late = sum(visit.lateness > 0 for visit in schedule.stops)
        assert late + len(schedule.broken_precedences) == len(check.problems)
    if check.feasible:
        delayed = evaluate(instance, tour, objective="duration")
        assert delayed.feasible
        assert schedule.duration == delayed.duration == check.duration
        elapsed = delayed.stops[-1].departure - delayed.stops[0].departure
        assert elapsed == pytest.approx(check.duration, abs=1e-9)
