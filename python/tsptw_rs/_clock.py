"""How an instance's numbers read as times."""

import math
from datetime import datetime, timedelta, timezone, tzinfo

from tsptw_rs._checks import choice
from tsptw_rs._errors import OptionError
from tsptw_rs._record import Record
from tsptw_rs._text import brief, format_number

_KINDS = ("number", "clock", "timestamp")
_MILLISECONDS = {"milliseconds": 1, "seconds": 1000, "minutes": 60_000, "hours": 3_600_000}


class Clock(Record):
    """How an instance's numbers read as times. It changes what is printed, not what is solved.

    Attributes:
        kind: ``"number"``; ``"clock"``, where 0 is the first day's midnight; or
            ``"timestamp"``, where 0 is ``origin``.
        unit: ``"milliseconds"``, ``"seconds"``, ``"minutes"`` or ``"hours"``.
        origin: For ``"timestamp"`` only. A time zone is kept as its offset at that moment.
        zone: The name of the time zone in which timestamps are shown, such as ``Europe/London``,
            so that they follow a change of the clocks. By default the origin's, if it has one.
    """

    kind: str
    unit: str
    origin: datetime | None = None
    zone: str | None = None

    def __init__(
        self, kind: str, unit: str, origin: datetime | None = None, zone: str | None = None
    ) -> None:
        kind = choice("a clock's kind", kind, _KINDS)
        unit = choice("a clock's unit", unit, tuple(_MILLISECONDS))
        if kind != "timestamp":
            if origin is not None:
                raise OptionError("only a clock of kind 'timestamp' takes an origin")
        elif not isinstance(origin, datetime):
            raise OptionError(
                f"a clock of kind 'timestamp' needs a datetime as origin, not {brief(origin)}"
            )
        else:
            # Adding to a zoned datetime counts wall time, which is wrong when the clocks change.
            offset = origin.utcoffset()
            zone = _name_of(origin.tzinfo) if zone is None else zone
            fixed = None if offset is None else timezone(offset)
            origin = datetime.combine(origin.date(), origin.time(), fixed)
        if zone is not None:
            if origin is None or origin.tzinfo is None:
                raise OptionError("a clock's zone needs an origin that has an offset")
            if _zone(zone) is None:
                raise OptionError(f"{brief(zone)} is not a time zone that this system knows")
        self.__dict__.update(kind=kind, unit=unit, origin=origin, zone=zone)

    def _elapsed(self, t: float) -> timedelta:
        return timedelta(milliseconds=t * _MILLISECONDS[self.unit])

    def _after(self, elapsed: timedelta) -> datetime:
        """The moment so long after the origin, as the zone's clocks show it."""
        assert self.origin is not None
        moment = self.origin + elapsed
        return moment if self.zone is None else moment.astimezone(_zone(self.zone))

    def format(self, t: float) -> str:
        """The time ``t`` as text: ``09:30``, ``09:30:15``, ``01:10 +1d``, ISO 8601 or a number.

        Times are shown to the second, or to the millisecond if that is the unit.
        """
        milliseconds = float(t) * _MILLISECONDS[self.unit]
        if self.kind == "number" or not math.isfinite(milliseconds):
            return format_number(t)
        step = 1 if self.unit == "milliseconds" else 1000
        milliseconds = math.floor(milliseconds / step + 0.5) * step
        if self.origin is None:
            return _time_of_day(milliseconds)
        try:
            moment = self._after(timedelta(milliseconds=milliseconds))
        except OverflowError:  # past the year 9999
            return format_number(t)
        return moment.isoformat(timespec="milliseconds" if moment.microsecond else "seconds")


def _name_of(zone: tzinfo | None) -> str | None:
    """The name that zoneinfo or pytz gives a zone, if its offset can change."""
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)
    return name if zone and name and zone.utcoffset(None) is None and _zone(name) else None


def _zone(name: str) -> tzinfo | None:
    from zoneinfo import ZoneInfo  # keeps the first import quick

    try:
        return ZoneInfo(name)
    except (KeyError, OSError, TypeError, ValueError):
        return None


def _time_of_day(milliseconds: int) -> str:
    seconds, fraction = divmod(milliseconds, 1000)
    minutes, second = divmod(seconds, 60)
    hours, minute = divmod(minutes, 60)
    day, hour = divmod(hours, 24)
    text = f"{hour:02}:{minute:02}"
    if second or fraction:
        text += f":{second:02}"
    if fraction:
        text += f".{fraction:03}"
    return f"{text} {day:+}d" if day else text


def format_time(t: float, clock: Clock | None) -> str:
    """A moment as text, for an instance that may have no clock."""
    return format_number(t) if clock is None else clock.format(t)
