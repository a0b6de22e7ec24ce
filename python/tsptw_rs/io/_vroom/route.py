"""One vehicle's route in VROOM's output form, timed by VROOM's rules."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from tsptw_rs._schedule.schedule import Schedule
from tsptw_rs.io._vroom.loads import Amount
from tsptw_rs.io._vroom.prices import HOUR, cut, nearest
from tsptw_rs.io._vroom.request import Request
from tsptw_rs.io._vroom.step import Step
from tsptw_rs.io._vroom.vehicle import Vehicle

_NOISE = 1e-3  # seconds; the solver rounds times, so sums of floats may pass a close by a hair


class _Leg(NamedTuple):
    """The way to a task or to the end."""

    breaks: list[Step]
    to: Step
    setup: float
    lengths: dict[str, float]  # by matrix, and the vehicle's own time as "drive"


class _Timed(NamedTuple):
    step: Step
    arrival: float
    waiting: float
    setup: float
    travelled: dict[str, float]  # the lengths since the start


def route_answer(
    request: Request, vehicle: Vehicle, tasks: Sequence[Step], schedule: Schedule
) -> dict[str, Any]:
    """The route through ``tasks``, whose feasible ``schedule`` says which leg each break is on.

    It ends as soon as it can, and leaves as late as still does.
    """
    legs = _legs(vehicle, tasks, schedule)
    opens = vehicle.shift[0]
    *_, soonest = _forward(vehicle.start, legs, opens)
    timed = list(_forward(vehicle.start, legs, max(_departure(legs, soonest.arrival), opens)))
    # Clients expect integers, unless they gave decimals themselves.
    decimals = 6 if request.has_own_matrices else 0
    if is_whole := request.has_own_matrices and _is_whole(legs):
        timed = list(_in_whole_seconds(timed))

    load = total(vehicle, (task.unloaded for task in tasks if task.type == "job"))
    steps: list[dict[str, Any]] = []
    for step, arrival, waiting, setup, travelled in timed:
        times = {"setup": setup, "service": step.service, "waiting_time": waiting}
        entry = step.identity() | _plain(decimals, **times, arrival=arrival, **_driven(travelled))
        if step.type in ("start", "end"):
            if step.row is None and tasks:  # An open end is where the task beside it is.
                entry |= tasks[-1 if steps else 0].place()
        elif step.type != "break":
            entry["job"] = step.id
            load = [a - b + c for a, b, c in zip(load, step.unloaded, step.loaded, strict=True)]
        steps.append(entry | ({"load": list(load)} if load else {}) | {"violations": []})

    route: dict[str, Any] = {"vehicle": vehicle.id}
    if vehicle.description:
        route["description"] = vehicle.description
    travelled = timed[-1].travelled
    route |= carried(vehicle, tasks) | _plain(
        decimals,
        cost=_cost(vehicle, timed, request.has_windows, is_whole),
        priority=sum(task.priority for task in tasks),
        **_driven(travelled),
        **{key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")},
    )
    return route | {"steps": steps, "violations": []}


def _is_whole(legs: list[_Leg]) -> bool:
    """Whether the request gives this route only whole seconds, as VROOM requires."""
    steps = [step for leg in legs for step in (*leg.breaks, leg.to)]
    times = [t for step in steps for t in (step.setup, step.service, *(w[0] for w in step.windows))]
    return all(time % 1 == 0 for time in (*times, *(leg.lengths["durations"] for leg in legs)))


def _in_whole_seconds(timed: list[_Timed]) -> Iterator[_Timed]:
    """VROOM cuts off what a speed factor adds to each arrival. Driving fills the gaps between."""
    free, driven = float(cut(timed[0].arrival)), 0.0
    for step, arrival, waiting, setup, travelled in timed:
        arrives, starts = cut(arrival), cut(arrival + waiting)
        driven += arrives - free
        free = starts + setup + step.service
        yield _Timed(step, arrives, starts - arrives, setup, travelled | {"drive": driven})


def _cost(vehicle: Vehicle, timed: list[_Timed], has_windows: bool, is_whole: bool) -> float:
    """VROOM makes the costs of the travel and of the work whole, each on its own."""
    prices, travelled = vehicle.prices, timed[-1].travelled
    work = sum(own.setup + own.step.service for own in timed) * prices.per_task_hour / HOUR
    travel = travelled.get("costs")
    if travel is None:
        travel = travelled["distances"] * prices.per_km / 1000 if prices.per_km else 0
        if has_windows:
            travel += travelled["drive"] * prices.per_hour / HOUR
        else:
            travel += travelled["durations"] * prices.per_second(has_windows)
        if is_whole:
            travel = nearest(travel) if has_windows else cut(travel)
    return prices.fixed + travel + (cut(work) if is_whole else work)


def keeps_rules(vehicle: Vehicle, tasks: Sequence[Step], schedule: Schedule) -> bool:
    """Whether such a route keeps its windows and its limits, by VROOM's rules."""
    timed = list(_forward(vehicle.start, _legs(vehicle, tasks, schedule), vehicle.shift[0]))
    limits = {"drive": vehicle.max_travel_time, "distances": vehicle.max_distance}
    return all(own.arrival <= own.step.windows[-1][1] + _NOISE for own in timed) and all(
        most is None or timed[-1].travelled[key] <= most + _NOISE for key, most in limits.items()
    )


