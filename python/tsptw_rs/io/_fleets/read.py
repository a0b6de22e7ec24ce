"""Putting a file's stops and vehicles together."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from tsptw_rs._errors import InstanceError, OptionError
from tsptw_rs._fleet.vehicle import Skill, Vehicle
from tsptw_rs._model.instance import Instance
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Parsed, Source
from tsptw_rs.io._fleets import stops
from tsptw_rs.io._fleets.vehicles import VehicleTable
from tsptw_rs.io._tables.read import read_table

Given = list[Vehicle] | VehicleTable | None


def given_vehicles(given: Any, encoding: str | None) -> Given:
    """What the vehicles option holds."""
    if given is None:
        return None
    if isinstance(given, int | float | np.number):
        if isinstance(given, bool) or not isinstance(given, int | np.integer) or given < 1:
            raise OptionError(f"the vehicles option must be 1 or more, or a table, not {given!r}")
        return [Vehicle(int(given))]
    listed = list(given) if isinstance(given, list | tuple) else [given]
    if listed and all(isinstance(each, Vehicle) for each in listed):
        return listed
    is_file = hasattr(given, "read") and not hasattr(type(given), "columns")
    if is_file or isinstance(given, str | os.PathLike):
        return VehicleTable(Source(given, encoding))
    return VehicleTable(Parsed(given, "the table of vehicles"))


def table_of_stops(
    source: Source, options: Options, day: Mapping[str, Any], given: Given
) -> tuple[Instance, list[list[Skill]] | None]:
    """The instance, with loads if anything has a capacity, and the skills that its stops need."""
    capacities = [day.get("capacity")]
    held: set[Skill] = set()
    if isinstance(given, VehicleTable):
        given.capacities = stops.in_order_of_loads(given.capacities, source, options)
        capacities.append([0] * len(given.capacities))
    else:
        capacities += [vehicle.capacity for vehicle in given or ()]
        held.update(*(vehicle.skills for vehicle in given or ()))
    has_skills = bool(held) or isinstance(given, VehicleTable)
    dimensions = max((int(np.size(each)) for each in capacities if each is not None), default=0)
    instance = read_table(source, options, dimensions, stops.SKILLS if has_skills else ())
    return instance, stops.needs(instance, held) if has_skills else None


def vehicles_for(instance: Instance, given: Given, own: list[Vehicle] | None) -> list[Vehicle]:
    """Those of the option, or else the file's ``own``."""
    if given is None:
        if own is None:
            raise InstanceError(
                "the file names no vehicles; set the vehicles option to a number or a table"
            )
        return own
    vehicles = given.vehicles(instance) if isinstance(given, VehicleTable) else given
    has_loads = {"deliveries", "pickups", "shipments"} & {*instance._features}
    if not has_loads and any(vehicle.capacity is not None for vehicle in vehicles):
        raise InstanceError(
            "the vehicles have a capacity, but the stops have no loads; in a table, set the "
            "columns option to 'delivery=HEADER'"
        )
    return vehicles
