"""The windows and service times of a table of stops, in one unit."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from tsptw_rs._clock import Clock
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import MILLISECONDS, Options, Unit
from tsptw_rs.io._common.source import quoted
from tsptw_rs.io._tables.cells.times import Time, length_in_words, names_its_day, parse_time
from tsptw_rs.io._tables.headers import schema
from tsptw_rs.io._tables.stops.midnight import Window, place_on_days
from tsptw_rs.io._tables.stops.route import Route
from tsptw_rs.io._tables.stops.schema import RELEASE
from tsptw_rs.io._tables.stops.table import Stops

_MILLISECOND = timedelta(milliseconds=1)
_SERIAL_2000 = 36526

_Key: TypeAlias = tuple[str, int]  # a field and a node
_Kind: TypeAlias = Literal["number", "clock", "timestamp"]


class _Amount(NamedTuple):
    value: float
    unit: Unit | None


@dataclass(frozen=True)
class Timetable:
    windows: list[list[tuple[float, float]]]  # one or more for each node, in order of time
    service: Floats
    release: Floats
    unit: Unit | None  # None if no unit is stated anywhere
    clock: Clock | None


class Duty(NamedTuple):
    """What the times of a fleet's vehicles add to those of its stops."""

    times: Sequence[Time] = ()
    night: tuple[float, float] | None = None  # as `place_on_days` takes it


def timetable(
    stops: Stops, options: Options, travel_unit: Unit | None, route: Route, duty: Duty
) -> Timetable:
    """`travel_unit` is the unit that the travel times are stated in, if they are."""
    times = _parsed(stops)
    _date_the_shift(stops, times)
    kind = _kind(stops, times) if times else _kind_of(next(iter(duty.times), 0.0))
    origin = None
    if kind == "number":
        amounts = {
            key: _Amount(value, stops.columns[key[0]].unit or options.time_unit)
            for key, value in times.items()
            if isinstance(value, float)
        }
        _doubt_serials(stops, amounts)
    elif kind == "clock":
        amounts = _clock_times(stops, times, route, duty)
    else:
        origin, amounts = _timestamps(stops, times, duty)
    services = {node: _service(stops, options, node) for node, _ in stops.filled("service")}
    _doubt_fractions(stops, services)
    amounts |= {("service", node): amount for node, amount in services.items()}

    units = [travel_unit, *(amount.unit for amount in amounts.values())]
    unit = options.time_unit or _finest(units if kind == "number" else [*units, "minutes"])
    pairs = _pairs(stops)
    table = {field: np.zeros(len(stops.lines)) for field in ("service", RELEASE)}
    for pair in pairs:
        for side, limit in zip(pair, (-math.inf, math.inf), strict=True):
            table[side] = np.full(len(stops.lines), limit)
    for (field, node), (value, own) in amounts.items():
        # A window that opened before time 0 is simply open.
        if not (-1e100 if field.startswith(("open", RELEASE)) else 0) <= value < 1e100:
            raise stops.error(
                field, node, "which is negative" if value < 0 else "which is too large"
            )
        if unit and not own and (value or field != "service"):
            option = "service_unit" if field == "service" else "time_unit"
            raise stops.error(
                field,
                node,
                f"a number with no unit; set the {option} option, or head the column "
                f"{quoted(f'{stops.columns[field].header} (min)')} if it is in minutes",
            )
        table[field][node] = convert(value, own, unit)
    for opens, closes in pairs:
        for node in np.flatnonzero(table[closes] < table[opens]).tolist():
            raise stops.error(closes, node, "so its window closes before it opens")
        if options.finish_by_close:
            _finish_by_close(stops, table, route, opens, closes)
    windows = [_windows_of(stops, table, pairs, node) for node in range(len(stops.lines))]
    clock = Clock(kind, unit, origin) if unit else None
    return Timetable(windows, table["service"], np.maximum(table[RELEASE], 0), unit, clock)


def _pairs(stops: Stops) -> list[tuple[str, str]]:
    """The keys of the two sides of each window."""
    numbers = {1, *(int(side.partition(" ")[2] or 1) for side in stops.sides)}
    return [(schema.nth("open", n), schema.nth("close", n)) for n in sorted(numbers)]


