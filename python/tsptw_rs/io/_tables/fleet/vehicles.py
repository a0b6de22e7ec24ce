"""The vehicles, once the stops have given them their nodes, their clock and their units."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tsptw_rs._errors import OptionError
from tsptw_rs._fleet.vehicle import Vehicle
from tsptw_rs._instance.coordinates import travel_matrix
from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import Options, node_index
from tsptw_rs.io._common.source import quoted
from tsptw_rs.io._tables.cells.amounts import Measure
from tsptw_rs.io._tables.fleet import places, skills
from tsptw_rs.io._tables.fleet.places import Ends
from tsptw_rs.io._tables.read import explain
from tsptw_rs.io._tables.sources.grid import label
from tsptw_rs.io._tables.vehicles.rules import Rules
from tsptw_rs.io._tables.vehicles.table import VehicleTable
from tsptw_rs.io._tables.vehicles.times import Hours
from tsptw_rs.io._tables.vehicles.travel import Travel


def straight_lines(instance: Instance, anywhere: Collection[int] = ()) -> Floats:
    """The distances between the instance's coordinates. Nodes that are `anywhere` have none."""
    assert instance.coordinates is not None
    metric = "haversine" if instance.geographic else "euclidean"
    lengths = travel_matrix(instance.coordinates, metric, "none", 0, 1)
    lengths[[*anywhere], :] = lengths[:, [*anywhere]] = 0
    return lengths


def _travel_beside(table: VehicleTable, instance: Instance, options: Options) -> Travel:
    return Travel(table, options, is_plane=instance.distances is None and not instance.geographic)


def instance_beside(table: VehicleTable, instance: Instance, options: Options) -> Instance:
    """An instance that comes from no table, with the distances that the vehicles' rules need."""
    travel, lengths = _travel_beside(table, instance, options), instance.distances
    travel.usual_speed(has_matrix=True)
    if travel.needs_distances and travel.is_plane and instance.coordinates is not None:
        # In a benchmark file the travel times are the distances, rounded in its own way.
        is_straight = np.allclose(instance.travel_times, straight_lines(instance), atol=1)
        lengths = instance.travel_times if is_straight else None
    return travel.measured(instance, lengths)


def vehicles_beside(table: VehicleTable, instance: Instance, options: Options) -> list[Vehicle]:
    """The vehicles for stops that come from no table. Capacities are taken from left to right."""
    ends: list[Ends] = []
    for row in table.rows:
        pair: list[int | None] = []
        for side in ("start", "end"):
            if places.point_of(table, row, side):
                message = f"a {side} by coordinates needs a table of stops; name a node instead"
                raise table.source.error(message, table.line(row))
            text = label(table.cell(side, row))
            is_given = text and not (side == "end" and places.is_open(table, row, instance.names))
            with table.blamed(row):
                pair.append(
                    node_index(side, text, instance.names, len(instance)) if is_given else None
                )
        ends.append((pair[0], pair[1]))
    if instance.capacity is None and not table.capacities:
        table.keep_capacities(table.optional)
    table.account_for_columns()
    units = [Measure()] * len(table.layout.each("capacity"))
    rules = Rules(table, _travel_beside(table, instance, options), instance, options)
    hours = Hours(table, options)
    return vehicles_of(table, hours, rules, instance, ends, units, instance.capacity is not None)


def vehicles_of(
    table: VehicleTable,
    hours: Hours,
    rules: Rules,
    instance: Instance,
    ends: Sequence[Ends],
    units: Sequence[Measure],
    has_capacity: bool,
) -> list[Vehicle]:
    """`units` are those of the loads. `has_capacity`: the instance has one to fall back on."""
    layout = table.layout
    count = len(layout.each("capacity"))
    limits = table.limits([*units, *[Measure()] * count][:count], has_capacity)
    held: Mapping[int, list[str]] = {
        row: [
            s
            for c in layout.each("skills").values()
            for s in skills.skills_of(layout, c, c.cells[row])
        ]
        for row in table.in_use
    }
    known = skills.spellings(skill for own in held.values() for skill in own)
    vehicles = []
    for row, (start, end) in enumerate(ends):
        with table.blamed(row):
            given = table.arguments(row)
            given.update(start=start, end=end)
            if table.counts[row]:
                given |= rules.arguments(row)
                may_wait = "max_duration" in given or given.get("time_cost", 0) > 0
                depot = instance.start if start is None else start
                given |= hours.arguments(row, instance, depot, may_wait=may_wait)
                given["skills"] = [skills.spelt(skill, known) for skill in held[row]]
                given["open_route"] = places.is_open(table, row, instance.names) or None
            vehicles.append(Vehicle(capacity=limits.get(row), **given))
    explain(f"the vehicles' columns read as {layout.reading()}")
    return vehicles


def renumbered(vehicle: Vehicle, ends: Ends) -> Vehicle:
    """Indices change when rows are left out. Names do not."""
    given = {"start": vehicle.start, "end": vehicle.end}
    moved: dict[str, Any] = {
        side: node
        for (side, place), node in zip(given.items(), ends, strict=True)
        if isinstance(place, int) and node not in (None, place)
    }
    return replace(vehicle, **moved) if moved else vehicle


def within_the_shift(vehicle: Vehicle, instance: Instance, sides: Collection[str]) -> Vehicle:
    """The shift option sets these `sides` of the instance's own ends, and holds elsewhere too."""
    if (vehicle.start, vehicle.end) == (None, None) and not vehicle.open_route:
        return vehicle
    opens, closes = vehicle.shift or (-math.inf, math.inf)
    if "open" in sides:
        opens = max(opens, instance._spans[instance.start, 0])
    if "close" in sides:
        closes = min(
            closes, instance._spans[instance.start if instance.end is None else instance.end, 1]
        )
    if closes < opens:
        who = quoted(vehicle.name) if vehicle.name else "a vehicle"
        raise OptionError(f"the shift option leaves no time for the shift of {who}")
    return replace(vehicle, shift=(opens, closes))
