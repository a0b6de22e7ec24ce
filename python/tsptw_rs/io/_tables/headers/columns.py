"""Which column of a table of stops means what."""

import difflib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, permutations

from tsptw_rs._errors import OptionError
from tsptw_rs.io._common.options import Choices, Unit, suggestion
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._tables.cells.contents import Holds, holds
from tsptw_rs.io._tables.headers.doubts import may_be_a_window
from tsptw_rs.io._tables.headers.fields import (
    FIELDS,
    RANK,
    TIMED_FIELDS,
    WINDOW_FIELDS,
    are_sides,
    plain_field,
)
from tsptw_rs.io._tables.headers.further import (
    ALIASES,
    AMOUNTS,
    kind,
    later_windows,
    load_columns,
    nth,
)
from tsptw_rs.io._tables.headers.words import LENGTH, WORK, Words, words_of
from tsptw_rs.io._tables.sources.display import displayed
from tsptw_rs.io._tables.sources.grid import Cell, Row, label, trimmed

IGNORE = "ignore"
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


def columns_of(header: Row, body: Sequence[Row]) -> list[Column]:
    """Those that have a header."""
    headers = {i: label(cell) for i, cell in enumerate(header.cells) if cell is not None}
    return [Column(i, text, _words(text, header), body) for i, text in headers.items()]


def _words(text: str, header: Row) -> Words:
    """Beside "tw_max", the "min" of "tw_min" is a side and not a unit."""
    words = words_of(text)
    for own, other, side in (("min", "max", "from"), ("max", "min", "to")):
        if own in words.plain and not words.has(WORK | LENGTH):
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


def offer(column: Column, *fields: str) -> str:
    """How to settle what a column is, in the words that the command turns into flags."""
    header = " ".join(column.header.split())[:60]
    return "set the columns option to " + " or ".join(repr(f"{f}={header}") for f in fields)


