"""The order of the stops in a sheet: one that was written here, or any with a column of names."""

import re
from collections.abc import Iterable
from html.parser import HTMLParser
from itertools import islice
from typing import NamedTuple

from tsptw_rs.io._common.source import Source
from tsptw_rs.io._sheets.content import BREAK, LEFT_OUT, RELOAD
from tsptw_rs.io._sheets.table import UNDERSCORE
from tsptw_rs.io._tables.sources.grid import Row, csv_rows, delimiters, label
from tsptw_rs.io._tables.sources.xlsx import sheets

_NAME_HEADERS = ("stop", "name", "customer")
_HEADER_WITHIN = 20  # rows
_ONE_TRIP = "this row is a reload, but the tour of a single route is one trip"


class Mention(NamedTuple):
    """How a file refers to a stop. The name or the index may be empty."""

    name: str
    node: str
    line: int | None


def sheet_mentions(source: Source) -> list[Mention] | None:
    """A mention for each row, from top to bottom, or None if the file is not a sheet."""
    if source.is_workbook:
        for rows in sheets(source, None).values():
            if (found := _under_header(source, rows)) is not None:
                # openpyxl leaves this escape in text that is stored in its cell, as ours is.
                return [own._replace(name=own.name.replace(UNDERSCORE, "_")) for own in found]
        raise source.error("no sheet of the workbook has a column headed stop, name or node")
    if re.match(r"\s*<(!doctype|html)", source.text, re.I):
        page = _Page(source)
        page.feed(source.text)
        if not page.mentions:
            raise source.error("this page is not a run sheet")
        return page.mentions

    def width(delimiter: str) -> int:
        rows = islice(csv_rows(source, delimiter, strict=False), _HEADER_WITHIN)
        return max((len(row.cells) for row in rows if _columns(row) != (None, None)), default=0)

    if not re.search("|".join(("node", *_NAME_HEADERS)), source.text, re.I):
        return None
    delimiter = max(delimiters(source, None), key=width)
    return _under_header(source, csv_rows(source, delimiter)) if width(delimiter) else None


def _columns(row: Row) -> tuple[int | None, int | None]:
    """The columns of names and of indices, if ``row`` is a header."""
    headers = [label(cell).lower() for cell in row.cells]
    name = next((headers.index(header) for header in _NAME_HEADERS if header in headers), None)
    return name, headers.index("node") if "node" in headers else None


def _under_header(source: Source, rows: Iterable[Row]) -> list[Mention] | None:
    remaining = iter(rows)
    for header in islice(remaining, _HEADER_WITHIN):
        if (columns := _columns(header)) != (None, None):
            break
    else:
        return None
    mentions = []
    headers = [label(cell).lower() for cell in header.cells]
    visit = headers.index("visit") if "visit" in headers else None
    for number, cells, _ in remaining:
        kind = "" if visit is None or visit >= len(cells) else label(cells[visit]).capitalize()
        if kind == LEFT_OUT:
            break
        if kind == RELOAD:
            raise source.error(_ONE_TRIP, number)
        name, node = ("" if at is None or at >= len(cells) else label(cells[at]) for at in columns)
        if (name or node) and kind != BREAK and cells != header.cells:
            mentions.append(Mention(name, node, number))
    return mentions


class _Page(HTMLParser):
    def __init__(self, source: Source) -> None:
        super().__init__()
        self._source = source
        self.mentions: list[Mention] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        found = dict(attrs)
        if tag == "tr" and found.get("class") == "reload":
            raise self._source.error(_ONE_TRIP, self.getpos()[0])
        if tag == "tr" and (node := found.get("data-node")):
            self.mentions.append(Mention(found.get("data-stop") or "", node, self.getpos()[0]))
