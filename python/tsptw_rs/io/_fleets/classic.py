"""The fleets of the benchmark formats: Solomon's, Li and Lim's, Cordeau's and VRPLIB."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from tsptw_rs._errors import OptionError
from tsptw_rs._fleet.vehicle import Vehicle
from tsptw_rs.io._classic.cordeau import cordeau_fleet
from tsptw_rs.io._classic.li_lim import li_lim_instance
from tsptw_rs.io._classic.solomon import solomon_instance, solomon_vehicles
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source
from tsptw_rs.io._common.vehicles import FleetParts
from tsptw_rs.io._tsplib.fleet import vrplib_fleet

_OF_VEHICLES = ("vehicles", "capacity", "breaks", "start", "end", "open_route")


def _solomon_fleet(source: Source, options: Options) -> FleetParts:
    instance, demands = solomon_instance(source, options)
    if vehicles := solomon_vehicles(source):
        count, capacity = vehicles
        return FleetParts(
            replace(instance, deliveries=demands, capacity=capacity), [Vehicle(count)]
        )
    if "CAPACITY" in source.text.upper():
        raise source.error("expected the number of vehicles and their capacity under VEHICLE")
    return FleetParts(replace(instance, deliveries=demands), None)


def _li_lim_fleet(source: Source, options: Options) -> FleetParts:
    instance, count = li_lim_instance(source, options)
    return FleetParts(instance, [Vehicle(count)])


READERS: dict[str, Callable[[Source, Options], FleetParts]] = {
    "solomon": _solomon_fleet,
    "li_lim": _li_lim_fleet,
    "cordeau": cordeau_fleet,
    "lkh": vrplib_fleet,
}


def classic_fleet(
    format: str, source: Source, options: Options, others: Mapping[str, Any]
) -> FleetParts:
    """The fleet in a file. ``others`` are the vehicles option and those that add to the day.

    Options may change vehicles that are all alike, which keep their prices and limits. If the file
    tells its vehicles apart, such as by their depots, an option that changed them would drop that.
    """
    parts, given = READERS[format](source, options), others["vehicles"]
    first, *rest = parts.vehicles or [Vehicle()]
    if rest or first.start is not None or any(parts.skills or ()):
        for option in _OF_VEHICLES:
            if others.get(option, getattr(options, option, None)) is not None:
                raise OptionError(
                    f"the {option} option does not apply to {source.path}, which describes each "
                    "of its vehicles"
                )
    if given is None:
        return parts
    if _is_only_a_count([first]):
        return parts._replace(vehicles=None)
    if not _is_only_a_count(given):
        raise OptionError(
            f"the vehicles option must be a number for {source.path}, which gives its vehicles "
            "prices, limits or reloads"
        )
    return parts._replace(vehicles=[replace(first, count=given[0].count)])


def _is_only_a_count(vehicles: object) -> bool:
    return isinstance(vehicles, list) and vehicles == [Vehicle(vehicles[0].count)]
