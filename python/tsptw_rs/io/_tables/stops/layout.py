"""What only a table of stops needs of its layout: later windows, and doubts about windows."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from itertools import permutations

from tsptw_rs.io._common.options import Choices
from tsptw_rs.io._common.source import quoted
from tsptw_rs.io._tables.cells.contents import Holds
from tsptw_rs.io._tables.cells.times import parse_time
from tsptw_rs.io._tables.headers.columns import FORMS, Column
from tsptw_rs.io._tables.headers.header import Table
from tsptw_rs.io._tables.headers.layout import Layout
from tsptw_rs.io._tables.headers.schema import IGNORE, Schema, kind, nth
from tsptw_rs.io._tables.headers.words import BASE, words_of
from tsptw_rs.io._tables.stops.doubts import may_be_a_window
from tsptw_rs.io._tables.stops.schema import FIELDS, RELEASE, STOPS, WINDOW_FIELDS, are_sides

_RANK = {word: rank for rank, word in enumerate(STOPS.plain)}


class StopLayout(Layout):
    def __init__(self, table: Table, schema: Schema, chosen: Choices, has_matrix: bool) -> None:
        super().__init__(table, schema, chosen)
        self._has_matrix = has_matrix
        rivals = {rival for key in self.used for rival in schema.fields[kind(key)].rivals}
        refused = self.settled - {*self.used} - rivals
        self._take_release()
        aside = {*self.ignored, self.used.get(RELEASE)}
        later = _later_windows(column for column in table.columns if column not in aside)
        self.used |= {
            key: column
            for key, column in later.items()
            if kind(key) not in refused and column not in self.used.values()
        }
        self._take_plain()
        self.take_judged(field for field in schema.fields if field != RELEASE)
        self._take_pair()
        self._free_the_coordinates()
        self._check_units()
        for column in [*self.free(), *table.unheaded]:
            if column not in self.ignored and column not in self.used.values():
                self._refuse_to_lose(column)
        self.check_pairs()

    def _take_release(self) -> None:
        """In scheduling, "release" is the opening of a window that "due" closes.

        So such a header is a release time only if it names the depot, or if another column opens
        the windows, or if the stops are a fleet's and have no windows.
        """
        if RELEASE not in self.schema.fields or RELEASE in self.settled:
            return
        is_fleet = "assigned" in self.schema.fields
        for column in self._best(RELEASE):
            words = column.words
            is_dated = any(isinstance(parse_time(c, ".", True), date) for c in column.values[:1])
            if is_dated and words.has({"released"}):  # a record of the past, like "created_at"
                continue
            others = {*self.used, *(_window_field(c) for c in self.free() if c is not column)}
            if (
                words.has(BASE)
                or _window_field(column) != "open"
                or others & {"open", "window"}
                or (is_fleet and "close" not in others)
            ):
                if RELEASE in self.used:
                    raise self.both(RELEASE, self.used[RELEASE], column)
                self.used[RELEASE] = column
                self.judged.add(RELEASE)
            elif is_fleet and words.has({"release"}):
                self.table.source.warn(
                    f"the column {quoted(column.header)} is read as the opening of each window; if "
                    f"it says when the goods can leave the depot, {self.offer(column, RELEASE)}",
                    self.table.line,
                )

    def _take_plain(self) -> None:
        for column in sorted(self.free(), key=lambda c: _RANK.get(c.words.plain, len(_RANK))):
            field = STOPS.plain_field(column.words)
            if field in self.settled:
                self.ignored.add(column)
            elif field is None or _belies(column, field):
                continue
            elif field not in self.used:
                self.used[field] = column
            elif field != "name":
                raise self.both(field, self.used[field], column)

    def _can_be(self, column: Column, field: str) -> bool:
        if field == "name":
            return 2 * len(set(column.cells) - {None}) > len(column.cells)
        if self.schema.fields[field].timed:
            return not column.is_empty
        return not self._has_matrix or None not in column.cells  # A matrix needs no positions.

    def _choose(self, field: str, best: list[Column]) -> list[Column]:
        if len(best) > 1 and field in WINDOW_FIELDS:
            raise self.both(field, *best[:2])
        return best[:1] if len(best) == 1 or field == "name" else []

    def _take_pair(self) -> None:
        """Two headers that say too little each on its own."""
        timed = [c for c in self.free()[:200] if c.holds in (Holds.NUMBERS, Holds.TIMES)]
        pairs = [pair for pair in permutations(timed, 2) if are_sides(pair[0].words, pair[1].words)]
        if len(pairs) == 1 and not {*self.used, *self.settled} & {*WINDOW_FIELDS}:
            self.used["open"], self.used["close"] = pairs[0]
            self.judged |= {"open", "close"}

    def _free_the_coordinates(self) -> None:
        """A column such as "location" that holds the only positions is not the name."""
        name = self.used.get("name")
        placed = self._has_matrix or self.used.keys() & {"coordinates", "latitude", "x"}
        if name and not placed and name.holds is Holds.POINTS and "name" not in self.settled:
            self.used["coordinates"] = self.used.pop("name")
            self.take_judged(["name"])
            plain = [column for column in self.free() if STOPS.plain_field(column.words) == "name"]
            self.used.update({"name": plain[0]} if plain else {})

    def _check_units(self) -> None:
        for field in self.used.keys() & {*WINDOW_FIELDS, "service", RELEASE} - self.settled:
            column = self.used[field]
            is_clock = field != "service" and column.holds in (Holds.TIMES, Holds.WINDOWS)
            if not (column.unit or FORMS.fullmatch(column.words.note) or is_clock):
                raise self.error(
                    f"the unit of the column {quoted(column.header)} is not ms, s, min or h"
                )

    def _refuse_to_lose(self, column: Column) -> None:
        """Leaving out a window, or a misspelt column, would solve another problem."""
        header, words = quoted(column.header), column.words
        known = {*self.used, *self.settled}
        known |= {rival for field in known & {*FIELDS} for rival in FIELDS[field].rivals}
        stem = STOPS.plain_field(words_of(re.sub(r"\d", "", words.plain)))
        if words.number and stem in WINDOW_FIELDS and stem in known and not column.is_empty:
            raise self.error(
                f"the column {header} may be a later window, but cannot be read as one; "
                + self.offer(column, IGNORE)
            )
        absent = [field for field in FIELDS if field not in known and field != "name"]
        spellings = {word: field for field in absent for word in FIELDS[field].plain.split()[:2]}
        near = difflib.get_close_matches(words.plain, spellings, n=1, cutoff=0.75)
        could_be = column.holds not in (Holds.TEXT, Holds.FLAGS, Holds.NOTHING, Holds.DATES)
        if near and could_be and not words.has({"id", "code", "type"}):
            field = spellings[near[0]]
            raise self.error(
                f"the column {header} is not known; call it {field!r} if it is that, or "
                + self.offer(column, field, IGNORE)
            )
        both_sides = "window" in self.used or {"open", "close"} <= self.used.keys()
        headers = {each.words.plain for each in self.table.columns[:200]}
        if may_be_a_window(words, column.holds, headers, both_sides):
            ranged = column.holds in (Holds.WINDOWS, Holds.RANGES)
            fields = ["window"] if ranged else [f for f in ("open", "close") if f not in self.used]
            sample = next(text for text in column.shown if text)
            raise self.error(
                f"the column {header} may be a time window, as it holds {quoted(sample)}; "
                + self.offer(column, *(fields or ["open", "close"]), IGNORE)
            )


def _belies(column: Column, field: str) -> bool:
    """Whether the cells show another meaning: a kind of service, or the addresses of a trip."""
    if FIELDS[field].timed and column.holds is Holds.FLAGS:
        return True
    if not FIELDS[field].timed or column.holds is not Holds.TEXT:
        return False
    if column.words.plain == "service":
        return not any(text[:1].isdigit() for text in column.shown)
    is_a_place = column.words.plain in ("from", "to", "start", "end")
    texts = [text for text in column.shown if text]
    return is_a_place and all(re.search(r"[^\W\d]{4}", t) and ":" not in t for t in texts)


def _later_windows(columns: Iterable[Column]) -> dict[str, Column]:
    """Of headers such as "open", "open 2" and "open 3", all but the first of each field."""
    found: dict[str, dict[int, Column]] = defaultdict(dict)
    for column in columns:
        if field := _window_field(column):
            number = -1 if column.words.number is None else column.words.number
            found[field].setdefault(number, column)
    numbers = {number for each in found.values() for number in each}
    if {-1, 1} <= numbers and not any({-1, 1} <= each.keys() for each in found.values()):
        numbers.remove(-1)  # "open" goes with "close 1".
    return {
        nth(field, rank): each[number]
        for rank, number in enumerate(sorted(numbers)[1:], 2)
        for field, each in found.items()
        if number in each
    }


def _window_field(column: Column) -> str | None:
    words = column.words
    if column.holds in (Holds.TEXT, Holds.FLAGS, Holds.POINTS):
        return None
    plain = STOPS.plain_field(words._replace(plain=re.sub(r"\d", "", words.plain), number=None))
    judges = {field: FIELDS[field].judge for field in WINDOW_FIELDS}
    judged = (field for field, judge in judges.items() if judge and judge(words, column.holds))
    return plain if plain in WINDOW_FIELDS else None if plain else next(judged, None)
