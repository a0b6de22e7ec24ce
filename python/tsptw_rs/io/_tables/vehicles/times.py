"""The shifts and the breaks of a table of vehicles, on the clock of the stops."""

import math
import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from tsptw_rs._clock import format_time
from tsptw_rs._instance.instance import Instance
from tsptw_rs._instance.moments import moment
from tsptw_rs.io._common.options import MILLISECONDS, Options, Unit
from tsptw_rs.io._common.source import quoted
from tsptw_rs.io._tables.cells import windows
from tsptw_rs.io._tables.cells.times import Time, parse_time
from tsptw_rs.io._tables.headers.columns import FORMS
from tsptw_rs.io._tables.sources.grid import Cell, label
from tsptw_rs.io._tables.stops.timetable import Duty
from tsptw_rs.io._tables.vehicles.lengths import NO_UNIT, in_unit_of, length_of
from tsptw_rs.io._tables.vehicles.table import VehicleTable

_DAY = timedelta(days=1)
_MILLISECOND = timedelta(milliseconds=1)
_SHIFT, _BREAK = ("shift", "open", "close"), ("break", "break_open", "break_close")

Break = tuple[float, float, float]


class _Stated(NamedTuple):
    field: str
    value: Time


_Window = tuple[_Stated | None, _Stated | None]


