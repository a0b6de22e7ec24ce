"""Which sheets of a workbook hold the orders, the vehicles and the depots."""

from functools import cached_property

from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._tables.headers import words as w
from tsptw_rs.io._tables.headers.columns import listing
from tsptw_rs.io._tables.headers.header import likeliest, sheet_of_stops
from tsptw_rs.io._tables.headers.words import word_set, words_of
from tsptw_rs.io._tables.sources.grid import Row, label
from tsptw_rs.io._tables.sources.xlsx import Sheet, sheets
from tsptw_rs.io._tables.stops.schema import STOPS
from tsptw_rs.io._tables.vehicles.schema import VEHICLES

# For each kind of table: words for what a row is, and other words that its headers have.
_SIGNS = {
    "orders": (
        word_set("order customer client stop job task delivery deliveries shipment visit drop"),
        word_set("demand service deliver"),
    ),
    "vehicles": (
        w.VEHICLE | word_set("fleet lorries fahrzeuge"),
        word_set("capacity capacities payload shift count fixed lunch break max available reg"),
    ),
    "depots": (w.BASE | {"branches"}, frozenset[str]()),
}


class Workbook:
    """Each sheet is taken for one table at most."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._taken: set[str] = set()

    @cached_property
    def _sheets(self) -> dict[str, list[Row]]:
        return sheets(self.source, None)

    def _left(self) -> dict[str, list[Row]]:
        return {title: rows for title, rows in self._sheets.items() if title not in self._taken}

    def named(self, title: str, option: str) -> Sheet:
        rows = self._sheets.get(title) or sheets(self.source, title, option)[title]
        self._taken.add(title)
        return Sheet(self.source, title, rows)

    def vehicles(self, *, is_needed: bool, holds_orders: bool) -> Sheet | None:
        left = self._left()
        if len(left) == 1 and not holds_orders:
            return self.named(next(iter(left)), "vehicle_sheet")
        found = self._best("vehicles", "vehicle_sheet", keep=holds_orders)
        if found is None and is_needed:
            raise self.source.error(
                f"none of the sheets {list(self._sheets)} seems to hold the vehicles; name theirs "
                "with the vehicle_sheet option"
            )
        return found

    def depots(self, *, holds_orders: bool) -> Sheet | None:
        return self._best("depots", "depot_sheet", keep=holds_orders)

    def orders(self, options: Options) -> Source:
        left = self._left()
        if len(self._sheets) < 2 or not left:
            return self.source
        left = {t: rows for t, rows in left.items() if _kind(t, rows)[0] == "orders"} or left
        return self.named(sheet_of_stops(self.source, left, options), "sheet")

    def warn_of_unread(self) -> None:
        """Name the other sheets that look like tables of any of the three kinds."""
        unread = [title for title, rows in self._left().items() if _headers(rows)]
        if unread and self._taken:
            self.source.warn(f"sheets not read: {listing(unread)}")

    def _best(self, kind: str, option: str, *, keep: bool) -> Sheet | None:
        """With `keep`, the last sheet that is left stays for the orders."""
        left = self._left()
        if keep and len(left) < 2:
            return None
        kinds = {title: _kind(title, rows) for title, rows in left.items()}
        marks = {title: mark for title, (found, mark) in kinds.items() if found == kind}
        best = [title for title, mark in marks.items() if mark == max(marks.values())]
        if len(best) > 1:
            raise self.source.error(
                f"the sheets {quoted(best)} all hold {kind}; pick one with the {option} option"
            )
        return self.named(best[0], option) if best else None


def _headers(rows: list[Row]) -> list[w.Words]:
    """Empty if no row is the header of a table."""
    found = [likeliest(rows, Options(), schema) for schema in (STOPS, VEHICLES)]
    header = max(found, key=lambda header: header.fields)
    if header.fields < min(2, len(header.row.cells) or 1):
        return []
    return [words_of(label(cell)) for cell in header.row.cells if cell is not None]


def _kind(title: str, rows: list[Row]) -> tuple[str | None, tuple[bool, bool]]:
    """The kind of table, and whether its title and its headers each say so."""
    headers, titled = _headers(rows), {word.removesuffix("s") for word in words_of(title).said}
    if not rows or (not headers and len(rows[0].cells) < 2):
        return None, (False, False)
    marks, scores = {}, {}
    for kind, (names, others) in _SIGNS.items():
        is_titled = bool(names & {*titled, *words_of(title).said})
        count = sum(words.has(others) for words in headers)
        scores[kind] = 3 * is_titled + 2 * any(words.has(names) for words in headers[:1]) + count
        marks[kind] = is_titled, count > 0
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] else "orders" if headers else None, marks[best]
