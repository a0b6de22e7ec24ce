"""An answer in VROOM's output form."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter
from typing import TYPE_CHECKING, Any

from tsptw_rs._errors import InputError
from tsptw_rs._schedule.schedule import Schedule, evaluate
from tsptw_rs._solving.result import Result
from tsptw_rs._solving.solve import options_from
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source, StrPath
from tsptw_rs.io._vroom.choice import best_answer, best_choice
from tsptw_rs.io._vroom.problem import VROOM_OPTIONS, VroomProblem, vroom_problem
from tsptw_rs.io._vroom.route import route_answer
from tsptw_rs.io._vroom.summary import with_summary

if TYPE_CHECKING:
    from tsptw_rs._fleet.plan import Plan


def vroom_solution(
    problem_path: StrPath,
    result: "Result | Plan",
    *,
    time_limit: float | None = 2.0,
    **options: Any,
) -> dict[str, Any]:
    """The result of solving a VROOM problem, in VROOM's output form, ready for `json.dump`.

    It may be the `Plan` of what `read_fleet` read. If it has no tour or no routes,
    a search of up to ``time_limit`` seconds serves the most priority,
    then the most tasks, at the least cost, and leaves the rest unassigned. `options` are those
    that the problem was read with.
    """
    began = perf_counter()
    search = options_from({"time_limit": time_limit})
    if not isinstance(result, Result):
        from tsptw_rs.io._vroom.fleet import FleetProblem

        with opened(problem_path, options) as (source, checked):
            return FleetProblem(source, checked).answer_to(result, search)
    problem = load_problem(problem_path, options)
    loading = perf_counter() - began
    if result.schedule is None:
        if result.closest is not None:
            _check_belongs(problem, result.closest, problem_path)
        chosen = (best_answer if problem.has_margins else best_choice)(problem, search)
        return answer(
            problem, chosen.schedule, loading, result.stats.seconds + chosen.stats.seconds
        )
    if not _check_belongs(problem, result.schedule, problem_path).feasible:
        raise InputError(f"the result's tour breaks a rule of the problem in {problem_path}")
    return answer(problem, result.schedule, loading, result.stats.seconds)


def load_problem(path: StrPath, options: dict[str, Any]) -> VroomProblem:
    with opened(path, options) as (source, checked):
        return vroom_problem(source, checked)


@contextmanager
def opened(path: StrPath, options: dict[str, Any]) -> Iterator[tuple[Source, Options]]:
    checked = Options.of(options)
    source = Source(path, checked.encoding)
    checked.allow_only(VROOM_OPTIONS, "a VROOM problem")
    with source.blamed():
        yield source, checked


def _check_belongs(problem: VroomProblem, schedule: Schedule, path: StrPath) -> Schedule:
    """The problem's own schedule of the same tour."""
    instance = replace(problem.in_full(), skip_penalty=0) if schedule.skipped else problem.instance
    if schedule._names == instance.names:
        own = evaluate(instance, schedule.tour)
        if _essence(own) == _essence(schedule):
            return own
    raise InputError(f"the result is not one of the problem in {path}")


def _essence(schedule: Schedule) -> tuple[object, ...]:
    """What does not depend on the departure."""
    return schedule.travel, schedule.travel_time, schedule.service, schedule.makespan


def answer(
    problem: VroomProblem, schedule: Schedule | None, loading: float, solving: float
) -> dict[str, Any]:
    """The answer of a feasible schedule, or of none. As in VROOM, no task means no route."""
    served = [] if schedule is None else problem.tasks_of(schedule.tour)
    routes = []
    if schedule is not None and (served or not problem.tasks):
        routes.append(route_answer(problem.request, problem.vehicle, served, schedule))
    seconds = {"loading": loading, "solving": solving}
    return with_summary(problem.request, routes, served, seconds)
