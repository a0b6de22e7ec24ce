"""A fleet and a plan as JSON."""

from __future__ import annotations

import json
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from tsptw_rs import _document as document
from tsptw_rs._checks import choice
from tsptw_rs._document import Document, finite, nodes, number, typed
from tsptw_rs._errors import FormatError
from tsptw_rs._fleet.vehicle import MATRICES, Vehicle, in_order
from tsptw_rs._instance.instance import Instance
from tsptw_rs._instance.storage import forbid_nulls, lists, version
from tsptw_rs._schedule import storage as schedule
from tsptw_rs._schedule.schedule import Schedule
from tsptw_rs._solving import storage as result
from tsptw_rs._solving.result import Stats, Status
from tsptw_rs._text import brief

if TYPE_CHECKING:
    from tsptw_rs._fleet.fleet import Fleet
    from tsptw_rs._fleet.plan import Plan

_KEYS = ("instance", "vehicles", "skills", "assigned")
# Any other argument of a vehicle needs version 3.
_VEHICLE_KEYS_2 = {
    *("count", "capacity", "start", "end", "open_route"),
    *("shift", "breaks", "fixed_cost", "skills", "name"),
}


def fleet_to_json(fleet: Fleet) -> str:
    """The constructor's arguments, by name. The instance is a document of its own."""
    vehicles = [_nulls(vehicle._arguments()) for vehicle in fleet.vehicles]
    body = {
        "vehicles": vehicles,
        "skills": [in_order(own) for own in fleet.skills] if any(fleet.skills) else None,
        **({"assigned": list(fleet.assigned.items())} if fleet.assigned else {}),
        "instance": json.loads(fleet.instance.to_json()),
    }
    is_new = fleet.assigned or any(own.keys() - _VEHICLE_KEYS_2 for own in vehicles)
    return document.dumps("fleet", body, max(3 if is_new else 2, version(fleet.instance)))


def _nulls(value: Any) -> Any:
    """With None for each infinity, which is how `Vehicle` reads None within a list."""
    if isinstance(value, dict):
        unlimited = {"capacity": [None]} if value.get("capacity") == math.inf else {}
        return {key: _nulls(entry) for key, entry in value.items()} | unlimited
    if isinstance(value, np.ndarray):
        return lists(value)
    if isinstance(value, tuple):
        return [_nulls(entry) for entry in value]
    return finite(value) if isinstance(value, float) else value


def fleet_arguments(text: str | bytes) -> Document:
    """The arguments of the fleet in ``text``."""
    body = document.loads("fleet", text)
    if extra := body.keys() - _KEYS:
        raise FormatError(f"unknown key {brief(min(extra))}; a fleet has {', '.join(_KEYS)}")
    with document.reading("fleet"):
        instance = json.dumps(typed(body, "instance", dict))
        vehicles = [
            Vehicle(**own | {key: forbid_nulls(own.get(key)) for key in MATRICES})
            for own in map(dict, typed(body, "vehicles", list))
        ]
        assigned = dict(body.get("assigned") or ())
    given = {"vehicles": vehicles, "skills": body.get("skills"), "assigned": assigned}
    return {"instance": Instance.from_json(instance), **given}


def plan_to_json(plan: Plan) -> str:
    """The headline figures first, then the routes and the statistics."""
    routes = [
        {"vehicle": vehicle, "name": name, **schedule.to_document(route)}
        for vehicle, name, route in zip(plan.vehicles, plan.names, plan._shown, strict=True)
    ]
    body = {
        "status": plan.status.value,
        "method": plan.method,
        "value": plan.value,
        "lower_bound": finite(plan.lower_bound),
        **{key: getattr(plan, key) for key in ("gap", "travel", "fixed_cost", "skip_cost")},
        **({"time_cost": plan.time_cost} if plan._travel is not None else {}),
        "skipped": plan.skipped,
        "omissions": [vars(omission) for omission in plan.omissions],
        "routes": None if plan.routes is None else routes,
        "closest": None if plan.closest is None else routes,
        "stats": result.stats_document(plan.stats),
    }
    return document.dumps("plan", body, 2 if plan._travel is None else 3)


def plan_fields(text: str | bytes) -> Document:
    """The fields of the plan that `plan_to_json` stored, with a tuple for each omission.

    Other keys, such as a caller's own labels, are allowed.
    """
    body = document.loads("plan", text)
    with document.reading("plan"):
        status = Status(choice("'status'", body["status"], [status.value for status in Status]))
        is_complete = status in (Status.OPTIMAL, Status.FEASIBLE)
        value, bound = finite(number(body, "value")), number(body, "lower_bound")
        key, other = ("routes", "closest") if is_complete else ("closest", "routes")
        if (
            is_complete != (value is not None)
            or body[other] is not None
            or (status == Status.INFEASIBLE) == (0 <= bound < math.inf)
        ):
            raise ValueError("'status', 'value', 'lower_bound', 'routes' and 'closest' disagree")
        routes = typed(body, key, list)
        return {
            "status": status,
            "method": choice("'method'", body["method"], ("auto", "cluster_first")),
            "value": value,
            "lower_bound": bound,
            key: tuple(Schedule(*schedule.from_document(route)) for route in routes),
            other: None,
            "stats": Stats(*result.stats_fields(body["stats"])),
            "vehicles": nodes([route["vehicle"] for route in routes]),
            "names": tuple(typed(route, "name", str) for route in routes),
            "omissions": [
                (typed(own, "stop", int), typed(own, "reason", str), typed(own, "message", str))
                for own in typed(body, "omissions", list)
            ],
            "fixed_cost": _cost(body, "fixed_cost"),
            "skip_cost": _cost(body, "skip_cost"),
            "time_cost": _cost(body, "time_cost") if "time_cost" in body else 0.0,
            "_travel": _cost(body, "travel") if "time_cost" in body else None,
        }


def _cost(body: Document, key: str) -> float:
    if not 0 <= (cost := number(body, key)) < math.inf:
        raise ValueError(f"{key!r} must be a number of 0 or more")
    return cost
