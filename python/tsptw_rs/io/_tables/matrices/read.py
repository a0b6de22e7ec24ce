"""Reading the matrix option, whatever its form."""

import csv
import io
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from tsptw_rs._errors import FormatError, OptionError
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Parsed, Source, quoted
from tsptw_rs.io._services.read import read_reply, service_of
from tsptw_rs.io._tables.matrices.memory import plain_square, rows_of
from tsptw_rs.io._tables.matrices.pairs import BLOCK_ROWS, Block, layout_of, pairs
from tsptw_rs.io._tables.matrices.places import Matrix, Places, by_label, by_point
from tsptw_rs.io._tables.matrices.square import square
from tsptw_rs.io._tables.sources.grid import Row, csv_rows, delimiters
from tsptw_rs.io._tables.sources.xlsx import sheets

_HEAD = 60  # rows enough to hold a title, a header and a sample
_JSON = re.compile(r"\s*(\{|\[\s*[\[{])")


def read_travel_times(options: Options, places: Places) -> Matrix:
    """The times between the stops, in the unit that the matrix or the options state, if any."""
    for option in ("speed", "rounding", "decimals"):
        if getattr(options, option) is not None:
            raise OptionError(f"the {option} option does not apply when the matrix option is set")
    if isinstance(options.matrix, str | os.PathLike):
        source = Source(options.matrix, options.encoding)
        parsed = not source.is_workbook and _JSON.match(source.text) is not None
    else:
        source, parsed = Parsed(options.matrix, "the matrix option"), True
    with source.blamed():
        matrix = (_from_objects if parsed else _from_file)(source, options, places)
    if matrix.unit and options.matrix_unit not in (None, matrix.unit):
        raise OptionError(f"the matrix is in {matrix.unit}; leave out the matrix_unit option")
    if _half_is_zero(matrix.times):
        source.warn("one half of the matrix is all 0; leave it empty if it mirrors the other")
    return replace(matrix, unit=matrix.unit or options.matrix_unit or options.time_unit)


def _half_is_zero(times: Floats) -> bool:
    return len(times) > 2 and bool(np.triu(times, 1).any() != np.tril(times, -1).any())


def _from_objects(source: Source, options: Options, places: Places) -> Matrix:
    if service_of(source.json):
        return _from_reply(source, places)
    if (times := plain_square(source, source.json, places)) is not None:
        return Matrix(times)
    rows, unit = rows_of(source, source.json)
    matrix = _from_rows(source, iter(rows), options, places, None)
    return replace(matrix, unit=unit or matrix.unit)


def _from_reply(source: Source, places: Places) -> Matrix:
    reply = read_reply(source)
    size, addresses = len(reply.durations), {text.casefold() for text in reply.addresses or ()}
    order: Sequence[int] = range(size)
    if reply.points is not None and places.points is not None:
        order = by_point(source, reply.points, reply.moved, places)
    elif places.names and addresses.issuperset(name.casefold() for name in places.names):
        order = by_label(source, reply.addresses or (), places)
    elif size != places.count:
        raise source.error(f"the reply has {size} points, but there are {places.count} stops")
    elif reply.addresses and places.names:
        # Google words each address its own way, so only those that it kept can be checked.
        for node, (name, address) in enumerate(zip(places.names, reply.addresses, strict=True)):
            if name.casefold() in addresses and name.casefold() != address.casefold():
                stop = places.stop(node)
                raise source.error(f"the reply is in another order than the stops, as {stop} shows")
    block = np.ix_(order, order)
    distances = None if reply.distances is None else reply.distances[block]
    return Matrix(reply.durations[block], "seconds", distances)


def _from_file(source: Source, options: Options, places: Places) -> Matrix:
    if source.is_workbook:
        return _from_workbook(source, options, places)
    delimiter = _delimiter(source, options)
    return _from_rows(source, csv_rows(source, delimiter), options, places, delimiter)


def _from_workbook(source: Source, options: Options, places: Places) -> Matrix:
    """The one sheet that holds a matrix of these stops."""
    found, faults = {}, {}
    for title, rows in sheets(source, None).items():
        try:
            if rows:
                found[title] = _from_rows(source, iter(rows), options, places, None)
        except FormatError as error:
            faults[title] = error
    if len(found) > 1:
        raise source.error(f"several sheets hold a matrix, {quoted(list(found))}; keep one")
    if found:
        return found.popitem()[1]
    if len(faults) == 1:
        raise faults.popitem()[1]
    causes = "".join(
        f"; in {quoted(title)}, {error.message}" for title, error in islice(faults.items(), 3)
    )
    raise source.error(f"no sheet holds the matrix{causes}")


def _delimiter(source: Source, options: Options) -> str:
    """Between semicolons a comma is a decimal mark, so it is the last choice."""
    candidates = delimiters(source, options.delimiter)
    lines = source.text.rstrip().rsplit("\n", _HEAD)[-_HEAD:]
    last = "".join([line for line in lines if line.strip() and not line.startswith("# ")][-2:])
    unquoted = re.sub(r'"[^"]*"', "", last)
    return next((mark for mark in candidates[::-1] if mark in unquoted), candidates[0])


def _from_rows(
    source: Source, rows: Iterator[Row], options: Options, places: Places, delimiter: str | None
) -> Matrix:
    head = list(islice(rows, _HEAD))
    layout = layout_of(source, head, places)
    if layout is None:
        return Matrix(square(source, chain(head, rows), places, options.decimal, delimiter))
    blocks: Iterable[Block]
    if delimiter is None:
        head += rows
        blocks = [([row.number for row in head], [row.cells for row in head])]
    else:
        blocks = _untrimmed(source, delimiter)
    return pairs(source, blocks, layout, places, options.decimal, delimiter)


def _untrimmed(source: Source, delimiter: str) -> Iterator[Block]:
    """A list may have millions of rows, and trimming each cell would take most of the time."""
    lines = io.StringIO(source.text)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        while rows := list(islice(reader, BLOCK_ROWS)):
            yield range(reader.line_num - len(rows) + 1, reader.line_num + 1), rows
    except csv.Error as error:
        raise source.error(f"invalid CSV ({error}); check the quotes", reader.line_num) from None