def _legs(vehicle: Vehicle, tasks: Sequence[Step], schedule: Schedule) -> list[_Leg]:
    legs = []
    for position, (here, to) in enumerate(pairwise([vehicle.start, *tasks, vehicle.end]), 1):
        taken = zip(vehicle.breaks, schedule.breaks, strict=True)
        breaks = [
            step for step, at in taken if min(max(at.position, 1), len(tasks) + 1) == position
        ]
        is_open = here.row is None or to.row is None
        lengths = {
            key: 0.0 if is_open else float(cells[here.row, to.row])
            for key, cells in vehicle.matrices.items()
        }
        lengths["drive"] = vehicle.drive(lengths["durations"])
        setup, service = to.times(vehicle.type)
        own = replace(to, setup=setup, service=service)
        legs.append(_Leg(breaks, own, 0 if to.row == here.row else setup, lengths))
    return legs


def _forward(start: Step, legs: list[_Leg], now: float) -> Iterator[_Timed]:
    """Each step as soon as it can be. The vehicle drives on until a break opens."""
    done = dict.fromkeys(legs[0].lengths, 0.0)
    yield _Timed(start, now, 0, 0, done)
    for leg in legs:
        whole = left = leg.lengths["drive"]
        for pause in leg.breaks:
            early = max(pause.windows[0][0] - now, 0)
            drive = min(early, left)
            left -= drive
            share = 1 - left / whole if whole else 0
            part = {key: done[key] + share * length for key, length in leg.lengths.items()}
            if "distances" in part:
                part["distances"] = round(part["distances"])
            yield _Timed(pause, now + drive, early - drive, 0, part)
            now += early + pause.service
        now += left
        done = {key: done[key] + length for key, length in leg.lengths.items()}
        opens = next((opens for opens, closes in leg.to.windows if now <= closes + _NOISE), now)
        yield _Timed(leg.to, now, max(opens - now, 0), leg.setup, done)
        now = max(now, opens) + leg.setup + leg.to.service


def _departure(legs: list[_Leg], now: float) -> float:
    """The last moment to leave, and still end by ``now``."""
    for leg in reversed(legs):
        now -= leg.setup + leg.to.service
        closes = (closes for opens, closes in reversed(leg.to.windows) if opens <= now + _NOISE)
        now = min(now, next(closes, now))
        left = leg.lengths["drive"]
        for pause in reversed(leg.breaks):
            starts = min(now - pause.service, pause.windows[0][1])
            left, now = max(left - (now - pause.service - starts), 0), starts
        now -= left
    return now


def _driven(travelled: Mapping[str, float]) -> dict[str, float]:
    keys = {"duration": "drive", "distance": "distances"}
    return {key: travelled[matrix] for key, matrix in keys.items() if matrix in travelled}


def _plain(decimals: int, **values: float) -> dict[str, float]:
    rounded = {key: round(float(value), decimals) for key, value in values.items()}
    return {key: int(value) if value.is_integer() else value for key, value in rounded.items()}


def total(vehicle: Vehicle, amounts: Iterable[Amount]) -> list[int]:
    return [sum(column) for column in zip([0] * len(vehicle.capacity), *amounts, strict=True)]


def carried(vehicle: Vehicle, tasks: Sequence[Step]) -> dict[str, list[int]]:
    """The keys of a route or a summary for what ``tasks`` unload and load."""
    delivery = total(vehicle, (task.unloaded for task in tasks))
    pickup = total(vehicle, (task.loaded for task in tasks))
    return {"delivery": delivery, "amount": list(delivery), "pickup": pickup} if delivery else {}
