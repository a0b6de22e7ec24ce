"""The columns that only a real day has: later windows, loads, shipments and penalties.

Where a field has several columns, the second is known as "open 2" or "delivery 2", and so on.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING

from tsptw_rs.io._tables.cells.contents import Holds
from tsptw_rs.io._tables.headers.fields import FIELDS, WINDOW_FIELDS, plain_field

if TYPE_CHECKING:
    from tsptw_rs.io._tables.headers.columns import Column

AMOUNTS = ("delivery", "pickup")
ALIASES = {"demand": "delivery", "deliveries": "delivery", "pickups": "pickup"}
ALIASES |= {"priority": "skip_penalty"}
_PICKED_UP = {"pickup", "pickups", "pick", "collect", "collection", "collections", "returns"}
_DELIVERED = {"demand", "demands", "delivery", "deliveries", "load"}
_MEASURES = {"weight", "volume", "quantity", "qty", "units", "pallets", "parcels", "boxes", "kg"}
_OF_A_LOAD = _PICKED_UP | _DELIVERED | _MEASURES | {"up", "total", "order", "amount", "of", "m"}


def nth(field: str, number: int) -> str:
    return field if number == 1 else f"{field} {number}"


def kind(key: str) -> str:
    """The field of a key that `nth` gave."""
    return key.partition(" ")[0]


def later_windows(columns: Iterable[Column]) -> dict[str, Column]:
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
    plain = plain_field(words._replace(plain=re.sub(r"\d", "", words.plain), number=None))
    judges = {field: FIELDS[field].judge for field in WINDOW_FIELDS}
    judged = (field for field, judge in judges.items() if judge and judge(words, column.holds))
    return plain if plain in WINDOW_FIELDS else None if plain else next(judged, None)


def load_columns(columns: Iterable[Column]) -> dict[str, list[Column]]:
    """Those that a capacity may be about, by field."""
    found: dict[str, list[Column]] = {field: [] for field in AMOUNTS}
    for column in columns:
        words = column.words
        if column.holds is Holds.NUMBERS and words.only(_OF_A_LOAD) and not words.unit:
            if words.has(_PICKED_UP):
                found["pickup"].append(column)
            elif words.has(_DELIVERED | _MEASURES):
                found["delivery"].append(column)
    return found


def offered(columns: Iterable[Column]) -> str:
    """For the warning about unused columns: how to ask for those that look useful."""
    for column in columns:
        if column.words.has({"demand"}):
            return f"; to carry {column.header!r}, set the capacity option"
        said = column.words.plain
        for field in ("skip_penalty", "late_penalty"):
            if said == field.replace("_", "") or ALIASES.get(said) == field:
                return f"; to use one, set the columns option to '{field}={column.header}'"
    return ""