def _windows_of(
    stops: Stops, table: dict[str, Floats], pairs: list[tuple[str, str]], node: int
) -> list[tuple[float, float]]:
    every = [
        (float(table[opens][node]), float(table[closes][node]), opens) for opens, closes in pairs
    ]
    given = [window for window in every if window[:2] != (-math.inf, math.inf)] or every[:1]
    for (before, _, _), (opens, _, key) in pairwise(given):
        if 0 <= opens < before and re.fullmatch(r"[1-6]:\d\d", str(stops.cells[key][node])):
            raise stops.error(key, node, "which could be AM or PM; add one")
    for (_, closes, other), (opens, _, key) in pairwise(sorted(given)):
        if opens < closes:
            side = key if opens > -math.inf else other.replace("open", "close")
            raise stops.error(side, node, "so two of its windows overlap")
    return sorted(window[:2] for window in given)


def _finish_by_close(
    stops: Stops, table: dict[str, Floats], route: Route, opens: str, closes: str
) -> None:
    """A window bounds the start of service, so it closes as much sooner as the service lasts."""
    for node, _ in stops.filled(closes):
        if node not in (route.start, route.end):
            earliest = max(table[opens][node], 0)
            latest = round(table[closes][node] - table["service"][node], 9)
            if latest < round(earliest, 9):
                raise stops.error("service", node, "which is longer than its window")
            table[closes][node] = max(latest, earliest)


