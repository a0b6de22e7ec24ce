"""Which column of loads goes with which capacity, and in which unit."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from tsptw_rs.io._common.source import quoted
from tsptw_rs.io._tables.cells.amounts import (
    UNCLEAR,
    Measure,
    converted,
    measure_in,
    parse_amount,
    split_amount,
    unit_named,
)
from tsptw_rs.io._tables.cells.flags import is_nothing
from tsptw_rs.io._tables.headers import words as w
from tsptw_rs.io._tables.headers.columns import Column, listing
from tsptw_rs.io._tables.headers.layout import Layout
from tsptw_rs.io._tables.headers.schema import IGNORE, nth
from tsptw_rs.io._tables.sources.grid import label
from tsptw_rs.io._tables.stops.schema import AMOUNTS

_PICKED_UP = w.PICKUP | {"returns", "return"}
_LOADS = w.word_set("demand demands delivery deliveries load loads quantity quantities qty")
_USUAL = w.word_set("volume units pallets parcels boxes")
_BESIDE = w.word_set("up total order amount of m gross in no num number cargo")
_NOT_A_LOAD = w.word_set(
    "price cost rate fee value max maximum limit capacity id code class type zone vehicle truck"
)
_PLACES = 10**6  # An instance keeps six decimal places.


class Amounts(NamedTuple):
    """A column of loads or of capacities."""

    layout: Layout
    column: Column
    units: list[Measure]  # each cell's
    measure: Measure  # the header's, or else the commonest of the cells

    @property
    def header(self) -> str:
        return quoted(self.column.header)

    def exact(self, mark: str, to: Measure) -> list[Fraction | None]:
        """Each cell in the unit `to`, or None if it holds no finite number."""
        values = (parse_amount(cell, mark) for cell in self.column.cells)
        return [
            converted(value, unit, to) if value is not None and math.isfinite(value) else None
            for value, unit in zip(values, self.units, strict=True)
        ]


def amounts_of(layout: Layout, column: Column) -> Amounts:
    """A unit is in the cell, in a column of units on its right, or in the header."""
    beside = next((c for c in layout.table.columns if c.index == column.index + 1), None)
    units = [split_amount(text)[1] for text in column.shown]
    if beside and beside not in layout.ignored and is_units(beside):
        named = (unit_named(label(cell)) for cell in beside.cells)
        units = [own if own.unit else other or own for own, other in zip(units, named, strict=True)]
    stated = [unit for unit in units if unit.unit]
    measure = column.measure
    if measure.kind == "pieces" and any(unit.kind != "pieces" for unit in stated):
        # The parcels' weights, if every cell says so. Otherwise a unit typed in by habit.
        if len(stated) == sum(not is_nothing(cell) for cell in column.cells):
            measure = Measure()
        else:
            message = f"the column {quoted(column.header)} is read as a count, though some cells "
            layout.table.source.warn(f"{message}say {stated[0].unit}", layout.table.line)
            units, stated = [Measure()] * len(units), []
    if stated and not measure.unit and measure.kind in (None, stated[0].kind):
        measure = max(dict.fromkeys(stated), key=stated.count)
    amounts = Amounts(layout, column, [unit if unit.unit else measure for unit in units], measure)
    is_mixed = len({*stated}) > 1 and not column.measure.unit
    for row, cell, unit in zip(column.rows, column.cells, units, strict=True):
        if unit.unit and unit.kind != measure.kind:
            fault = f"is in {unit.unit}, which is no measure of {measure.kind}"
        elif is_mixed and not unit.unit and not is_nothing(cell) and label(cell) != "0":
            fault = "needs a unit, as the other cells have different ones"
        else:
            continue
        message = f"in the column {amounts.header}, {quoted(label(cell))} {fault}"
        raise layout.table.source.error(message, row.number)
    return amounts


def is_units(column: Column) -> bool:
    """Whether the cells are the units of the column on its left."""
    is_headed = column.words.has({"unit", "units", "uom"})
    return is_headed and bool(column.values) and all(unit_named(label(c)) for c in column.values)


def load_rank(column: Column) -> int:
    """0 for no load, 1 if the header also says something else, 3 for the usual words alone."""
    words = column.words
    if words.said == ("t",) and not words.note:  # more likely a time than tonnes
        return 0
    if words.unit or words.has(_NOT_A_LOAD) or w.IDS & {*words.said[-1:]} or not column.is_amounts:
        return 0
    measures = {word for word in words.said if measure_in(word, whole=True).kind}
    loads = measures | _LOADS | _PICKED_UP
    if words.has(loads) and words.only(loads | _BESIDE) and not _is_for_each(column):
        return 3 if measures <= _USUAL or column.measure.kind == "weight" else 2
    in_cells = any(split_amount(cell)[1].unit for cell in column.values)
    return int(bool(column.measure.kind) or in_cells or words.has({"demand"}))


def _is_for_each(column: Column) -> bool:
    """As "unit weight" and "kg per box" are."""
    is_size = column.measure.kind in ("weight", "volume")
    return is_size and column.words.has({"per", "each", "unit", "item"})


def take_loads(
    layout: Layout, capacities: Sequence[Amounts | None], optional: Sequence[Amounts] = ()
) -> list[Amounts | None]:
    """Give each capacity its deliveries and its pickups. Returns the capacity of each dimension.

    None stands for a number of the capacity option, of which no more is known. An `optional`
    capacity, such as "seats", counts only if some load has no other.
    """
    is_chosen = bool(layout.used.keys() & {*AMOUNTS})
    if is_chosen and not any([*capacities, *optional]):
        return list(capacities)
    loads = {f: [amounts_of(layout, c) for c in layout.each(f).values()] for f in AMOUNTS}
    for column in () if is_chosen else filter(load_rank, layout.free()):
        field = "pickup" if column.words.has(_PICKED_UP) else "delivery"
        loads[field].append(amounts_of(layout, column))
    every = [load for each in loads.values() for load in each]
    wanted = [*capacities, *_needed(optional, capacities, every)]
    if not is_chosen and len(wanted) == len(every) == 1 and _is_only_noted(wanted[0], every[0]):
        is_chosen = True
    matched = {
        field: found
        for field, each in loads.items()
        if each and wanted and (found := _match(layout, field, each, wanted, is_chosen))
    }
    if not matched:
        if every and wanted:
            raise _unmatched(layout, "delivery", wanted[0], every)
        return wanted
    # The dimensions are in the order of the loads, which is that of the capacity option too.
    first = next(iter(matched.values()))
    order = sorted(range(len(wanted)), key=lambda i: every.index(first[i]))
    for field, found in matched.items():
        layout.used |= {nth(field, n): found[i].column for n, i in enumerate(order, 1)}
    return [wanted[i] for i in order]


def _is_only_noted(capacity: Amounts | None, load: Amounts) -> bool:
    """A plain "capacity" takes the only load, a count of parcels, even if its cells say kg."""
    if capacity is None or _kind(load) != "pieces" or _kind(capacity) in (None, "pieces"):
        return False
    table, words = capacity.layout.table, capacity.column.words
    if measure_in(" ".join(words.said) if table.has_units else words.text).kind:
        return False
    table.source.warn(
        f"the column {capacity.header} is in {capacity.measure.unit}, but is compared with "
        f"{load.header}, as there is no other load",
        table.line,
    )
    return True


def _needed(
    optional: Sequence[Amounts], firm: Sequence[Amounts | None], loads: list[Amounts]
) -> list[Amounts]:
    kinds = {load.measure.kind for load in loads} - {_kind(each) for each in firm}
    if len(kinds) <= sum(not _kind(each) for each in firm):
        return []  # A bare "capacity" needs those loads.
    found = [each for each in optional if each.measure.kind in kinds]
    return found or [*optional[: not firm and None in kinds]]


def _kind(amounts: Amounts | None) -> str | None:
    return amounts.measure.kind if amounts else None


def _match(
    layout: Layout, field: str, loads: list[Amounts], wanted: list[Amounts | None], is_chosen: bool
) -> dict[int, Amounts]:
    """The load of each capacity: by their measure, and failing that from left to right."""
    matched = _by_measure(layout, field, loads, wanted, is_chosen)
    left = sorted({*range(len(wanted))} - {*matched}, key=lambda i: (not _kind(wanted[i]), i))
    spare = [load for load in loads if load not in matched.values()]
    if not is_chosen:
        if all(_kind(wanted[i]) for i in left):  # Pallets are never checked against kilograms.
            spare = [load for load in spare if not _kind(load)]
        clearest = _likeliest(spare, None)
        spare = clearest if len(clearest) >= len(left) else spare
        plain = [load for load in spare if load.column.words.plain in (field, "demand")]
        spare = plain if len(plain) == len(left) else spare if left else []
        if not (spare or matched):
            return {}
    if len(spare) != len(left):
        raise _unmatched(layout, field, wanted[left[0]] if left else None, spare, len(wanted))
    spare.sort(key=lambda load: bool(_kind(load) and _kind(wanted[left[0]])))
    twins = [_likeliest(spare, wanted[i]) for i in left]  # as "demand 2" and "capacity 2" are
    is_by_words = len({each[0].column for each in twins if len(each) == 1}) == len(left)
    spare = [each[0] for each in twins] if is_by_words else spare
    for i, load in zip(left, spare, strict=True):
        if not is_chosen and _kind(wanted[i]) and _kind(load):
            raise _unmatched(layout, field, wanted[i], spare)
        matched[i] = load
    named = [each.column.header for i in left if (each := wanted[i])]
    if len(named) > 1 and not is_by_words:
        headers = listing([load.column.header for load in spare])
        message = (
            f"the capacities {listing(named)} are taken for the loads {headers}, in that order"
        )
        layout.table.source.warn(message)
    for load in matched.values():
        if not is_chosen and _is_for_each(load.column):
            raise layout.doubt(load.column, "hold the size of one item, and not the load", field)
    return matched


def _by_measure(
    layout: Layout, field: str, loads: list[Amounts], wanted: list[Amounts | None], is_chosen: bool
) -> dict[int, Amounts]:
    matched: dict[int, Amounts] = {}
    for i, capacity in enumerate(wanted):
        rivals = [j for j in range(i, len(wanted)) if _kind(wanted[j]) == _kind(capacity)]
        alike = [x for x in loads if _kind(x) == _kind(capacity) and x not in matched.values()]
        if capacity and _kind(capacity) and alike:
            best = _likeliest(alike, capacity)
            if len(best) > len(rivals) and not is_chosen:
                raise _unmatched(layout, field, capacity, best)
            matched[i] = best[0]
    return matched


def _likeliest(loads: list[Amounts], capacity: Amounts | None) -> list[Amounts]:
    """Those whose headers share the most words with the capacity's, and then the clearest."""

    def merit(load: Amounts) -> tuple[int, int]:
        if capacity is None:
            return 0, load_rank(load.column)
        own, other = ({*each.column.words.text.split()} for each in (load, capacity))
        shared = {word for word in own & other - _BESIDE if not measure_in(word).kind}
        return len(shared), 2 * load_rank(load.column) + (load.measure == capacity.measure)

    return [load for load in loads if merit(load) == max(map(merit, loads))]


