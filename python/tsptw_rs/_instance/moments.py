"""A moment as people give it, as a number on an instance's clock."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from datetime import datetime, time, timedelta
from typing import TYPE_CHECKING, SupportsFloat, TypeAlias

import numpy as np

from tsptw_rs import _checks
from tsptw_rs._clock import Clock, _zone
from tsptw_rs._containers import unwrapped
from tsptw_rs._errors import OptionError
from tsptw_rs._instance.arrays import read_numbers
from tsptw_rs._instance.floats import widened
from tsptw_rs._text import brief

if TYPE_CHECKING:
    from tsptw_rs._instance.instance import Instance

Moment: TypeAlias = SupportsFloat | str | datetime | time | timedelta

_TIME_OF_DAY = r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: \+(\d{1,4})d)?"
_FORMS = {
    "number": "a number",
    "clock": "a number or a time of day such as '09:30'",
    "timestamp": "a number, a datetime or ISO 8601 text",
}


def moment(name: str, value: object, instance: Instance) -> float:
    """A number as it is, or else a time of the kind that the instance's clock prints."""
    if _checks.is_real(value := unwrapped(value)):
        _checks.real(name, value, 0)
        step = np.array([instance.resolution])  # which tells what a float32 stands for
        return float(widened(read_numbers([(name, value, None)]), step)[0][0])
    clock, number = instance.clock, math.nan
    if clock is not None and clock.kind == "clock":
        number = _since_midnight(value, clock, instance)
    elif clock is not None and clock.kind == "timestamp":
        number = _since_origin(name, value, clock)
    if math.isnan(number):
        form = _FORMS["number" if clock is None else clock.kind]
        raise OptionError(f"{name} must be {form} for this instance, not {brief(value)}")
    if number < 0:
        raise OptionError(f"{name}: {value} is before the instance's clock starts")
    return number


def _since_midnight(value: object, clock: Clock, instance: Instance) -> float:
    unit = clock._elapsed(1)
    if isinstance(value, timedelta):
        return value / unit
    text = value.isoformat() if isinstance(value, time) else value
    if not isinstance(text, str) or not (match := re.fullmatch(_TIME_OF_DAY, text.strip())):
        return math.nan
    hours, minutes, seconds, days = (float(part or 0) for part in match.groups())
    number = timedelta(days, seconds, minutes=minutes, hours=hours) / unit
    # On a night shift, the small hours are the next day's: whichever lies nearer to the shift.
    windows, day = instance._spans, timedelta(1) / unit
    opens, latest = windows[instance.start, 0], windows[windows < math.inf].max(initial=0)
    is_next_day = not match[4] and latest > day and opens - number > max(number + day - latest, 0)
    return number + day if is_next_day else number


def _since_origin(name: str, value: object, clock: Clock) -> float:
    if isinstance(value, str):
        with suppress(ValueError):
            value = datetime.fromisoformat(value.strip())
    origin = clock.origin
    if origin is None or not isinstance(value, datetime):
        return math.nan
    if value.tzinfo is None:
        value = value.replace(tzinfo=_zone(clock.zone) if clock.zone else origin.tzinfo)
    elif origin.tzinfo is None:
        raise OptionError(f"{name}: {value} has a time zone, but the instance's times have none")
    return (value - origin) / clock._elapsed(1)
