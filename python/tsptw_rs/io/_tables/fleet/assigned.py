"""The column of the orders that gives each its vehicle or driver."""

import re
from collections.abc import Collection, Sequence

from tsptw_rs._fleet.names import vehicles_named
from tsptw_rs._fleet.vehicle import Vehicle
from tsptw_rs.io._common.options import name_key, suggestion
from tsptw_rs.io._tables.cells.contents import Holds
from tsptw_rs.io._tables.cells.flags import is_nothing
from tsptw_rs.io._tables.headers import words as w
from tsptw_rs.io._tables.headers.columns import Column
from tsptw_rs.io._tables.headers.layout import Layout
from tsptw_rs.io._tables.headers.schema import says
from tsptw_rs.io._tables.sources.grid import Cell, label
from tsptw_rs.io._tables.stops.table import Stops
from tsptw_rs.io._tables.vehicles.table import VehicleTable

_SAYS_WHO = says(
    " ".join(w.VEHICLE | {"vehicles", "drivers", "assigned", "assignee"}),
    beside=w.IDS | w.word_set("name reg assign to allowed required fixed locked"),
    holds=(Holds.TEXT, Holds.NUMBERS, Holds.RANGES, Holds.LENGTHS),
)
_ANYONE = re.compile(r"any(one| (van|vehicle|driver))?|unassigned|not assigned|tb[acd]", re.I)


def take_assigned(layout: Layout, given: list[Vehicle] | VehicleTable) -> None:
    """Beside vehicles that are no table, the column counts only if it names one of them."""
    for column in layout.free():
        if "assigned" in {*layout.used, *layout.settled}:
            return
        if _SAYS_WHO(column.words, column.holds) and (
            isinstance(given, VehicleTable) or any(_name(given, label(c)) for c in column.values)
        ):
            layout.used["assigned"] = column
            layout.judged.add("assigned")


def names_a_vehicle(cell: Cell) -> bool:
    return not is_nothing(cell) and not _ANYONE.fullmatch(label(cell))


def assignments(
    stops: Stops, vehicles: Sequence[Vehicle], table: VehicleTable | None, nodes: Collection[int]
) -> dict[int, str | int]:
    """The `assigned` of a `Fleet`. Only `nodes` are stops."""
    found: dict[str, str | int] = {}
    assigned = {}
    for node, cell in stops.filled("assigned"):
        if node in nodes and names_a_vehicle(cell):
            if (text := label(cell)) not in found:
                found[text] = _vehicle(stops, node, vehicles, table)
            assigned[node] = found[text]
    return assigned


def _vehicle(
    stops: Stops, node: int, vehicles: Sequence[Vehicle], table: VehicleTable | None
) -> str | int:
    """A vehicle's name, or else the index of the row that has this driver, plate or id."""
    text, labels = label(stops.cells["assigned"][node]), _labels(table, stops.columns["assigned"])
    for column in labels:
        if table and column is table.layout.used.get("name"):
            if name := _name(vehicles, text):
                return name
            continue
        rows = [r for r, cell in enumerate(column.cells) if name_key(label(cell)) == name_key(text)]
        rows = [row for row in rows if vehicles[row].count] or rows[:1]
        if len(rows) > 1:
            raise stops.error("assigned", node, "which several rows of the vehicles have")
        if rows:
            return rows[0]
    if name := _name(vehicles, text):
        return name
    known = [label(cell) for column in labels for cell in column.values]
    hint = suggestion(text, known or [own.name for own in vehicles if own.name])
    raise stops.error("assigned", node, f"which names no vehicle{hint}")


def _labels(table: VehicleTable | None, wanted: Column) -> list[Column]:
    """The columns that tell the vehicles apart, with those headed most like `wanted` first."""
    if table is None:
        return []
    layout = table.layout
    columns = [
        column
        for column in layout.table.columns
        if column is layout.used.get("name")
        or (column in layout.free() and layout.schema.judged_field(column.words, None) == "name")
    ]
    return sorted(columns, key=lambda column: -len({*column.words.said} & {*wanted.words.said}))


def _name(vehicles: Sequence[Vehicle], text: str) -> str | None:
    """The name that `text` is, whatever its case and spacing: a kind's, or one such as "Van 2"."""
    stem, _, number = name_key(text).rpartition(" ")
    stems = [own.name or "vehicle" for own in vehicles]
    names = [text, *(own for own in stems if name_key(own) == name_key(text))]
    names += [f"{own} {number}" for own in stems if name_key(own) == stem]
    return next((name for name in names if vehicles_named(vehicles, name)), None)