def _unmatched(
    layout: Layout, field: str, capacity: Amounts | None, loads: list[Amounts], numbers: int = 1
) -> Exception:
    headers = listing([load.column.header for load in loads])
    if capacity is None and loads:
        return layout.error(
            f"the capacity has {numbers} number{'s' * (numbers > 1)}, but {headers} may be the "
            f"loads; {layout.offer(loads[0].column, field)}"
        )
    mapping = f"set the columns option to '{field}=HEADER' for each capacity"
    if capacity is None:
        return layout.error(f"there are fewer loads than capacities; {mapping}")
    return layout.error(
        f"it is not clear which {field} goes with the capacity {capacity.header}"
        + f", as the loads left are {headers}" * bool(loads)
        + f"; {mapping}, or {capacity.layout.offer(capacity.column, IGNORE)}"
    )


def common_unit(loads: list[Amounts], mark: str, capacity: Amounts | None, keep: bool) -> Measure:
    """The finest unit stated in which the loads need no rounding. With `keep`, their own."""
    columns = [*loads, *([capacity] if capacity else [])]
    own = loads[0].measure
    columns = [each for each in columns if each.measure.kind == own.kind]
    units = {unit: each for each in columns for unit in each.units if unit.unit}
    for unit, each in units.items():
        if unit.unit in UNCLEAR and len(units) > 1:
            other = next(other.unit for other in units if other != unit)
            raise each.layout.error(
                f"the column {each.header} is in {unit.unit}, whose size differs between "
                f"countries, and must be compared with {other}; in its header or its cells, "
                f"write which are meant: {UNCLEAR[unit.unit]}"
            )
    if not own.size or (keep and loads[0].column.measure.unit):
        return own

    def is_exact(unit: Measure) -> bool:
        values = (value for load in loads for value in load.exact(mark, unit) if value)
        return all(_PLACES % value.denominator == 0 for value in values)

    return next(filter(is_exact, sorted(units, key=lambda unit: unit.size or 0)), own)


def as_limit(value: Fraction, unit: Measure, to: Measure) -> float:
    """A capacity as a float. What a conversion adds beyond the sixth place can hold no load."""
    was_converted = unit.size and to.size and unit.size != to.size
    return float(Fraction(math.floor(value * _PLACES), _PLACES) if was_converted else value)
