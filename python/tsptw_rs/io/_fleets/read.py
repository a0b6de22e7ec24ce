"""Putting a file's stops and vehicles together."""

import os
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tsptw_rs._errors import InstanceError, OptionError
from tsptw_rs._fleet.fleet import Fleet, Needs
from tsptw_rs._fleet.vehicle import Vehicle
from tsptw_rs._instance.instance import Instance
from tsptw_rs._text import join_words
from tsptw_rs.io._common.options import Choices, Options
from tsptw_rs.io._common.source import Parsed, Source, quoted
from tsptw_rs.io._tables.fleet.sheets import Workbook
from tsptw_rs.io._tables.fleet.vehicles import vehicles_beside
from tsptw_rs.io._tables.read import explain
from tsptw_rs.io._tables.vehicles.table import VehicleTable
from tsptw_rs.io._tables.vehicles.times import breaks_in_shift

Given = list[Vehicle] | VehicleTable


class FleetOptions(NamedTuple):
    """The options of `read_fleet` that `read` does not have."""

    vehicle_columns: Choices | None = None
    vehicle_sheet: str | None = None
    depot_sheet: str | None = None


class Tables(NamedTuple):
    stops: Source
    depots: Source | None
    vehicles: Given | None


def find_tables(source: Source, given: Any, options: Options, own: FleetOptions) -> Tables:
    """`given` is the vehicles option. The workbook of either may hold several tables."""
    vehicles = _opened(given, options.encoding)
    book = Workbook(source) if source.is_workbook else None
    other = book if vehicles is None else None
    if isinstance(vehicles, Source) and vehicles.is_workbook:
        other = book if vehicles.data == source.data else Workbook(vehicles)
    if own.vehicle_sheet and not other:
        raise OptionError("the vehicle_sheet option applies only to a workbook of vehicles")
    if own.depot_sheet and not (book or other):
        raise OptionError("the depot_sheet option applies only to a workbook")

    # The sheets that options name are taken first, so that no other table can claim them.
    stops = book.named(options.sheet, "sheet") if book and options.sheet else None
    home = book or other
    depots = home.named(own.depot_sheet, "depot_sheet") if home and own.depot_sheet else None
    if other and own.vehicle_sheet:
        vehicles = other.named(own.vehicle_sheet, "vehicle_sheet")
    elif other:
        holds_orders = other is book and stops is None
        vehicles = other.vehicles(is_needed=vehicles is not None, holds_orders=holds_orders)
    for each in dict.fromkeys(filter(None, (book, other))):
        depots = depots or each.depots(holds_orders=each is book and stops is None)
    orders = stops or (book.orders(options) if book else source)
    if book and not options.sheet:
        book.warn_of_unread()
    if isinstance(vehicles, Source):
        return Tables(
            orders, depots, VehicleTable(vehicles, own.vehicle_columns or (), options.decimal)
        )
    if own.vehicle_columns:
        raise OptionError("the vehicle_columns option applies only to a table of vehicles")
    return Tables(orders, depots, vehicles)


def _opened(given: Any, encoding: str | None) -> list[Vehicle] | Source | None:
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
        return Source(given, encoding)
    return Parsed(given, "the table of vehicles")


def required(given: Given | None) -> Given:
    if given is None:
        raise InstanceError(
            "the file names no vehicles; set the vehicles option to a number or a table"
        )
    return given


def fleet_of(instance: Instance, given: Given, skills: Needs, options: Options) -> Fleet:
    """`instance` already has what the options add to the day."""
    vehicles = given if isinstance(given, list) else vehicles_beside(given, instance, options)
    has_loads = {"deliveries", "pickups", "shipments"} & {*instance._features}
    if not has_loads and any(vehicle.capacity is not None for vehicle in vehicles):
        raise InstanceError(
            "the vehicles have a capacity, but the stops have no loads; in a table, set the "
            "columns option to 'delivery=HEADER'"
        )
    vehicles = [
        replace(own, breaks=moved)
        if own.shift and own.breaks is None and (moved := breaks_in_shift(instance, own.shift))
        else own
        for own in vehicles
    ]
    return Fleet(instance, vehicles, skills=skills)


def explain_fleet(fleet: Fleet, loads: list[str]) -> None:
    """One line on what the tables came to."""
    counts = {
        "order": len(fleet.stops) - len(fleet.instance.shipments),
        "depot": len(fleet._depots),
        "vehicle": sum(vehicle.count for vehicle in fleet.vehicles),
    }
    line = join_words([f"{count} {word}{'s' * (count != 1)}" for word, count in counts.items()])
    if off := [quoted(own.name) for own in fleet.vehicles if own.name and not own.count]:
        line += f"; not available: {', '.join(off)}"
    explain("; ".join([f"read {line}", *loads]))
