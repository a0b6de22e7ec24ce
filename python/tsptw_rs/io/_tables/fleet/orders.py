"""The table of orders beside a table of vehicles: pickups on the same row, and other rules."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import zip_longest

from tsptw_rs.io._common.options import Choices, Options, name_key
from tsptw_rs.io._common.source import quoted
from tsptw_rs.io._tables.cells.contents import Holds
from tsptw_rs.io._tables.cells.flags import flag
from tsptw_rs.io._tables.headers import words as w
from tsptw_rs.io._tables.headers.columns import Column
from tsptw_rs.io._tables.headers.header import Table
from tsptw_rs.io._tables.headers.layout import Layout, headed
from tsptw_rs.io._tables.headers.schema import Field
from tsptw_rs.io._tables.headers.words import word_set, words_of
from tsptw_rs.io._tables.sources.grid import label
from tsptw_rs.io._tables.stops.loads import is_units, load_rank
from tsptw_rs.io._tables.stops.roles import DEPOT, ORDER, PICKUP, is_a_kind, roles_in, roles_of
from tsptw_rs.io._tables.stops.schema import AMOUNTS, POSITIONS, RELEASE, STOPS, is_history
from tsptw_rs.io._tables.stops.table import Stops
from tsptw_rs.io._tables.vehicles.schema import DESCRIPTIVE
from tsptw_rs.io._tables.vehicles.table import VehicleTable

_BESIDE_WHO = w.IDS | word_set("name assigned assign to allowed required preferred fixed locked")
# The stops of any fleet. Skills and assigned vehicles are found by looking at the vehicles too.
ORDERS = replace(
    STOPS,
    fields={**STOPS.fields, "skills": Field(many=True), "assigned": Field()},
    aliases={**STOPS.aliases}
    | dict.fromkeys(("skill", "needs"), "skills")
    | dict.fromkeys(("vehicle", "driver"), "assigned"),
)
# The depots, and the pickups on the orders' rows.
PLACES = replace(
    ORDERS,
    fields={key: own for key, own in ORDERS.fields.items() if key not in (RELEASE, "assigned")},
    aliases={key: own for key, own in ORDERS.aliases.items() if own not in (RELEASE, "assigned")},
)
_ORIGIN = re.compile(r"\b(pick ?up|collect(ion)?|origin|source|sender|pu)\b")
_TARGET = re.compile(r"\b(drop( ?off)?|delivery|destination|dest|target|receiver|do)\b")
_PICKUP = re.compile(r"\b(pick ?up|collect(ion)?|(origin|sender|from) (address|location))\b")
_DEPOTS = word_set("depot depots warehouse hub")
_PLACED = (*POSITIONS, "coordinates")
_LIMITS = word_set("max maximum limit restriction restrictions predecessor predecessors depends")
_IS_OFF = re.compile(r"cancell?ed|on[ _-]hold|void(ed)?", re.I)


def chosen_among(table: Table, chosen: Choices) -> Choices:
    """The choices that name a column of `table`."""
    return tuple(choice for choice in chosen if choice[1] and headed(table.columns, choice[1]))


def split_pickups(table: Table, chosen: Choices) -> tuple[Table, Table | None]:
    """If each row has two positions, a table of the drop-offs and one of the pickups.

    The columns keep their headers, but are judged without the word that tells their end.
    """
    ends: list[dict[Column, Column]] = [{}, {}]
    for column in table.columns:
        for found, said, short in zip(ends, (_ORIGIN, _TARGET), ("from", "to"), strict=True):
            rest = said.sub("", column.words.text)
            if rest == column.words.text and _is_position(column):
                rest = re.sub(rf"\b{short}\b", "", rest)
            if rest != column.words.text and rest.strip() and not load_rank(column):
                note = column.words.note
                words = words_of(rest)._replace(unit=column.words.unit, note=note)
                found[column] = replace(column, words=words)
    origins = [column for column in ends[0] if _is_position(column) and not column.is_empty]
    targets = [c for c in table.columns if _is_position(c) and c not in ends[0] and not c.is_empty]
    if not (origins and targets) or chosen_among(table._replace(columns=origins), chosen):
        return table, None
    rest_of = [ends[1].get(column, column) for column in table.columns if column not in ends[0]]
    return table._replace(columns=rest_of), table._replace(columns=[*ends[0].values()], unheaded=[])


def _is_position(column: Column) -> bool:
    words = column.words
    is_axis = words.has(w.LATITUDE | w.LONGITUDE | {"x", "y"}) and column.holds is Holds.NUMBERS
    return (is_axis or column.holds is Holds.POINTS) and not words.has(w.ELSEWHERE)


def add_pickups(stops: Stops, pickups: Stops) -> None:
    """Make a shipment of each row that has a pickup's position."""
    if "shipment" in stops.cells:
        raise stops.layout.error("a row with a pickup's position is a shipment, and needs no id")
    rows = [
        r
        for r in range(len(pickups.lines))
        if any(pickups.cells[field][r] is not None for field in POSITIONS if field in pickups.cells)
    ]
    rows = [row for row in rows if stops.cells["role"][row] != DEPOT]
    stops.columns["shipment"] = next(c for key, c in pickups.columns.items() if key in _PLACED)
    stops.cells["shipment"] = [None] * len(stops.lines)
    for row in rows:
        node, order = len(stops.lines), stops.names[row] if stops.names else str(row)
        is_named = "name" in pickups.columns and pickups.cells["name"][row] is not None
        name = label(pickups.cells["name"][row]) if is_named else "pickup"
        stops.fill(stops.insert(node, f"{order} {name}"), pickups, row)
        for key in {"service", "late_penalty"} & stops.cells.keys() - pickups.cells.keys():
            stops.cells[key][node] = stops.cells[key][row]
        if "skip_penalty" in stops.cells and stops.cells["skip_penalty"][row] is not None:
            stops.cells["skip_penalty"][node] = 0.0
        for header in stops.details.keys() - pickups.details.keys():
            stops.details[header][node] = stops.details[header][row]
        stops.cells["shipment"][row] = stops.cells["shipment"][node] = f"{order}, row {row + 1}"
        stops.cells["role"][row], stops.cells["role"][node] = ORDER, PICKUP


