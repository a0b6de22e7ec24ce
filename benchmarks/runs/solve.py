"""One timed solve with tsptw_rs.

Other versions of the package import this module and those that it imports, so on import they must
use nothing that the first release lacks.
"""

import math
import time
from pathlib import Path
from typing import Any

import tsptw_rs as tw
from benchmarks import BenchmarkError
from benchmarks.panels.case import Case
from benchmarks.runs.record import Run, Setting


def warm_up(folder: Path | None) -> None:
    """Pay for loading the core, and make sure that it is the version in ``folder``."""
    if folder and not Path(tw.__file__).is_relative_to(folder):
        raise BenchmarkError(f"tsptw_rs was imported from {tw.__file__}, not from {folder}")
    tw.solve(tw.generate(20))


def solve(case: Case, setting: Setting, problem: Any = None) -> Run:
    """The unchecked answer. Only the call to the solver is timed."""
    names = ("seed", "threads", "work_limit", "memory_limit")
    options = {name: value for name in names if (value := getattr(setting, name)) is not None}
    if not case.fleet:
        options["objective"] = setting.objective
    try:
        problem = case.load() if problem is None else problem
        # The first use of solve_fleet imports it, which is no part of a solve.
        function: Any = tw.solve_fleet if case.fleet else tw.solve
        cpu, wall = time.process_time(), time.perf_counter()
        result = function(problem, method=setting.solver, time_limit=setting.limit, **options)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    except tw.InputError as error:
        return Run(case, setting, refusal=str(error))
    return Run(
        case,
        setting,
        wall,
        _routes(result) if case.fleet else result.tour,
        result.value,
        math.inf if result.status == "infeasible" else result.lower_bound,
        proved=result.status == "optimal",
        history=tuple((at.seconds, at.value, at.lower_bound) for at in result.stats.history),
        skipped=tuple(sorted(result.skipped)) if case.fleet else None,
        work=result.stats.work,
        cpu_seconds=cpu or wall,  # Where the CPU clock is coarse, a short solve reads as no time.
    )


def _routes(plan: "tw.Plan") -> list[tuple[int, tuple[int, ...]]] | None:
    if plan.routes is None:
        return None
    return list(zip(plan.vehicles, (route.tour for route in plan.routes), strict=True))
