"""What VROOM serves when it cannot serve all: most priority, then most tasks, then least cost."""

import math
from collections.abc import Sequence
from dataclasses import replace
from time import perf_counter

import numpy as np

from tsptw_rs._errors import InstanceError
from tsptw_rs._instance.instance import Instance
from tsptw_rs._solving.options import Options
from tsptw_rs._solving.result import Progress, Result
from tsptw_rs._solving.solve import run
from tsptw_rs.io._vroom.problem import VroomProblem
from tsptw_rs.io._vroom.route import keeps_rules
from tsptw_rs.io._vroom.step import Step

_PATIENCE = 1 / 3  # of the time limit, for a tour that serves every task


def skip_penalties(tasks: Sequence[Step], most_cost: float) -> list[float]:
    """A task outweighs any cost up to ``most_cost``, and a unit of priority all the tasks."""
    unit = math.gcd(*(task.priority for task in tasks)) or 1
    rank = (len(tasks) + 1) * (len({task.priority for task in tasks}) > 1)
    return [(math.floor(most_cost) + 1) * (1 + task.priority // unit * rank) for task in tasks]


def with_choice(problem: VroomProblem) -> Instance:
    """The instance whose least travel, with its skip penalties, is VROOM's best answer."""
    whole = problem.in_full()
    costs = whole.travel_times if whole.costs is None else whole.costs
    most = float(np.where(np.isfinite(costs), costs, 0).max(axis=1).sum())
    if whole.costs is None:
        opens, closes = problem.vehicle.shift
        most = min(most, closes - opens)
    # Rounding, below, adds less than 1 to each leg.
    penalties = [0, *skip_penalties(problem.tasks, most + len(whole)), 0][: len(whole)]
    try:
        return replace(whole, skip_penalty=penalties)
    except InstanceError:  # They leave no room for decimals, which VROOM lacks too.
        times = np.ceil(whole.travel_times)
        return replace(whole, travel_times=times, costs=costs.round(), skip_penalty=penalties)


def best_answer(problem: VroomProblem, options: Options) -> Result:
    """A tour of every task if one turns up soon enough, or else the best choice of them.

    If the setups need margins, the first half of the time goes to a search without them, whose
    answer stands if VROOM's own timing finds it on time.
    """
    began = perf_counter()
    if problem.has_margins:
        result = best_answer(problem.without_margins(), halved(options))
        if (found := result.schedule) is not None and keeps_rules(
            problem.vehicle, problem.tasks_of(found.tour), found
        ):
            return result
    watch = Watch(options, began)
    result = run(problem.instance, options._replace(cancel=watch, on_progress=watch.report), began)
    return result if result.tour is not None else best_choice(problem, options, began)


def best_choice(problem: VroomProblem, options: Options, began: float | None = None) -> Result:
    """The solve of `with_choice`. A gap would be a share of the penalties, so it has none."""
    choosing = options._replace(objective="travel", method="auto", gap=0.0)
    return run(with_choice(problem), choosing, began)


def halved(options: Options) -> Options:
    return options._replace(time_limit=options.time_limit and options.time_limit / 2)


class Watch:
    """A signal that is also set once a search has gone too long without a tour."""

    def __init__(self, options: Options, began: float) -> None:
        self._options = options
        limit = options.time_limit
        now = perf_counter()
        self._deadline = math.inf if limit is None else now + _PATIENCE * (began + limit - now)

    def report(self, progress: Progress) -> None:
        if progress.value is not None:
            self._deadline = math.inf
        if self._options.on_progress is not None:
            self._options.on_progress(progress)

    def is_set(self) -> bool:
        cancel = self._options.cancel
        return perf_counter() > self._deadline or (cancel is not None and cancel.is_set())
