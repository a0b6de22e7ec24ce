"""A list with a row for each pair of places: from, to, the time, and perhaps the distance."""

import math
import re
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress
from operator import itemgetter
from typing import Any

import numpy as np

from tsptw_rs._errors import FormatError
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import UNITS, Unit
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._services.reply import KM_PER_MILE
from tsptw_rs.io._tables.cells.decimals import decimal_mark, parse_number
from tsptw_rs.io._tables.matrices.cells import filled, is_number, plain_times, travel_time
from tsptw_rs.io._tables.matrices.places import Matrix, Places, by_label, by_point
from tsptw_rs.io._tables.sources.grid import Cell, Row, label, trimmed

BLOCK_ROWS = 500
# Rows, whose cells need not be trimmed, and their lines.
Block = tuple[Sequence[int], Sequence[Sequence[Cell]]]

_FROM = {"from", "origin", "orig", "source", "src", "start", "o", "i", "input"}
_TO = {"to", "destination", "dest", "dst", "target", "end", "d", "j"}
_LATITUDE, _LONGITUDE = {"lat", "latitude"}, {"lon", "lng", "long", "longitude"}
_TIME = {"time", "times", "duration", "durations", "traveltime", "drivetime", *UNITS}
_LENGTHS = {
    word: km
    for km, words in {
        1.0: "km kms kilometres kilometers",
        0.001: "m metres meters",
        KM_PER_MILE: "mi mile miles",
    }.items()
    for word in words.split()
}
_DISTANCE = {"distance", "distances", "dist", "length", *_LENGTHS}


@dataclass(frozen=True)
class Layout:
    """Where the list begins, and its columns. A place is one label, or two coordinates."""

    first_line: int
    origin: tuple[int, ...]
    target: tuple[int, ...]
    time: int
    unit: Unit | None = None
    distance: int | None = None
    km: float = 1  # in each unit of the distance column, or NaN if its header has none


def layout_of(source: Source, head: list[Row], places: Places) -> Layout | None:
    """None if the rows that begin with `head` are no list of pairs."""
    rows = [row for row in head if filled(row) > 2]
    if len(rows) < 2:
        return None
    header, sample = rows[0], rows[1]
    texts = [label(cell).casefold() for cell in header.cells]
    names = {name.casefold() for name in places.names or ()}
    leads = [label(row.cells[0]).casefold() for row in rows[1:3]]
    if len(names & set(texts)) > 2 or (len(set(leads)) == 2 and set(leads) <= set(texts[1:])):
        return None  # a square, though its places may be called Start and End
    words = [_words(label(cell)) for cell in header.cells]
    origin, target = (_place(words, side, rows[1:], names) for side in (_FROM, _TO))
    if not origin or len(origin) != len(target) or set(origin) & set(target):
        # Under any header or none, two columns of the stops' names leave no doubt.
        ends = [label(cell).casefold() for cell in sample.cells[:2]]
        if not names.issuperset(ends) or any(map(is_number, ends)):
            return None
        origin, target = (0,), (1,)
        if is_number(header.cells[2]):
            if filled(header) > 3:
                raise source.error(
                    "the list needs a header, to show the time's column", header.number
                )
            return Layout(header.number, origin, target, 2)

    values = [
        column
        for column, found in enumerate(words)
        if column not in origin + target
        and found
        and not (found & (_FROM | _TO) and not found & (_TIME | _DISTANCE))
    ]
    lengths = [c for c in values if words[c] & _DISTANCE and not words[c] & _TIME]
    times = [c for c in values if words[c] & _TIME] or [c for c in values if c not in lengths]
    if len(times) > 1:  # such as a duration as a number and in words
        times = [c for c in times if any(map(is_number, _column(rows[1:], c)))]
    if len(times) != 1:
        listed = ", ".join(quoted(label(header.cells[c])) for c in (times or values)[:5])
        fault = "several columns of times" if times else "no column of times"
        raise source.error(f"the list has {fault} ({listed}); it needs one", header.number)
    unit = next((UNITS[word] for word in sorted(words[times[0]]) if word in UNITS), None)
    measured = [(c, _LENGTHS[word]) for c in lengths for word in sorted(words[c] & _LENGTHS.keys())]
    distance = next(iter(measured or [(c, math.nan) for c in lengths]), ())
    return Layout(header.number + 1, origin, target, times[0], unit, *distance)


