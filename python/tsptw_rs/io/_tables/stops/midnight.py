"""Which day each clock time belongs to. Times here are milliseconds since the first midnight."""

import math
from dataclasses import dataclass

from tsptw_rs.io._common.source import Source

_HOUR = 3_600_000
_DAY = 24 * _HOUR
# How far ahead a stop is looked for when nothing says when the shift ends.
_USUAL_SHIFT = 12 * _HOUR
# A window that crosses midnight and is longer than this may well be a slip: 14:00 to 13:00.
_LONGEST_NIGHT = 16 * _HOUR


@dataclass
class Window:
    stop: str
    line: int | None
    open: float = -math.inf
    close: float = math.inf
    dated: bool = False  # it says "+0d" or "+1d", so it is taken as written

    @property
    def wraps(self) -> bool:
        return not self.dated and self.close < self.open < _DAY

    def move_to_next_day(self) -> None:
        self.open += _DAY
        self.close += _DAY


def place_on_days(
    source: Source, windows: list[Window], start: int, end: int, night: tuple[float, float] | None
) -> None:
    """Put each window on the day on which it meets the shift, from the start to the end node.

    `night` spans the shifts of a fleet's vehicles, if any of them works past midnight.
    """
    for window in windows:
        if window.close == 0 != window.open and not window.dated:  # "until midnight"
            window.close = _DAY
        if night and window.open == 0 and _DAY - 60_000 <= window.close <= _DAY:  # always open
            window.close += _DAY
    begins = max(windows[start].open, 0)
    for window in (windows[start], windows[end]):
        if window.wraps:
            window.close += _DAY
        elif not window.dated and window.close < begins:
            window.move_to_next_day()
    ends = windows[end].close
    if night:
        begins, ends = max(begins, night[0]), min(ends, night[1])
    for node, window in enumerate(windows):
        if node in (start, end) or window.dated:
            continue
        if window.wraps:
            _unwrap(source, window, begins, ends)
        elif ends == math.inf:
            earliest = window.open if window.open >= 0 else window.close
            unseen_today = window.close < begins or window.close == math.inf
            if unseen_today and earliest + _DAY <= begins + _USUAL_SHIFT:
                window.move_to_next_day()
        elif max(window.open, 0) + _DAY < ends and ends - begins <= _DAY:
            if window.close < begins or window.close == math.inf:
                window.move_to_next_day()
            elif window.open >= 0:
                raise source.error(
                    f"the window of {window.stop} meets the shift both before and after midnight; "
                    "add +0d or +1d to its times, or leave them empty for no limit",
                    window.line,
                )
        elif window.close < begins and max(window.open, 0) + _DAY < ends:
            window.move_to_next_day()


def _unwrap(source: Source, window: Window, begins: float, ends: float) -> None:
    this_morning, tonight = window.close >= begins, window.open <= ends
    if this_morning and not tonight and window.close + _DAY - window.open <= _LONGEST_NIGHT:
        window.open = 0
    elif this_morning and window.close + _DAY - window.open > _LONGEST_NIGHT:
        raise source.error(
            f"the window of {window.stop} closes before it opens; "
            "if it closes the next day, add +1d to its closing time",
            window.line,
        )
    else:
        afternoon = window.close + _DAY / 2
        if window.open < afternoon <= ends < _DAY:
            source.warn(
                f"the window of {window.stop} closes the next day; if it is meant to close in the "
                "afternoon, add PM",
                window.line,
            )
        window.close += _DAY
