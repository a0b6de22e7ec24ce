"""Finding a table in its source: its sheet, its delimiter, its header and its rows."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from tsptw_rs._core import MAX_NODES
from tsptw_rs._errors import FormatError, OptionError
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Parsed, Source
from tsptw_rs.io._tables.headers.columns import Column, columns_of, listing, same_header
from tsptw_rs.io._tables.headers.margins import with_units, without_notes
from tsptw_rs.io._tables.headers.schema import Schema
from tsptw_rs.io._tables.headers.words import words_of
from tsptw_rs.io._tables.sources.grid import Row, csv_rows, delimiters, label
from tsptw_rs.io._tables.sources.memory import rows_in_memory
from tsptw_rs.io._tables.sources.xlsx import Sheet, sheets
from tsptw_rs.io._tables.stops.schema import STOPS

_TITLE_ROWS = 50
_WIDEST = 200  # cells that are looked at
_A_VALUE = re.compile(r"[\d.,:\s-]+|yes|true|false", re.I)
_LETTER = re.compile(r"[^\W\d]")


class Table(NamedTuple):
    source: Source
    line: int  # the header's
    rows: list[Row]
    columns: list[Column]
    unheaded: list[Column]
    delimiter: str | None  # None unless it is text
    width: int  # up to the last header
    has_units: bool  # a row of units stands under the header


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

    def suffices(self, options: Options, schema: Schema = STOPS) -> bool:
        """With a matrix, a list of names is a table."""
        return self.fields >= (
            schema.fewest if options.matrix is None and not options.columns else 1
        )


_NONE = Header(0, 0, Row(0, []))


def _judged(row: Row, options: Options, schema: Schema, delimiter: str | None) -> Header:
    texts = [c if isinstance(c, str) and _LETTER.search(c) else None for c in row.cells[:_WIDEST]]
    columns = columns_of(Row(row.number, [*texts]), [])
    plain = {field for column in columns if (field := schema.plain_field(column.words))}
    plain |= {
        field
        for field, header in options.columns or ()
        if header and any(same_header(label(cell), header) for cell in row.cells)
    }
    rest = (c.words for c in columns if c.words.said and not schema.plain_field(c.words))
    judged = {field for words in rest if (field := schema.judged_field(words, None))}
    names = [column.words.plain for column in columns if schema.plain_field(column.words) == "name"]
    if len(names) > 1 and "location" in names:
        judged.add("coordinates")
    if not schema.plain:  # A row such as "Van, Depot, Y, 900" has a header's words too.
        has_value = any(_A_VALUE.fullmatch(label(cell)) for cell in row.cells)
        paired = {name for name in judged if schema.fields[name].partner in (None, *judged)}
        judged = set() if has_value else paired
    return Header(len(plain | judged), len(plain), row, delimiter)


def likeliest(
    rows: Iterable[Row], options: Options, schema: Schema, delimiter: str | None = None
) -> Header:
    headers = (_judged(row, options, schema, delimiter) for row in islice(rows, _TITLE_ROWS))
    return max(headers, key=lambda header: header.merit, default=_NONE)


def csv_header(source: Source, options: Options, schema: Schema = STOPS) -> Header:
    found = [_NONE]
    for delimiter in delimiters(source, options.delimiter):
        if len(found) > 1 and delimiter not in source.text:
            continue
        try:
            rows = csv_rows(source, delimiter, strict=False)
            found.append(likeliest(rows, options, schema, delimiter))
        except FormatError:
            continue
    return max(found, key=lambda header: header.merit)


def what_was_found(header: Header, schema: Schema = STOPS) -> str:
    """For an error: the headers, and what to do about them."""
    headers = [label(cell) for cell in header.row.cells if cell is not None]
    found = f"the headers found are {listing(headers)}; " if headers else ""
    example = f"{[*schema.fields][1]}=HEADER"
    return f"{found}rename them, or set the {schema.option} option to {example!r} and so on"


def find_table(source: Source, options: Options, schema: Schema) -> Table:
    found, rows = _header_and_rows(source, options, schema)
    header = found.row
    # A long list is often printed with its header on each page.
    body = list(islice((row for row in rows if row.cells != header.cells), MAX_NODES + 2))
    if body and (longer := with_units(header, body[0])):
        header, body = longer, body[1:]
    if not body:
        raise source.error(f"no {schema.rows} follow the header", header.number)
    if len(body) > MAX_NODES:
        line = body[MAX_NODES].number
        raise source.error(f"there are more {schema.rows} than the limit of {MAX_NODES}", line)
    body = without_notes(source, body, names_suffice=options.matrix is not None)
    width = len(header.cells)
    if found.delimiter is None:  # A workbook's rows end at their last full cell.
        width = max(width, min(max(len(row.cells) for row in body), width + 20))
    blank = [i for i in range(width) if header.cell(i) is None]
    unheaded = [Column(i, f"column {i + 1}", words_of(""), body) for i in blank]
    columns = columns_of(header, body)
    return Table(
        source,
        header.number,
        body,
        columns,
        unheaded,
        found.delimiter,
        columns[-1].index + 1,
        header is not found.row,
    )


def check_widths(table: Table, needed: int = 0) -> None:
    """Refuse a row of text that is longer than the header, or has fewer cells than `needed`."""
    width = max(needed, table.width)
    for number, cells, _ in table.rows:
        if table.delimiter and (len(cells) < needed or any(cells[width:])):
            raise table.source.error(
                f"the header has {width} cells but this row has {len(cells)}; keep the delimiters "
                f"of empty cells, and quote a cell that holds {table.delimiter!r}",
                number,
            )


def _header_and_rows(
    source: Source, options: Options, schema: Schema
) -> tuple[Header, Iterator[Row]]:
    if options.sheet and not source.is_workbook:
        raise OptionError("the sheet option applies only to a workbook")
    rows: Iterable[Row]
    if source.is_workbook or isinstance(source, Parsed):
        for option in ("delimiter", "encoding"):
            if getattr(options, option) and options.matrix is None:
                kind = "a workbook" if source.is_workbook else "a table in memory"
                raise OptionError(f"the {option} option does not apply to {kind}")
        if isinstance(source, Sheet):
            rows = source.rows
        elif source.is_workbook:
            book = sheets(source, options.sheet)
            rows = book[sheet_of_stops(source, book, options)] if book else []
        else:
            rows = rows_in_memory(source)
        header = likeliest(rows, options, schema)
    else:
        header = csv_header(source, options, schema)
        rows = csv_rows(source, header.delimiter or ",")
    if not header.suffices(options, schema):
        raise source.error(
            f"no header row names the columns, such as {schema.examples}: "
            + what_was_found(header, schema),
            header.row.number or None,
        )
    return header, _below(source, header.row, rows, schema)


def _below(source: Source, header: Row, rows: Iterable[Row], schema: Schema) -> Iterator[Row]:
    """A title has fewer cells than the header. Where any word may be a header, that is checked."""
    width = sum(cell is not None for cell in header.cells)
    for row in rows:
        if row.number > header.number:
            yield row
        elif row.number < header.number and not schema.plain:
            texts = [label(cell) for cell in row.cells if cell is not None]
            if len(texts) >= width:
                source.warn(f"the row {listing(texts)} is left out, as a title", row.number)


def sheet_of_stops(source: Source, book: dict[str, list[Row]], options: Options) -> str:
    """The title of the one sheet that holds stops."""
    headers = {title: likeliest(rows, options, STOPS) for title, rows in book.items()}
    tables = [title for title, header in headers.items() if header.plain >= 2]
    tables = tables or [title for title, header in headers.items() if header.fields >= 2]
    if len(tables) > 1:
        raise source.error(f"the sheets {tables} all hold stops; pick one with the sheet option")
    return max(tables or book, key=lambda title: (headers[title].fields, headers[title].merit))