def _words(header: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold()))


def _column(rows: list[Row], column: int) -> list[Cell]:
    return [row.cells[column] for row in rows if column < len(row.cells)]


def _place(
    words: list[set[str]], side: set[str], rows: list[Row], names: set[str]
) -> tuple[int, ...]:
    """The column of one side's names; or else its coordinates; or else its first labels."""
    columns = [
        c for c, found in enumerate(words) if found & side and not found & (_TIME | _DISTANCE)
    ]
    point = [c for axis in (_LATITUDE, _LONGITUDE) for c in columns if words[c] & axis]
    labels = [c for c in columns if c not in point]
    known = {c: sum(label(x).casefold() in names for x in _column(rows, c)) for c in labels}
    if any(known.values()):
        return (max(labels, key=known.__getitem__),)
    return tuple(point if len(point) == 2 else labels[:1])


class _Ends(dict[Any, int]):
    """Numbers the distinct places, so that each is understood once however long the list."""

    def __missing__(self, cell: Any) -> int:
        self[cell] = code = len(self)
        return code


def pairs(
    source: Source,
    blocks: Iterable[Block],
    layout: Layout,
    places: Places,
    mark: str | None,
    delimiter: str | None,
) -> Matrix:
    """A list may have millions of rows, so they are taken a column of a block at a time."""
    width = max(*layout.origin, *layout.target, layout.time, layout.distance or 0) + 1
    ends, numbers, codes = _Ends(), array("i"), (array("i"), array("i"))
    times: list[Cell] = []
    lengths: list[Cell] = []
    for block in blocks:
        places_in_file, rows = _entries(block, layout, width)
        numbers.extend(places_in_file)
        for side, columns in zip(codes, (layout.origin, layout.target), strict=True):
            side.extend(map(ends.__getitem__, map(itemgetter(*columns), rows)))
        times += map(itemgetter(layout.time), rows)
        if layout.distance is not None:
            lengths += map(itemgetter(layout.distance), rows)

    if not ends:
        raise source.error("the list holds no pair")
    place_of, order = _matched(source, list(ends), places)
    origins, targets = (place_of[np.asarray(side)] for side in codes)
    used = (origins >= 0) & (targets >= 0) & (origins != targets)
    lines, origins, targets = np.asarray(numbers)[used], origins[used], targets[used]
    values = _values(source, list(compress(times, used.tolist())), lines, mark, delimiter)
    matrix = _matrix(order, origins, targets, values)
    if len(clash := np.flatnonzero(matrix[origins, targets] != values)):
        a, b = (places.stop(order.index(side[clash[0]])) for side in (origins, targets))
        raise source.error(f"the list has two times from {a} to {b}", int(lines[clash[0]]))
    matrix = _completed(matrix, order)
    if len(missing := np.argwhere(np.isnan(matrix))):
        a, b = map(places.stop, missing[0].tolist())
        raise source.error(f"the list has no time from {a} to {b}; write inf if there is no road")
    distances = None
    if layout.distance is not None:
        cells = list(compress(lengths, used.tolist()))
        try:
            km = _kilometres(source, cells, lines, layout.km, mark, delimiter)
            distances = _completed(_matrix(order, origins, targets, km), order)
        except FormatError as error:  # They change no route.
            fault = error.message.replace("a travel time", "a distance")
            source.warn(f"the distances are left out, as {fault}", error.line)
    return Matrix(matrix, layout.unit, distances)


def _entries(block: Block, layout: Layout, width: int) -> Block:
    """The block without what lies above the list, blank rows and notes."""
    numbers, rows = block
    whole = numbers[0] >= layout.first_line and min(map(len, rows)) >= width
    if whole and all(map(itemgetter(layout.time), rows)):
        return block
    cleaned = (Row(n, list(map(_cleaned, cells))) for n, cells in zip(numbers, rows, strict=True))
    kept = [row for row in cleaned if row.number >= layout.first_line and filled(row) > 1]
    return [row.number for row in kept], [row.cells + [None] * width for row in kept]