def refuse_lost_rules(layout: Layout, vehicles: VehicleTable, options: Options) -> None:
    """Refuse each unused column of the orders that may hold a rule."""
    has_loads = bool(layout.used.keys() & {*AMOUNTS})
    names = {
        name_key(label(cell))
        for column in vehicles.layout.table.columns
        if vehicles.layout.schema.judged_field(column.words, column.holds) == "name"
        for cell in column.values
    }
    starts = {name_key(label(vehicles.cell("start", row))) for row in vehicles.in_use} - {""}
    for column in layout.free():
        words, values = column.words, {name_key(label(cell)) for cell in column.values}
        if has_loads and is_a_kind(column):
            for text, role in zip_longest(column.shown, roles_of(column)):
                if not role and _PICKUP.search(words_of(text).text):
                    what = f"mark pickups, but {quoted(text)} is neither 'pickup' nor 'delivery'"
                    raise layout.doubt(column, what)
        if not values or roles_of(column) or is_units(column) or is_history(words):
            continue
        if words.has(w.NOTES - {"name"} | {"phone", "email", "contact", "credit", "cash"}):
            continue
        if load_rank(column):
            if has_loads and words.has(w.PICKUP) and "pickup" not in layout.used:
                raise layout.doubt(column, "hold amounts to pick up", "pickup")
        elif words.has(w.BASE) and words.has(w.LATITUDE | w.LONGITUDE | {"x", "y"}):
            if options.depot is None:
                raise layout.doubt(column, "place the depot, as the depot option does")
        elif words.has(w.BASE) and words.only(w.BASE | _BESIDE_WHO | {"from", "home", "origin"}):
            if (values & starts or words.has(_DEPOTS)) and len(values | starts) > 1:
                raise layout.doubt(column, "say which depot serves each order")
        elif _PICKUP.search(words.text):
            raise layout.doubt(column, "hold a pickup, which needs a position or a row of its own")
        elif words.has(w.VEHICLE) or (values <= names and not column.is_amounts):
            what = "say which vehicles can serve each order"
            raise layout.doubt(column, what, "assigned", "skills")
        elif words.has({"release"}) and column.holds in (Holds.NUMBERS, Holds.TIMES):
            raise layout.doubt(column, "say when an order can leave the depot", RELEASE)
        elif words.has(_LIMITS):
            raise layout.doubt(column, "hold a rule")
        elif _withdraws_orders(column):
            raise layout.doubt(
                column, "mark orders that are not to be served, which must be deleted"
            )
    _refuse_unpaired(layout)


def _withdraws_orders(column: Column) -> bool:
    if column.words.has({"status", "state"}):
        return any(_IS_OFF.fullmatch(label(cell)) for cell in column.values)
    is_active = column.words.has({"active", "enabled", "include", "included"})
    return is_active and False in map(flag, column.values)


def _refuse_unpaired(layout: Layout) -> None:
    """A pickup and a delivery with one order's number are most likely a shipment."""
    collects = [role == PICKUP for role in roles_in(layout)]
    if not any(collects) and "pickup" in layout.used:
        collects = [bool(re.search("[1-9]", text)) for text in layout.used["pickup"].shown]
    if "shipment" in layout.settled:
        return
    ids = w.IDS | word_set("order shipment job request pair booking consignment")
    for column in layout.table.columns:
        if column.words.said and column.words.only(ids) and column not in layout.ignored:
            rows = defaultdict(list)
            for cell, is_pickup in zip(column.cells, collects, strict=True):
                rows[cell].append(is_pickup)
            for cell, found in rows.items():
                if cell is not None and sorted(found) == [False, True]:
                    what = f"tie pickups to deliveries, as two rows share {quoted(label(cell))}"
                    raise layout.doubt(column, what, "shipment")


def refuse_lost_columns(vehicles: VehicleTable, orders: Layout, stops: Stops) -> None:
    """Refuse an unused column of the vehicles whose cells, beside the orders, suggest a rule."""
    layout, names = vehicles.layout, {*map(name_key, stops.names or ())}
    lacks_capacity = not orders.used.keys() & {*AMOUNTS} and any(map(load_rank, orders.free()))
    for column in layout.free():
        if not column.values or layout.schema.judged_field(column.words, column.holds):
            continue
        if column.is_amounts and not column.is_flags:
            # A gross weight is no payload, but "max gross weight" may be all that is said of one.
            is_harmless = column.words.has(DESCRIPTIVE | w.IDS | {"priority"})
            if lacks_capacity and (not is_harmless or column.words.has(_LIMITS)):
                raise layout.doubt(
                    column, "hold the capacities, as the orders have loads", "capacity"
                )
        elif not column.is_amounts and {name_key(label(cell)) for cell in column.values} <= names:
            raise layout.doubt(column, "hold depots, as it names stops", "start", "end")
