"""A cell as a spreadsheet shows it. Formats that are not understood give the plain value."""

import re
from datetime import date, datetime, time, timedelta

from tsptw_rs.io._tables.sources.grid import Cell, label

_PART = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|AM/PM|y+|m+|d+|h+|s+|.', re.I | re.S)
_DIGITS = ("0", "#", "?")
_REGIONAL_DATES = ("mm-dd-yy", "m/d/yy h:mm")  # shown as the reader's system is set up


def displayed(cell: Cell, style: str | None = None) -> str:
    """`style` is the cell's number format, if it has one."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    # Of a format's sections, the last without a condition suits a full telephone number.
    sections = [part for part in (style or "").split(";") if not re.match(r"\[[<>=]", part)]
    parts = _PART.findall(sections[0]) if sections and style not in _REGIONAL_DATES else []
    if isinstance(cell, float):
        return _number(cell, parts) if abs(cell) < 1e15 else label(cell)
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        text = f"{'-' * (cell.days < 0)}{minutes // 60}:{minutes % 60:02}"
        return f"{text}:{seconds:02}" if seconds else text
    if isinstance(cell, date | time) and parts:
        return _moment(cell, parts)
    if isinstance(cell, datetime | time) and not (cell.second or cell.microsecond):
        return cell.isoformat(timespec="minutes").replace("T", " ")
    return label(cell)


def _literal(part: str) -> str:
    if part.startswith("[$"):  # a currency and its locale
        return part[2:-1].partition("-")[0]
    return "" if part[0] in "[_*" else part.strip('"') if part[0] == '"' else part[-1]


def _number(value: float, parts: list[str]) -> str:
    places = [i for i, part in enumerate(parts) if part in _DIGITS]
    if not places or {"E", "e", "/"} & set(parts):
        return f"{value:.15g}"
    before, mask, after = parts[: places[0]], parts[places[0] : places[-1] + 1], parts[places[-1] :]
    point = mask.index(".") if mask.count(".") == 1 else len(mask)
    whole, fraction = mask[:point], mask[point + 1 :]
    size = abs(value) * (100 if "%" in parts else 1)
    digits, _, decimals = f"{size:.{sum(part in _DIGITS for part in fraction)}f}".partition(".")
    decimals = decimals.rstrip("0").ljust(fraction.count("0"), "0")
    if "," in whole:
        text = f"{int(digits):,}"
    else:
        text = ""
        for part in reversed(whole):
            if part in _DIGITS:
                text, digits = (digits[-1:] or "0" * (part == "0")) + text, digits[:-1]
            else:
                text = _literal(part) + text
        text = digits + text
    text += f".{decimals}" if decimals else ""
    shown = ["-" * (value < 0), *map(_literal, before), text, *map(_literal, after[1:])]
    return "".join(shown).strip()


def _moment(value: date | time, parts: list[str]) -> str:
    if isinstance(value, time):
        value = datetime.combine(date(1900, 1, 1), value)
    at = value if isinstance(value, datetime) else datetime.combine(value, time())
    codes = [part.lower() for part in parts]
    hour = (at.hour % 12 or 12) if "am/pm" in codes else at.hour
    numbers = {"d": at.day, "m": at.month, "h": hour, "s": at.second}
    names = {"yy": "%y", "yyyy": "%Y", "mmm": "%b", "mmmm": "%B", "ddd": "%a", "dddd": "%A"}
    shown = []
    for i, code in enumerate(codes):
        if code == "am/pm":
            shown.append("AM" if at.hour < 12 else "PM")
        elif code in names:
            shown.append(at.strftime(names[code]))
        elif code[0] in numbers:
            beside = {other[0] for other in codes[max(i - 2, 0) : i + 3]}
            is_minute = code[0] == "m" and beside & {"h", "s"}
            shown.append(f"{at.minute if is_minute else numbers[code[0]]:0{len(code)}}")
        else:
            shown.append(_literal(parts[i]))
    return "".join(shown).strip()
