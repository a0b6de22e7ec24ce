"""The most breaks and windows with which a solve keeps its deadline."""

from collections.abc import Sized

from tsptw_rs._document import is_opening
from tsptw_rs._errors import InstanceError
from tsptw_rs._instance.floats import Floats
from tsptw_rs._text import label

MAX_BREAKS = 100
MAX_WINDOWS = 1000


def too_many_breaks(who: str, breaks: Sized) -> str | None:
    """What is wrong, if ``who`` has too many breaks."""
    if len(breaks) <= MAX_BREAKS:
        return None
    return f"{who} has {len(breaks)} breaks, and the limit is {MAX_BREAKS}"


def too_many_windows(time_windows: Floats, names: tuple[str, ...] | None) -> str | None:
    """What is wrong, if some node has too many windows."""
    if time_windows.ndim < 3 or time_windows.shape[1] <= MAX_WINDOWS:
        return None
    # The others repeat their last window.
    node = int((time_windows[:, -1] != time_windows[:, -2]).any(axis=1).argmax())
    count = time_windows.shape[1]
    return f"{label(node, names)} has {count} windows, and the limit is {MAX_WINDOWS}"


def refusal(*faults: str | None) -> str | None:
    """Raises the first fault. What was stored before must open, so then it is kept for a solve."""
    fault = next(filter(None, faults), None)
    if fault is not None and not is_opening.get():
        raise InstanceError(fault)
    return fault
