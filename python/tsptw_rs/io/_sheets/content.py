"""What a run sheet says, whichever kind of file holds it."""

import math
from collections.abc import Mapping
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from tsptw_rs._clock import Clock
from tsptw_rs._instance.coordinates import euclidean, haversine
from tsptw_rs._schedule import day_text, trips
from tsptw_rs._schedule.export import shows_times
from tsptw_rs._schedule.schedule import Break, Schedule
from tsptw_rs._schedule.table import faults
from tsptw_rs._text import format_number

# A moment is a timestamp, the time since the first midnight, or a plain number.
Value: TypeAlias = str | float | datetime | timedelta | None

# What the Visit column says of a break, of a reload, and above the stops that are left out.
BREAK, RELOAD, LEFT_OUT = "Break", "Reload", "Left out"

_MINUTE = timedelta(minutes=1)
_OF_DAY = Clock("clock", "minutes")


class Line(NamedTuple):
    """A visit, reload, break or stop left out. The leg leads to it, and None is nothing to say."""

    visit: int | str
    stop: str
    arrive: Value = None
    start: Value = None
    leave: Value = None
    opens: Value = None
    closes: Value = None
    wait: float | None = None
    drive: float | None = None
    distance: float | None = None
    warning: str = ""
    details: Mapping[str, str] = {}
    node: int | None = None
    load: str | float | None = None
    penalty: float | None = None
    reason: str = ""


