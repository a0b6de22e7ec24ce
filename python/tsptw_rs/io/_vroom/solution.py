"""An answer in VROOM's output form."""

from typing import Any

from tsptw_rs._errors import InputError
from tsptw_rs._model.result import Result
from tsptw_rs._model.schedule import Schedule, evaluate
from tsptw_rs.io._common.source import Source, StrPath
from tsptw_rs.io._vroom.problem import Step, VroomProblem, vroom_problem

_TOTALS = ("cost", "setup", "service", "duration", "waiting_time", "priority")


def vroom_solution(problem_path: StrPath, result: Result) -> dict[str, Any]:
    """The result of solving a VROOM problem, in VROOM's output form, ready for `json.dump`.

    Without a tour there is no route, and every task is unassigned.
    """
    source = Source(problem_path)
    with source.blamed():
        problem = vroom_problem(source)
    if result.tour is None:
        route: dict[str, Any] = {}
        unassigned = [_identity(step) for step in problem.steps[1:-1]]
    else:
        with source.blamed():
            schedule = evaluate(problem.instance, result.tour, objective=result.objective)
        if schedule != result.schedule:
            raise InputError(f"the result is not one of the problem in {source.path}")
        route, unassigned = _route(problem, schedule), []
    summary = {key: route.get(key, 0) for key in _TOTALS}
    if "distance" in route:
        summary["distance"] = route["distance"]
    routes = [route] if route else []
    return {
        "code": 0,
        "summary": {
            **summary,
            "routes": len(routes),
            "unassigned": len(unassigned),
            "violations": [],
        },
        "unassigned": unassigned,
        "routes": routes,
    }


def _identity(step: Step) -> dict[str, Any]:
    keys = {
        "type": step.type,
        "id": step.id,
        "description": step.description,
        "location": step.point and [step.point[1], step.point[0]],
        "location_index": step.location_index,
    }
    return {key: value for key, value in keys.items() if value is not None}


def _plain(**values: float) -> dict[str, int | float]:
    """VROOM's numbers are integers, and its clients expect them written so."""
    rounded = {key: round(float(value), 6) for key, value in values.items()}
    return {key: int(value) if value.is_integer() else value for key, value in rounded.items()}


def _route(problem: VroomProblem, schedule: Schedule) -> dict[str, Any]:
    steps: list[dict[str, Any]] = []
    travelled = dict.fromkeys(problem.matrices, 0.0)
    previous = None
    for place, visit in enumerate(schedule.stops):
        step = problem.steps[-1 if place and not visit.node else visit.node]
        here = step.location_index
        if here is None:
            continue
        arrival = visit.departure
        if place:
            arrival = schedule.stops[place - 1].departure
        if previous is not None:
            arrival += problem.matrices["durations"][previous, here]
            for key, matrix in problem.matrices.items():
                travelled[key] += matrix[previous, here]
        waiting = max(0, step.window[0] - arrival)
        if place and previous is None:  # the route begins at this stop, so it need not wait
            arrival, waiting = arrival + waiting, 0
        entry = _identity(step) | _plain(
            setup=0 if here == previous else step.setup,
            service=step.service,
            waiting_time=waiting,
            arrival=arrival,
            duration=travelled["durations"],
        )
        if "distances" in travelled:
            entry |= _plain(distance=travelled["distances"])
        if step.type == "job":
            entry["job"] = step.id
        steps.append(entry | {"violations": []})
        previous = here

    route: dict[str, Any] = {"vehicle": problem.vehicle["id"]}
    if "description" in problem.vehicle:
        route["description"] = problem.vehicle["description"]
    route |= _plain(
        cost=schedule.travel,
        duration=travelled["durations"],
        priority=0,
        **{key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")},
    )
    if "distances" in travelled:
        route |= _plain(distance=travelled["distances"])
    return route | {"steps": steps, "violations": []}