def _cleaned(cell: Cell) -> Cell:
    return trimmed(cell) if isinstance(cell, str) else cell


def _matched(source: Source, ends: list[Any], places: Places) -> tuple[Any, list[int]]:
    """The place that each of `ends` is, or -1 if no stop is there; and the place of each stop."""
    if isinstance(ends[0], tuple):
        if places.points is None:
            raise source.error("the list goes by latitude and longitude, but the stops have none")
        keys: list[Any] = [tuple(_degrees(source, cell) for cell in end) for end in ends]
        distinct = list(dict.fromkeys(keys))
        found: Sequence[int] = by_point(source, np.array(distinct), None, places)
    else:
        labels = [label(_cleaned(end)) for end in ends]
        keys = [text.casefold() for text in labels]
        spelt = dict(zip(keys, labels, strict=True))
        distinct = list(spelt)
        found = by_label(source, list(spelt.values()), places)
        if not places.names and not all(map(is_number, distinct)):
            raise source.error("the list goes by name, but the stops have no names")
    place = {key: i for i, key in enumerate(dict.fromkeys(distinct[i] for i in found))}
    return np.array([place.get(key, -1) for key in keys]), [place[distinct[i]] for i in found]


def _degrees(source: Source, cell: Cell) -> float:
    value = parse_number(label(cell).strip().replace(",", "."), ".")
    if value is None or abs(value) > 180:
        raise source.error(f"{quoted(label(cell))} is not a latitude or a longitude")
    return value


def _values(
    source: Source, cells: list[Cell], lines: Any, mark: str | None, delimiter: str | None
) -> Floats:
    marked = (i for i, cell in enumerate(cells) if type(cell) is str and not cell.isdecimal())
    mark = mark or decimal_mark(
        source, ((int(lines[i]), _cleaned(cells[i])) for i in marked), delimiter
    )
    values = np.empty(len(cells))
    for first in range(0, len(cells), BLOCK_ROWS):
        part = slice(first, first + BLOCK_ROWS)
        values[part] = plain_times(cells[part], mark) or [
            travel_time(source, _cleaned(cell), mark, line)
            for cell, line in zip(cells[part], lines[part].tolist(), strict=True)
        ]
    return values


def _kilometres(
    source: Source,
    cells: list[Cell],
    lines: Any,
    km: float,
    mark: str | None,
    delimiter: str | None,
) -> Floats:
    """`km` are in the header's unit, which a cell such as "800 m" overrides. It may be NaN."""
    scales = np.full(len(cells), km)
    if math.isnan(km) or re.search(r"[^\W\d]", "".join(map(label, cells))):
        for i, cell in enumerate(cells):
            match = re.fullmatch(r"(.*\d)\s*([^\W\d]+)\.?", label(cell).strip().casefold())
            if match and match[2] in _LENGTHS:
                cells[i], scales[i] = match[1], _LENGTHS[match[2]]
    values = _values(source, cells, lines, mark, delimiter)
    for i in np.flatnonzero(np.isnan(scales) & np.isfinite(values))[:1].tolist():
        raise source.error(f"{quoted(label(cells[i]))} has no unit such as km", int(lines[i]))
    values *= np.nan_to_num(scales, nan=1)
    return values


def _matrix(order: list[int], origins: Any, targets: Any, values: Floats) -> Floats:
    matrix = np.full((max(order) + 1,) * 2, math.nan)
    matrix[origins, targets] = values
    return matrix


def _completed(matrix: Floats, order: list[int]) -> Floats:
    """By stop. A list that has no pair both ways is half of a symmetric matrix."""
    given = ~np.isnan(matrix)
    if not (given & given.T).any():
        matrix = np.where(given, matrix, matrix.T)
    np.fill_diagonal(matrix, 0)
    return matrix[np.ix_(order, order)]
