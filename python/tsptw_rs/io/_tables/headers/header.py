"""Finding the header of a table of stops: its sheet, its delimiter and its row."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from tsptw_rs._errors import FormatError, OptionError
from tsptw_rs.io._common.options import UNITS, Options
from tsptw_rs.io._common.source import Parsed, Source
from tsptw_rs.io._tables.headers.columns import FORMS, columns_of, listing, same_header
from tsptw_rs.io._tables.headers.fields import FIELDS, plain_field
from tsptw_rs.io._tables.sources.grid import Row, csv_rows, delimiters, label
from tsptw_rs.io._tables.sources.memory import rows_in_memory
from tsptw_rs.io._tables.sources.xlsx import sheets

_TITLE_ROWS = 50
_WIDEST = 200  # cells that are looked at
_LETTER = re.compile(r"[^\W\d]")
_OTHER_UNITS = ("deg", "degrees", "km", "m", "kg", "text")


class Header(NamedTuple):
    """A row that may be the header."""

    fields: int  # how many it names
    plain: int  # how many of those it names outright
    row: Row
    delimiter: str | None = None

    @property
    def merit(self) -> tuple[int, int]:
        """Among rows that name next to nothing, the header is the widest."""
        width = sum(isinstance(cell, str) for cell in self.row.cells)
        return (self.fields, self.plain) if self.fields > 1 else (0, width + self.fields)

    def suffices(self, options: Options) -> bool:
        """With a matrix, a list of names is a table."""
        return self.fields >= (2 if options.matrix is None and not options.columns else 1)


_NONE = Header(0, 0, Row(0, []))


def _judged(row: Row, options: Options, delimiter: str | None) -> Header:
    texts = [c if isinstance(c, str) and _LETTER.search(c) else None for c in row.cells[:_WIDEST]]
    columns = columns_of(Row(row.number, [*texts]), [])
    plain = {field for column in columns if (field := plain_field(column.words))}
    plain |= {
        field
        for field, header in options.columns or ()
        if header and any(same_header(label(cell), header) for cell in row.cells)
    }
    judged: set[str] = set()
    for column in columns:
        if not plain_field(column.words) and column.words.said:
            fits = (name for name, f in FIELDS.items() if f.judge and f.judge(column.words, None))
            judged.update(islice(fits, 1))
    names = [column.words.plain for column in columns if plain_field(column.words) == "name"]
    if len(names) > 1 and "location" in names:
        judged.add("coordinates")
    return Header(len(plain | judged), len(plain), row, delimiter)


def _likeliest(rows: Iterable[Row], options: Options, delimiter: str | None = None) -> Header:
    headers = (_judged(row, options, delimiter) for row in islice(rows, _TITLE_ROWS))
    return max(headers, key=lambda header: header.merit, default=_NONE)


def csv_header(source: Source, options: Options) -> Header:
    found = [_NONE]
    for delimiter in delimiters(source, options.delimiter):
        if len(found) > 1 and delimiter not in source.text:
            continue
        try:
            found.append(_likeliest(csv_rows(source, delimiter, strict=False), options, delimiter))
        except FormatError:
            continue
    return max(found, key=lambda header: header.merit)


def what_was_found(header: Header) -> str:
    """For an error: the headers, and what to do about them."""
    headers = [label(cell) for cell in header.row.cells if cell is not None]
    found = f"the headers found are {listing(headers)}; " if headers else ""
    return f"{found}rename them, or set the columns option to 'latitude=HEADER' and so on"


def find_header(source: Source, options: Options) -> tuple[Header, Iterator[Row]]:
    """The header, and the rows under it."""
    if options.sheet and not source.is_workbook:
        raise OptionError("the sheet option applies only to a workbook")
    rows: Iterable[Row]
    if source.is_workbook or isinstance(source, Parsed):
        for option in ("delimiter", "encoding"):
            if getattr(options, option) and options.matrix is None:
                kind = "a workbook" if source.is_workbook else "a table in memory"
                raise OptionError(f"the {option} option does not apply to {kind}")
        book = sheets(source, options.sheet) if source.is_workbook else {"": rows_in_memory(source)}
        header, rows = _in_book(source, book, options)
    else:
        header = csv_header(source, options)
        rows = csv_rows(source, header.delimiter or ",")
    if not header.suffices(options):
        raise source.error(
            "no header row names the columns, such as name, latitude, longitude, open, close and "
            f"service: {what_was_found(header)}",
            header.row.number or None,
        )
    return header, (row for row in rows if row.number > header.row.number)


def _in_book(
    source: Source, book: dict[str, list[Row]], options: Options
) -> tuple[Header, list[Row]]:
    headers = {title: _likeliest(rows, options) for title, rows in book.items()}
    tables = [title for title, header in headers.items() if header.plain >= 2]
    tables = tables or [title for title, header in headers.items() if header.fields >= 2]
    if len(tables) > 1:
        raise source.error(f"the sheets {tables} all hold stops; pick one with the sheet option")
    if not book:
        return _NONE, []
    title = max(tables or book, key=lambda title: (headers[title].fields, headers[title].merit))
    return headers[title], book[title]


def with_units(header: Row, below: Row) -> Row | None:
    """The header with the units of the row below it, if that row holds nothing else."""
    notes = {i: label(cell) for i, cell in enumerate(below.cells) if cell is not None}
    bare = [re.sub(r"[\W_]|^\W*in ", "", note.casefold()) for note in notes.values()]
    timed = [note for note in bare if note and (note in UNITS or FORMS.fullmatch(note))]
    if not timed or not all(note in timed or note in ("", *_OTHER_UNITS) for note in bare):
        return None
    if len(header.cells) == 1 or list(notes) == [0]:  # a stop that is called "H" or "S"
        return None
    cells = [
        f"{label(cell)} ({notes[i].strip('()[]')})" if cell is not None and i in notes else cell
        for i, cell in enumerate(header.cells)
    ]
    return Row(header.number, cells)
