"""The cells of a table that hold a position."""

import re

from tsptw_rs.io._tables.cells.decimals import parse_number

DEGREES = ("latitude", "longitude")
_NUMBER = r"([-+\u2212]?[0-9]+(?:\.[0-9]+)?)°?"
_PAIR = re.compile(rf"(POINT ?)?[(\[]?\s*{_NUMBER}(?:\s*[,;]\s*|\s+){_NUMBER}\s*[)\]]?", re.I)
_PART = r"([0-9]+(?:\.[0-9]+)?)"
_COMPASS = re.compile(
    rf"([NSEW])? ?{_PART} ?[°º]? ?"
    rf"(?:{_PART} ?['\u2032] ?(?:{_PART} ?(?:\"|''|\u2033))?)? ?([NSEW])?"
)


def pair_in(text: str) -> tuple[float, float] | None:
    """The two numbers of "51.45, -2.6" as they come, and of a WKT point with its latitude first."""
    if (match := _PAIR.fullmatch(text)) is None:
        return None
    first, second = (float(part.replace("\u2212", "-")) for part in match.groups()[1:])
    return (second, first) if match[1] else (first, second)


def axes_in(header: str, text: str) -> tuple[str, str] | None:
    """What the two numbers that `pair_in` finds in `text` are, if the header says."""
    said = re.findall(r"lat|lon|lng|\b[xy]\b", header.lower().replace("_", " "))
    if not said:
        return None
    is_reversed = said[0] in ("lon", "lng") and not text.upper().startswith("POINT")
    return ("x", "y") if said[0] == "x" else ("longitude", "latitude") if is_reversed else DEGREES


def degrees(text: str, compass: str) -> float | None:
    """51.45, 51,45°, 51.45 N or 51°27'N. `compass` is "NS" or "EW", the positive way first."""
    text = text.replace(",", ".")
    if (number := parse_number(text.removesuffix("°"), ".")) is not None:
        return number
    if (match := _COMPASS.fullmatch(text)) is None:
        return None
    before, whole, minutes, seconds, after = match.groups()
    way = (before or "") + (after or "")
    if len(way) != 1 or way not in compass or max(float(minutes or 0), float(seconds or 0)) >= 60:
        return None
    size = float(whole) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    return size if way == compass[0] else -size
