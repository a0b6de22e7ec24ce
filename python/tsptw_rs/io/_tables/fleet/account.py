"""What the command says that it understood of a fleet's tables."""

import math
from collections.abc import Sequence, Sized

from tsptw_rs._fleet.vehicle import Vehicle
from tsptw_rs._instance.instance import Instance
from tsptw_rs._text import join_words
from tsptw_rs.io._common.source import quoted
from tsptw_rs.io._tables.cells.amounts import Measure
from tsptw_rs.io._tables.headers.layout import Layout
from tsptw_rs.io._tables.headers.schema import nth
from tsptw_rs.io._tables.stops.schema import AMOUNTS
from tsptw_rs.io._tables.vehicles.table import VehicleTable
from tsptw_rs.io._tables.vehicles.travel import Travel


def loads_in_words(
    layout: Layout, table: VehicleTable | None, units: Sequence[Measure]
) -> list[str]:
    """For each dimension, which load went with which capacity."""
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


def rules_in_words(
    instance: Instance, vehicles: Sequence[Vehicle], assigned: Sized, travel: Travel | None
) -> list[str]:
    """The rules that some vehicle or order has, and what the value counts if it is money."""
    used = [own for own in vehicles if own.count]
    released = 0 if instance.release_times is None else int((instance.release_times > 0).sum())
    rules = {
        "a longest day": any(own.max_duration < math.inf for own in used),
        "a limit on driving": any(own.max_driving < math.inf for own in used),
        "a limit on distance": any(own.max_distance < math.inf for own in used),
        "a limit on stops": any(own.max_stops is not None for own in used),
        "several speeds": len({own.speed_factor for own in used}) > 1,
        "several trips": any(own.reloads for own in used),
        f"{released} release time{'s' * (released != 1)}": released,
        f"{len(assigned)} assigned order{'s' * (len(assigned) != 1)}": len(assigned),
    }
    distance = travel and travel.priced_unit
    prices = {
        f"{distance} driven" if distance else "time driven": any(own.travel_cost for own in used),
        "time worked": any(own.time_cost for own in used),
        "vehicles used": any(own.fixed_cost for own in used),
    }
    is_priced = distance or any(own.time_cost or own.travel_cost != 1 for own in used)
    found = [text for text, has in rules.items() if has]
    lines = [f"with {join_words(found)}"] if found else []
    if is_priced and (found := [text for text, has in prices.items() if has]):
        lines.append(f"the value is the price of {join_words(found)}")
    return lines
