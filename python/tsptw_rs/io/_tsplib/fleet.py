"""VRPLIB's fleets, in the dialects of CVRPLIB, LKH-3 and PyVRP."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from tsptw_rs._fleet.vehicle import Vehicle
from tsptw_rs.io._common.numbers import Floats, row
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source
from tsptw_rs.io._common.vehicles import FleetParts, in_runs, with_allowed_stops
from tsptw_rs.io._tsplib.instance import depots_of, nodes_of
from tsptw_rs.io._tsplib.keywords import FLEET_TYPES, ROUTE_TYPES, parse_instance
from tsptw_rs.io._tsplib.loads import load_keywords
from tsptw_rs.io._tsplib.syntax import Tsplib

_ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION"
_HOMES = "VEHICLES_DEPOT_SECTION"
_RELOAD_DEPOTS = "VEHICLES_RELOAD_DEPOT_SECTION"
_MAX_RELOADS = "VEHICLES_MAX_RELOADS"
# The keyword of `Vehicle` that each key sets. In this format, a distance is also a travel time.
_NUMBERS = {
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "travel_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_driving",
}


def vrplib_fleet(source: Source, options: Options) -> FleetParts:
    """What all the vehicles share goes to the instance, where an option may replace it."""
    file = parse_instance(source)
    type = file.choice("TYPE", (*ROUTE_TYPES, *FLEET_TYPES), "")
    if promised := FLEET_TYPES.get(type):
        file.section(promised)
    instance, depots = nodes_of(file, options, type), depots_of(file)
    homes, count = _homes(file, depots, len(instance))

    changes = load_keywords(file, instance, type, depots)
    capacities = _per_vehicle(file, "CAPACITY", len(homes), None)
    if capacities is not None:
        if not changes.keys() & {"deliveries", "shipments"}:
            file.section("DEMAND_SECTION")
        if (capacities == capacities[0]).all():
            changes["capacity"], capacities = _amount(capacities[0]), None
    if type.startswith("OVRP"):
        changes["open_route"] = True
    instance = replace(instance, **changes) if changes else instance

    if count is None and len(depots) == 1 and not any(map(_is_of_vehicles, file.keywords)):
        return FleetParts(instance, None)
    stops = [node for node in range(len(instance)) if node not in depots]
    numbers = _prices_and_limits(file, len(homes))
    reloads = _reloads(file, homes, len(instance), len(stops))
    vehicles = [
        Vehicle(
            max(len(stops), 1) if count is None else count,
            None if capacities is None else _amount(capacities[k]),
            start=home if len(depots) > 1 else None,
            reloads=reloads[k],
            reload_time=instance.service_times[home] if reloads[k] else 0,
            **{keyword: values[k] for keyword, values in numbers.items()},
        )
        for k, home in enumerate(homes)
    ]
    # A depot that has no vehicle must still not be a stop.
    idle = [Vehicle(0, start=depot) for depot in depots if depot not in homes]
    if _ALLOWED not in file.sections:
        return FleetParts(instance, in_runs(vehicles + idle))
    allowed = [*map(frozenset, _nodes(file, _ALLOWED, len(homes), len(instance)))]
    allowed += [frozenset(stops)] * len(idle)
    return with_allowed_stops(instance, vehicles + idle, allowed, stops)


def _is_of_vehicles(key: str) -> bool:
    return key.startswith(("CAPACITY", "VEHICLES_", "DISTANCE"))


def _amount(values: Floats) -> Any:
    return values.tolist() if len(values) > 1 else float(values[0])


def _homes(file: Tsplib, depots: list[int], size: int) -> tuple[list[int], int | None]:
    """The depot of each entry in the list of vehicles, and how many vehicles an entry stands for.

    A file that does not count its vehicles may use any number of them, at each depot.
    """
    counts = {file.whole(key) for key in ("VEHICLES", "SALESMEN") if key in file.keywords}
    if len(counts) > 1:
        raise file.source.error("VEHICLES and SALESMEN differ", file.line("SALESMEN"))
    count = counts.pop() if counts else None
    sections = [lines for name, lines in file.sections.items() if _is_of_vehicles(name)]
    if count is None and not sections:
        return depots, None
    if len(depots) > 1 and _HOMES not in file.sections:
        message = f"there are {len(depots)} depots, so {_HOMES} must say where each vehicle is"
        raise file.source.error(message, file.line("DEPOT_SECTION"))
    if not sections:
        return depots, count
    # The first section shows whether the count is true, before anything of that size is made.
    first = next(filter(_is_of_vehicles, file.sections))
    count = len(file.rows(first, max(len(sections[0]) if count is None else count, 1), "vehicle"))
    if _HOMES not in file.sections:
        return depots * count, 1
    homes = _nodes(file, _HOMES, count, size)
    for vehicle, own in enumerate(homes, 1):
        if len(own) != 1 or own[0] not in depots:
            message = f"{_HOMES} must give vehicle {vehicle} one of the depots"
            raise file.source.error(message, file.line(_HOMES))
    return [home for (home,) in homes], 1


def _nodes(file: Tsplib, name: str, vehicles: int, size: int) -> list[list[int]]:
    """The nodes that a section lists for each vehicle."""
    return [file.nodes_in([line], name, size) for line in file.rows(name, vehicles, "vehicle")]


def _per_vehicle(file: Tsplib, key: str, count: int, width: int | None) -> Floats | None:
    """A row for each vehicle, from the key that holds for all of them or from its section."""
    name = file.one_of(key, f"{key}_SECTION")
    if name is None:
        return None
    if name == key:
        line = file.keywords[key]
        values = np.tile(
            row(file.source, line, width or len(line.text.split()) or 1, key), (count, 1)
        )
    else:
        values = file.table(name, count, width, what="vehicle")
    if not (values >= 0).all():
        raise file.source.error(f"{name} must be zero or more", file.line(name))
    return values


def _prices_and_limits(file: Tsplib, count: int) -> dict[str, Any]:
    """For each keyword of `Vehicle` that the file sets, the value of each vehicle."""
    found = {
        keyword: values[:, 0]
        for key, keyword in _NUMBERS.items()
        if (values := _per_vehicle(file, key, count, 1)) is not None
    }
    # CVRPLIB's DISTANCE counts the service times too, and is 0 if there is no limit.
    if (limits := _per_vehicle(file, "DISTANCE", count, 1)) is not None and limits.any():
        found["max_duration"] = np.minimum(limits[:, 0], found.get("max_duration", math.inf))
    return found


def _reloads(file: Tsplib, homes: list[int], size: int, stops: int) -> list[int]:
    """How often each vehicle may reload. As in PyVRP, it needs a depot to reload at."""
    given = _per_vehicle(file, _MAX_RELOADS, len(homes), 1)
    if _RELOAD_DEPOTS not in file.sections and (given is None or not given.any()):
        return [0] * len(homes)
    limits = np.full(len(homes), stops) if given is None else np.minimum(given[:, 0], stops)
    if (limits % 1).any():
        line = file.line(_MAX_RELOADS) or file.line(f"{_MAX_RELOADS}_SECTION")
        raise file.source.error(f"{_MAX_RELOADS} must be a whole number", line)
    places = _nodes(file, _RELOAD_DEPOTS, len(homes), size)
    for vehicle, (own, home, limit) in enumerate(zip(places, homes, limits, strict=True), 1):
        if limit and (others := set(own) - {home}):
            raise file.source.error(
                f"{_RELOAD_DEPOTS} lets vehicle {vehicle} reload at node {min(others) + 1}, which "
                f"is not supported: a vehicle reloads only at its own depot, node {home + 1}",
                file.line(_RELOAD_DEPOTS),
            )
    return [int(limit) if own else 0 for own, limit in zip(places, limits, strict=True)]
