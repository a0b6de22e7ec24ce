"""What a table of stops says of a real day: breaks, loads, shipments and penalties."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import Unit
from tsptw_rs.io._tables.cells.amounts import Measure, parse_amount
from tsptw_rs.io._tables.cells.flags import is_no_limit, is_nothing
from tsptw_rs.io._tables.headers.schema import kind, nth
from tsptw_rs.io._tables.sources.grid import label
from tsptw_rs.io._tables.stops.loads import Amounts, amounts_of, common_unit
from tsptw_rs.io._tables.stops.roles import PICKUP
from tsptw_rs.io._tables.stops.route import Route
from tsptw_rs.io._tables.stops.schema import AMOUNTS, POSITIONS
from tsptw_rs.io._tables.stops.table import Stops
from tsptw_rs.io._tables.stops.timetable import Timetable, convert

_A_BREAK = re.compile(
    r"(driver'?s? )?((lunch|meal|rest|tea|coffee|morning|afternoon)?[ _-]?break|lunch|rest|meal|"
    r"(mittags)?pause|almuerzo|descanso)[ _-]?\d?",
    re.I,
)
_A_PICKUP = re.compile(r"pick[ _-]?up|collect(ion)?", re.I)


def break_rows(stops: Stops, route: Route) -> list[int]:
    """The rows that are called a break, in any column, and have no position."""
    places = [stops.cells[key] for key in POSITIONS if key in stops.cells]
    return [
        node
        for node, line in enumerate(stops.lines)
        if line is not None and node not in (route.start, route.end)
        if all(cells[node] is None for cells in places)
        if any(_A_BREAK.fullmatch(text) for text in _texts(stops, node))
    ]


def _texts(stops: Stops, node: int) -> list[str]:
    return [
        *(stops.names or [])[node : node + 1],
        *(texts[node] for texts in stops.details.values()),
    ]


def breaks(stops: Stops, times: Timetable, rows: list[int]) -> list[tuple[float, float, float]]:
    """In order of opening."""
    for node in rows:
        if len(times.windows[node]) > 1 or not times.service[node]:
            raise stops.source.error(
                f"the break {stops.stop(node)} needs its length as its service, and one window",
                stops.lines[node],
            )
    return sorted((*times.windows[node][0], float(times.service[node])) for node in rows)


def convert_loads(
    stops: Stops, capacities: Sequence[Amounts | None] = (), *, keep_unit: bool = True
) -> list[Measure]:
    """Put the loads of each dimension in one unit, and return those units."""
    layout, units = stops.layout, []
    for number in range(1, max(len(layout.each(field)) for field in AMOUNTS) + 1):
        keys = [key for field in AMOUNTS if (key := nth(field, number)) in layout.used]
        loads = [amounts_of(layout, layout.used[key]) for key in keys]
        capacity = capacities[number - 1] if number <= len(capacities) else None
        units.append(common_unit(loads, stops.mark, capacity, keep_unit))
        for key, load in zip(keys, loads, strict=True):
            if {*load.units} != {units[-1]}:
                for node, value in enumerate(load.exact(stops.mark, units[-1])):
                    if value is not None and abs(value) < 1e100:
                        stops.cells[key][node] = float(value)
    return units


def day_keywords(stops: Stops, unit: Unit | None) -> dict[str, Any]:
    """The penalties and the loads, as keywords of an instance whose times are in `unit`."""
    keywords: dict[str, Any] = {}
    for field in stops.cells.keys() & {"skip_penalty", "late_penalty"}:
        keywords[field] = _numbers(stops, field, math.inf)
        _refuse_negative(stops, field, keywords[field])
    if "late_penalty" in keywords:  # A header may say "per hour".
        keywords["late_penalty"] /= convert(1.0, stops.columns["late_penalty"].unit, unit)
    keys = {field: [key for key in stops.cells if kind(key) == field] for field in AMOUNTS}
    amounts = {
        field: np.column_stack([_numbers(stops, key, 0) for key in keys[field]])
        for field in AMOUNTS
        if keys[field]
    }
    if len({len(keys[field]) for field in amounts}) > 1:
        counts = " but ".join(f"{len(keys[field])} for {field}" for field in AMOUNTS)
        raise stops.source.error(f"each dimension of a load needs a column, and there are {counts}")
    if "shipment" in stops.cells:
        keywords["shipments"] = _shipments(stops, amounts)
    for field, values in amounts.items():
        for key, column in zip(keys[field], values.T, strict=True):
            _refuse_negative(stops, key, column)
    collects = np.array([[role == PICKUP] for role in stops.cells["role"]])
    if amounts.keys() == {"delivery"} and (collected := amounts["delivery"] * collects).any():
        amounts = {"delivery": amounts["delivery"] - collected, "pickup": collected}
    names = {"delivery": "deliveries", "pickup": "pickups"}
    return keywords | {names[field]: values for field, values in amounts.items()}


def _numbers(stops: Stops, key: str, empty: float) -> Floats:
    values = np.full(len(stops.lines), empty, dtype=float)
    for node, cell in stops.filled(key):
        if (value := parse_amount(cell, stops.mark)) is not None:
            values[node] = value
        elif not (is_nothing(cell) or is_no_limit(cell)):
            raise stops.error(key, node, f"which is not a number with {stops.mark!r} for decimals")
    return values


def _refuse_negative(stops: Stops, key: str, values: Floats) -> None:
    for node in np.flatnonzero(values < 0).tolist():
        raise stops.error(key, node, "which is negative")


def _shipments(stops: Stops, amounts: dict[str, Floats]) -> list[tuple[int, int, Any]]:
    """Each pair of rows with one id. Their amounts are moved out of `amounts`."""
    rows = defaultdict(list)
    for node, cell in stops.filled("shipment"):
        rows[label(cell)].append(node)
    shipments = []
    for pair in rows.values():
        if len(pair) != 2:
            raise stops.error("shipment", pair[-1], f"which {len(pair)} rows have, and not two")
        first, second = sorted(pair, key=lambda node: _loads_up(stops, amounts, node), reverse=True)
        if _loads_up(stops, amounts, first) == _loads_up(stops, amounts, second):
            fault = (
                "but nothing tells its pickup; give that row a pickup amount, or the type pickup"
            )
            raise stops.error("shipment", second, fault)
        stated = {tuple(abs(row)) for values in amounts.values() for row in values[pair]}
        if len(nonzero := [amount for amount in stated if any(amount)]) > 1:
            raise stops.error("shipment", second, "whose two rows have different amounts")
        shipments.append((first, second, next(iter(nonzero or stated), 0)))
        for values in amounts.values():
            values[pair] = 0
    return shipments


def _loads_up(stops: Stops, amounts: dict[str, Floats], node: int) -> tuple[bool, bool, bool]:
    """Signs of a pickup, the surest first. A single column of demands is negative at a delivery."""
    return (
        stops.cells["role"][node] == PICKUP
        or any(_A_PICKUP.fullmatch(text) for text in _texts(stops, node)),
        "pickup" in amounts and bool(amounts["pickup"][node].sum() > 0),
        not any(values[node].sum() < 0 for values in amounts.values()),
    )
