"""One solver's plan for one public fleet, and the checks that every plan must pass."""

import math
import os
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import numpy as np
import vrplib

import tsptw_rs as tw
from benchmarks import _memory
from benchmarks._cases import BenchmarkError
from benchmarks._runs import NOISE
from tsptw_rs.testing import check_plan

PEER = "pyvrp"
_TENTHS = 10  # The distances between coordinates are cut to one decimal.


@dataclass(frozen=True)
class FleetRun:
    """A checked plan's figures. The value is inf without a feasible plan."""

    name: str
    best_known: float
    value: float
    lower_bound: float
    seconds: float
    peak: int  # bytes, of the whole process
    faults: tuple[str, ...]

    @property
    def gap(self) -> float:
        """How far the value is above the best known."""
        return self.value / self.best_known - 1

    @property
    def certified_gap(self) -> float:
        """How far the value can be from the optimum by the run's own bound."""
        return math.inf if self.value == math.inf else 1 - self.lower_bound / self.value


def files(panel: str) -> list[Path]:
    """The panel's instances. Each has its best-known plan beside it."""
    root = os.environ.get("TSPTW_DATA")
    found = sorted(Path(root, "fleets", panel).glob("*.*")) if root else []
    if paths := [path for path in found if path.suffix in (".txt", ".vrp")]:
        return paths
    raise BenchmarkError(
        f"set TSPTW_DATA to a folder holding fleets/{panel} (see benchmarks/README.md)"
    )


def load(path: Path) -> tw.Fleet:
    """The fleet in a Solomon or VRPLIB file."""
    style = "vrplib" if "DIMENSION" in path.read_text(encoding="utf-8") else "solomon"
    data: Any = vrplib.read_instance(path, instance_format=style)
    windows = data["time_window"]
    instance = tw.Instance(
        np.floor(data["edge_weight"] * _TENTHS + NOISE) / _TENTHS,
        windows,
        [0, *np.broadcast_to(data["service_time"], len(windows))[1:]],
        capacity=data["capacity"],
        deliveries=data["demand"],
    )
    return tw.Fleet(instance, [tw.Vehicle(data["vehicles"])])


def best_known(path: Path, fleet: tw.Fleet) -> float:
    """The value of the published plan, which must be feasible and cost what it says."""
    published: Any = vrplib.read_solution(path.with_suffix(".sol"))
    check = check_plan(fleet, [(0, [0, *stops, 0]) for stops in published["routes"]])
    if not math.isclose(check.value, published["cost"]):
        fault = check.problems[0] if check.problems else f"it costs {check.value}"
        raise BenchmarkError(f"the plan for {path.name} is not as published: {fault}")
    return check.value


def run_fleet(path: Path, solver: str, limit: float, threads: int, seed: int) -> FleetRun:
    """Solve and check. Call it in a fresh process, so that the peak of memory is its own."""
    fleet = load(path)
    if solver == PEER:
        tours, seconds = _pyvrp(fleet, limit, seed)
        peak, known = _memory.peak(), best_known(path, fleet)
        value = check_plan(fleet, [(0, tour) for tour in tours]).value
        return FleetRun(path.stem, known, value, math.nan, seconds, peak, ())
    solve = tw.solve_fleet  # The first use imports it, which is no part of a solve.
    began = time.perf_counter()
    plan = solve(fleet, method=cast(Any, solver), time_limit=limit, threads=threads, seed=seed)
    seconds, peak = time.perf_counter() - began, _memory.peak()
    known, check = best_known(path, fleet), check_plan(fleet, plan)
    faults = [] if plan.routes is None else list(check.problems)
    bounds = [plan.lower_bound, *(moment.lower_bound for moment in plan.stats.history)]
    bounds += {"optimal": [check.value], "infeasible": [math.inf]}.get(plan.status, [])
    least = min(known, check.value)
    if false := [bound for bound in bounds if not bound <= least + NOISE]:
        faults.append(f"the bound {max(false)} is above a plan of {least}")
    return FleetRun(path.stem, known, check.value, plan.lower_bound, seconds, peak, tuple(faults))


def _pyvrp(fleet: tw.Fleet, limit: float, seed: int) -> tuple[list[list[int]], float]:
    """The tours of PyVRP with its default parameters, and the seconds that it took."""
    import pyvrp  # Here, so that it is no part of the other solvers' memory.

    def whole(numbers: Any) -> Any:
        return np.rint(np.multiply(numbers, scale)).astype(np.int64)

    instance = fleet.instance
    scale = _TENTHS if (instance.travel_times % 1).any() else 1
    matrix, service = whole(instance.travel_times), whole(instance.service_times)
    windows, demands = whole(instance.time_windows), whole(instance.deliveries)
    vehicles = pyvrp.VehicleType(
        fleet.vehicles[0].count,
        [whole(instance.capacity)],
        tw_early=windows[0, 0],
        tw_late=windows[0, 1],
    )
    clients = [
        pyvrp.Client(
            stop,
            delivery=[demands[stop]],
            service_duration=service[stop],
            tw_early=windows[stop, 0],
            tw_late=windows[stop, 1],
        )
        for stop in fleet.stops
    ]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in range(len(instance))],
        clients=clients,
        depots=[pyvrp.Depot(0)],
        vehicle_types=[vehicles],
        distance_matrices=[matrix],
        duration_matrices=[matrix],
    )
    began = time.perf_counter()
    best = pyvrp.solve(
        data, lambda _: time.perf_counter() > began + limit, seed, collect_stats=False
    ).best
    seconds = time.perf_counter() - began
    stops = ([visit.idx + 1 for visit in route if visit.is_client()] for route in best.routes())
    return [[0, *own, 0] for own in stops], seconds
