"""Distances, speeds and rates as people write them, such as "200 km", "30 mph" and "£18/h"."""

import re
from typing import NamedTuple
from unicodedata import normalize

from tsptw_rs.io._common.options import UNITS, Unit
from tsptw_rs.io._services.reply import KM_PER_MILE
from tsptw_rs.io._tables.cells.amounts import MONEY
from tsptw_rs.io._tables.cells.decimals import parse_number
from tsptw_rs.io._tables.sources.grid import Cell

KILOMETRES = {"km": 1.0, "miles": KM_PER_MILE, "metres": 0.001}
# Text with several of these takes the first, so "mileage (km)" is in km.
_SPELLINGS = {
    "km": "km kms kilometre kilometres kilometer kilometers kmh kph kmph",
    "metres": "m metre metres meter meters",
    "miles": "mi mile miles mph mileage",
}
LENGTHS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
SPEEDS = ("kmh", "kph", "kmph", "mph")
_TIMES: dict[str, Unit] = {**UNITS, **dict.fromkeys((*SPEEDS, "hourly"), "hours")}
_QUANTITY = re.compile(
    rf"(?:{MONEY}\s?)?([-+]?[.,]?[0-9](?:[0-9.,'\s\u2019]*[0-9])?)\s?(?:{MONEY})?(.*)", re.I
)


class Quantity(NamedTuple):
    """A number, and the units of length and of time that are stated for it."""

    value: float
    length: str | None = None  # a key of `KILOMETRES`
    time: Unit | None = None


def units_in(text: str) -> tuple[str | None, Unit | None]:
    """The units of length and of time that some lower-case words mention."""
    words = text.split()
    length = next((unit for word, unit in LENGTHS.items() if word in words), None)
    return length, next((_TIMES[word] for word in reversed(words) if word in _TIMES), None)


def split_quantity(cell: Cell) -> tuple[Cell, str]:
    """A cell's number without its currency, and the text after it."""
    is_short_text = isinstance(cell, str) and len(cell) < 100
    match = _QUANTITY.fullmatch(normalize("NFKC", str(cell))) if is_short_text else None
    return (match[1], match[2]) if match else (cell, "")


def parse_quantity(cell: Cell, mark: str) -> Quantity | None:
    """None if the cell holds anything but a number, a currency and units."""
    if isinstance(cell, str) and (plain := parse_number(cell, mark)) is not None:
        return Quantity(plain)
    number, rest = split_quantity(cell)
    value = parse_number(number, mark) if isinstance(number, str) else number
    words = rest.casefold().replace("/", " ").rstrip(".").split()
    if not isinstance(value, float) or not {*words} <= {*LENGTHS, *_TIMES, "per", "a", "an"}:
        return None
    return Quantity(value, *units_in(" ".join(words)))
