"""A table of vehicles, with a row for each kind."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from tsptw_rs._core import MAX_NODES
from tsptw_rs._errors import FormatError, InputError
from tsptw_rs.io._common.options import Choices, Options
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._tables.cells.amounts import Measure, parse_amount, split_amount
from tsptw_rs.io._tables.cells.contents import Holds
from tsptw_rs.io._tables.cells.decimals import decimal_mark
from tsptw_rs.io._tables.cells.flags import flag, is_no_limit, is_nothing
from tsptw_rs.io._tables.cells.quantities import Quantity, parse_quantity, split_quantity, units_in
from tsptw_rs.io._tables.headers import words as w
from tsptw_rs.io._tables.headers.columns import Column, listing
from tsptw_rs.io._tables.headers.header import check_widths, find_table
from tsptw_rs.io._tables.headers.layout import Layout
from tsptw_rs.io._tables.headers.margins import refuse_totals
from tsptw_rs.io._tables.headers.schema import IGNORE, kind
from tsptw_rs.io._tables.sources.grid import NO_VALUE, UNCALCULATED, Cell, label
from tsptw_rs.io._tables.stops.loads import Amounts, amounts_of, as_limit, is_units
from tsptw_rs.io._tables.stops.schema import is_history
from tsptw_rs.io._tables.vehicles.rule_headers import RESEMBLES_A_RULE, RULES
from tsptw_rs.io._tables.vehicles.schema import (
    DESCRIPTIVE,
    RULE_WORDS,
    UNAVAILABLE,
    VEHICLES,
    capacity_rank,
)

_IN_USE = re.compile(
    r"available|active|ok|ready|working|idle|free|(in|on) (service|duty|(the )?road)"
)
_OUT_OF_USE = re.compile(
    r"(un|not )available|(in|not )active|(not|out of) .*|off( .*)?|vor|broken( down)?|sick|sold"
    r"|(in |under |on )?(the )?(maintenance|repair|workshop|garage|holiday|leave)|retired|disabled"
)
_PROSE = re.compile(r"(\s+\S+){3}|[.:!]$|\b(vans|trucks|vehicles|lorries|drivers)\b", re.I)
_WEEKDAYS = re.compile(
    r"((mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun|week)(day|end)?s?\b(\W|to|and)*)+", re.I
)
_POSTAL = w.word_set("address postcode zip city town street")
_TIMED = (Holds.TIMES, Holds.WINDOWS)


class VehicleTable:
    """The cells by field, then by row. What they mean depends on the stops, which come later."""

    def __init__(self, source: Source, chosen: Choices, decimal: str | None) -> None:
        table = find_table(source, Options(columns=chosen or None), VEHICLES)
        check_widths(table)
        self.source, self.layout = source, Layout(table, VEHICLES, chosen)
        self.layout.take_judged(VEHICLES.fields)
        self.layout.check_pairs()
        # A header such as "weight" is a capacity only if the orders turn out to have that load.
        self.capacities: list[Amounts] = []
        self.optional: list[Amounts] = []
        for column in self.layout.each("capacity").values():
            if is_units(column):
                continue
            if column in self.layout.chosen or capacity_rank(column.words, column.holds) > 1:
                self.capacities.append(amounts_of(self.layout, column))
            elif column.is_amounts:
                self.optional.append(amounts_of(self.layout, column))
        self.keep_capacities(self.capacities)
        self.mark = self._mark(decimal)
        self.rows = range(len(table.rows))
        self.names = [label(self.cell("name", row)) or None for row in self.rows]
        self._check_rows()
        self.counts = [self._count(row) for row in self.rows]
        self.in_use = [row for row in self.rows if self.counts[row]]
        if not self.in_use:
            raise source.error("no vehicle is available")

    def keep_capacities(self, capacities: Sequence[Amounts | None]) -> None:
        for key in self.layout.each("capacity"):
            del self.layout.used[key]
        for each in filter(None, capacities):
            self.layout.add("capacity", each.column)

    def cell(self, field: str, row: int) -> Cell:
        cell = self.layout.used[field].cells[row] if field in self.layout.used else None
        if cell == UNCALCULATED:
            raise self.error(field, row, "")
        return None if is_nothing(cell) else cell

    def filled(self, field: str) -> list[int]:
        """The rows in use that have a value for the field."""
        return [row for row in self.in_use if self.cell(field, row) is not None]

    def quantity(self, field: str, row: int) -> Quantity:
        """A number of 0 or more, in the units that its cell states, or else its header."""
        found = parse_quantity(self.cell(field, row), self.mark)
        if found is None:
            fault = f"which is not a number with {self.mark!r} for decimals, in a known unit"
            raise self.error(field, row, fault)
        if not 0 <= found.value < 1e100:
            fault = "which is negative" if found.value < 0 else "which is too large"
            raise self.error(field, row, fault)
        if found.length or found.time:
            return found
        return Quantity(found.value, *units_in(self.layout.used[field].words.text))

    def number(self, field: str, row: int, part: Cell = None) -> float:
        """The number in the cell, or in this `part` of it."""
        if (value := parse_amount(part or self.cell(field, row), self.mark)) is None:
            raise self.error(field, row, f"which is not a number with {self.mark!r} for decimals")
        return value

    def line(self, row: int) -> int:
        return self.layout.table.rows[row].number

    def who(self, row: int) -> str:
        return quoted(self.names[row]) if self.names[row] else f"vehicle {row + 1}"

    def error(self, field: str, row: int, fault: str) -> FormatError:
        column = self.layout.used[field]
        cell = column.cells[row]
        fault = f"{'empty' if cell is None else quoted(label(cell))}, {fault}"
        if kind(field) in self.layout.judged and column.words.plain != field.replace("_", ""):
            fault += f"; if it was wrongly taken for {field}, {self.layout.offer(column, IGNORE)}"
        fault = NO_VALUE if cell == UNCALCULATED else fault
        return self.source.error(f"the column {quoted(column.header)} is {fault}", self.line(row))

    @contextmanager
    def blamed(self, row: int) -> Iterator[None]:
        """Add the row's line to what the model finds wrong with its values."""
        try:
            yield
        except FormatError:
            raise
        except InputError as error:
            raise self.source.error(str(error), self.line(row)) from None

    def arguments(self, row: int) -> dict[str, Any]:
        """Those of the row's `Vehicle` that do not depend on the stops."""
        fixed_cost = 0 if self.cell("fixed_cost", row) is None else self.number("fixed_cost", row)
        return {"name": self.names[row], "count": self.counts[row], "fixed_cost": fixed_cost}

    def limits(self, units: Sequence[Measure], has_default: bool) -> Mapping[int, list[float]]:
        """The capacity of each row that has one, in the `units` of the loads."""
        found: dict[int, list[float]] = {row: [] for row in self.in_use}
        columns = self.layout.each("capacity")
        for row in self.in_use:
            if all(column.cells[row] is None for column in columns.values()):
                if columns and not has_default:
                    raise self.error("capacity", row, "so fill it in, or set the capacity option")
                del found[row]
        for (key, column), unit in zip(columns.items(), units, strict=True):
            amounts = amounts_of(self.layout, column)
            for row, value in enumerate(amounts.exact(self.mark, unit)):
                if row in found and value is not None and abs(value) < 1e100:
                    found[row].append(as_limit(value, amounts.units[row], unit))
                elif row in found:
                    is_free = is_no_limit(column.cells[row])
                    found[row].append(math.inf if is_free else self.number(key, row))
        return found

    def account_for_columns(self) -> None:
        """Refuse each unused column that may hold a rule, and name the others."""
        layout = self.layout
        unused = [c for c in (*layout.free(), *layout.table.unheaded) if not is_units(c)]
        unused = [
            c for c in unused if c.values and c not in (*layout.ignored, *layout.used.values())
        ]
        is_placed = layout.used.keys() & {"start", "latitude", "x", "coordinates"}
        for column in unused:
            words = column.words
            field = VEHICLES.judged_field(words, column.holds)
            if field in RULES and (rival := layout.used.keys() & {field, *RULES[field].rivals}):
                raise layout.both(field, layout.used[rival.pop()], column)
            if RESEMBLES_A_RULE(words, column.holds) and not all(map(is_no_limit, column.values)):
                raise layout.doubt(column, "hold a rule")
            if field in ("name", "capacity") or words.has(DESCRIPTIVE):
                continue
            if (column.holds is Holds.TIMES and is_history(words)) or (
                is_placed and words.has(_POSTAL)
            ):
                continue
            if field in layout.used and not _is_another_label(column, layout.used[field]):
                raise layout.both(field, layout.used[field], column)
            if column.holds in _TIMED:
                sides = ["shift", "break"] if column.holds is Holds.WINDOWS else ["open", "close"]
                raise layout.doubt(column, "hold a shift or a break, as it holds times", *sides)
            if all(_WEEKDAYS.fullmatch(label(cell)) for cell in column.values):
                raise layout.doubt(column, "say on which days each vehicle is available")
            if words.said and words.only(w.IDS) and not _counts_the_rows(column):
                raise layout.doubt(column, "say how many vehicles there are", "count", "name")
            is_rule = words.has(RULE_WORDS) or words.unit or column.holds is Holds.LENGTHS
            if is_rule and field not in layout.used and not all(map(is_no_limit, column.values)):
                raise layout.doubt(column, "hold a rule")
        if unused:
            headers = listing([column.header for column in unused])
            self.source.warn(f"columns not used: {headers}", layout.table.line)

    def _mark(self, stated: str | None) -> str:
        """The table's own decimal mark. The `stated` one settles only what its cells leave open."""
        table = self.layout.table
        columns = [c for key, c in self.layout.used.items() if kind(key) not in ("name", "skills")]
        columns += [each.column for each in self.optional]
        cells = [(r.number, split_amount(r.cell(c.index))[0]) for c in columns for r in table.rows]
        rules = [c for key, c in self.layout.used.items() if key in RULES]
        cells += [(r.number, split_quantity(r.cell(c.index))[0]) for c in rules for r in table.rows]
        is_open = table.delimiter != "," or any("," in label(cell) for _, cell in cells)
        return decimal_mark(self.source, cells, table.delimiter, stated if is_open else None)

    def _count(self, row: int) -> int:
        count = 1.0
        if (column := self.layout.used.get("count")) and (cell := column.cells[row]) is not None:
            count = MAX_NODES if is_no_limit(cell) else self.number("count", row)
        if column := self.layout.used.get("available"):
            if column.is_amounts and not column.is_flags:  # "Available: 3" says how many.
                count = self.number("available", row)
            elif not self._is_available(column, row):
                count = 0
        if count < 0 or count % 1:
            raise self.source.error(f"count must be a whole number, not {count:g}", self.line(row))
        return int(count)

    def _is_available(self, column: Column, row: int) -> bool:
        is_negative = column.words.has(UNAVAILABLE)

        def said(cell: Cell) -> bool | None:
            text = re.sub(r"[\W_]+", " ", label(cell)).casefold().strip()
            if (answer := flag(cell)) is not None:
                return answer != is_negative
            return (
                True if _IN_USE.fullmatch(text) else False if _OUT_OF_USE.fullmatch(text) else None
            )

        # Where only the exceptions are marked, an empty cell is a vehicle in use.
        cell = self.cell("available", row)
        if cell is None and (is_negative or not any(map(said, column.values))):
            return True
        if (answer := said(cell)) is None:
            raise self.error("available", row, "which is neither yes nor no")
        return answer

    def _check_rows(self) -> None:
        """A total or a note must not become a vehicle."""
        rows = self.layout.table.rows
        texts = [[label(cell) for cell in row.cells if cell is not None] for row in rows]
        refuse_totals(self.source, [each[0] for each in texts], [row.number for row in rows])
        if len(rows) > 2 and all(self.names[:-1]) and not self.names[-1]:
            for column in self.layout.used.values():
                *parts, last = (parse_amount(cell, self.mark) or 0 for cell in column.cells)
                if last and math.isclose(last, sum(parts)):
                    refuse_totals(self.source, ["Total"], [rows[-1].number])
        used = {key: column for key, column in self.layout.used.items() if key != "name"}
        has_limits = any(column.values for key, column in used.items() if kind(key) != "skills")
        for row, own in enumerate(texts):
            if max(map(len, texts)) == 1 or any(c.cells[row] is not None for c in used.values()):
                continue
            what = f"the row {quoted(own[0])} says nothing about a vehicle"
            if _PROSE.search(own[0]) and (has_limits or len(own) == 1):
                raise self.source.error(f"{what}; delete it or fill it in", self.line(row))
            if has_limits:
                self.source.warn(f"{what}, so it is one with no limits", self.line(row))


def _is_another_label(column: Column, used: Column) -> bool:
    """As "depot name" is beside "depot id"."""
    differing = {*column.words.said} ^ {*used.words.said}
    return bool(differing) and differing <= w.IDS | {"name", "address"}


def _counts_the_rows(column: Column) -> bool:
    """Whether the cells can only be labels: they are text, or they number the rows."""
    texts = [label(cell) for cell in column.cells]
    is_small = all(text.isdecimal() and len(text) < 3 for text in texts if text)
    return not is_small or texts == [str(number) for number in range(1, len(texts) + 1)]
