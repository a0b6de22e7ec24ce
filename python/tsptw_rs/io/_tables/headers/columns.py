"""A column of a table: its header's words, and what its cells hold."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from tsptw_rs.io._common.options import Unit
from tsptw_rs.io._common.source import quoted
from tsptw_rs.io._tables.cells.amounts import Measure, measure_in, parse_amount
from tsptw_rs.io._tables.cells.contents import Holds, holds
from tsptw_rs.io._tables.cells.flags import flag, is_nothing
from tsptw_rs.io._tables.headers.words import LENGTH, WORK, Words, words_of
from tsptw_rs.io._tables.sources.display import displayed
from tsptw_rs.io._tables.sources.grid import Cell, Row, label, trimmed

# Notes in brackets that only describe the cells.
FORMS = re.compile(
    r"|(yyyymmddt?)?hh?mm(ss)?|24h|military|ampm|iso(8601)?|local(time)?|time|optional|required"
)
_MOST_LISTED = 300  # characters


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    header: str
    words: Words
    rows: Sequence[Row]

    @cached_property
    def unit(self) -> Unit | None:
        if self.words.unit == "hours" and not self.words.note and self.holds is Holds.RANGES:
            # "Opening hours" of 540-720 are not in hours.
            return (
                None if any(re.search(r"(?<![.,0-9])[0-9]{3}", t) for t in self.shown) else "hours"
            )
        return self.words.unit

    @cached_property
    def cells(self) -> list[Cell]:
        return [row.cell(self.index) for row in self.rows]

    @cached_property
    def holds(self) -> Holds:
        return holds(self.cells)

    @cached_property
    def shown(self) -> list[str]:
        return [displayed(row.cell(self.index), row.format(self.index)) for row in self.rows]

    @property
    def is_empty(self) -> bool:
        return all(cell is None for cell in self.cells)

    @property
    def is_hhmm(self) -> bool:
        """Whether the header says that 850 means 08:50."""
        return self.words.note in ("hmm", "hhmm", "24h", "military") or self.words.has({"hhmm"})

    @cached_property
    def values(self) -> list[Cell]:
        """The cells that differ, without those that stand for an empty one."""
        return [cell for cell in dict.fromkeys(self.cells) if not is_nothing(cell)]

    @cached_property
    def is_flags(self) -> bool:
        return bool(self.values) and all(flag(cell) is not None for cell in self.values)

    @cached_property
    def is_amounts(self) -> bool:
        """Whether at least half of the values are numbers, with or without a unit of load."""
        count = sum(any(parse_amount(c, mark) is not None for mark in ".,") for c in self.values)
        return 2 * count >= len(self.values) > 0

    @cached_property
    def measure(self) -> Measure:
        """What the header says that a load is measured in."""
        return measure_in(self.words.text)


def columns_of(header: Row, body: Sequence[Row]) -> list[Column]:
    """Those that have a header."""
    headers = {i: label(cell) for i, cell in enumerate(header.cells) if cell is not None}
    return [Column(i, text, _words(text, header), body) for i, text in headers.items()]


def _words(text: str, header: Row) -> Words:
    """Beside "tw_max", the "min" of "tw_min" is a side and not a unit."""
    words = words_of(text)
    for own, other, side in (("min", "max", "from"), ("max", "min", "to")):
        if own in words.plain and not words.has(WORK | LENGTH) and not measure_in(words.text).kind:
            twin = words.plain.replace(own, other, 1)
            if any(words_of(label(cell)).plain == twin for cell in header.cells[:200]):
                return words_of(re.sub(f"(?i){own}(imum)?", f" {side} ", text, count=1))._replace(
                    plain=words.plain
                )
    return words


def same_header(first: str, second: str) -> bool:
    return (trimmed(first) or "").casefold().split() == (trimmed(second) or "").casefold().split()


def listing(headers: Sequence[str]) -> str:
    shown = ""
    for count, header in enumerate(headers):
        if len(shown) > _MOST_LISTED:
            return f"{shown} and {len(headers) - count} more"
        shown += ", " * bool(count) + quoted(header)
    return shown
