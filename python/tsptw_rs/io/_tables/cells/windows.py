"""Windows as people write them: both sides in a cell, "by 10:30", "EOD", 0850."""

import math
import re
from collections.abc import Iterable
from datetime import timedelta
from itertools import chain

from tsptw_rs.io._tables.cells.times import clock_time, parse_time
from tsptw_rs.io._tables.sources.grid import Cell, label, trimmed

_UNLIMITED = re.compile(
    r"eod|cob|end of (the )?day|any( ?time)?|all[ -]?day|flexible|none|null|n/?a|inf(inity)?"
    r"|no (limit|deadline|window|preference)|24/7|open 24 hours|[-\u2013\u2014]+",
    re.I,
)
_ONE_SIDE = re.compile(
    r"(?:(?P<open>(?:after|from|not before) |>=?)|(?:before|by|until|till|not after) |<=?)(.+)",
    re.I,
)
_BRACKETS = re.compile(r"[(\[]{1,2}([^,()\[\]]*),([^,()\[\]]*)[)\]]{1,2}")
# In the order in which they are tried, since a timestamp has hyphens of its own.
_BETWEEN = [
    re.compile(pattern, re.I)
    for pattern in (
        r"\s(?:-|to|until|till|and|bis)\s|[\u2013\u2014~\uff5e]",
        r"(?<=:\d\d)/|(?<=Z)/",
        r"-",
        r"(?<=\s\d\d:\d\d)-|(?<=\s\d:\d\d)-",
    )
]
# A comma may also be a decimal mark, and a slash or a space part of one window.
_BETWEEN_WINDOWS = [
    re.compile(pattern, re.I)
    for pattern in (r"[;|&\n]", r"[;|&\n,]|\s(?:and|or|und|\+)\s", r"\s/\s", "/", r"\s")
]
_BRACKETED = re.compile(r"[(\[][^()\[\]]*[)\]]")
_LONGEST_LIST = 2000  # characters
_READINGS = ((".", True), (",", False))
_DATED = re.compile(r"([0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4})[ T]")
_HALF = re.compile(r"[ap]\.?\s?m\.?$", re.I)
_TWELVE_HOURS = re.compile(r"([1-9]|1[0-2])([:.][0-5][0-9])?")
_FOUR_DIGITS = re.compile(r"([01]?[0-9]|2[0-4])([0-5][0-9])|0")


def is_unlimited(cell: Cell) -> bool:
    return cell == math.inf or (isinstance(cell, str) and _UNLIMITED.fullmatch(cell) is not None)


def sides(text: str) -> tuple[str | None, str | None] | None:
    """The opening and the close in one cell, or None if it does not hold one window."""
    if is_unlimited(text):
        return None, None
    if re.search(r"[0-9m] ?(-|\u2013|to) ?[0-9:]+ ?([ap]m)? ?([,;&]|and) ?[0-9]+:", text[:200]):
        return None  # several
    if match := _BRACKETS.fullmatch(text):
        first, second = (trimmed(side.strip(" '\"")) for side in match.groups())
        return first, second
    for between in _BETWEEN:
        parts = between.split(re.sub(r"(?i)^(from|between) ", "", text))
        if len(parts) == 2:
            opening, close = map(str.strip, parts)
            if (dated := _DATED.match(opening)) and clock_time(close) is not None:
                opening, close = _with_halves(opening[dated.end() :], close)
                return f"{dated[1]} {opening}", f"{dated[1]} {close}"
            opening, close = _with_halves(opening, close)
            return trimmed(opening), trimmed(close)
    if match := _ONE_SIDE.fullmatch(text):
        return (trimmed(match[2]), None) if match["open"] else (None, trimmed(match[2]))
    return None


def every_window(text: str) -> list[tuple[str | None, str | None]] | None:
    """The windows in one cell, or None if it holds something else."""
    cuts = (mark.split(text) for mark in _BETWEEN_WINDOWS if len(text) < _LONGEST_LIST)
    for parts in chain([_BRACKETED.findall(text)] if text[:1] in "[(" else [], cuts):
        pairs = [sides(part.strip()) or (None, None) for part in parts if part.strip()]
        if len(pairs) > 1 and all(map(_are_times, pairs)):
            return pairs
    return None if (pair := sides(text)) is None else [pair]


def _are_times(pair: tuple[str | None, str | None]) -> bool:
    stated = [side for side in pair if side is not None]
    return bool(stated) and all(
        any(parse_time(side, mark, day_first) is not None for mark, day_first in _READINGS)
        for side in stated
    )


def one_side(cell: Cell, side: str) -> Cell:
    """A cell for the opening or the close, without words that only repeat which it is."""
    if cell == -math.inf if side == "open" and isinstance(cell, float) else is_unlimited(cell):
        return None
    match = _ONE_SIDE.fullmatch(cell) if isinstance(cell, str) else None
    return trimmed(match[2]) if match and bool(match["open"]) == (side == "open") else cell


def _with_halves(opening: str, close: str) -> tuple[str, str]:
    """A side without AM or PM is in the half of the day that makes the window shortest."""

    def length(pair: tuple[str, str]) -> timedelta:
        first, last = map(clock_time, pair)
        day = timedelta(days=1)
        return day if first is None or last is None else (last - first) % day or day

    if _TWELVE_HOURS.fullmatch(opening) and (_HALF.search(close) or close.lower() == "noon"):
        return min(((f"{opening} {half}", close) for half in ("am", "pm")), key=length)
    if _TWELVE_HOURS.fullmatch(close) and _HALF.search(opening):
        return min(((opening, f"{close} {half}") for half in ("am", "pm")), key=length)
    return opening, close


def lacks_its_half(opening: Cell, close: Cell) -> bool:
    """Whether, in cells of their own, 1:00 and 3:00 PM leave the opening in doubt."""
    if not (isinstance(opening, str) and isinstance(close, str) and _HALF.search(close)):
        return False
    early = re.fullmatch(r"[1-4]:[0-5][0-9]", opening) is not None
    return early and _with_halves(opening, close)[0].endswith("pm")


def are_four_digit_times(cells: Iterable[Cell]) -> bool:
    """Whether each cell could be a clock time without its colon."""
    return all(_FOUR_DIGITS.fullmatch(label(cell)) for cell in cells)


def has_a_leading_zero(text: str) -> bool:
    """As 0850 has, which no one writes for a number."""
    return re.search(r"(?<![0-9.,])0[0-9]{3}\b", text) is not None


def with_colon(cell: Cell) -> Cell:
    """0850 as 08:50. Any other cell stays as it is."""
    text = label(cell)
    return f"{text.zfill(4)[:2]}:{text.zfill(4)[2:]}" if re.fullmatch("[0-9]{1,4}", text) else cell
