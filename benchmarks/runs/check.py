"""The checks that every answer must pass, whoever gave it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

import tsptw_rs as tw
from benchmarks import BenchmarkError
from benchmarks.panels.case import Case
from benchmarks.panels.fleets import published_plan
from benchmarks.runs.record import NOISE, Run
from tsptw_rs.testing import check_plan, check_tour


def confirmed(case: Case, problem: Any) -> Case:
    """The case with the exact value of its published plan, which must cost what it says."""
    if case.fleet is None or not case.fleet.path.with_suffix(".sol").exists():
        return case
    check = check_plan(problem, published_plan(case.fleet.path)["routes"])
    known = case.known["travel"]
    # Some costs are published to seven digits, and from distances that were not rounded.
    if not math.isclose(check.value, known.value, rel_tol=1e-6):
        fault = check.problems[0] if check.problems else f"it costs {check.value}"
        raise BenchmarkError(f"the plan for {case.name} is not as published: {fault}")
    return replace(case, known={"travel": known._replace(value=check.value)})


def checked(run: Run, problem: Any) -> Run:
    """The run with its faults filled in. A solution that fails its check counts as none.

    ``problem`` is None for a file that the installed package cannot read.
    """
    fault = None
    if run.solution is None:
        if run.value is not None or run.proved:
            fault = "a value or a proof without a solution"
    elif problem is None:
        run = replace(run, note="not checked, since tsptw_rs cannot read the file")
    else:
        value, fault = _evaluate(run, problem)
        run = replace(run, value=value)
    if fault:
        run = replace(run, solution=None, value=None, proved=False, faults=(*run.faults, fault))
    return replace(run, faults=(*run.faults, *_claim_faults(run)))


def cross_checked(runs: Sequence[Run]) -> Iterator[Run]:
    """Runs on one case under one objective. No bound may be above another run's solution."""
    best = min((run.value for run in runs if run.value is not None), default=math.inf)
    for run in runs:
        bound = max(*run.bounds, (run.value or 0.0) * run.proved)
        if not run.faults and bound > best + run.case.tolerance + NOISE:
            run = replace(run, faults=(f"the bound {bound} is above another run's {best}",))
        yield run


def _evaluate(run: Run, problem: Any) -> tuple[float | None, str | None]:
    """The solution's value, and its first fault. A peer makes no claim about the value."""
    objective = run.setting.objective
    if run.case.fleet:
        plan = check_plan(problem, run.solution)
        kind, value, problems = "plan", plan.value, plan.problems
        if not problems and run.skipped not in (None, plan.skipped):
            return None, f"the plan leaves out {plan.skipped}, not {run.skipped}"
    else:
        tour = check_tour(problem, run.solution)
        kind, value, problems = "tour", tour.value(cast(tw.Objective, objective)), tour.problems
    if problems:
        return None, f"the {kind} is not feasible: {problems[0]}"
    if run.setting.is_peer:
        return value, None
    if run.value is None or not math.isclose(run.value, value, rel_tol=1e-12, abs_tol=NOISE):
        return None, f"the {kind}'s {objective} is {value}, not {run.value}"
    return run.value, None


def _claim_faults(run: Run) -> Iterator[str]:
    if any(map(math.isnan, run.bounds)):
        yield "a bound is not a number"
    bound = max(run.bounds)
    if run.value is not None and bound > run.value + NOISE:
        yield f"the bound {bound} is above the run's own value of {run.value}"
    known = run.case.known.get(run.setting.objective)
    if known is None:
        if run.case.known and bound == math.inf:
            yield "called infeasible, but a solution is published"
        return
    slack = run.case.tolerance + NOISE
    if bound > known.value + slack:
        yield f"the bound {bound} is above the best-known value {known.value}"
    if run.value is None:
        return
    if known.proved and run.value < known.value - slack:
        yield f"the value {run.value} is below the proved optimum {known.value}"
    if run.proved and run.value > known.value + slack:
        yield f"{run.value} is called optimal, but {known.value} is published"