def convert(value: float | Floats, unit: Unit | None, to: Unit | None) -> float | Floats:
    """One operation by a whole number, so that whole results are exact."""
    if unit is None or to is None:
        return value
    have, want = MILLISECONDS[unit], MILLISECONDS[to]
    return value * (have // want) if have >= want else value / (want // have)


def _finest(units: Iterable[Unit | None]) -> Unit | None:
    """In the finest unit that the table uses, nothing needs rounding."""
    return min((unit for unit in units if unit), key=MILLISECONDS.__getitem__, default=None)


def _exact(milliseconds: float) -> _Amount:
    unit: Unit = "seconds" if milliseconds % MILLISECONDS["minutes"] else "minutes"
    return _Amount(milliseconds / MILLISECONDS[unit], unit)


def _parsed(stops: Stops) -> dict[_Key, Time]:
    cells = {(side, node): cell for side in stops.moments for node, cell in stops.filled(side)}
    readings = [
        {key: parse_time(cell, stops.mark, day_first) for key, cell in cells.items()}
        for day_first in (True, False)
    ]
    best, other = sorted(readings, key=lambda times: sum(t is None for t in times.values()))
    times = {}
    for key, value in best.items():
        if value is None:
            raise stops.error(
                *key,
                "which is not a number, a clock time (9:30, 2:15 PM) or an ISO timestamp "
                "(2025-03-01T09:30); an empty cell means no limit",
            )
        times[key] = value
    if (
        None not in other.values()
        and (key := next((k for k in best if best[k] != other[k]), ("", 0)))[0]
    ):
        raise stops.error(*key, "which could be day first or month first; write it as YYYY-MM-DD")
    return times


def _date_the_shift(stops: Stops, times: dict[_Key, Time]) -> None:
    """Among timestamps, a shift in clock times is on the day of the earliest."""
    dated = {key: at for key, at in times.items() if isinstance(at, datetime)}
    stamps = _of_the_day({key: at for key, at in dated.items() if key not in stops.shift})
    if not stamps:
        return
    first = min(stamps, key=lambda at: at.replace(tzinfo=None))
    previous = timedelta()
    for key in sorted(stops.shift, reverse=True):  # the opening first
        if isinstance(since := times[key], timedelta):
            previous = since + timedelta(days=since < previous)
            wall = datetime.combine(first, time()) + previous
            localize = getattr(first.tzinfo, "localize", None)  # as pytz needs
            times[key] = localize(wall) if localize else wall.replace(tzinfo=first.tzinfo)


def _of_the_day(stamps: dict[_Key, datetime]) -> list[datetime]:
    """The timestamps that tell which day is planned. Goods may have been ready for days."""
    of_windows = [at for key, at in stamps.items() if key[0] != RELEASE]
    return of_windows or sorted(stamps.values(), key=_instant)[-1:]


def _kind_of(value: Time) -> _Kind:
    if isinstance(value, date):
        return "timestamp"
    return "clock" if isinstance(value, timedelta) else "number"


def _kind(stops: Stops, times: dict[_Key, Time]) -> _Kind:
    kinds: dict[_Kind, _Key] = {}
    for key, value in times.items():
        kinds.setdefault(_kind_of(value), key)
    if len(kinds) > 1:
        (first, (_, node)), (second, key), *_ = sorted(
            kinds.items(), key=lambda kind: kind[1] in stops.shift
        )
        raise stops.error(
            *key,
            f"a {second} time, but line {stops.lines[node]} has a {first} time; "
            "write all windows in one way",
        )
    return next(iter(kinds))


def _doubt_serials(stops: Stops, amounts: dict[_Key, _Amount]) -> None:
    """A spreadsheet's dates and times are counts of days once they lose their format."""
    values = [value for value, unit in amounts.values() if unit not in (None, "hours")]
    if any(value % 1 for value in values):
        dates = _SERIAL_2000 < min(values) <= max(values) < min(min(values) + 7, 2 * _SERIAL_2000)
        if dates or 0 <= min(values) <= max(values) <= 1:
            raise stops.error(
                *next(key for key, amount in amounts.items() if amount.value % 1),
                "which looks like a spreadsheet's count of days; format the cells as times",
            )


def _doubt_fractions(stops: Stops, services: dict[int, _Amount]) -> None:
    """Ten minutes is 0.00694 once it loses its format, and no stop is served in a moment."""
    node = max(services, key=lambda node: services[node].value, default=None)
    if node is not None and (unit := services[node].unit) and (value := services[node].value) > 0:
        momentary = value < (1 / 60 if unit == "hours" else 0.1)
        if momentary and abs(value * 1440 - round(value * 1440)) < 0.1 and round(value, 2) != value:
            fault = "which looks like a spreadsheet's count of days; format the cells as h:mm:ss"
            raise stops.error("service", node, fault)


def _clock_times(
    stops: Stops, times: dict[_Key, Time], route: Route, duty: Duty
) -> dict[_Key, _Amount]:
    # Each node's first window, by the node's index, and then the later ones.
    windows = {("", node): Window(stops.stop(node), line) for node, line in enumerate(stops.lines)}
    places = {}
    for (key, node), value in times.items():
        assert isinstance(value, timedelta)
        # A release time falls on the day on which a window with no close would open.
        side, _, number = ("open", "", key) if key == RELEASE else key.partition(" ")
        window = windows.setdefault((number, node), Window(stops.stop(node), stops.lines[node]))
        setattr(window, side, value / _MILLISECOND)
        window.dated |= names_its_day(stops.cells[key][node])
        places[key, node] = window, side
    place_on_days(stops.source, list(windows.values()), route.start, route.last, duty.night)
    return {key: _exact(getattr(*place)) for key, place in places.items()}


def _timestamps(
    stops: Stops, times: dict[_Key, Time], duty: Duty
) -> tuple[datetime, dict[_Key, _Amount]]:
    """The origin, which is the midnight before the earliest, and the times since then."""
    moments: dict[_Key, datetime] = {}
    for key, value in times.items():
        if not isinstance(value, datetime):
            if schema.kind(key[0]) == "close":
                raise stops.error(*key, "a date that could mean its start or its end; add the time")
            assert isinstance(value, date)
            value = datetime.combine(value, time())
        if (value.tzinfo is None) != (next(iter(moments.values()), value).tzinfo is None):
            raise stops.error(*key, "but either all timestamps have a UTC offset or none has")
        moments[key] = value
    stamps = [*_of_the_day(moments), *(at for at in duty.times if isinstance(at, datetime))]
    first = min((at for at in stamps if bool(at.tzinfo) == bool(stamps[0].tzinfo)), key=_instant)
    origin = first.replace(hour=0, minute=0, second=0, microsecond=0, fold=0)
    return origin, {
        key: _exact((_instant(at) - _instant(origin)) / _MILLISECOND) for key, at in moments.items()
    }


def _instant(at: datetime) -> timedelta:
    """Within one zone Python subtracts wall times, which is wrong when the clocks change."""
    return at.replace(tzinfo=None) - datetime.min - (at.utcoffset() or timedelta())


def _service(stops: Stops, options: Options, node: int) -> _Amount:
    cell, column = stops.cells["service"][node], stops.columns["service"]
    if column.unit and options.service_unit not in (None, column.unit):
        raise stops.source.error(
            f"the column {quoted(column.header)} is in {column.unit}, "
            f"but the service_unit option says {options.service_unit}"
        )
    stated = column.unit or options.service_unit
    if isinstance(cell, str):
        if length := length_in_words(cell, stops.mark):
            return _Amount(*length)
        # A spreadsheet reads 0:10 as ten minutes, but under "minutes" it may be ten seconds.
        if re.fullmatch(r"\d+:\d+", cell) and stated not in (None, "hours"):
            raise stops.error("service", node, "which could be h:mm or m:ss; write h:mm:ss")
    value = parse_time(cell, stops.mark, day_first=True)
    if isinstance(value, float):
        return _Amount(value, stated or options.time_unit)
    if not isinstance(value, timedelta):
        raise stops.error("service", node, "which is not a length of time (10, 10 min, 0:10:00)")
    return _exact(value / _MILLISECOND)
