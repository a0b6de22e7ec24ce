"""A fleet from a table of stops, a table of vehicles, or both."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tsptw_rs._errors import OptionError
from tsptw_rs._fleet.vehicle import Skill, Vehicle
from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source
from tsptw_rs.io._tables.cells.amounts import Measure
from tsptw_rs.io._tables.cells.quantities import KILOMETRES, units_in
from tsptw_rs.io._tables.fleet import depots, orders, skills
from tsptw_rs.io._tables.fleet.account import loads_in_words, rules_in_words
from tsptw_rs.io._tables.fleet.assigned import assignments, names_a_vehicle, take_assigned
from tsptw_rs.io._tables.fleet.places import Places
from tsptw_rs.io._tables.fleet.vehicles import (
    renumbered,
    straight_lines,
    vehicles_of,
    within_the_shift,
)
from tsptw_rs.io._tables.headers.header import Table, find_table
from tsptw_rs.io._tables.headers.layout import Layout
from tsptw_rs.io._tables.read import explain, instance_of, warn_of_unused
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
from tsptw_rs.io._tables.stops.schema import STOPS
from tsptw_rs.io._tables.stops.table import Stops, stops_of
from tsptw_rs.io._tables.stops.timetable import Duty
from tsptw_rs.io._tables.vehicles.rules import Rules
from tsptw_rs.io._tables.vehicles.table import VehicleTable
from tsptw_rs.io._tables.vehicles.times import Hours
from tsptw_rs.io._tables.vehicles.travel import Travel


class Parts(NamedTuple):
    instance: Instance
    vehicles: list[Vehicle]
    skills: list[set[Skill]] | None
    assigned: dict[int, str | int]
    account: list[str]  # which load went with which capacity, and the rules that were found


def read_tables(
    source: Source,
    sheet_of_depots: Source | None,
    given: list[Vehicle] | VehicleTable,
    options: Options,
    capacity: Any,
) -> Parts:
    """`capacity` is that of the option, which the vehicles without their own will get."""
    table = given if isinstance(given, VehicleTable) else None
    stops, added, units = _read_stops(source, sheet_of_depots, given, options, capacity)
    depot = add_start(stops, options)
    # An index counts the nodes, but for the rows that a table of depots has put in front.
    first = (depot is not None and stops.lines[depot] is None) + bool(options.free_start)
    uncounted = {*range(first, first + added), *break_rows(stops, Route(0, None, False, ()))}
    ends = Places(stops, options, sorted({*range(len(stops.lines))} - uncounted)).of(given)
    in_use = [ends[row] for row in table.in_use] if table else ends
    depot, marked = depots.choose_depot(stops, depot, options, in_use)
    route = plan_route(stops, options, depot)
    used = {node for pair in in_use for node in pair if node is not None}
    # The depot of a vehicle that is off the road is no order either.
    parked = (n for pair in ends for n in pair if n is not None and not sign_of_an_order(stops, n))
    idle = sorted({*marked, *parked} - {*used, route.start, route.end})
    depots.account_for_rows(stops, used, idle, route)

    _refuse_assigned_breaks(stops, route)
    hours = Hours(table, options) if table else None
    travel = _travel(table, stops, options) if table else None
    speed = travel.usual_speed(has_matrix=options.matrix is not None) if travel else options.speed
    duty = hours.duty() if hours else Duty()
    instance, kept = instance_of(stops, replace(options, speed=speed), route, duty, idle)
    if depot is None and any(start is None for start, _ in in_use):
        doubt_the_start(stops, options, instance)
    nodes: dict[int | None, int] = {row: node for node, row in enumerate(kept)}
    ends = [(nodes.get(start), nodes.get(end)) for start, end in ends]
    anywhere = [nodes[row] for row in route.anywhere]
    if table and hours and travel:
        is_straight = options.matrix is None and travel.needs_distances
        lengths = straight_lines(instance, anywhere) if is_straight else instance.distances
        instance = travel.measured(instance, lengths)
        rules = Rules(table, travel, instance, options)
        vehicles = vehicles_of(table, hours, rules, instance, ends, units, capacity is not None)
    else:
        assert isinstance(given, list)
        vehicles = [renumbered(*pair) for pair in zip(given, ends, strict=True)]
        if options.matrix is None and any(own.max_distance < math.inf for own in vehicles):
            km = KILOMETRES[_unit_of_the_plane(stops) or "km"]
            instance = replace(instance, distances=straight_lines(instance, anywhere) * km)
    if options.free_start and any(own.reloads and own.start is None for own in vehicles):
        raise OptionError("the free_start option leaves the vehicles no depot to reload at")
    if sides := {side for side, _ in stops.shift}:
        vehicles = [within_the_shift(vehicle, instance, sides) for vehicle in vehicles]
    known = skills.spellings(skill for vehicle in vehicles for skill in vehicle.skills)
    visited = [node for row, node in nodes.items() if row not in used and node != instance.start]
    needs = skills.needs(stops, known, visited) if stops.layout.each("skills") else None
    assigned = assignments(stops, vehicles, table, {*visited} - {instance.end})
    account = loads_in_words(stops.layout, table, units)
    account += rules_in_words(instance, vehicles, assigned, travel)
    return Parts(instance, vehicles, needs, assigned, account)


def _travel(table: VehicleTable, stops: Stops, options: Options) -> Travel:
    if options.matrix is None and "x" in stops.columns:
        return Travel(table, options, is_plane=True, unit=_unit_of_the_plane(stops))
    return Travel(table, options, is_plane=False)


def _unit_of_the_plane(stops: Stops) -> str | None:
    """The unit of length that the header of x states. Eastings are in metres."""
    text = stops.columns["x"].words.text if "x" in stops.columns else ""
    return units_in(text)[0] or ("metres" if {"easting", "utm"} & {*text.split()} else None)


def _refuse_assigned_breaks(stops: Stops, route: Route) -> None:
    rests = break_rows(stops, route) if "assigned" in stops.cells else ()
    for node in (node for node in rests if names_a_vehicle(stops.cells["assigned"][node])):
        fault = "but a break here is every vehicle's; move it to the table of vehicles"
        raise stops.error("assigned", node, fault)


def _read_stops(
    source: Source,
    sheet_of_depots: Source | None,
    given: list[Vehicle] | VehicleTable,
    options: Options,
    capacity: Any,
) -> tuple[Stops, int, list[Measure]]:
    """Every row, how many of the first are from the table of depots, and the units of load."""
    vehicles = given if isinstance(given, VehicleTable) else None
    table, chosen = find_table(source, options, STOPS), options.columns or ()
    bases = sheet_of_depots and find_table(sheet_of_depots, Options(matrix=options.matrix), STOPS)
    table, origins = orders.split_pickups(table, chosen) if vehicles else (table, None)
    # Each choice of the columns option goes to the table that has its header.
    elsewhere = {
        c for other in (bases, origins) if other for c in orders.chosen_among(other, chosen)
    }
    elsewhere -= {*orders.chosen_among(table, chosen)}

    def laid_out(each: Table) -> Layout:
        own = tuple(c for c in chosen if c not in elsewhere)
        own = own if each is table else orders.chosen_among(each, chosen)
        schema = orders.ORDERS if each is table else orders.PLACES
        return StopLayout(each, schema, own, options.matrix is not None)

    layout = laid_out(table)
    take_assigned(layout, given)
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
        depots.lay_out_depots(yards)
        added = depots.add_depots(stops, stops_of(yards, options))
        warn_of_unused(yards)
    if vehicles:
        orders.refuse_lost_columns(vehicles, layout, stops)
        vehicles.account_for_columns()
    return stops, added, units


def _take_loads(
    layout: Layout, given: list[Vehicle] | VehicleTable, capacity: Any
) -> list[Amounts | None]:
    """Find the loads, if anything has a capacity. Returns the capacity of each dimension."""
    stated = [capacity, *(own.capacity for own in (given if isinstance(given, list) else ()))]
    dimensions = max((int(np.size(each)) for each in stated if each is not None), default=0)
    if isinstance(given, list) or (dimensions and not given.capacities):
        return take_loads(layout, [None] * dimensions) if dimensions else []
    capacities = take_loads(layout, given.capacities, given.optional)
    given.keep_capacities(capacities)
    return capacities
