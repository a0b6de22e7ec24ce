"""A run sheet as one HTML page, which runs no script and loads nothing."""

import html
import re
from datetime import date, datetime
from importlib.resources import files
from urllib.parse import quote

from tsptw_rs._text import format_number, printable
from tsptw_rs.io._sheets.content import BREAK, LEFT_OUT, RELOAD, Line, RunSheet, Value, as_text
from tsptw_rs.io._sheets.picture import route_svg

# Google's documented link, which opens the phone's app if it has one.
_DIRECTIONS = "https://www.google.com/maps/dir/?api=1&amp;destination="
_ADDRESS = re.compile(r"addr|adres|street|\b(city|town)\b|post.?(al.?)?code|\bzip", re.I)
_NOT_A_PLACE = re.compile(r"mail|bill|web|\bip\b", re.I)
_PHONE = re.compile(r"phone|mobile|\btel", re.I)
_DIALLED = re.compile(r"\+?[\d ().-]{5,}")


def sheet_html(sheet: RunSheet) -> str:
    """The totals, the picture if there are coordinates, and a row for each visit."""
    schedule, leave = sheet.schedule, sheet.first.leave
    day = leave.date() if isinstance(leave, datetime) else None
    title = f"Run sheet {day or ''}".strip() + (sheet.vehicle and f": {_escaped(sheet.vehicle)}")
    alert = f'<p class="alert">{sheet.alert}</p>' if sheet.alert else ""
    totals = "".join(f"<dt>{label}</dt><dd>{_escaped(text)}</dd>" for label, text in sheet.totals())
    picture = "" if schedule._coordinates is None else route_svg(schedule)
    leg = f"Drive, {sheet.distance_name.lower()}" if sheet.distance_name else "Drive"
    headers = {"visit": "Visit", "stop": "Stop", "arrive": "Arrive", "leave": "Leave"}
    headers |= {"window": "Window", "leg": leg, "go": ""}
    head = "".join(f'<th class="{key}">{text}</th>' for key, text in headers.items())
    rows = "\n".join(_row(sheet, line, headers, day) for line in sheet.lines)
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{"NOT FEASIBLE: " * bool(alert)}{title}</title>
<style>
{style}</style>
</head>
<body>
{alert}<header><div><h1>{title}</h1><dl>{totals}</dl></div>{picture}</header>
<table>
<thead><tr>{head}</tr></thead>
<tbody>
{rows}
</tbody>
</table>{_left_out(sheet, day)}
</body>
</html>
"""


def _row(sheet: RunSheet, line: Line, headers: dict[str, str], day: date | None) -> str:
    arrive, start, leave = (_time(value, day) for value in (line.arrive, line.start, line.leave))
    is_break, is_reload = line.visit == BREAK, line.visit == RELOAD
    if line.wait and is_reload:
        leave += f"<small>after a wait of {as_text(line.wait)} {sheet.unit}".rstrip() + "</small>"
    elif line.wait:
        arrive += f"<small>wait until {start}</small>"
    distance = None if line.distance is None else round(line.distance, 1)
    leg = [(line.drive, sheet.unit), (distance, sheet.distance_unit)]
    destination = _destination(sheet, line) if line.visit else ""
    cells = {
        "visit": "" if is_break or is_reload else str(line.visit),
        "stop": _stop(line),
        "arrive": start if is_break else arrive,
        "leave": leave,
        "window": _window(line, day),
        "leg": ", ".join(f"{as_text(n)} {unit}".strip() for n, unit in leg if n is not None),
        "go": destination and f'<a href="{_DIRECTIONS}{destination}">Navigate</a>',
    }
    labels = {key: f' data-label="{headers[key]}"' for key in ("arrive", "leave", "window", "leg")}
    row = "".join(f'<td class="{key}"{labels.get(key, "")}>{cells[key]}</td>' for key in headers)
    if is_break:
        return f'<tr class="break">{row}</tr>'
    kind = ' class="reload"' * is_reload
    return f'<tr{kind} data-node="{line.node}" data-stop="{_escaped(line.stop)}">{row}</tr>'


def _window(line: Line, day: date | None) -> str:
    opens, closes = _time(line.opens, day), _time(line.closes, day)
    if opens and closes:
        return f"{opens}&ndash;{closes}"
    return f"from {opens}" if opens else f"by {closes}" if closes else ""


def _left_out(sheet: RunSheet, day: date | None) -> str:
    items = "".join(f"<li>{_stop(line, _window(line, day))}</li>" for line in sheet.left_out)
    return items and f"\n<h2>{LEFT_OUT}</h2>\n<ul>{items}</ul>"


def _stop(line: Line, window: str = "") -> str:
    name = f"{RELOAD} at {line.stop}" if line.visit == RELOAD else line.stop
    parts = [f"<b>{_escaped(name)}</b> {window}".rstrip()]
    if line.warning and line.visit:
        parts.append(f'<span class="warning">{_escaped(line.warning)}</span>')
    facts = {"Reason": line.reason, "Load on leaving": line.load, "Penalty": line.penalty}
    listed = [(header, as_text(value)) for header, value in facts.items()]
    for header, text in (*listed, *line.details.items()):
        shown = _escaped(text)
        if _PHONE.search(header) and _DIALLED.fullmatch(text):
            number = (
                re.sub(r"\(0\)|[^+\d]", "", text) if text[0] == "+" else re.sub(r"\D", "", text)
            )
            shown = f'<a href="tel:{number}">{shown}</a>'
        if shown:
            parts.append(f'<span class="label">{_escaped(header)}:</span> {shown}')
    return "<br>".join(parts)


def _destination(sheet: RunSheet, line: Line) -> str:
    """The stop's latitude and longitude, or else its address, as part of a link."""
    points = sheet.schedule._coordinates
    if points is not None and line.node is not None and sheet.schedule._geographic:
        return ",".join(map(format_number, points[line.node]))
    parts = [
        text
        for header, text in line.details.items()
        if text and _ADDRESS.search(header) and not _NOT_A_PLACE.search(header)
    ]
    return quote(", ".join(parts), safe="", errors="replace")


def _time(value: Value, day: date | None) -> str:
    """The page's title has the date, so a timestamp needs only its time."""
    if not isinstance(value, datetime) or day is None:
        return as_text(value)
    days = (value.date() - day).days
    return f"{value:%H:%M} {days:+}d" if days else f"{value:%H:%M}"


def _escaped(text: str) -> str:
    return html.escape("\n".join(map(printable, text.splitlines())))
