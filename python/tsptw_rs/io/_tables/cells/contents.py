"""What the cells of a column hold, judged without regard to its header."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from enum import Enum, auto
from itertools import islice

from tsptw_rs.io._tables.cells.points import degrees, pair_in
from tsptw_rs.io._tables.cells.times import length_in_words, parse_time
from tsptw_rs.io._tables.cells.windows import every_window, is_unlimited, sides
from tsptw_rs.io._tables.sources.grid import UNCALCULATED, Cell

_SAMPLE = 200
_FLAG = re.compile(r"true|false|yes|no|y|n", re.I)
_ABOUT_A_TIME = re.compile(
    r"\b\d\d?(:[0-5]\d|h[0-5]\d|\s?[ap]\.?m)\b"
    r"|^(early |late )?(morning|afternoon|evening|[ap]m|asap)( only)?$",
    re.I,
)
_SHORT = 4  # words; a longer text that mentions a time is a note
_DEGREES = re.compile(r"(.*\d[.,]\d{3}){2}", re.S)


class Holds(Enum):
    NOTHING = auto()
    NUMBERS = auto()
    TIMES = auto()  # clock times or timestamps
    DATES = auto()
    MIDNIGHTS = auto()  # which is how a frame holds dates
    LENGTHS = auto()  # 10 min
    WINDOWS = auto()  # 9:00-12:00, before 10:00
    RANGES = auto()  # 9-12
    ROUGH_TIMES = auto()  # morning, about 9:00
    POINTS = auto()
    FLAGS = auto()
    TEXT = auto()


def holds(cells: Iterable[Cell]) -> Holds:
    """The commonest kind among the cells that differ. A tie goes to a kind of time."""
    telling = [c for c in dict.fromkeys(cells) if c not in (None, UNCALCULATED)]
    telling = [cell for cell in telling if not is_unlimited(cell)]
    counts = Counter(map(_kind, telling[:_SAMPLE]))
    vague = (Holds.TEXT, Holds.NUMBERS, Holds.MIDNIGHTS)
    kind = max(counts, key=lambda kind: (counts[kind], kind not in vague), default=Holds.NOTHING)
    if kind in vague:  # One time among them is enough to raise a doubt.
        later = (cell for cell in telling[_SAMPLE:] if ":" in str(cell))
        if {*counts, *map(_kind, islice(later, _SAMPLE))} & {Holds.TIMES, Holds.WINDOWS}:
            return Holds.TIMES if kind is Holds.MIDNIGHTS else Holds.ROUGH_TIMES
    return kind


def _kind(cell: Cell) -> Holds:
    if isinstance(cell, str) and any(length_in_words(cell, mark) for mark in ".,"):
        return Holds.LENGTHS
    for mark, day_first in ((".", True), (",", False)):
        if (value := parse_time(cell, mark, day_first)) is not None:
            if isinstance(value, datetime) and value.time() == time():
                return Holds.MIDNIGHTS
            if isinstance(value, datetime | timedelta):
                return Holds.TIMES
            return Holds.DATES if isinstance(value, date) else Holds.NUMBERS
    text = str(cell)[:200]
    if _FLAG.fullmatch(text):
        return Holds.FLAGS
    if pair_in(text) and _DEGREES.match(text):
        return Holds.POINTS
    if any(degrees(text, compass) is not None for compass in ("NS", "EW")):
        return Holds.NUMBERS
    listed = every_window(text)
    if pair := listed[0] if listed else sides(_first_of_several(text)):
        times = [parse_time(side, ".", day_first=True) for side in pair if side is not None]
        if times and all(isinstance(value, float) for value in times):
            return Holds.RANGES
        if times and all(isinstance(value, float | datetime | timedelta) for value in times):
            return Holds.WINDOWS
    mentions = len(_ABOUT_A_TIME.findall(text))
    is_rough = mentions and len(text.split()) <= _SHORT * mentions
    return Holds.ROUGH_TIMES if is_rough else Holds.TEXT


def _first_of_several(text: str) -> str:
    """So that a list of windows with a fault in it is refused rather than left out."""
    bracketed = re.search(r"[(\[][^()\[\]]*[)\]]", text) if text[:1] in "[(" else None
    return bracketed[0] if bracketed else re.split(r"[,;&|\n]| and ", text)[0].strip()
