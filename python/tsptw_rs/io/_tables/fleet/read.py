"""A fleet from a table of stops, a table of vehicles, or both."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tsptw_rs._errors import OptionError
from tsptw_rs._fleet.vehicle import Skill, Vehicle
from tsptw_rs._model.instance import Instance
from tsptw_rs.io._common.options import Options, node_index
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._tables.cells.amounts import Measure
from tsptw_rs.io._tables.fleet import orders, places, skills
from tsptw_rs.io._tables.headers.header import Table, find_table
from tsptw_rs.io._tables.headers.layout import Layout
from tsptw_rs.io._tables.headers.schema import nth
from tsptw_rs.io._tables.read import explain, instance_of, warn_of_unused
from tsptw_rs.io._tables.sources.grid import label
from tsptw_rs.io._tables.stops.day import break_rows, convert_loads
from tsptw_rs.io._tables.stops.layout import StopLayout
from tsptw_rs.io._tables.stops.loads import Amounts, take_loads
from tsptw_rs.io._tables.stops.route import (
    Route,
    add_start,
    doubt_the_start,
    plan_route,
    sign_of_an_order,
)
from tsptw_rs.io._tables.stops.schema import AMOUNTS, STOPS
from tsptw_rs.io._tables.stops.table import Stops, stops_of
from tsptw_rs.io._tables.stops.timetable import Duty
from tsptw_rs.io._tables.vehicles.table import VehicleTable
from tsptw_rs.io._tables.vehicles.times import Hours

Ends = tuple[int | None, int | None]  # a vehicle's own start and end


class Parts(NamedTuple):
    instance: Instance
    vehicles: list[Vehicle]
    skills: list[set[Skill]] | None
    loads: list[str]  # for each dimension, which load went with which capacity


def read_tables(
    source: Source,
    depots: Source | None,
    given: list[Vehicle] | VehicleTable,
    options: Options,
    capacity: Any,
) -> Parts:
    """`capacity` is that of the option, which the vehicles without their own will get."""
    table = given if isinstance(given, VehicleTable) else None
    stops, added, units = _read_stops(source, depots, given, options, capacity)
    depot = add_start(stops, options)
    shifted = (depot is not None and stops.lines[depot] is None) + bool(options.free_start)
    skipped = {*range(shifted, shifted + added), *break_rows(stops, Route(0, None, False, ()))}
    finder = places.Places(stops, options, [n for n in range(len(stops.lines)) if n not in skipped])
    ends = _ends(finder, given)
    in_use = table.in_use if table else range(len(ends))
    depot, idle = places.choose_depot(stops, depot, options, [ends[row] for row in in_use])
    route = plan_route(stops, options, depot)
    own = {node for row in in_use for node in ends[row] if node is not None}
    parked = [node for pair in ends for node in pair if node is not None and node not in own]
    parked = [node for node in parked if not table or not sign_of_an_order(stops, node)]
    idle = sorted({*idle, *parked} - {route.start, route.end})
    _account_for_depots(stops, own, idle, route)

    hours = Hours(table, options) if table else None
    instance, kept = instance_of(stops, options, route, hours.duty() if hours else Duty(), idle)
    if depot is None and any(ends[row][0] is None for row in in_use):
        doubt_the_start(stops, options, instance)
    nodes = {row: node for node, row in enumerate(kept)}
    ends = [(nodes.get(-1 if a is None else a), nodes.get(-1 if b is None else b)) for a, b in ends]
    if table and hours:
        vehicles = _vehicles(table, hours, instance, ends, units, capacity is not None)
    else:
        assert isinstance(given, list)
        vehicles = [_moved(*pair) for pair in zip(given, ends, strict=True)]
    if sides := {side for side, _ in stops.shift}:
        vehicles = [_within_the_shift(vehicle, instance, sides) for vehicle in vehicles]
    known = skills.spellings(skill for vehicle in vehicles for skill in vehicle.skills)
    visited = [node for row, node in nodes.items() if row not in own and node != instance.start]
    needs = skills.needs(stops, known, visited) if stops.layout.each("skills") else None
    return Parts(instance, vehicles, needs, _loads_in_words(stops.layout, table, units))


def _read_stops(
    source: Source,
    depots: Source | None,
    given: list[Vehicle] | VehicleTable,
    options: Options,
    capacity: Any,
) -> tuple[Stops, int, list[Measure]]:
    """Every row, how many of the first are from the table of depots, and the units of load."""
    vehicles = given if isinstance(given, VehicleTable) else None
    table, chosen = find_table(source, options, STOPS), options.columns or ()
    bases = find_table(depots, Options(matrix=options.matrix), STOPS) if depots else None
    table, origins = orders.split_pickups(table, chosen) if vehicles else (table, None)
    elsewhere = {
        c for other in (bases, origins) if other for c in orders.chosen_among(other, chosen)
    }
    elsewhere -= {*orders.chosen_among(table, chosen)}

    def laid_out(each: Table) -> Layout:
        own = tuple(c for c in chosen if c not in elsewhere)
        own = own if each is table else orders.chosen_among(each, chosen)
        schema = orders.ORDERS if vehicles and each is table else orders.SKILLED
        return StopLayout(each, schema, own, options.matrix is not None)

    layout = laid_out(table)
    capacities = _take_loads(layout, given, capacity)
    held = {skill for each in given for skill in each.skills} if isinstance(given, list) else set()
    if vehicles or held:
        skills.take_skills(layout, vehicles.layout if vehicles else None, held)
    if vehicles:
        orders.refuse_lost_rules(layout, vehicles, options)
    stops = stops_of(layout, options)
    warn_of_unused(layout)
    # The capacity option is in the unit of the loads, so that unit must not change.
    units = convert_loads(stops, capacities, keep_unit=capacity is not None or not vehicles)
    if origins:
        orders.add_pickups(stops, stops_of(pickups := laid_out(origins), options))
        warn_of_unused(pickups)
        explain(f"the pickups' columns read as {pickups.reading()}")
    added = 0
    if bases:
        yards = laid_out(bases)
        places.lay_out_depots(yards)
        added = places.add_depots(stops, stops_of(yards, options))
        warn_of_unused(yards)
    if vehicles:
        orders.refuse_lost_columns(vehicles, layout, stops)
        vehicles.account_for_columns()
    return stops, added, units


def _take_loads(
    layout: Layout, given: list[Vehicle] | VehicleTable, capacity: Any
) -> list[Amounts | None]:
    """Find the loads, if anything has a capacity. Returns the capacity of each dimension."""
    stated = (
        [capacity, *(vehicle.capacity for vehicle in given)]
        if isinstance(given, list)
        else [capacity]
    )
    dimensions = max((int(np.size(each)) for each in stated if each is not None), default=0)
    if isinstance(given, list) or (dimensions and not given.capacities):
        return take_loads(layout, [None] * dimensions) if dimensions else []
    capacities = take_loads(layout, given.capacities, given.optional)
    given.keep_capacities(capacities)
    return capacities


def _ends(finder: places.Places, given: list[Vehicle] | VehicleTable) -> list[Ends]:
    if isinstance(given, list):
        return [(finder.given("start", own.start), finder.given("end", own.end)) for own in given]
    return [
        (finder.of_row(given, row, "start"), finder.of_row(given, row, "end")) for row in given.rows
    ]


def _account_for_depots(stops: Stops, used: set[int], idle: Sequence[int], route: Route) -> None:
    """No row becomes a depot, or is left out, in silence."""
    for node in idle:
        if stops.lines[node] is not None:
            stops.source.warn(f"no vehicle uses the depot {stops.stop(node)}, so it is left out")
    for node, line in enumerate(stops.lines):
        sign, name = sign_of_an_order(stops, node), stops.names[node] if stops.names else ""
        if node in used and sign:
            message = f"{stops.stop(node)} has {sign}, but is not served: it is a vehicle's depot"
            stops.source.warn(message, line)
        is_visited = node not in (*used, *idle, route.start, route.end)
        # `doubt_the_start` speaks of a row that is called just "Depot".
        is_depot = "depot" in name.casefold().split() and (used or name.casefold() != "depot")
        if is_visited and is_depot and not sign:
            message = f"{stops.stop(node)} is visited as an order, as no vehicle starts there"
            stops.source.warn(message, line)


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
    return _vehicles(
        table, Hours(table, options), instance, ends, units, instance.capacity is not None
    )


def _vehicles(
    table: VehicleTable,
    hours: Hours,
    instance: Instance,
    ends: Sequence[Ends],
    units: Sequence[Measure],
    has_capacity: bool,
) -> list[Vehicle]:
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
                given |= hours.arguments(row, instance, instance.start if start is None else start)
                given["skills"] = [skills.spelt(skill, known) for skill in held[row]]
                given["open_route"] = places.is_open(table, row, instance.names) or None
            vehicles.append(Vehicle(capacity=limits.get(row), **given))
    explain(f"the vehicles' columns read as {layout.reading()}")
    return vehicles


def _moved(vehicle: Vehicle, ends: Ends) -> Vehicle:
    """Indices change when rows are left out. Names do not."""
    given = {"start": vehicle.start, "end": vehicle.end}
    moved: dict[str, Any] = {
        side: node
        for (side, place), node in zip(given.items(), ends, strict=True)
        if isinstance(place, int) and node not in (None, place)
    }
    return replace(vehicle, **moved) if moved else vehicle


def _within_the_shift(vehicle: Vehicle, instance: Instance, sides: Collection[str]) -> Vehicle:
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


def _loads_in_words(
    layout: Layout, table: VehicleTable | None, units: Sequence[Measure]
) -> list[str]:
    lines = []
    for number, unit in enumerate(units, 1):
        loads = [
            layout.used[key] for field in AMOUNTS if (key := nth(field, number)) in layout.used
        ]
        column = table and table.layout.used.get(nth("capacity", number))
        limit = quoted(column.header) if column else "the capacity"
        line = f"{' and '.join(quoted(load.header) for load in loads)} against {limit}"
        lines.append(line + f", in {unit.unit}" * bool(unit.size))
    return lines
