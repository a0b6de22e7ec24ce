"""The cells of a table that hold a time or a length of time."""

import re
from datetime import date, datetime, time, timedelta
from typing import TypeAlias

from tsptw_rs.io._common.options import MILLISECONDS, UNITS, Unit
from tsptw_rs.io._tables.cells.decimals import parse_number
from tsptw_rs.io._tables.sources.grid import Cell

# A plain number, a clock time as the time since the first midnight, or a timestamp.
Time: TypeAlias = float | timedelta | date

_CLOCK = re.compile(
    r"(?P<hour>[0-9]{1,3})"
    r"(?:(?::|h|\.(?=[0-9]{2}\s*[ap]))(?P<minute>[0-5][0-9])"
    r"(?::(?P<second>[0-5][0-9](?:[.,][0-9]{1,6})?))?)?"
    r"(?:\s*(?P<half>[ap])\.?\s?m\.?)?"
    r"(?:\s*\(?\+\s?(?P<days>[0-9]{1,3})\s?d\)?)?",
    re.I,
)
_DATE = re.compile(r"([0-9]{1,4})([-/.])([0-9]{1,2})\2([0-9]{1,4})(?:,?\s+(.+))?")
_LENGTH = re.compile(r"([0-9][0-9.,]*) ?([a-z]+)\.? ?")
_ISO_LENGTH = re.compile(r"pt(?=[0-9])")
_IN_WORDS = {"noon": "12:00", "12 noon": "12:00", "midday": "12:00", "midnight": "0:00"}
_EXCEL_EPOCH = datetime(1899, 12, 31)


def clock_time(text: str) -> timedelta | None:
    text = re.sub(r"(?i)(?<=[0-9]{2}) ?(uhr|hrs?|h)$", "", text) if ":" in text else text
    text = re.sub(r"^([0-9]{1,2})h$", r"\1:00", text)
    match = _CLOCK.fullmatch(_IN_WORDS.get(text.lower(), text))
    if match is None or not (match["minute"] or match["half"]):
        return None
    hour = int(match["hour"])
    if match["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if match["half"] in "pP" else 0)
    return timedelta(
        days=int(match["days"] or 0),
        hours=hour,
        minutes=int(match["minute"] or 0),
        seconds=float((match["second"] or "0").replace(",", ".")),
    )


def length_in_words(text: str, mark: str) -> tuple[float, Unit] | None:
    """10 min, 1 h 30 min or PT1H30M, in the last of its units."""
    text = _ISO_LENGTH.sub("", text.lower(), count=1)
    if len(text) > 50 or _LENGTH.sub("", text):
        return None
    total, last = 0.0, None
    for digits, word in _LENGTH.findall(text):
        number, unit = parse_number(digits, mark), UNITS.get("min" if word == "m" else word)
        if number is None or unit is None:
            return None
        total = total * MILLISECONDS[last or unit] / MILLISECONDS[unit] + number
        last = unit
    return None if last is None else (total, last)


def names_its_day(cell: Cell) -> bool:
    return isinstance(cell, str) and "+" in cell


def parse_time(cell: Cell, mark: str, day_first: bool) -> Time | None:
    """None if the cell is not a time. `day_first` settles dates such as 01/02/2024."""
    if isinstance(cell, str):
        if (number := parse_number(cell, mark)) is not None:
            return number
        clock = clock_time(cell)
        return _timestamp(cell, day_first) if clock is None else clock
    if isinstance(cell, time):
        return datetime.combine(_EXCEL_EPOCH, cell, None) - _EXCEL_EPOCH
    if isinstance(cell, datetime) and not cell.tzinfo and cell < datetime(1900, 2, 1):
        return cell - _EXCEL_EPOCH  # Excel's 24:00 and beyond
    return cell


def _timestamp(text: str, day_first: bool) -> date | None:
    for kind in (date, datetime):
        try:
            return kind.fromisoformat(re.sub(r"\s?(UTC|z)$", "Z", text))
        except ValueError:
            pass
    match = _DATE.fullmatch(text)
    if match is None:
        return None
    first, separator, second, third, clock = match.groups()
    if len(first) == 4:
        year, month, day = first, second, third
    elif len(third) == 4:
        year = third
        day, month = (first, second) if day_first or separator == "." else (second, first)
    else:
        return None
    since_midnight = clock_time(clock or "0:00")
    try:
        midnight = datetime(int(year), int(month), int(day))
        if since_midnight is None:
            return None
        return midnight + since_midnight if clock else midnight.date()
    except (ValueError, OverflowError):
        return None
