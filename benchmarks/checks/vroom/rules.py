"""VROOM's rules, checked on the JSON of a request and its answer, with no help from the solver."""

import math
from collections.abc import Iterator
from typing import Any

Json = dict[str, Any]
_ALWAYS = [[0, math.inf]]


def standing(answer: Json) -> tuple[int, int, int]:
    """Higher is better: the priority served, then the tasks, then the cost."""
    summary = answer["summary"]
    return summary["priority"], -summary["unassigned"], -summary["cost"]


def broken_rules(request: Json, answer: Json) -> list[str]:
    """The names of the rules that the answer breaks. The request gives every location's index."""
    tasks = {("job", job["id"]): job for job in request.get("jobs", [])}
    for shipment in request.get("shipments", []):
        for kind in ("pickup", "delivery"):
            shared = {key: shipment[key] for key in ("skills", "priority") if key in shipment}
            amount = {kind: shipment["amount"]} if "amount" in shipment else {}
            tasks[kind, shipment[kind]["id"]] = shipment[kind] | shared | amount
    steps = [step for route in answer["routes"] for step in route["steps"]]
    listed = [(s["type"], s.get("id")) for s in steps + answer["unassigned"]]
    rules = {
        "each task once": sorted(key for key in listed if key in tasks) == sorted(tasks),
        "each vehicle once": len({r["vehicle"] for r in answer["routes"]}) == len(answer["routes"]),
        "the count of unassigned": answer["summary"]["unassigned"] == len(answer["unassigned"]),
    }
    for key in ("cost", "priority"):
        rules[f"the {key}"] = answer["summary"][key] == sum(r[key] for r in answer["routes"])
    checks = [check for route in answer["routes"] for check in _route(request, tasks, route)]
    return [rule for rule, holds in (*rules.items(), *checks) if not holds]


def _route(
    request: Json, tasks: dict[tuple[str, int], Json], route: Json
) -> Iterator[tuple[str, bool]]:
    vehicle = next(each for each in request["vehicles"] if each["id"] == route["vehicle"])
    matrices = request["matrices"][vehicle.get("profile", "car")]
    breaks = {("break", pause["id"]): pause for pause in vehicle.get("breaks", [])}
    first, *steps = route["steps"]
    keys = [(step["type"], step.get("id")) for step in steps]
    served = [key for key in keys if key in tasks]
    opens, closes = vehicle.get("time_window", _ALWAYS[0])
    yield "the ends", (first["type"], steps[-1]["type"]) == ("start", "end")
    yield "the shift", opens <= first["arrival"] and steps[-1]["arrival"] <= closes
    in_turn = sorted(breaks, key=lambda key: breaks[key].get("time_windows", _ALWAYS))
    yield "each break in turn", [key for key in keys if key in breaks] == in_turn
    yield "max_tasks", len(served) <= vehicle.get("max_tasks", math.inf)
    yield "the priority", route["priority"] == sum(tasks[key].get("priority", 0) for key in served)
    for shipment in request.get("shipments", []):
        pair = [(kind, shipment[kind]["id"]) for kind in ("pickup", "delivery")]
        yield "a shipment", [key for key in served if key in pair] in ([], pair)

    for axis, room in enumerate(vehicle.get("capacity", [])):
        out, on = (
            {key: task[kind][axis] for key, task in tasks.items() if kind in task}
            for kind in ("delivery", "pickup")
        )
        load = sum(out.get(key, 0) for key in served if key[0] == "job")
        for key, step in zip([("start", 0), *keys], route["steps"], strict=True):
            load += on.get(key, 0) - out.get(key, 0)
            yield "the load", step["load"][axis] == load <= room

    # VROOM keeps time in hundredths of a second, and cuts them off in its answer.
    pace, type = int(1 / vehicle.get("speed_factor", 1) * 100 + 0.5), vehicle.get("type")
    here, free, driven = vehicle.get("start_index"), first["arrival"], 0
    soonest, totals = 100 * free, dict.fromkeys([*matrices, "work"], 0)
    for key, step in zip(keys, steps, strict=True):
        given = tasks.get(key) or breaks.get(key) or {"location_index": vehicle.get("end_index")}
        setup, service = (
            given.get(f"{part}_per_type", {}).get(type, given.get(part, 0))
            for part in ("setup", "service")
        )
        starts = step["arrival"] + step["waiting_time"]
        yield "time runs forward", free <= step["arrival"] <= starts
        yield "skills", set(given.get("skills", [])) <= set(vehicle.get("skills", []))
        driven += step["arrival"] - free
        if key not in breaks:
            there = given["location_index"]
            is_open = here is None or there is None
            leg = {name: 0 if is_open else rows[here][there] for name, rows in matrices.items()}
            totals |= {name: totals[name] + length for name, length in leg.items()}
            drive = pace * leg["durations"]
            yield "the drive", abs(100 * driven - drive) < 100
            soonest = max(soonest + drive, 100 * starts)
            here, driven, setup = there, 0, setup * (here != there)
        exact = 100 * starts if key in breaks else soonest
        windows = [[opens, closes]] if key[0] == "end" else given.get("time_windows", _ALWAYS)
        yield "a window", any(100 * a <= exact <= 100 * b for a, b in windows)
        yield "the service", (step["setup"], step["service"]) == (setup, service)
        free, soonest = starts + setup + service, soonest + 100 * (setup + service)
        totals["work"] += setup + service
    longest = 100 * vehicle.get("max_travel_time", math.inf)
    yield "max_travel_time", pace * totals["durations"] <= longest
    yield "max_distance", totals.get("distances", 0) <= vehicle.get("max_distance", math.inf)
    yield (
        "the duration",
        route["duration"]
        == (steps[-1]["arrival"] - first["arrival"] - totals["work"] - route["waiting_time"]),
    )
    is_timed = any("time_windows" in task for task in tasks.values()) or any(
        "time_window" in own or own.get("breaks") for own in request["vehicles"]
    )
    yield "the cost", route["cost"] == _cost(vehicle, totals, route["duration"], is_timed)


def _cost(vehicle: Json, totals: dict[str, int], duration: int, is_timed: bool) -> int:
    """With a window or a break anywhere, VROOM prices the ``duration`` that it reports."""
    prices = {"fixed": 0, "per_hour": 3600, "per_km": 0, "per_task_hour": 0}
    fixed, per_hour, per_km, per_task_hour = (prices | vehicle.get("costs", {})).values()
    metres = totals.get("distances", 0)
    if "costs" in totals:
        travel = totals["costs"]
    elif is_timed:
        travel = int(duration * per_hour / 3600 + metres * per_km / 1000 + 0.5)
    else:
        rate = int(1 / vehicle.get("speed_factor", 1) * 100 * per_hour + 0.5)
        travel = (rate * totals["durations"] + 360 * per_km * metres) // 360_000
    return int(fixed + travel + totals["work"] * per_task_hour // 3600)
