"""The rows around a table that are not its own: units under the header, notes and totals."""

import re
from collections.abc import Sequence
from itertools import pairwise

from tsptw_rs.io._common.options import UNITS
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._tables.cells.amounts import MONEY, unit_named
from tsptw_rs.io._tables.headers.columns import FORMS
from tsptw_rs.io._tables.sources.grid import Row, label

_OTHER_UNITS = re.compile(
    r"|deg|degrees|m|kwh|text|list|name|no|number|count|qty|each|vehicles|vans|yn|yesno"
    r"|hh?mmhh?mm|fromto|(per)?day|stops|trips"
)
_OF_TRAVEL = re.compile(r"(per)?(km|mi|miles?)|kmh|kph|mph|per(h|hr|hour)")
_TOTAL = re.compile(r"((grand |sub-?|fleet )?totals?|sum):?", re.I)
_NOTE = re.compile(
    r"[*†]|# |```|\(?[0-9]\) |(notes?|n\.?b\.?|source|key)\s?:|page [0-9]|end of (report|list)"
    r"|(last )?(checked|updated|printed|generated|exported|prepared|created)"
    r"( (by|on|at|from) |:| [0-9])",
    re.I,
)


def with_units(header: Row, below: Row) -> Row | None:
    """The header with the units of the row below it, if that row holds nothing else."""
    notes = {i: label(c).strip("()[]") for i, c in enumerate(below.cells) if c is not None}
    bare = {i: re.sub(r"[\W_]|^\W*in ", "", note.casefold()) for i, note in notes.items()}
    units = {i for i, note in bare.items() if note and (note in UNITS or FORMS.fullmatch(note))}
    units |= {i for i, note in bare.items() if _OF_TRAVEL.fullmatch(note)}
    for i, note in notes.items():
        if unit_named(note.removeprefix("in ")) or re.match(rf"{MONEY}($| ?/| per )", note, re.I):
            units.add(i)
    if not units or not all(i in units or _OTHER_UNITS.fullmatch(bare[i]) for i in notes):
        return None
    if len(header.cells) == 1 or list(notes) == [0]:  # a stop that is called "H" or "S"
        return None
    cells = [
        f"{label(cell)} ({notes[i]})" if cell is not None and i in notes else cell
        for i, cell in enumerate(header.cells)
    ]
    return Row(header.number, cells)


def without_notes(source: Source, rows: list[Row], *, names_suffice: bool) -> list[Row]:
    """The rows above the footnotes, each of which is named in a warning.

    A footnote has one cell where the table's rows have several. It begins as notes do or, unless
    a name alone could be a whole row, it stands below a blank row.
    """
    end = len(rows)
    while end and len(_texts(rows[end - 1])) == 1:
        end -= 1
    is_unbroken = end > 0 and rows[end - 1].number - rows[0].number == end - 1
    kept, is_apart = rows[: max(end, 1)], False
    for above, row in pairwise(rows[len(kept) - 1 :]):
        is_apart |= is_unbroken and not names_suffice and row.number > above.number + 1
        if is_apart or _NOTE.match(_texts(row)[0]):
            source.warn(f"the row {quoted(_texts(row)[0])} is left out, as a note", row.number)
        else:
            kept.append(row)
    return kept


def _texts(row: Row) -> list[str]:
    return [label(cell) for cell in row.cells if cell is not None]


def refuse_totals(source: Source, names: Sequence[str], lines: Sequence[int | None]) -> None:
    for name, line in zip(names, lines, strict=True):
        if _TOTAL.fullmatch(name):
            message = f"the row {quoted(name)} looks like a total; delete it or rename it"
            raise source.error(message, line)
