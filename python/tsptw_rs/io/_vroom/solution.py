"""An answer in VROOM's output form."""

from collections.abc import Iterable
from time import perf_counter
from typing import Any

from tsptw_rs._errors import InputError
from tsptw_rs._model.result import Result
from tsptw_rs._model.schedule import Schedule, evaluate
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source, StrPath
from tsptw_rs.io._vroom.loads import Amount
from tsptw_rs.io._vroom.problem import VROOM_OPTIONS, VroomProblem, vroom_problem
from tsptw_rs.io._vroom.step import Step

_TOTALS = ("cost", "setup", "service", "duration", "waiting_time", "priority")


def vroom_solution(problem_path: StrPath, result: Result, **options: Any) -> dict[str, Any]:
    """The result of solving a VROOM problem, in VROOM's output form, ready for `json.dump`.

    The vehicle leaves as late as gives the shortest day. Without a tour there is no route, and
    every task is unassigned. `options` are those that the problem was read with.
    """
    began = perf_counter()
    checked = Options.of(options)
    source = Source(problem_path, checked.encoding)
    checked.allow_only(VROOM_OPTIONS, "a VROOM problem")
    with source.blamed():
        problem = vroom_problem(source, checked)
    seconds = {"loading": perf_counter() - began, "solving": result.stats.seconds, "routing": 0}
    if result.schedule is None:
        routes, unassigned = [], [_identity(step) for step in problem.steps[1:-1]]
    else:
        with source.blamed():
            schedule = evaluate(problem.instance, result.schedule.tour, objective="duration")
        if _essence(schedule) != _essence(result.schedule):
            raise InputError(f"the result is not one of the problem in {source.path}")
        routes, unassigned = [_route(problem, schedule)], []
    totals = [*_TOTALS, *["distance"] * ("distances" in problem.matrices)]
    summary = {
        "routes": len(routes),
        "unassigned": len(unassigned),
        **_carried(problem, problem.steps[1:-1] if routes else []),
        **{key: sum(route[key] for route in routes) for key in totals},
        "violations": [],
        "computing_times": {key: round(1000 * value) for key, value in seconds.items()},
    }
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}


def _essence(schedule: Schedule) -> tuple[object, ...]:
    """What does not depend on the departure."""
    stops = [(visit.name, visit.open, visit.close) for visit in schedule.stops]
    return stops, schedule.travel, schedule.travel_time, schedule.service, schedule.makespan


def _place(step: Step) -> dict[str, Any]:
    keys = {
        "location": step.point and [step.point[1], step.point[0]],
        "location_index": step.location_index,
    }
    return {key: value for key, value in keys.items() if value is not None}


def _identity(step: Step) -> dict[str, Any]:
    keys = {"type": step.type, "id": step.id, "description": step.description or None}
    return {key: value for key, value in keys.items() if value is not None} | _place(step)


def _plain(problem: VroomProblem, **values: float) -> dict[str, float]:
    """VROOM's clients expect integers, so only a problem's own matrix brings in decimals."""
    decimals = 6 if problem.has_own_matrix else 0
    rounded = {key: round(float(value), decimals) for key, value in values.items()}
    return {key: int(value) if value.is_integer() else value for key, value in rounded.items()}


def _total(problem: VroomProblem, amounts: Iterable[Amount]) -> list[int]:
    nothing = [0] * len(problem.vehicle.get("capacity", []))
    return [sum(column) for column in zip(nothing, *amounts, strict=True)]


def _carried(problem: VroomProblem, tasks: list[Step]) -> dict[str, list[int]]:
    delivery = _total(problem, (task.unloaded for task in tasks))
    pickup = _total(problem, (task.loaded for task in tasks))
    return {"delivery": delivery, "amount": list(delivery), "pickup": pickup} if delivery else {}


def _route(problem: VroomProblem, schedule: Schedule) -> dict[str, Any]:
    tasks = [
        problem.steps[node] for node in schedule.tour[1:] if problem.steps[node].id is not None
    ]
    path = [problem.steps[0], *tasks, problem.steps[-1]]
    load = _total(problem, (task.unloaded for task in tasks if task.type == "job"))
    travelled = dict.fromkeys(problem.matrices, 0.0)
    steps: list[dict[str, Any]] = []
    now, previous = schedule.stops[0].departure, None
    for place, step in enumerate(path):
        if previous is not None and step.row is not None:
            now += problem.matrices["durations"][previous, step.row]
            for key, matrix in problem.matrices.items():
                travelled[key] += matrix[previous, step.row]
        waiting = max(0, step.window[0] - now)
        setup = 0 if step.row == previous else step.setup
        entry = _identity(step) | _plain(
            problem,
            setup=setup,
            service=step.service,
            waiting_time=waiting,
            arrival=now,
            duration=travelled["durations"],
        )
        if step.row is None and tasks:  # An open end is where the task beside it is.
            entry |= _place(tasks[-1 if place else 0])
        if "distances" in travelled:
            entry |= _plain(problem, distance=travelled["distances"])
        if step.id is not None:
            entry["job"] = step.id
            load = [a - b + c for a, b, c in zip(load, step.unloaded, step.loaded, strict=True)]
        if load:
            entry["load"] = list(load)
        steps.append(entry | {"violations": []})
        now, previous = now + waiting + setup + step.service, step.row

    route: dict[str, Any] = {"vehicle": problem.vehicle["id"]}
    if problem.vehicle.get("description"):
        route["description"] = problem.vehicle["description"]
    route |= _carried(problem, tasks) | _plain(
        problem,
        cost=schedule.travel,
        duration=travelled["durations"],
        priority=sum(task.priority for task in tasks),
        **{key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")},
    )
    if "distances" in travelled:
        route |= _plain(problem, distance=travelled["distances"])
    return route | {"steps": steps, "violations": []}