class Hours:
    """The times are parsed first, since they help to decide the clock of the stops."""

    def __init__(self, table: VehicleTable, options: Options) -> None:
        self._table, self._options = table, options
        used = table.layout.used
        shown = (text for key in (*_SHIFT, *_BREAK) if key in used for text in used[key].shown)
        self._lacks_colons = any(map(windows.has_a_leading_zero, shown))
        self._shifts = {row: self._window(row, *_SHIFT) for row in table.in_use}
        self._breaks = {row: self._window(row, *_BREAK) for row in table.in_use}
        if column := table.layout.used.get("latest_start"):
            table.source.warn(
                f"the column {quoted(column.header)} holds only if each vehicle leaves as early as "
                "it may, as it does by default",
                table.layout.table.line,
            )

    def duty(self) -> Duty:
        every = [*self._shifts.values(), *self._breaks.values()]
        times = [side.value for window in every for side in window if side]
        spans = [
            (self._since_midnight(a, 0), self._since_midnight(b, math.inf))
            for a, b in self._shifts.values()
        ]
        day = _DAY / _MILLISECOND
        ends = [closes + day * (closes < opens) for opens, closes in spans]
        night = min(opens for opens, _ in spans), max(ends)
        is_night = any(day < end < math.inf for end in ends) or (
            night[0] > day / 2 and night[1] > day
        )
        return Duty([at for at in times if not isinstance(at, float)], night if is_night else None)

    def _since_midnight(self, side: _Stated | None, default: float) -> float:
        """In milliseconds, if `side` is a time of day."""
        if side and isinstance(side.value, float) and (unit := self._unit(side.field)):
            return side.value * MILLISECONDS[unit]
        return side.value / _MILLISECOND if side and isinstance(side.value, timedelta) else default

    def arguments(
        self, row: int, instance: Instance, start: int, *, may_wait: bool
    ) -> dict[str, Any]:
        """The shift and the break of the row's `Vehicle`, which leaves from the node `start`.

        `may_wait`: it has a reason to leave later than it could, such as a price for its time.
        """
        table, given = self._table, dict[str, Any]()
        depot = instance.windows(start)[0]
        shift = self._placed(row, self._shifts[row], instance, depot)
        if any(self._shifts[row]):
            given["shift"] = shift
            self._check_shift(row, instance, shift)
        on_duty = max(shift[0], depot[0]), min(shift[1], depot[1])
        self._check_latest_start(row, instance, on_duty, may_wait=may_wait)
        if any(self._breaks[row]):
            given["breaks"] = [self._break(row, instance, on_duty)]
        elif re.search("[1-9]", label(table.cell("break_length", row))):
            raise table.error("break_length", row, "which needs a break column, as in 12:00-13:30")
        return given

    def _check_latest_start(
        self, row: int, instance: Instance, on_duty: tuple[float, float], *, may_wait: bool
    ) -> None:
        """A route that leaves as early as it may keeps a latest start. No other can be made to."""
        table = self._table
        stated = self._time(row, "latest_start", table.cell("latest_start", row))
        latest = self._placed(row, (None, stated), instance, on_duty)[1]
        if latest < on_duty[0]:
            raise table.error("latest_start", row, "which is before the vehicle may leave")
        is_held = instance.release_times is not None and instance.release_times.max() > latest
        if latest < on_duty[1] and (may_wait or is_held):
            rule = "a later release time" if is_held else "a longest day or a price for time"
            raise table.error("latest_start", row, f"which is not supported together with {rule}")

    def _window(self, row: int, both: str, first: str, second: str) -> _Window:
        table = self._table
        fields, cells = (first, second), (table.cell(first, row), table.cell(second, row))
        if (cell := table.cell(both, row)) is not None:
            is_moment = not isinstance(parse_time(cell, table.mark, True), float | None)
            pair = (cell, cell) if both == "break" and is_moment else windows.sides(label(cell))
            if pair is None:
                raise table.error(both, row, "which is not one window such as 9:00-12:00")
            fields, cells = (both, both), pair
        if windows.lacks_its_half(*cells):
            raise table.error(fields[0], row, "which could be AM or PM; add one")
        opens, closes = (
            self._time(row, field, windows.one_side(cell, side))
            for field, cell, side in zip(fields, cells, ("open", "close"), strict=True)
        )
        return opens, closes

    def _time(self, row: int, field: str, cell: Cell) -> _Stated | None:
        if cell is None:
            return None
        table, used = self._table, self._table.layout.used
        if used[field].is_hhmm or (self._lacks_colons and used[field].unit in (None, "hours")):
            cell = windows.with_colon(cell)
        # Only an ISO date says which of its numbers is the day.
        value = parse_time(cell, table.mark, day_first=True)
        is_a_day = isinstance(value, date) and not isinstance(value, datetime)
        if value is None or is_a_day or value != parse_time(cell, table.mark, day_first=False):
            raise table.error(field, row, "which is not a time such as 8:00 or 2025-03-21 08:00")
        return _Stated(field, value)

    def _placed(
        self, row: int, window: _Window, instance: Instance, within: tuple[float, float]
    ) -> tuple[float, float]:
        """In the instance's numbers. Times of day are on the day on which they meet `within`."""
        opens, closes = (
            default if side is None else self._number(row, side, instance)
            for side, default in zip(window, (-math.inf, math.inf), strict=True)
        )
        is_daily = all(isinstance(side.value, timedelta) for side in window if side)
        is_daily |= all(self._unit(side.field) == "hours" for side in window if side)
        if not (is_daily and instance.clock):
            return opens, closes
        day = _DAY / instance.clock._elapsed(1)
        return _on_its_day(opens, closes + day * (closes < opens), within, day)

    def _unit(self, field: str) -> Unit | None:
        return self._table.layout.used[field].unit

    def _number(self, row: int, stated: _Stated, instance: Instance) -> float:
        (field, value), clock = stated, instance.clock
        kind = clock.kind if clock else "number"
        if isinstance(value, float):
            unit = self._unit(field)
            if not unit and not FORMS.fullmatch(self._table.layout.used[field].words.note):
                raise self._table.error(field, row, "whose unit is not ms, s, min or h")
            if clock and unit:
                return in_unit_of(clock, value, unit)
            if kind == "number" and unit in (None, "minutes"):
                return value
            if not clock:
                raise self._table.error(field, row, NO_UNIT)
        elif isinstance(value, timedelta) and clock and clock.origin:
            midnight = datetime.combine(clock.origin, time())
            return moment("a time of day", midnight + value, instance)
        elif kind == ("clock" if isinstance(value, timedelta) else "timestamp"):
            return moment(f"the {field.replace('_', ' ')}", value, instance)
        example = {"number": "480", "clock": "8:00", "timestamp": "2025-03-21 08:00"}[kind]
        raise self._table.error(field, row, f"so write a time as the stops do, such as {example}")

    def _check_shift(self, row: int, instance: Instance, shift: tuple[float, float]) -> None:
        table, clock, (opens, closes) = self._table, instance.clock, self._shifts[row]
        if clock is None or (side := closes or opens) is None:
            return
        hour = timedelta(hours=1) / clock._elapsed(1)
        is_bare = isinstance(side.value, float) and not self._unit(side.field)
        if is_bare and not self._options.time_unit and hour > 1 and shift[1] <= 24:
            fault = f"which would be in {clock.unit}; add (h) to the header if it is in hours, or "
            raise table.error(side.field, row, fault + "set the time_unit option")
        if not isinstance(side.value, timedelta):
            return
        if clock.origin and instance._spans[:, 0].max() > max(shift[0], 0) + 24 * hour:
            raise table.error(side.field, row, "but the stops span several days; add the date")
        if 24 * hour < shift[1] < math.inf and shift[1] - max(shift[0], 0) > 16 * hour:
            table.source.warn(
                f"the shift of {table.who(row)} is read as past midnight; if it is meant to end in "
                "the afternoon, add PM",
                table.line(row),
            )

    def _break(self, row: int, instance: Instance, on_duty: tuple[float, float]) -> Break:
        table, used = self._table, self._table.layout.used
        opens, closes = self._placed(row, self._breaks[row], instance, on_duty)
        # With no length, "break start" and "break end" are the break itself.
        said = {word for key in _BREAK[1:] if key in used for word in used[key].words.said}
        is_whole = all(self._breaks[row]) and said and not said & {"earliest", "latest", "window"}
        if table.cell("break_length", row) is not None:
            length = length_of(table, "break_length", row, instance.clock, self._options.time_unit)
            is_fixed = closes == math.inf and said & {"start", "starts"} and "earliest" not in said
            closes = opens if is_fixed else closes
        elif is_whole and "break_length" not in used:
            closes, length = opens, closes - opens
        else:
            message = "a break needs a column for its break length, such as '30 min'"
            raise table.source.error(message, table.line(row))
        if closes < on_duty[0] or opens > on_duty[1]:
            table.source.warn(
                f"the break of {table.who(row)}, at {format_time(max(opens, 0), instance.clock)}, "
                "is outside its shift"
                + "; add PM if it is in the afternoon"
                * (closes < on_duty[0]),
                table.line(row),
            )
        return opens, closes, length


def _on_its_day(
    opens: float, closes: float, within: tuple[float, float], day: float
) -> tuple[float, float]:
    """A window in the small hours is the next day's, if it meets `within` only then."""
    is_next = closes < within[0] and max(opens, 0) + day <= within[1] < math.inf
    return (opens + day, closes + day) if is_next else (opens, closes)


def breaks_in_shift(instance: Instance, shift: Iterable[float]) -> list[Break] | None:
    """The instance's breaks, if a vehicle that works at night must take any on the next day."""
    if instance.clock is None or instance.clock.kind != "clock":
        return None
    day, (first, last) = _DAY / instance.clock._elapsed(1), shift
    moved = [(*_on_its_day(a, b, (first, last), day), length) for a, b, length in instance.breaks]
    return sorted(moved) if tuple(moved) != instance.breaks else None
