"""The options of `read` that add to the day in any file: penalties, a capacity and breaks."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

from tsptw_rs._errors import InstanceError, OptionError
from tsptw_rs._instance.instance import Instance
from tsptw_rs._instance.moments import moment
from tsptw_rs._text import brief
from tsptw_rs.io._common.options import ReadOptions

DAY_OPTIONS = ("skip_penalty", "late_penalty", "capacity", "breaks")
_LENGTH = re.compile(r"(\d{1,9}(?:\.\d+)?) ?(s|min|h)")
_SECONDS = {"s": 1, "min": 60, "h": 3600}


class DayOptions(ReadOptions, total=False):
    """All the options of `read`."""

    skip_penalty: Any
    late_penalty: Any
    capacity: float | Sequence[float] | None
    breaks: Iterable[Iterable[object]] | None


def with_day(instance: Instance, given: Mapping[str, Any]) -> Instance:
    """Each option replaces what the file says, but breaks join the file's, in order of opening."""
    changes = dict(given)
    if "capacity" in given and not {"deliveries", "pickups", "shipments"} & {*instance._features}:
        raise OptionError(
            "the capacity option needs loads, and the file has none; in a table, set the "
            "columns option to 'delivery=HEADER'"
        )
    if "breaks" in given:
        breaks = given["breaks"]
        if isinstance(breaks, str) or not isinstance(breaks, Iterable):
            raise OptionError(
                f"breaks must be a list of (open, close, length), not {brief(breaks)}"
            )
        changes["breaks"] = sorted([*instance.breaks, *(_break(row, instance) for row in breaks)])
    try:
        return replace(instance, **changes) if changes else instance
    except InstanceError as error:
        raise OptionError(str(error)) from None


def _break(row: object, instance: Instance) -> tuple[float, float, float]:
    if isinstance(row, str) or not isinstance(row, Iterable) or len(parts := tuple(row)) != 3:
        raise OptionError(f"a break must be (open, close, length), not {brief(row)}")
    opens, closes, length = parts
    if isinstance(length, str) and (match := _LENGTH.fullmatch(length.strip())):
        length = timedelta(seconds=float(match[1]) * _SECONDS[match[2]])
    if isinstance(length, timedelta) and instance.clock is not None:
        length /= instance.clock._elapsed(1)
    elif isinstance(length, str | timedelta):
        forms = "a number" + " or text such as '30min'" * (instance.clock is not None)
        raise OptionError(f"a break's length must be {forms} here, not {brief(parts[2])}")
    return (
        moment("a break's opening", 0 if opens is None else opens, instance),
        moment("a break's close", float("inf") if closes is None else closes, instance),
        length,
    )
