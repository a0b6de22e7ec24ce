"""Days with closures, penalties, loads, shipments, breaks and releases, against brute force."""

import dataclasses
import math
from itertools import combinations, pairwise, permutations, product
from random import Random

import numpy as np
import pytest

from tsptw_rs import evaluate
from tsptw_rs.testing import brute_force, check_tour
from tsptw_rs.testing._cargo import loads
from tsptw_rs.testing._rules import OBJECTIVES, Rules

from .common import assert_sound, feasible_tours, solve_repeatably, some_work_limit, value_of
from .sources import FEATURES, on_real_days, random_real_day


def near(number):
    return pytest.approx(float(number), abs=1e-7)


def assert_keeps_the_rules(instance, schedule, objective):
    """The times shown are possible, and add up to the value, whichever of equal ways they are."""
    rules, visits = Rules(instance), schedule.stops
    for pause, (opens, closes, length) in zip(schedule.breaks, instance.breaks, strict=True):
        assert opens <= pause.start <= closes
        assert pause.end == near(pause.start + length)
        assert all(pause.start >= visit.departure for visit in visits[: pause.position])
        assert all(pause.end <= visit.start for visit in visits[pause.position :])
    assert all(first.end <= second.start for first, second in pairwise(schedule.breaks))
    opening = float(rules.opens[rules.start])
    assert opening <= visits[0].departure <= float(rules.closes[rules.start])
    assert visits[0].departure >= float(rules.release_of(schedule.tour))
    penalty = float(rules.skip_cost(schedule.skipped))
    for position, (last, visit) in enumerate(pairwise(visits), 1):
        rest = sum(own.end - own.start for own in schedule.breaks if own.position == position)
        leg = float(rules.arc(last.node, visit.node)[0])
        assert visit.wait >= 0
        assert visit.start == near(last.departure + leg + rest + visit.wait)
        assert visit.departure == near(visit.start + float(rules.service[visit.node]))
        opens, closes = instance.windows(visit.node)[visit.window]
        assert visit.lateness == near(max(0, visit.start - float(rules.closes[visit.node])))
        assert opens <= visit.start
        assert visit.start <= closes or visit.lateness > 0
        penalty += visit.lateness and visit.lateness * float(rules.late_penalty[visit.node])
    assert schedule.penalty == near(penalty)
    end = visits[-1].departure
    own = {"travel": schedule.travel, "makespan": end - opening, "penalty": 0}
    own["duration"] = end - visits[0].departure
    assert own[objective] + penalty == near(check_tour(instance, schedule.tour).value(objective))
    for k in range(len(rules.capacity)):
        expected = list(map(float, loads(rules, schedule.tour, k)))
        assert [visit.load[k] for visit in visits] == expected


def assert_proved(instance, objective, random):
    options = {"seed": random.getrandbits(64), "threads": random.choice([1, 2])}
    result = solve_repeatably(instance, objective=objective, **options)
    optimum = brute_force(instance, objective)
    assert_sound(instance, result, value_of(optimum))
    assert result.status == ("infeasible" if optimum is None else "optimal")
    if optimum is not None:
        assert_keeps_the_rules(instance, result.schedule, objective)
        assert objective == "travel" or result.schedule.travel == optimum.travel


@pytest.mark.parametrize("count", range(len(FEATURES) + 1))
def test_every_combination_of_features_is_proved_under_every_objective(count):
    rng, random = np.random.default_rng(count), Random(count)
    for features, objective in product(combinations(FEATURES, count), OBJECTIVES):
        assert_proved(random_real_day(rng, [4, 5], features), objective, random)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_release_times_are_proved_alone_and_with_one_or_two_other_features(objective):
    rng, random = np.random.default_rng(0), Random(0)
    for features in ([], [], [], *combinations(FEATURES, 1), *combinations(FEATURES, 2)):
        day = random_real_day(rng, [4, 5], [*features, "release_times"])
        assert_proved(day, objective, random)


@on_real_days()
def test_a_day_of_up_to_six_stops_is_proved(instance, random):
    for objective in random.sample(OBJECTIVES, 2):
        assert_proved(instance, objective, random)


@on_real_days()
def test_a_solve_stopped_at_any_moment_is_sound(instance, random):
    objective = random.choice(OBJECTIVES)
    optimum = value_of(brute_force(instance, objective))
    for threads in (1, 1, 2):
        seen = []
        options = {"objective": objective, "work_limit": some_work_limit(random)}
        result = solve_repeatably(instance, threads=threads, on_progress=seen.append, **options)
        assert_sound(instance, result, optimum)
        assert threads > 1 or result == solve_repeatably(instance, **options)
        for progress in seen:
            assert progress.lower_bound <= optimum
            if progress.tour is not None:
                check = check_tour(instance, progress.tour)
                assert (check.problems, check.value(objective)) == ((), progress.value)


@on_real_days(0.6)
def test_evaluate_agrees_with_the_checker(instance, random):
    rules = Rules(instance)
    feasible = feasible_tours(instance)
    tours = random.sample(feasible, min(len(feasible), 3))
    for _ in range(3):
        stops = [stop for stop in rules.stops if stop in rules.required or random.random() < 0.7]
        tours.append((rules.start, *random.sample(stops, len(stops)), *rules.finish))
    for tour in tours:
        check, objective = check_tour(instance, tour), random.choice(OBJECTIVES)
        leave = random.choice([None, "earliest", "just_in_time", "latest"])
        schedule = evaluate(instance, tour, objective=objective)
        assert schedule.feasible == check.feasible == (tour in feasible)
        assert evaluate(instance, tour, objective=objective, leave=leave).feasible == check.feasible
        if check.feasible:
            assert_keeps_the_rules(instance, schedule, objective)


@on_real_days(0.4, feasible=True)
def test_a_feasible_initial_tour_is_never_made_worse(instance, random):
    tour, objective = random.choice(feasible_tours(instance)), random.choice(OBJECTIVES)
    options = {"initial_tour": tour, "work_limit": some_work_limit(random)}
    result = solve_repeatably(instance, objective=objective, **options)
    assert_sound(instance, result, brute_force(instance, objective).value)
    assert result.value <= check_tour(instance, tour).value(objective)


def needing_only(instance, stops):
    """The day with every other stop free to be left out, but the order that it implies kept."""
    rules = Rules(instance)
    order = set(rules.precedences)
    for via in rules.required:
        order |= {(a, d) for (a, b), (c, d) in product(order, order) if b == via == c}
    skip = [math.inf if node in stops else 0 for node in range(len(instance))]
    return dataclasses.replace(instance, skip_penalty=skip, precedences=order)


def leaving_out_never_hurts(instance):
    times = instance.travel_times
    matrices = [times] if instance.costs is None else [times, instance.costs]
    triples = permutations(range(len(instance)), 3)
    metric = all(times[a, c] <= times[a, b] + times[b, c] for a, b, c in triples)
    return metric and np.isfinite(matrices).all() and not instance.shipments


@on_real_days(0.5, feasible=False)
def test_a_conflict_is_a_true_reason(instance, random):
    for limit in ({}, {"work_limit": some_work_limit(random)}):
        result = solve_repeatably(instance, objective=random.choice(OBJECTIVES), **limit)
        assert result.closest is None or not check_tour(instance, result.closest.tour).feasible
        if limit and result.status == "unknown":
            continue
        assert result.status == "infeasible"
        stops = set(result.conflict.stops)
        assert brute_force(needing_only(instance, stops)) is None
        if result.conflict.minimal and leaving_out_never_hurts(instance):
            assert all(brute_force(needing_only(instance, stops - {stop})) for stop in stops)
