"""Whether leaving out a column could lose a window."""

from collections.abc import Set

from tsptw_rs.io._tables.cells.contents import Holds
from tsptw_rs.io._tables.headers import words as w
from tsptw_rs.io._tables.headers.words import Words
from tsptw_rs.io._tables.stops.schema import is_history

_FIRM = {"window", "windows", "tw", "timeslot", "deadline"}
_TIMELY = w.SPAN | w.TIME | w.NEUTRAL | w.OPEN | w.CLOSE
# How the literature writes a window.
_SYMBOLS = ({"e", "l"}, {"et", "lt"}, {"ei", "li"}, {"a", "b"}, {"ai", "bi"})


def may_be_a_window(words: Words, holds: Holds, headers: Set[str], has_window: bool) -> bool:
    """`headers` are the table's, in their plain form. `has_window`: both sides have a column."""
    if holds in (Holds.NOTHING, Holds.FLAGS, Holds.POINTS) or is_history(words):
        return False
    if holds is Holds.WINDOWS:
        return True
    if holds in (Holds.TIMES, Holds.ROUGH_TIMES):
        limits = words.has(w.OPEN | w.CLOSE | w.SPAN)
        return not words.has(w.NOTES | w.LENGTH) and (limits or not has_window)
    if words.has(w.OTHER | w.LENGTH):
        return False
    if holds in (Holds.TEXT, Holds.DATES, Holds.MIDNIGHTS):
        hours = words.unit == "hours" and holds is Holds.TEXT
        return not has_window and (words.has(_FIRM) or hours) and words.only(_TIMELY)
    if words.has(_FIRM | {"earliest", "latest"}):
        return True
    is_symbol = any(words.plain in pair and pair <= headers for pair in _SYMBOLS)
    return not has_window and (is_symbol or _numbers_may_be_times(words))


def _numbers_may_be_times(words: Words) -> bool:
    if words.has({"late", "early"}) and not words.has(w.TIME):  # as in "minutes_late"
        return False
    timed = words.has(w.TIME) or words.unit is not None
    if words.has(w.OPEN | w.CLOSE | w.SPAN - {"slot", "slots"}):
        return timed or words.only(_TIMELY - {"day"})
    if words.has(w.WORK):
        return False
    promise = timed and words.has({"sla", "max", "promise", "promised", "slot"})
    return promise or (words.has(w.TIME - {"t"}) and words.only(_TIMELY))
