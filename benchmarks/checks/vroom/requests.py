"""Random requests in VROOM's format."""

import math
import random

from benchmarks.checks.vroom.rules import Json


def request(seed: int, most: int) -> Json:
    """Up to ``most`` tasks, with each feature in about half the requests."""
    rng = random.Random(seed)
    count = rng.randint(3, most)
    points = [(rng.randrange(1200), rng.randrange(1200)) for _ in range(count + 2)]
    times = [[round(math.dist(a, b) * rng.uniform(1, 1.3)) for b in points] for a in points]
    began, day = rng.choice([0, 28_800, 1_700_000_000]), rng.randint(400, 1200) * count + 2500
    features = ("closures", "loads", "skills", "priorities", "shipments", "setups", "shared")
    has = {feature: rng.random() < 0.5 for feature in features}
    dimensions = rng.randint(1, 2) * has["loads"]

    def amount() -> list[int]:
        return [rng.randrange(10) for _ in range(dimensions)]

    def step(id: int) -> Json:
        row = rng.randrange(count + 2) if has["shared"] else id
        keys: Json = {"id": id, "location_index": row, "service": rng.randrange(300)}
        if has["setups"]:
            keys["setup"] = rng.randrange(100)
        if rng.random() < 0.6:
            edges = sorted(rng.sample(range(day), 2 * rng.randint(1, 3 if has["closures"] else 1)))
            edges[-1] += day // 5
            pairs = zip(edges[::2], edges[1::2], strict=True)
            keys["time_windows"] = [[began + opens, began + closes] for opens, closes in pairs]
        return keys

    def choice() -> Json:
        skills = [rng.choice([1, 1, 2, 2, 2, 3])] if has["skills"] and rng.random() < 0.4 else []
        return {"skills": skills, "priority": rng.choice([0, 0, 1, 5, 100]) * has["priorities"]}

    pairs = rng.randint(1, count // 2) * has["shipments"]
    jobs = [step(id) | choice() for id in range(2 * pairs + 1, count + 1)]
    shipments = [
        {"pickup": step(2 * i + 1), "delivery": step(2 * i + 2), **choice()} for i in range(pairs)
    ]
    ends = [{"end_index": 0}, {"end_index": count + 1}, {}]
    vehicle: Json = {"id": 1, "skills": [1, 2], "start_index": 0, **rng.choice(ends)}
    if "end_index" in vehicle and rng.random() < 0.2:
        del vehicle["start_index"]
    if rng.random() < 0.8:
        vehicle["time_window"] = [began, began + day]
    if rng.random() < 0.1:
        vehicle["max_tasks"] = rng.randint(1, count)
    vehicle["breaks"] = []
    for id in rng.sample([0, 1], rng.choice([0, 0, 1, 2])):
        opens = began + id * day // 2 + rng.randrange(day // 4)
        window = [opens, opens + rng.randrange(day // 3)]
        vehicle["breaks"].append(
            {"id": id, "time_windows": [window], "service": rng.randrange(500)}
        )
    if dimensions:
        vehicle["capacity"] = [rng.randint(8, 6 * count) for _ in range(dimensions)]
        jobs = [job | {key: amount() for key in ("delivery", "pickup")} for job in jobs]
        shipments = [shipment | {"amount": amount()} for shipment in shipments]
    matrices = {"durations": times}
    if rng.random() < 0.2:
        matrices["costs"] = [[time * rng.randint(1, 3) for time in row] for row in times]
    tasks = {"jobs": jobs, "shipments": shipments}
    return {"vehicles": [vehicle], **tasks, "matrices": {"car": matrices}}


def fleet_request(seed: int, most: int) -> Json:
    """Two to five vehicles, which differ in their ends, hours, skills, room, travel and prices."""
    problem, rng = request(seed, most), random.Random(f"fleet {seed}")
    (model,) = problem["vehicles"]
    places, count = len(problem["matrices"]["car"]["durations"]), rng.randint(2, 5)
    are_priced = rng.random() < 0.5
    problem["vehicles"] = []
    for id in range(1, count + 1):
        own = model | {"id": id, "skills": rng.choice([[1], [2], [1, 2], [1, 2, 3]])}
        for side in ("start_index", "end_index"):
            if side in own and rng.random() < 0.3:
                own[side] = rng.choice([0, places - 1])
        if "capacity" in own:
            own["capacity"] = [rng.randint(8, max(room, 8)) for room in own["capacity"]]
        if rng.random() < 0.5:
            own["breaks"] = []
            if "time_window" in own:
                opens, closes = own["time_window"]
                opens += rng.randrange((closes - opens) // 2)
                own["time_window"] = [opens, rng.randint((opens + closes) // 2, closes)]
        if are_priced:
            own["costs"] = {"fixed": rng.randrange(1500)}
        problem["vehicles"].append(own)
    _vary_travel(problem, rng)
    return problem


def _vary_travel(problem: Json, rng: random.Random) -> None:
    """Give about a third of the fleets each of: profiles, speeds, prices, each limit, and types."""
    features = ("profiles", "speeds", "prices", "max_travel_time", "max_distance", "types")
    has = {feature: rng.random() < 0.35 for feature in features}
    profiles, times = problem["matrices"], problem["matrices"]["car"]["durations"]

    def scaled(least: float, most: float) -> list[list[int]]:
        return [[round(time * rng.uniform(least, most)) for time in row] for row in times]

    profiles["car"]["distances"] = scaled(8, 12)
    if has["profiles"]:
        profiles["bike"] = {"durations": scaled(0.8, 2), "distances": scaled(7, 10)}
    for own in problem["vehicles"]:
        own["profile"] = rng.choice([*profiles])
        if has["speeds"]:
            own["speed_factor"] = rng.choice([0.7, 1, 1.2, 1.6, 2])
        if has["prices"]:
            prices = {"per_task_hour": rng.choice([0, 2500, 3600])}
            if "costs" not in profiles[own["profile"]]:
                prices |= {"per_hour": rng.randrange(7200), "per_km": rng.choice([0, 35, 120])}
            own["costs"] = own.get("costs", {}) | prices
        for limit, unit in (("max_travel_time", 1), ("max_distance", 10)):
            if has[limit] and rng.random() < 0.7:
                own[limit] = unit * rng.randint(1500, 5000)
        # A slower type may have no limit on its driving, and needs room in its breaks' windows.
        widths = [b - a for pause in own["breaks"] for a, b in pause["time_windows"]]
        if has["types"] and "max_travel_time" not in own and min(widths, default=200) >= 200:
            own["type"] = rng.choice(["trainee", "fitter"])
    pairs = [pair[kind] for pair in problem["shipments"] for kind in ("pickup", "delivery")]
    for task in [*problem["jobs"], *pairs] * has["types"]:
        for key in ("setup", "service"):
            if key in task and rng.random() < 0.6:
                task[f"{key}_per_type"] = {"trainee": task[key] + rng.randrange(100)}


def overbooked_request(seed: int, most: int) -> Json:
    """About twice the tasks that the vehicles have time and room for, each with a priority."""
    rng = random.Random(f"overbooked {seed}")
    count, day = rng.randint(most // 2, most), 8000
    points = [(rng.randrange(2500), rng.randrange(2500)) for _ in range(count)]
    times = [[round(math.dist(a, b) * rng.uniform(1, 1.2)) for b in points] for a in points]
    priorities = rng.choice([[0, 1, 7, 100], [0, 0, 10], [1, 2, 3], range(101)])

    def amount() -> list[int]:
        return [rng.randrange(5), rng.randrange(5)]

    def step(id: int) -> Json:
        keys: Json = {"id": id, "location_index": rng.randrange(count)}
        if rng.random() < 0.7:
            opens = rng.randrange(day // 2)
            keys["time_windows"] = [[opens, opens + rng.randrange(50, 2000)]]
        return keys | {"service": rng.randrange(400)}

    def choice() -> Json:
        skills = rng.sample(range(3), rng.random() < 0.3)
        return {"priority": rng.choice(priorities), "skills": skills}

    def vehicle(id: int) -> Json:
        ends = rng.choice([["start_index"], ["end_index"], *[["start_index", "end_index"]] * 2])
        lunch = {"id": 1, "time_windows": [[2600, 2600 + rng.randrange(900)]], "service": 600}
        return {
            "id": id,
            **{side: rng.randrange(min(count, 3)) for side in ends},
            "capacity": [rng.randint(5, 17), rng.randint(5, 17)],
            "time_window": [rng.randrange(200), day],
            "skills": rng.sample(range(3), rng.randint(1, 3)),
            "costs": {"fixed": rng.choice([0, rng.randrange(2500)])},
            "breaks": [lunch] * rng.randrange(2),
            **({"max_tasks": rng.randint(1, 6)} if rng.random() < 0.25 else {}),
        }

    pairs = rng.choice([0, count // 6])
    return {
        "vehicles": [vehicle(id) for id in range(max(count // 10, 2))],
        "jobs": [
            step(id) | choice() | {rng.choice(["delivery", "pickup"]): amount()}
            for id in range(count - 2 * pairs)
        ],
        "shipments": [
            {"pickup": step(id), "delivery": step(id), "amount": amount(), **choice()}
            for id in range(pairs)
        ],
        "matrices": {"car": {"durations": times}},
    }
