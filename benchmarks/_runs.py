"""One solver's answer on one instance, and the checks that every answer must pass."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

from tqdm import tqdm

import tsptw_rs as tw
from benchmarks._cases import Case
from tsptw_rs.testing import check_tour

# Floating-point noise, well under the sixth decimal place that the solver keeps.
NOISE = 1e-7


@dataclass(frozen=True)
class Run:
    """What a solver claimed. ``history`` holds (seconds, value, lower bound)."""

    case: Case
    objective: str
    seconds: float
    tour: tuple[int, ...] | None = None
    value: float | None = None
    lower_bound: float = 0.0
    proved: bool = False
    history: tuple[tuple[float, float | None, float], ...] = ()
    note: str = ""
    broken: bool = False  # the solver raised or crashed, so the run says nothing of its quality
    faults: tuple[str, ...] = ()

    @property
    def certified_gap(self) -> float:
        """How far the value can be from the optimum by the run's own bound; inf with no tour."""
        if self.value is None:
            return math.inf
        return 0.0 if self.value <= self.lower_bound else 1 - self.lower_bound / self.value

    @property
    def decided(self) -> bool:
        """Whether the run proved its tour optimal, or that there is none."""
        return self.proved or self.lower_bound == math.inf

    def at(self, seconds: float) -> "Run":
        """Where the run stood after ``seconds``, by its history."""
        if self.seconds <= seconds:
            return self
        history = tuple(entry for entry in self.history if entry[0] <= seconds)
        _, value, bound = history[-1] if history else (0.0, None, 0.0)
        return replace(
            self,
            seconds=seconds,
            tour=self.tour if value == self.value else None,
            value=value,
            lower_bound=bound,
            proved=self.proved and value is not None and bound >= value,
            history=history,
        )


def checked(run: Run, instance: tw.Instance) -> Run:
    """The run with its faults filled in. A tour that fails its check counts as no tour."""
    faults = tuple(_tour_faults(run, instance))
    if faults:
        run = replace(run, tour=None, value=None, proved=False)
    return replace(run, faults=(*faults, *_claim_faults(run)))


def _tour_faults(run: Run, instance: tw.Instance) -> Iterator[str]:
    if run.tour is None:
        if run.value is not None or run.proved:
            yield "a value or a proof without a tour"
        return
    check = check_tour(instance, run.tour)
    actual = check.value(cast(tw.Objective, run.objective))
    if not check.feasible:
        yield f"the tour is not feasible: {check.problems[0]}"
    elif run.value is None or not math.isclose(run.value, actual, rel_tol=1e-12, abs_tol=NOISE):
        yield f"the tour's {run.objective} is {actual}, not {run.value}"


def _claim_faults(run: Run) -> Iterator[str]:
    bounds = [run.lower_bound, *(entry[2] for entry in run.history)]
    if any(map(math.isnan, bounds)):
        yield "a bound is not a number"
    bound = max(bounds)
    if run.value is not None and bound > run.value + NOISE:
        yield f"the bound {bound} is above the run's own tour of {run.value}"
    known = run.case.known.get(run.objective)
    if known is None:
        if run.case.known and bound == math.inf:
            yield "called infeasible, but a tour is published"
        return
    slack = run.case.tolerance + NOISE
    if bound > known.value + slack:
        yield f"the bound {bound} is above the best-known value {known.value}"
    if run.value is None:
        return
    if known.proved and run.value < known.value - slack:
        yield f"the value {run.value} is below the proved optimum {known.value}"
    if run.proved and run.value > known.value + slack:
        yield f"{run.value} is called optimal, but a tour of {known.value} is published"


def run_case(case: Case, objective: str, limit: float | None, **options: Any) -> Run:
    """Solve with tsptw_rs and check the answer. Only the call to ``solve`` is timed."""
    instance = case.load()
    began = time.perf_counter()
    result = tw.solve(
        instance, objective=cast(tw.Objective, objective), time_limit=limit, **options
    )
    seconds = time.perf_counter() - began
    run = Run(
        case,
        objective,
        seconds,
        result.tour,
        result.value,
        math.inf if result.status == tw.Status.INFEASIBLE else result.lower_bound,
        proved=result.status == tw.Status.OPTIMAL,
        history=tuple((at.seconds, at.value, at.lower_bound) for at in result.stats.history),
    )
    return checked(run, instance)


def run_cases(
    cases: Sequence[Case], objective: str, limit: float | None, **options: Any
) -> list[Run]:
    """``run_case`` on each case, with a progress bar on a terminal."""
    label = f"tsptw_rs, {objective}" + ("" if limit is None else f", {limit:g} s")
    return [run_case(case, objective, limit, **options) for case in progress(cases, label)]


def progress(cases: Sequence[Case], label: str) -> Iterator[Case]:
    """Iterate with a bar, shown on a terminal only."""
    yield from tqdm(cases, desc=label, unit="instance", leave=False, disable=None)