class RunSheet:
    """A schedule in a driver's terms.

    Attributes:
        vehicle: The name of the vehicle, if it is one of a fleet.
        alert: Why the tour cannot be driven as it stands, or empty.
        unit: That of waits and drives, or empty if it is unknown.
        distance_name: How distances were measured, or empty if there are none.
        distance_unit: ``km``, or empty for the units of x and y.
        first: The line of the start.
        lines: The visits, the reloads and the breaks, in order.
        left_out: The stops that are not served.
    """

    def __init__(self, schedule: Schedule, vehicle: str = "") -> None:
        self.schedule, self.vehicle = schedule, vehicle
        self._clock = schedule._clock if shows_times(schedule) else None
        self.unit = "min" if self._clock else schedule._clock.unit if schedule._clock else ""
        self.alert = "" if schedule.feasible else f"NOT FEASIBLE: {faults(schedule)}"
        if day_text.leaves_late(schedule):
            late = self._late(schedule.stops[0].lateness)
            self.alert += f". It leaves {late}, because a stop is released after the start closes."
        self.distance_name, self.distance_unit, self._distances = _distances(schedule)
        self._reloads, self._numbers = trips.reloads(schedule), trips.visit_numbers(schedule)
        self.lines = [self._line(position) for position in range(len(schedule.tour))]
        self.first = self.lines[0]
        for pause in reversed(schedule.breaks):
            self.lines.insert(pause.position, self._break(pause))
        self.left_out = [self._left_out(stop) for stop in day_text.left_out(schedule)]

    def totals(self) -> list[tuple[str, str]]:
        """Labels and text. The day counts from the departure that the sheet shows."""
        schedule, first, last = self.schedule, self.schedule.stops[0], self.schedule.stops[-1]
        reloading = sum(reload.length for reload in self._reloads.values())
        lengths = {
            "Whole day": last.departure - first.departure,
            "Driving": schedule.travel_time,
            "At stops": schedule.service - reloading,
            **({"Reloading": reloading} if self._reloads else {}),
            "Waiting": schedule.waiting,
        }
        if schedule.breaks:
            lengths["Breaks"] = day_text.rested(schedule)
        shown = [
            ("Vehicle", self.vehicle),
            ("Leave", as_text(self.first.leave)),
            ("Finish", as_text(self._moment(last.departure))),
            ("Trips", str(len(self._reloads) + 1) if self._reloads else ""),
            *((label, self._span(value)) for label, value in lengths.items()),
        ]
        if self._distances and math.isfinite(total := sum(self._distances)):
            shown.append((self.distance_name, f"{format_number(total, 1)} {self.distance_unit}"))
        if self.left_out:
            shown.append((LEFT_OUT, f"{len(self.left_out)} stop{'s' * (len(self.left_out) > 1)}"))
        if 0 < schedule.penalty < math.inf:
            shown.append(("Penalties", format_number(schedule.penalty, 2)))
        return [(label, text.strip()) for label, text in shown if text]

    def _line(self, position: int) -> Line:
        schedule = self.schedule
        visit = schedule.stops[position]
        sets_off = position == 0
        ends = position == len(schedule.tour) - 1 and visit.node == schedule.tour[0]
        distance = math.inf if sets_off or not self._distances else self._distances[position]
        wait = visit.wait + (self._reloads[position].wait if position in self._reloads else 0)
        return Line(
            visit=self._numbers.get(position, RELOAD),
            stop=visit.name,
            arrive=None if sets_off else self._moment(visit.arrival),
            start=None if sets_off or ends else self._moment(visit.start),
            # Setting off a part of a minute late could miss a close.
            leave=None if ends and not sets_off else self._moment(visit.departure, down=sets_off),
            opens=self._moment(visit.open),
            closes=self._moment(visit.close),
            wait=self._length(wait) or None,
            drive=None if sets_off else self._length(day_text.drive(schedule, position)),
            distance=round(distance, 2) if math.isfinite(distance) else None,
            warning=self.alert if sets_off else self._warning(position),
            details=self._details(visit.node),
            node=visit.node,
            load=visit.load[0] if len(visit.load) == 1 else day_text.load_text(visit.load) or None,
            penalty=round(visit.penalty, 2) if 0 < visit.penalty < math.inf else None,
        )

    def _break(self, pause: Break) -> Line:
        name = day_text.break_name(self.schedule, pause).capitalize()
        return Line(BREAK, name, start=self._moment(pause.start), leave=self._moment(pause.end))

    def _left_out(self, stop: day_text.LeftOut) -> Line:
        return Line(
            "",
            stop.name,
            opens=self._moment(stop.open),
            closes=self._moment(stop.close),
            details=self._details(stop.node),
            node=stop.node,
            penalty=round(stop.penalty, 2),
            reason=stop.reason[:1].upper() + stop.reason[1:],
        )

    def _details(self, node: int) -> dict[str, str]:
        return {key: cells[node] for key, cells in (self.schedule._details or {}).items()}

    def _warning(self, position: int) -> str:
        schedule, visit = self.schedule, self.schedule.stops[position]
        notes = [
            f"Must come after {schedule._name(before)}"
            for before, after in schedule.broken_precedences
            if after == visit.node
        ]
        if (schedule.tour[position - 1], visit.node) in schedule.forbidden_arcs:
            notes.append(f"No way here from {schedule.stops[position - 1].name}")
        for pair in schedule.broken_shipments:
            if visit.node in pair:
                notes.append(f"Its shipment needs {schedule._name(sum(pair) - visit.node)} too")
        if visit.node in schedule.overloaded and visit.node != schedule.tour[0]:
            notes.append("OVERLOADED on leaving")
        if 0 < visit.lateness < math.inf:
            notes.append(self._late(visit.lateness))
        return "; ".join(notes)

    def _late(self, lateness: float) -> str:
        late = max(self._length(lateness) or 0, 1 if self._clock else 0.01)
        return f"LATE by {format_number(late)} {self.unit}".strip()

    def _moment(self, t: float, *, down: bool = False) -> Value:
        if not math.isfinite(t):
            return None
        if self._clock is None:
            return round(t, 2)
        try:
            # The millisecond keeps a float just short of a whole minute from losing it.
            elapsed = self._clock._elapsed(t) + timedelta(seconds=0.001 if down else 30)
            if self._clock.origin is None:
                return elapsed // _MINUTE * _MINUTE
            return self._clock._after(elapsed).replace(second=0, microsecond=0)
        except OverflowError:  # a huge number that stands for no limit
            return None

    def _length(self, value: float) -> float | None:
        if not math.isfinite(value):
            return None
        if self._clock is None:
            return round(value, 2)
        return math.floor(value * (self._clock._elapsed(1) / _MINUTE) + 0.5)

    def _span(self, value: float) -> str:
        length = self._length(value)
        if length is None:
            return ""
        if self._clock and length >= 60:
            return f"{length // 60} h {length % 60:02} min"
        return f"{format_number(length)} {self.unit}"


def as_text(value: Value) -> str:
    """A cell as text."""
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes")
    if isinstance(value, timedelta):
        return _OF_DAY.format(value / _MINUTE)
    return value if isinstance(value, str) else "" if value is None else format_number(value)


def _distances(schedule: Schedule) -> tuple[str, str, list[float]]:
    """The name, the unit, and the length of the leg to each visit."""
    if schedule._distances is not None:
        return "Distance", "km", schedule._distances
    if schedule._coordinates is None:
        return "", "", []
    measure = haversine if schedule._geographic else euclidean
    points = np.array(schedule._coordinates)[list(schedule.tour), None]
    legs = [measure(origin, target).item() for origin, target in pairwise(points)]
    return "Straight line", "km" if schedule._geographic else "", [0.0, *legs]
