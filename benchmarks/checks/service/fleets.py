"""The deadlines of fleets, from nothing and from a plan."""

import time
from collections.abc import Iterator

import numpy as np

import tsptw_rs as tw
from benchmarks import BenchmarkError
from benchmarks.checks.service.timing import overrun_row
from benchmarks.checks.suite import Suite
from benchmarks.report.publish import Row
from tsptw_rs.testing import check_plan

SIZES = (100, 500, 1000)
SEEDS = {0.05: 4, 1.0: 1}  # for each limit in seconds
Tours = list[list[int]]


def fleets(stops: int) -> list[tw.Fleet]:
    """Many vans with hard windows, and a few with long routes, a break and a price for lateness."""
    rng, size = np.random.default_rng(stops), stops + 1
    points, opens = rng.uniform(0, 100, (size, 2)), rng.integers(0, 800, stops).tolist()
    windows = [None, *((start, start + 200) for start in opens)]
    amounts = rng.integers(1, 10, size)
    vans = tw.Instance.from_coordinates(points, windows, 10, rounding="nearest", deliveries=amounts)
    long_days = tw.Instance.from_coordinates(
        points, windows, 2, rounding="nearest", deliveries=amounts, late_penalty=1
    )
    return [
        tw.Fleet(vans, tw.Vehicle(stops // 4, 80)),
        tw.Fleet(long_days, tw.Vehicle(4, 2 * stops, breaks=[(300, 600, 30)])),
    ]


def starts(fleet: tw.Fleet) -> dict[str, Tours | None]:
    """No plan, a feasible one, and one that gives all the stops to one vehicle."""
    routes = tw.solve_fleet(fleet, time_limit=None, work_limit=100_000_000).routes
    if routes is None:
        raise BenchmarkError("tsptw_rs found no plan to start from")
    tours = [list(route.tour[1:-1]) for route in routes]
    overloaded = [[stop for tour in tours for stop in tour]]
    return {"cold": None, "from a feasible plan": tours, "from a broken plan": overloaded}


def _overrun(fleet: tw.Fleet, start: Tours | None, limit: float, seed: int) -> float | None:
    """The seconds past the limit, or None for a proof made in time."""
    began = time.perf_counter()
    plan = tw.solve_fleet(fleet, time_limit=limit, seed=seed, initial_plan=start)
    late = time.perf_counter() - began - limit
    if plan.routes is not None and (problems := check_plan(fleet, plan).problems):
        raise BenchmarkError(f"a plan is wrong: {problems[0]}")
    return None if plan.status == tw.Status.OPTIMAL and late <= 0 else late


def fleet_deadlines(suite: Suite) -> Iterator[Row]:
    for stops in SIZES:
        cases = [(fleet, starts(fleet)) for fleet in fleets(stops)]
        for limit, seeds in SEEDS.items():
            for name in cases[0][1]:
                overruns = [
                    _overrun(fleet, own[name], limit, seed)
                    for fleet, own in cases
                    for seed in range(seeds * suite.args.repeat)
                ]
                late = [seconds for seconds in overruns if seconds is not None]
                yield overrun_row(f"fleets of {stops:,} stops, {name}", late, limit)
