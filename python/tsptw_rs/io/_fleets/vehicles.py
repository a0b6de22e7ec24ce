"""A table of vehicles, with a row for each kind."""

import re
from datetime import timedelta
from typing import Any
from unicodedata import normalize

from tsptw_rs._errors import InputError
from tsptw_rs._fleet.vehicle import Vehicle
from tsptw_rs._model.instance import Instance
from tsptw_rs._model.moments import moment
from tsptw_rs.io._common.options import MILLISECONDS, node_index
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._fleets.columns import vehicle_columns
from tsptw_rs.io._tables.cells import windows
from tsptw_rs.io._tables.cells.decimals import decimal_mark, parse_number
from tsptw_rs.io._tables.cells.times import length_in_words, parse_time
from tsptw_rs.io._tables.headers.columns import Column
from tsptw_rs.io._tables.sources.grid import UNCALCULATED, Cell, Row, label

_NOTHING = re.compile(r"null|none|n/?a|-", re.I)
_ANYWHERE = re.compile(r"anywhere|open|last stop", re.I)


def skills_in(text: str) -> list[str]:
    """Those that a cell lists."""
    words = map(plain_skill, re.split(r"[,;|\n]", normalize("NFKC", text)))
    return [word for word in words if word and not _NOTHING.fullmatch(word)]


def plain_skill(text: str) -> str:
    """A skill without what typing adds: case, spacing, wide letters, quotes and a full stop."""
    return " ".join(normalize("NFKC", text).split()).strip(" '\"[].").casefold()


class VehicleTable:
    """It is read in two steps, as its capacities say how to read the stops."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._columns, self._rows, delimiter = vehicle_columns(source)
        self.capacities = self._columns.get("capacity", [])
        numeric = [*self.capacities, *self._columns.get("fixed_cost", [])]
        cells = [(row.number, row.cell(c.index)) for row in self._rows for c in numeric]
        self._mark = decimal_mark(source, [c for c in cells if c[1] is not None], delimiter)

    def vehicles(self, instance: Instance) -> list[Vehicle]:
        found = []
        for row in self._rows:
            try:
                found.append(self._vehicle(row, instance))
            except InputError as error:
                message = re.sub(r"^the (start|end) option", r"the \1", str(error))
                raise self._source.error(message, row.number) from None
        return found

    def _cell(self, row: Row, field: str) -> Cell:
        cell = row.cell(self._columns[field][0].index) if field in self._columns else None
        if cell == UNCALCULATED:
            raise InputError(f"the {field} is a formula with no saved value")
        return None if _NOTHING.fullmatch(label(cell)) else cell

    def _vehicle(self, row: Row, instance: Instance) -> Vehicle:
        name = label(self._cell(row, "name"))
        if re.fullmatch(r"(?i)(grand )?totals?:?|sum", name):
            raise InputError(f"the row {quoted(name)} looks like a total; delete it or rename it")
        given: dict[str, Any] = {}
        for field in ("count", "fixed_cost"):
            if self._cell(row, field) is not None:
                value = self._number(row, self._columns[field][0])
                given[field] = int(value) if value.is_integer() else value
        if any(row.cell(column.index) is not None for column in self.capacities):
            given["capacity"] = [self._number(row, column) for column in self.capacities]
        elif self.capacities and instance.capacity is None:
            raise InputError("the capacity is empty; fill it in, or set the capacity option")
        for side in ("start", "end"):
            place = label(self._cell(row, side))
            if side == "end" and _ANYWHERE.fullmatch(place) and place not in (instance.names or ()):
                given["open_route"] = True
            elif place:
                given[side] = node_index(side, place, instance.names, len(instance))
        sides = self._sides(row, "shift") or (self._cell(row, "open"), self._cell(row, "close"))
        if sides != (None, None):
            given["shift"] = self._window("the shift", sides, instance)
        if rest := self._sides(row, "break"):
            length = self._break_length(row, instance)
            given["breaks"] = [(*self._window("the break", rest, instance), length)]
        elif self._cell(row, "break length") not in (None, 0, "0"):
            raise InputError("a break's length needs a break column, such as 12:00-13:30")
        skills = skills_in(label(self._cell(row, "skills")))
        return Vehicle(name=name or None, skills=skills, **given)

    def _number(self, row: Row, column: Column) -> float:
        cell = row.cell(column.index)
        value = parse_number(cell, self._mark) if isinstance(cell, str) else cell
        if not isinstance(value, float):
            raise InputError(
                f"the column {quoted(column.header)} is {quoted(label(cell))}, which is not a "
                f"number with {self._mark!r} for decimals"
            )
        return value

    def _sides(self, row: Row, field: str) -> tuple[Cell, Cell] | None:
        if not (text := label(self._cell(row, field))):
            return None
        if (pair := windows.sides(text)) is None:
            raise InputError(f"the {field} is {quoted(text)}, not a window such as 9:00-12:00")
        return pair

    def _window(self, what: str, sides: tuple[Cell, Cell], instance: Instance) -> list[Any]:
        clock = instance.clock
        times: list[float | None] = []
        for cell, side in zip(sides, ("open", "close"), strict=True):
            if (cell := windows.one_side(cell, side)) is None:
                times.append(None)
                continue
            # Only an ISO date says which of its numbers is the day.
            value = parse_time(cell, self._mark, day_first=True)
            is_bare = isinstance(value, float) and clock is not None and clock.kind != "number"
            if value is None or is_bare or value != parse_time(cell, self._mark, day_first=False):
                raise InputError(
                    f"{what} has {quoted(label(cell))}; write a time as the stops do, such as 8:00 "
                    "or 2025-03-21 08:00"
                )
            times.append(moment(what, value, instance))
        opens, closes = times
        if clock and clock.kind == "clock" and opens and closes is not None and closes < opens:
            self._source.warn(f"{what} from {sides[0]} to {sides[1]} is read as past midnight")
            closes += timedelta(1) / clock._elapsed(1)
        return [opens, closes]

    def _break_length(self, row: Row, instance: Instance) -> float:
        cell, clock = self._cell(row, "break length"), instance.clock
        if cell is None:
            raise InputError("a break needs a column for its break length, such as '30 min'")
        column = self._columns["break length"][0]
        amount, unit = length_in_words(label(cell), self._mark) or (None, column.unit)
        amount = self._number(row, column) if amount is None else amount
        if clock is None or (unit is None and clock.kind == "number"):
            return amount
        if unit is None:
            raise InputError(f"the break length {amount:g} needs a unit, as in '30 min'")
        return timedelta(milliseconds=amount * MILLISECONDS[unit]) / clock._elapsed(1)
