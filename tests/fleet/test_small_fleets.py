"""Fleets with several depots and every feature: against brute force, and against each other."""

import itertools
import math
import os
import pickle
import random

import pytest

import tsptw_rs as tw
from tsptw_rs import testing

FLEETS = int(os.environ.get("TSPTW_CASES", "60"))
INF = math.inf


def random_fleet(seed, most=5):
    """The keywords of an instance whose nodes 0 and 1 are depots, its vehicles and its skills."""
    rng = random.Random(seed)
    n = 2 + rng.randint(most // 3, most)
    stops = range(2, n)

    def maybe(chance=0.35):
        return rng.random() < chance

    def matrix():
        return [[rng.choice([*range(9)] * 3 + [INF]) for _ in range(n)] for _ in range(n)]

    def windows(count):
        times = sorted(rng.sample(range(4, 50), 2 * rng.randint(1, count)))
        return list(zip(times[::2], times[1::2], strict=True))

    def amount():
        return rng.randint(0, 3), rng.randint(0, 4) / 2

    count, pairs = rng.choice([1, 1, 3]), list(itertools.combinations(stops, 2))
    day = {
        "travel_times": matrix(),
        "time_windows": [[(rng.randint(0, 4), rng.choice([40, 70]))] for _ in range(2)]
        + [windows(count) for _ in stops],
        "service_times": [rng.randint(0, 4) for _ in range(n)],
        "end": 1,
        "deliveries": [amount() for _ in range(n)],
        "pickups": [amount() if seed % 3 == 0 else (0, 0) for _ in range(n)],
        "shipments": [(*pair, amount()) for pair in pairs if seed % 4 == 0 and maybe(1 / n)],
        "precedences": [pair for pair in pairs if seed % 5 == 0 and maybe(1.5 / n)],
        "skip_penalty": [rng.choice([0, 2.5, 7, 20, INF]) for _ in range(n)] if maybe() else INF,
        "late_penalty": [rng.choice([0, 0.25, 3, INF]) for _ in range(n)] if maybe() else INF,
    }
    if maybe():
        day["costs"] = matrix()
    vehicles = [
        tw.Vehicle(
            count=rng.randint(1, max(2, most // 3)),
            capacity=(rng.randint(3, 9), rng.choice([3.75, 5, INF])),
            start=rng.randint(0, 1),
            **rng.choice([{"end": 0}, {"end": 1}, {"open_route": True}]),
            shift=(rng.randint(0, 9), rng.choice([30.5, 60])) if maybe() else None,
            breaks=[(t := rng.randint(12, 22), t + rng.randint(0, 6), 3)] if maybe(0.25) else None,
            fixed_cost=rng.choice([0, 0, 1.125, 10]),
            skills=rng.choice([(), "cold", ("cold", 7)]),
        )
        for _ in range(rng.randint(1, 3))
    ]
    skills = [rng.choice([(), (), "cold", 7]) for _ in range(n)] if maybe() else None
    return tw.Fleet(tw.Instance(**day), vehicles, skills=skills)


def checked_score(fleet, plan):
    """The stops missing and the value of what ``plan`` shows, which must keep every other rule."""
    check = testing.check_plan(fleet, plan)
    assert all(problem.endswith("is never visited") for problem in check.problems), check
    assert plan.value == (None if check.problems else check.value)
    routes = plan.routes if plan.closest is None else plan.closest
    assert all((route.feasible, route.skipped) == (True, ()) for route in routes)
    return len(check.problems), plan.travel + plan.fixed_cost + plan.penalty


@pytest.mark.parametrize("threads", [1, 2])
def test_small_fleets_are_proved(threads):
    statuses = set()
    for seed in range(threads, FLEETS, 2):
        fleet = random_fleet(seed)
        plan, best = tw.solve_fleet(fleet, threads=threads), testing.brute_force_fleet(fleet)
        expected = ("infeasible", INF) if best is None else ("optimal", best.value)
        assert (plan.status, plan.lower_bound) == expected, seed
        statuses.add(plan.status)

        rough = tw.solve_fleet(fleet, method="cluster_first")
        assert checked_score(fleet, rough) >= checked_score(fleet, plan), seed
        assert rough.lower_bound <= expected[1], seed
    assert statuses == {"optimal", "infeasible"}


def test_no_search_beats_the_bound_of_a_larger_fleet():
    """With no memory, the rival has no route bound and lists no routes: it only anneals."""
    proved = 0
    for seed in range(FLEETS // 4):
        fleet = random_fleet(seed, most=30)
        limits = {"time_limit": None, "work_limit": 40_000_000}
        plan = tw.solve_fleet(fleet, threads=1 + seed % 2, **limits)
        rival = tw.solve_fleet(fleet, memory_limit=1, seed=1, **limits)
        for each in (plan, rival):
            checked_score(fleet, each)
        assert plan.lower_bound <= (INF if rival.value is None else rival.value), seed
        proved += plan.lower_bound > rival.lower_bound
    assert proved >= FLEETS // 20


def test_larger_plans_keep_every_rule_and_survive_storage():
    for seed in range(FLEETS // 5):
        fleet = random_fleet(seed, most=24)
        plan = tw.solve_fleet(fleet, work_limit=3_000_000, leave="latest" if seed % 2 else None)
        first = checked_score(fleet, plan)
        assert pickle.loads(pickle.dumps((fleet, plan))) == (fleet, plan)
        assert tw.Fleet.from_json(fleet.to_json()) == fleet

        again = tw.solve_fleet(fleet, initial_plan=plan, work_limit=0)
        assert checked_score(fleet, again) == first, seed
        shuffled = random.Random(seed).sample(fleet.stops, len(fleet.stops))
        checked_score(fleet, tw.solve_fleet(fleet, initial_plan=[shuffled], work_limit=0))
