"""Whether a row of a table of stops is a depot, a pickup or another order."""

import re

from tsptw_rs.io._tables.cells.flags import flag
from tsptw_rs.io._tables.headers import words as w
from tsptw_rs.io._tables.headers.columns import Column
from tsptw_rs.io._tables.headers.layout import Layout
from tsptw_rs.io._tables.sources.grid import Cell, label

DEPOT, PICKUP, ORDER = "depot", "pickup", "order"
BASE = "base"  # A row of the type "warehouse" may be a depot, or a customer's warehouse.

_KINDS = w.word_set("type kind role category action operation activity direction")
_BESIDE_KIND = _KINDS | w.PLACE | w.PICKUP | {"service", "row", "record", "of", "or", "up", "off"}
_ROLES = {
    DEPOT: re.compile(r"((start|main|home) )?d[eé]p[oô]t"),
    BASE: re.compile(r"warehouse|hub|base|yard|dc|distribution cent(re|er)"),
    PICKUP: re.compile(r"(pick ?up|collect(ion)?|return)s?"),
    ORDER: re.compile(r"deliver(y|ies)?|drop( ?off)?|customer|client|order|job|stop|visit"),
}
_LETTERS = {"p": PICKUP, "pu": PICKUP, "d": ORDER, "do": ORDER, "del": ORDER}


def roles_in(layout: Layout) -> list[Cell]:
    """For each row, what a column such as "type" or "is_depot" calls it, or None."""
    roles: list[Cell] = [None] * len(layout.table.rows)
    for column in layout.free():
        for row, role in enumerate(roles_of(column)):
            if role and roles[row] in (None, ORDER):
                roles[row] = role
    return roles


def is_a_kind(column: Column) -> bool:
    """Whether the header is one such as "type", "job type" or "P/D"."""
    words = column.words
    return words.plain == "pd" or (words.has(_KINDS) and words.only(_BESIDE_KIND))


def roles_of(column: Column) -> list[str | None]:
    """Empty if the column is about something else."""
    words = column.words
    if column.is_flags and words.only({"is", "up", "flag", "depot"} | w.PICKUP) and words.said:
        role = DEPOT if words.has({"depot"}) else PICKUP if words.has(w.PICKUP) else None
        marks = [role if flag(cell) else None for cell in column.cells]
        # A bare header over 0 and 1 may as well have amounts, or the numbers of depots.
        is_clear = words.has({"is", "flag"}) or not column.is_amounts
        if role and (is_clear or marks.count(DEPOT) == 1):
            return marks
    texts = {cell: re.sub(r"[\W_]+", " ", label(cell)).casefold() for cell in column.values[:50]}
    roles = {
        cell: next((role for role, said in _ROLES.items() if said.fullmatch(text)), None)
        for cell, text in texts.items()
    }
    if not is_a_kind(column):
        # Under any other header, the cells must all be such words, and one a pickup.
        if not all(roles.values()) or PICKUP not in roles.values() or words.has(w.NOTES):
            return []
    elif {"p", "pu"} & {*texts.values()} and all(
        roles[cell] or text in _LETTERS for cell, text in texts.items()
    ):
        roles = {cell: roles[cell] or _LETTERS[text] for cell, text in texts.items()}
    return [roles.get(cell) for cell in column.cells] if any(roles.values()) else []
