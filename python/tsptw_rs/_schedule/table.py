"""A schedule as a table, for a terminal or a notebook."""

from __future__ import annotations

import html
import math
import unicodedata
from typing import TYPE_CHECKING

from tsptw_rs._clock import format_time
from tsptw_rs._schedule import day_text, trips
from tsptw_rs._schedule.export import MOMENTS, shows_times
from tsptw_rs._text import format_number, printable

if TYPE_CHECKING:
    from tsptw_rs._schedule.schedule import Break, Schedule, Visit

_HEADINGS = {
    "node": "node",
    "name": "name",
    "open": "open",
    "close": "close",
    "arrival": "arrival",
    "wait": "wait",
    "start": "start",
    "departure": "departure",
    "lateness": "late",
    "penalty": "penalty",
    "load": "load",
}


def schedule_text(schedule: Schedule) -> str:
    """Aligned columns, then the totals and whatever makes the tour infeasible."""
    rows = _rows(schedule)
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = []
        for heading, cell, width in zip(rows[0], row, widths, strict=True):
            padding = " " * (width - _width(cell))
            cells.append(cell + padding if heading == "name" else padding + cell)
        lines.append("  ".join(cells).rstrip())
    return "\n".join([*lines, "", *_notes(schedule)])


def schedule_html(schedule: Schedule) -> str:
    """The same as HTML. The classes keep a notebook from typesetting ``$...$`` in a name."""
    header, *rows = _rows(schedule)

    def line(tag: str, cells: list[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

    body = "".join(line("td", row) for row in rows)
    table = f"<table><thead>{line('th', header)}</thead><tbody>{body}</tbody></table>"
    return html_block(table + paragraphs(_notes(schedule)))


def html_block(content: str) -> str:
    """``content`` in an element that MathJax leaves alone."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'


def paragraphs(lines: list[str]) -> str:
    """Plain text as HTML."""
    return "".join(f"<p>{html.escape(line)}</p>" for line in lines)


def totals(schedule: Schedule) -> str:
    """The totals on one line, leaving out those that say nothing.

    A total that counts from another time than the departure shown says which.
    """
    shown = {"travel": schedule.travel}
    if schedule.travel_time != schedule.travel:
        shown["travel time"] = schedule.travel_time
    reloading = sum(reload.length for reload in trips.reloads(schedule).values())
    spent = {"service": round(schedule.service - reloading, 9), "reloading": reloading}
    spent |= {"waiting": schedule.waiting, "breaks": day_text.rested(schedule)}
    shown |= {key: value for key, value in spent.items() if value}
    shown |= {"makespan": schedule.makespan, "duration": schedule.duration}
    if schedule.lateness:
        shown["lateness"] = schedule.lateness
    parts = {key: f"{key} {_length(schedule, value)}" for key, value in shown.items()}
    if math.isfinite(schedule.makespan):
        first = schedule.stops[0]
        opening = max(first.open, 0.0)
        best = opening + (schedule.makespan - schedule.duration)
        for key, words, t in (("makespan", "from", opening), ("duration", "if leaving at", best)):
            text = format_time(t, schedule._clock)
            if text != format_time(first.departure, schedule._clock):
                parts[key] += f" {words} {text}"
        if schedule._day is not None:  # Its shortest day may end later, so `best` is no guide.
            length = _length(schedule, schedule.duration)
            is_shown = length == _length(schedule, schedule.stops[-1].departure - first.departure)
            parts["duration"] = f"duration {length}" + " if leaving later" * (not is_shown)
    costs = {"skip penalty": schedule.skip_cost, "late penalty": schedule.late_cost}
    parts |= {key: f"{key} {format_number(value)}" for key, value in costs.items() if value}
    return ", ".join(parts.values())


def faults(schedule: Schedule) -> str:
    """What makes a tour infeasible, counted."""
    counts = {
        "late departure": int(day_text.leaves_late(schedule)),
        "late stop": day_text.overdue(schedule),
        "forbidden arc": len(schedule.forbidden_arcs),
        "broken precedence": len(schedule.broken_precedences),
        "broken shipment": len(schedule.broken_shipments),
        "overloaded leg": len(schedule.overloaded),
    }
    return ", ".join(f"{n} {fault}{'s' * (n > 1)}" for fault, n in counts.items() if n)


def _length(schedule: Schedule, value: float) -> str:
    """Beside times of day two decimals are plenty, unless they would hide the value."""
    return format_number(value, 2 if shows_times(schedule) and value >= 0.01 else 6)


def _rows(schedule: Schedule) -> list[list[str]]:
    columns = dict(_HEADINGS)
    if schedule._names is None:
        del columns["name"]
    if not schedule.lateness:
        del columns["lateness"]
    if not schedule.late_cost:
        del columns["penalty"]
    if not schedule.stops[0].load:
        del columns["load"]
    rows = [[_cell(schedule, visit, column) for column in columns] for visit in schedule.stops]
    label = list(columns).index("node" if schedule._names is None else "name")
    for position, reload in trips.reloads(schedule).items():
        rows[position][label] += " (reload)"
        if wait := schedule.stops[position].wait + reload.wait:
            rows[position][list(columns).index("wait")] = _length(schedule, wait)
    for pause in reversed(schedule.breaks):
        cells = _break_cells(schedule, pause)
        rows.insert(pause.position, [cells.get(column, "") for column in columns])
    return [list(columns.values()), *rows]


def _break_cells(schedule: Schedule, pause: Break) -> dict[str, str]:
    return {
        "node" if schedule._names is None else "name": day_text.break_name(schedule, pause),
        "start": format_time(pause.start, schedule._clock),
        "departure": format_time(pause.end, schedule._clock),
    }


def _cell(schedule: Schedule, visit: Visit, column: str) -> str:
    value = getattr(visit, column)
    if column in ("node", "name"):
        return printable(str(value))
    if column == "load":
        return day_text.load_text(value)
    if not math.isfinite(value):
        return "-"
    if column in MOMENTS:
        return format_time(value, schedule._clock)
    return _length(schedule, value) if value else ""


def _notes(schedule: Schedule) -> list[str]:
    def name(node: int) -> str:
        return printable(schedule._name(node))

    unit = "" if schedule._clock is None else f" (times in {schedule._clock.unit})"
    return [
        totals(schedule) + unit,
        *[f"late departure: a stop is released after {name(schedule.tour[0])} closes"]
        * day_text.leaves_late(schedule),
        *(f"forbidden arc: {name(a)} to {name(b)}" for a, b in schedule.forbidden_arcs),
        *(
            f"broken precedence: {name(a)} must come before {name(b)}"
            for a, b in schedule.broken_precedences
        ),
        *(
            f"broken shipment: {name(a)} and {name(b)} must be served both or neither"
            for a, b in schedule.broken_shipments
        ),
        *(f"overloaded on leaving {name(node)}" for node in schedule.overloaded),
        *(
            f"left out: {name(stop.node)}" + (f" ({printable(stop.reason)})" if stop.reason else "")
            for stop in day_text.left_out(schedule)
        ),
    ]


def _width(text: str) -> int:
    """The columns that ``text`` takes in a terminal."""
    if text.isascii():
        return len(text)
    return sum(
        2 if unicodedata.east_asian_width(character) in "WF" else 1
        for character in text
        if unicodedata.category(character) not in ("Mn", "Me", "Cf")
    )
