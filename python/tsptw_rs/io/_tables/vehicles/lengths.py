"""The lengths of time in a table of vehicles, in the unit of the stops."""

from datetime import timedelta

from tsptw_rs._clock import Clock
from tsptw_rs.io._common.options import MILLISECONDS, Unit
from tsptw_rs.io._tables.cells.times import length_in_words, parse_time
from tsptw_rs.io._tables.headers.columns import FORMS
from tsptw_rs.io._tables.sources.grid import label
from tsptw_rs.io._tables.vehicles.table import VehicleTable

NO_UNIT = "but the stops' times have no unit; set the time_unit option"
_MILLISECOND = timedelta(milliseconds=1)
_PAUSES = ("break_length", "reload_time")
_LONGEST_PAUSE = timedelta(hours=6)  # Beyond it, 12:30 is a time of day, or minutes and seconds.


def in_unit_of(clock: Clock, value: float, unit: Unit) -> float:
    """By way of whole milliseconds, so that 8.2 hours are just 492 minutes."""
    return round(value * MILLISECONDS[unit], 0) / (clock._elapsed(1) / _MILLISECOND)


def length_of(
    table: VehicleTable, field: str, row: int, clock: Clock | None, time_unit: Unit | None
) -> float:
    """`time_unit` is the option, which stands for a unit that the table does not state."""
    cell, column = table.cell(field, row), table.layout.used[field]
    value, unit = parse_time(cell, table.mark, day_first=True), column.unit
    is_break, is_pause = field == "break_length", field in _PAUSES
    if in_words := length_in_words(label(cell), table.mark):
        value, unit = in_words
    elif isinstance(value, timedelta) and not (is_pause and value >= _LONGEST_PAUSE):
        if clock is None:
            raise table.error(field, row, NO_UNIT)
        return value / clock._elapsed(1)
    if not isinstance(value, float) or not 0 <= value < 1e100:
        examples = "30 min, 0:30" if is_pause else "8 h, 8:30"
        raise table.error(field, row, f"which is not a length of time ({examples})")
    if not (unit or is_break or FORMS.fullmatch(column.words.note)):
        raise table.error(field, row, "whose unit is not ms, s, min or h")
    if clock is None:
        if unit not in (None, "minutes") and not is_break:
            raise table.error(field, row, NO_UNIT)
        return value
    may_be_hours = not is_pause and value <= 24 and clock.unit != "hours"
    if unit is None and clock.kind == "number" and not may_be_hours:
        return value
    if (unit := unit or time_unit) is None:
        example = "30 min" if is_pause else "8 h"
        raise table.error(field, row, f"which needs a unit, as in {example!r}")
    return in_unit_of(clock, value, unit)