class Layout:
    """The column of each field in `used`, and the others in `unused`."""

    def __init__(
        self, source: Source, header: Row, body: Sequence[Row], chosen: Choices, has_matrix: bool
    ) -> None:
        self._source, self.line, self._has_matrix = source, header.number, has_matrix
        self.all = columns_of(header, body)
        self._plain = {column.words.plain for column in self.all}
        self.used: dict[str, Column] = {}
        self.judged: set[str] = set()  # the fields that no header names outright
        self._ignored: set[Column] = set()
        self._settled: set[str] = set()
        blank = [i for i, cell in enumerate(header.cells) if cell is None]
        self._unheaded = [Column(i, f"column {i + 1}", words_of(""), body) for i in blank]
        self._further: dict[str, Column] = {}  # a field's columns after its first
        self._take_chosen(chosen)
        refused = {*self._settled} - {*self.used} - {r for f in self.used for r in FIELDS[f].rivals}
        later = later_windows(column for column in self.all if column not in self._ignored)
        self._further |= {
            key: column
            for key, column in later.items()
            if kind(key) not in refused and column not in self.used.values()
        }
        self._take_plain()
        for field in FIELDS:
            self._take_judged(field)
        self._take_pair()
        self._free_the_coordinates()
        self._check()
        self.used |= self._further
        self.unused = [column for column in self.all if column not in self.used.values()]

    def take_loads(self, dimensions: int) -> None:
        """A capacity asks for the columns of amounts, if none were named."""
        if self.used.keys() & {*AMOUNTS}:
            return
        for field, found in load_columns(self._free()).items():
            plain = [column for column in found if column.words.plain in (field, "demand")]
            found = plain if len(plain) == dimensions else found
            if found and len(found) != dimensions:
                raise self._error(
                    f"the capacity has {dimensions} number{'s' * (dimensions > 1)}, but "
                    f"{listing([column.header for column in found])} may be the loads; "
                    + offer(found[0], field)
                )
            self.used |= {nth(field, number): column for number, column in enumerate(found, 1)}
        self.unused = [column for column in self.unused if column not in self.used.values()]

    def _error(self, message: str) -> Exception:
        return self._source.error(message, self.line)

    def _free(self) -> Iterator[Column]:
        taken = {*self.used.values(), *self._further.values(), *self._ignored}
        return (column for column in self.all if column not in taken)

    def _take_chosen(self, chosen: Choices) -> None:
        for key, header in chosen:
            field = (
                key if key in (*FIELDS, IGNORE) else ALIASES.get(key) or plain_field(words_of(key))
            )
            if field is None:
                raise OptionError(
                    f"the columns option has no field {quoted(key)}{suggestion(key, FIELDS)}; "
                    f"the fields are {', '.join(FIELDS)} and {IGNORE}"
                )
            if field == IGNORE:
                self._ignored.update(self._headed(header or ""))
            elif field in AMOUNTS and field in self.used and header:
                number = 2 + sum(kind(other) == field for other in self._further)
                self._further[nth(field, number)] = self._headed(header)[0]
            elif field in self.used:
                raise OptionError(f"the columns option gives {field} twice")
            elif header is None:
                self._settled.add(field)
                self._ignored.update(c for c in self.all if plain_field(c.words) == field)
            else:
                self.used[field], *twins = self._headed(header)
                if twins:
                    raise self._error(f"several columns are headed {quoted(header)}; rename one")
                self._settled |= {field, *FIELDS[field].rivals}

    def _headed(self, header: str) -> list[Column]:
        every = [*self.all, *self._unheaded]
        found = [column for column in every if column.header == header]
        found = found or [column for column in every if same_header(column.header, header)]
        found = found or [c for c in self.all if c.words.plain == words_of(header).plain]
        if not found:
            headers = [column.header for column in self.all]
            raise self._error(
                f"no column is headed {quoted(header)}{suggestion(header, headers)}; "
                f"the headers are {listing(headers)}"
            )
        return found

    def _take_plain(self) -> None:
        for column in sorted(self._free(), key=lambda c: RANK.get(c.words.plain, len(RANK))):
            field = plain_field(column.words)
            if field in self._settled:
                self._ignored.add(column)
            elif field is None or _belies(column, field):
                continue
            elif field not in self.used:
                self.used[field] = column
            elif field != "name":
                raise self._both(field, self.used[field], column)

    def _both(self, field: str, first: Column, second: Column) -> Exception:
        both = f"{quoted(first.header)} and {quoted(second.header)}"
        return self._error(f"the columns {both} both mean {field}; {offer(second, IGNORE)}")

    def _best(self, field: str) -> list[Column]:
        judge = FIELDS[field].judge
        ranks = {column: judge(column.words, column.holds) for column in self._free() if judge}
        ranks = {c: rank for c, rank in ranks.items() if rank and self._can_be(c, field)}
        return [column for column, rank in ranks.items() if rank == max(ranks.values())]

    def _can_be(self, column: Column, field: str) -> bool:
        if field == "name":
            return 2 * len(set(column.cells) - {None}) > len(column.cells)
        if field in TIMED_FIELDS:
            return not column.is_empty
        return not self._has_matrix or None not in column.cells  # A matrix needs no positions.

    def _take_judged(self, field: str) -> None:
        if field in self._settled or self.used.keys() & {field, *FIELDS[field].rivals}:
            return
        best, partner = self._best(field), FIELDS[field].partner
        if len(best) > 1 and field in WINDOW_FIELDS:
            raise self._both(field, *best[:2])
        if partner and partner not in self.used and len(self._best(partner)) != 1:
            return
        if len(best) == 1 or (best and field == "name"):
            self.used[field] = best[0]
            self.judged.add(field)

    def _take_pair(self) -> None:
        """Two headers that say too little each on its own."""
        timed = [c for c in islice(self._free(), 200) if c.holds in (Holds.NUMBERS, Holds.TIMES)]
        pairs = [pair for pair in permutations(timed, 2) if are_sides(pair[0].words, pair[1].words)]
        if len(pairs) == 1 and not {*self.used, *self._settled} & {*WINDOW_FIELDS}:
            self.used["open"], self.used["close"] = pairs[0]
            self.judged |= {"open", "close"}

    def _free_the_coordinates(self) -> None:
        """A column such as "location" that holds the only positions is not the name."""
        name = self.used.get("name")
        placed = self._has_matrix or self.used.keys() & {"coordinates", "latitude", "x"}
        if name and not placed and name.holds is Holds.POINTS and "name" not in self._settled:
            self.used["coordinates"] = self.used.pop("name")
            self._take_judged("name")
            plain = [column for column in self._free() if plain_field(column.words) == "name"]
            self.used.update({"name": plain[0]} if plain else {})

    def _check(self) -> None:
        for field, column in self.used.items():
            unclear = field in TIMED_FIELDS and not column.unit and field not in self._settled
            is_clock = field != "service" and column.holds in (Holds.TIMES, Holds.WINDOWS)
            if unclear and not FORMS.fullmatch(column.words.note) and not is_clock:
                raise self._error(
                    f"the unit of the column {quoted(column.header)} is not ms, s, min or h"
                )
        for column in [*self._free(), *(c for c in self._unheaded if c not in self._ignored)]:
            if column not in self.used.values():
                self._refuse_to_lose(column)
        for field, column in self.used.items():
            if (partner := FIELDS[field].partner) and partner not in self.used:
                raise self._error(
                    f"there is a column for {field} but none for {partner}; "
                    f"set the columns option to '{partner}=HEADER'"
                )
            for rival in self.used.keys() & FIELDS[field].rivals:
                raise self._error(
                    f"there are columns for both {field} and {rival}; {offer(column, field)} "
                    "to use only that kind"
                )

    def _refuse_to_lose(self, column: Column) -> None:
        """Leaving out a window, or a misspelt column, would solve another problem."""
        header, words = quoted(column.header), column.words
        known = {*self.used, *self._settled}
        known |= {rival for field in known for rival in FIELDS[field].rivals}
        stem = plain_field(words_of(re.sub(r"\d", "", words.plain)))
        if words.number and stem in WINDOW_FIELDS and stem in known and not column.is_empty:
            raise self._error(
                f"the column {header} may be a later window, but cannot be read as one; "
                + offer(column, IGNORE)
            )
        absent = [field for field in FIELDS if field not in known and field != "name"]
        spellings = {word: field for field in absent for word in FIELDS[field].plain.split()[:2]}
        near = difflib.get_close_matches(words.plain, spellings, n=1, cutoff=0.75)
        could_be = column.holds not in (Holds.TEXT, Holds.FLAGS, Holds.NOTHING, Holds.DATES)
        if near and could_be and not words.has({"id", "code", "type"}):
            field = spellings[near[0]]
            raise self._error(
                f"the column {header} is not known; call it {field!r} if it is that, or "
                + offer(column, field, IGNORE)
            )
        both_sides = "window" in self.used or {"open", "close"} <= self.used.keys()
        if may_be_a_window(words, column.holds, self._plain, both_sides):
            ranged = column.holds in (Holds.WINDOWS, Holds.RANGES)
            fields = ["window"] if ranged else [f for f in ("open", "close") if f not in self.used]
            sample = next(text for text in column.shown if text)
            raise self._error(
                f"the column {header} may be a time window, as it holds {quoted(sample)}; "
                + offer(column, *(fields or ["open", "close"]), IGNORE)
            )


def _belies(column: Column, field: str) -> bool:
    """Whether the cells show another meaning: a kind of service, or the addresses of a trip."""
    if field in TIMED_FIELDS and column.holds is Holds.FLAGS:
        return True
    if field not in TIMED_FIELDS or column.holds is not Holds.TEXT:
        return False
    if column.words.plain == "service":
        return not any(text[:1].isdigit() for text in column.shown)
    is_a_place = column.words.plain in ("from", "to", "start", "end")
    texts = [text for text in column.shown if text]
    return is_a_place and all(re.search(r"[^\W\d]{4}", t) and ":" not in t for t in texts)
