"""The files of a plan."""

import csv
import io
import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate
from pathlib import Path

from tsptw_rs._errors import FormatError
from tsptw_rs._fleet.fleet import Fleet
from tsptw_rs._fleet.plan import Plan
from tsptw_rs._instance.instance import Instance
from tsptw_rs._schedule.export import defuse
from tsptw_rs.io._common.numbers import spell
from tsptw_rs.io._common.outputs import OF_ANSWERS, RUN_SHEETS, chosen_format, for_excel
from tsptw_rs.io._common.source import StrPath
from tsptw_rs.io._sheets.file import sheet_file

OF_PLANS = {suffix: name for suffix, name in OF_ANSWERS.items() if name != "tour"}
_LONGEST_NAME = 50
_MOST_ROUTES = 1_000_000  # of a solution, which has a line even for a vehicle that is not used


def files(
    obj: Fleet | Plan, path: StrPath, format: str | None, fleet: Fleet | None = None
) -> dict[Path, bytes]:
    """What to write where. With the plan's ``fleet``, GeoJSON can place the stops left out."""
    if not isinstance(obj, Fleet | Plan):
        raise TypeError(
            "write takes an Instance, a Result or a Schedule, or else a Fleet or a Plan, "
            f"not {type(obj).__name__}"
        )
    target = Path(path)
    formats = OF_PLANS if isinstance(obj, Plan) else {".json": "json"}
    chosen = chosen_format(obj, target, format, formats)
    if chosen == "json" or isinstance(obj, Fleet):
        return {target: obj.to_json().encode() + b"\n"}
    if obj.routes is None and (chosen == "sol" or not obj.closest):
        raise FormatError(f"the plan is {obj.status} and has no routes to write", str(target))
    if chosen in RUN_SHEETS:
        each = zip(sheet_paths(target, obj.names), obj._shown, obj.names, strict=True)
        return {own: sheet_file(route, chosen, name) for own, route, name in each}
    if chosen == "geojson":
        text = _geojson(obj, fleet.instance if fleet else None)
    else:
        text = _solution(obj, fleet, target) if chosen == "sol" else for_excel(_csv(obj))
    return {target: text.encode(errors="backslashreplace")}


def sheet_paths(target: Path, names: Iterable[str]) -> list[Path]:
    """``day.html`` becomes ``day-van-1.html`` and so on. No two differ only in case."""
    stem, suffix = stem_and_suffix(target)
    paths: dict[str, Path] = {}
    for name in names:
        # Vowel signs and other combining marks are part of a word, though not letters.
        spaced = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in name)
        word = "-".join(spaced.split())[:_LONGEST_NAME] or "vehicle"
        own, repeat = word, 1
        while own.casefold() in paths:
            repeat += 1
            own = f"{word}_{repeat}"
        paths[own.casefold()] = target.with_name(f"{stem}-{own}{suffix}")
    return list(paths.values())


def stem_and_suffix(target: Path) -> tuple[str, str]:
    double = "".join(target.suffixes[-2:])
    suffix = double if double.lower() in OF_PLANS else target.suffix
    return target.name.removesuffix(suffix), suffix


def check_round_trips(ends: Iterable[tuple[int, int | None]], target: StrPath) -> None:
    if any(start != end for start, end in ends):
        raise FormatError("the sol format holds only round trips; write JSON", str(target))


def _solution(plan: Plan, fleet: Fleet | None, target: Path) -> str:
    """Route k is that of vehicle k. A reload shows as the depot within a route."""
    tours = [route.tour for route in plan._shown]
    check_round_trips([(tour[0], tour[-1]) for tour in tours], target)
    stops = {k: tour[1:-1] for k, tour in zip(_vehicle_numbers(plan, fleet), tours, strict=True)}
    if (last := max(stops, default=0)) > _MOST_ROUTES:
        message = f"the sol format would need a line for each of {last} vehicles; write JSON"
        raise FormatError(message, str(target))
    lines = [" ".join([f"Route #{k}:", *map(str, stops.get(k, ()))]) for k in range(1, last + 1)]
    return "\n".join([*lines, f"Cost {spell(plan.value or 0.0)}", ""])


def _vehicle_numbers(plan: Plan, fleet: Fleet | None) -> list[int]:
    """The place of each route's vehicle among all the fleet's vehicles, from 1.

    If the vehicles have no names of their own, the plan's names say it. Otherwise, without the
    fleet, each kind is taken to have just the vehicles that the plan uses, and at least one.
    """
    numbered = [re.fullmatch("vehicle ([1-9][0-9]*)", name) for name in plan.names]
    if all(numbered) and not (fleet and any(own.name for own in fleet.vehicles)):
        return [int(match[1]) for match in numbered if match]
    used = Counter(plan.vehicles)
    guessed = [used[kind] or 1 for kind in range(max(used, default=0))]
    before = [0, *accumulate([own.count for own in fleet.vehicles] if fleet else guessed)]
    return [
        before[kind] + plan.vehicles[: i + 1].count(kind) for i, kind in enumerate(plan.vehicles)
    ]


def _csv(plan: Plan) -> str:
    """The routes' own tables, one under another. Only some may have columns for breaks."""
    rows = [
        {"vehicle": defuse(name), **row}
        for name, route in zip(plan.names, plan._shown, strict=True)
        for row in csv.DictReader(io.StringIO(route.to_csv(), newline=""))
    ]
    text = io.StringIO()
    writer = csv.DictWriter(text, list({"vehicle": 0} | {key: 0 for row in rows for key in row}))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _geojson(plan: Plan, instance: Instance | None) -> str:
    features = []
    for name, route in zip(plan.names, plan._shown, strict=True):
        for feature in json.loads(route.to_geojson())["features"]:
            features.append(feature | {"properties": {"vehicle": name, **feature["properties"]}})
    for omission in plan.omissions:
        point = None
        if instance is not None and instance.coordinates is not None:
            at = instance.coordinates[omission.stop].tolist()
            point = {"type": "Point", "coordinates": at[::-1] if instance.geographic else at}
        about = {"node": omission.stop, "skipped": True, "reason": omission.message}
        features.append({"type": "Feature", "geometry": point, "properties": about})
    return json.dumps({"type": "FeatureCollection", "features": features}) + "\n"
