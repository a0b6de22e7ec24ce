"""The public fleets, with each set's rounding of distances and unit of cost."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import vrplib

import tsptw_rs as tw
from benchmarks.panels.case import Case, FleetFile, Known, data, rows

# For each set: its rounding, the decimals that it keeps, and the unit of its published costs.
SETS: dict[str, tuple[str | None, int, float]] = {
    "solomon": ("floor", 1, 1),
    "ortec": (None, 0, 1),
    "gh1000": ("floor", 1, 1),
    "capacity": ("nearest", 0, 1),
    "prizes": ("floor", 1, 0.1),
    "depots": ("nearest", 3, 0.001),
    "sites": ("nearest", 3, 0.001),
    "mixed": ("nearest", 3, 100),
    "trips": ("floor", 1, 0.1),
}
# Li and Lim's plans rank by vehicles first, and this price of a vehicle has the same effect.
VEHICLE_COST = 10_000


def with_plans(panel: str) -> list[Case]:
    """A set in which each file has its best-known plan beside it."""
    rounding, decimals, unit = SETS[panel]
    cases = []
    for path in _files(panel, ".txt", ".vrp"):
        plan, file = published_plan(path), FleetFile(path, rounding, decimals)
        # Some of the mixed set's costs are in thousandths, which only their size shows.
        value = plan["cost"] * (0.001 if panel == "mixed" and plan["cost"] > 1e7 else unit)
        known = {"travel": Known(value, str(plan.get("optimal")) == "True")}
        cases.append(Case(f"{panel}/{path.stem}", partial(_read, file), known, fleet=file))
    return cases


def published_plan(path: Path) -> Any:
    """The ``routes`` and the ``cost`` of the best-known plan for the fleet in ``path``."""
    return vrplib.read_solution(path.with_suffix(".sol"))


def shipments() -> list[Case]:
    """Li and Lim's set, whose best-known travel is published to two decimals."""
    values, cases = data("fleets/shipments/best_known.csv"), []
    for row in rows(values):
        path = values.with_name(f"{row['name']}.txt")
        known = {"travel": Known(VEHICLE_COST * int(row["vehicles"]) + float(row["travel"]))}
        load = partial(_read_shipments, path)
        cases.append(Case(f"shipments/{path.stem}", load, known, 0.01, FleetFile(path)))
    return cases


def town() -> list[Case]:
    """Small fleets of different vans. No values are published."""
    return [
        Case(f"town/{path.stem}", partial(_read_town, path), fleet=FleetFile(path))
        for path in _files("town", ".json")
    ]


def _files(panel: str, *suffixes: str) -> list[Path]:
    return sorted(path for path in data(f"fleets/{panel}").iterdir() if path.suffix in suffixes)


def _read(file: FleetFile) -> "tw.Fleet":
    options: Any = {"rounding": file.rounding, "decimals": file.decimals} if file.rounding else {}
    return tw.read_fleet(file.path, **options)


def _read_shipments(path: Path) -> "tw.Fleet":
    fleet = tw.read_fleet(path)
    return replace(fleet, vehicles=[replace(fleet.vehicles[0], fixed_cost=VEHICLE_COST)])


def _read_town(path: Path) -> "tw.Fleet":
    given = json.loads(path.read_bytes())
    vehicles = [tw.Vehicle(**keywords) for keywords in given["vehicles"]]
    skills = {int(stop): needs for stop, needs in given["skills"].items()}
    return tw.Fleet(tw.Instance(**given["instance"]), vehicles, skills=skills)
