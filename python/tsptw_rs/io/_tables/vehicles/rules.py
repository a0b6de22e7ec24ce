"""The running prices, limits, speeds and trips in a table of vehicles."""

import math
from typing import Any

from tsptw_rs._core import MAX_NODES
from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import quoted
from tsptw_rs.io._tables.cells.flags import flag, is_no_limit
from tsptw_rs.io._tables.cells.quantities import split_quantity
from tsptw_rs.io._tables.sources.grid import label
from tsptw_rs.io._tables.vehicles.lengths import NO_UNIT, in_unit_of, length_of
from tsptw_rs.io._tables.vehicles.table import VehicleTable
from tsptw_rs.io._tables.vehicles.travel import Travel

_PRICES = ("travel_cost", "time_cost")
_LIMITS = ("max_duration", "max_driving", "max_distance", "max_stops")
_LARGEST_FACTOR = 5  # Under a header with a per cent sign, a larger number is a percentage.


class Rules:
    def __init__(
        self, table: VehicleTable, travel: Travel, instance: Instance, options: Options
    ) -> None:
        self._table, self._travel, self._options = table, travel, options
        self._clock = instance.clock
        self._priced = [field for field in _PRICES if table.filled(field)]
        # A file's own costs are kept. Otherwise minutes of travel must not be added to money.
        self._keeps_travel = instance.costs is not None and "travel_cost" not in self._priced

    def arguments(self, row: int) -> dict[str, Any]:
        return {
            **self._prices(row),
            **{field: self._limit(field, row) for field in _LIMITS if self._limits(field, row)},
            **self._trips(row),
            "speed_factor": self._travel.speed_factor(row) * self._speed_factor(row),
        }

    def _prices(self, row: int) -> dict[str, float]:
        table = self._table
        own = {f: self._price(f, row) for f in self._priced if table.cell(f, row) is not None}
        if self._keeps_travel or not self._priced:
            return own
        if not own:
            fault = f"so {table.who(row)} would run for nothing; fill it in, with 0 if that is so"
            raise table.error(self._priced[0], row, fault)
        for field in (field for field in self._priced if field not in own):
            header = quoted(table.layout.used[field].header)
            table.source.warn(f"{table.who(row)} has no {header}, so that is 0", table.line(row))
        return {"travel_cost": 0.0} | own

    def _price(self, field: str, row: int) -> float:
        """For each unit of the instance's travel or time."""
        if field == "travel_cost" and self._travel.priced_unit:
            return self._travel.price(row)
        table, clock = self._table, self._clock
        value, length, unit = table.quantity(field, row)
        if length:
            raise table.error(field, row, "which is for a distance, where a time is expected")
        if clock is None:
            if unit not in (None, "minutes"):
                raise table.error(field, row, NO_UNIT)
            return value
        if unit is None and field == "time_cost" and not self._options.time_unit:
            raise table.error(field, row, "which needs a unit, as in '20 per hour'")
        return value / in_unit_of(clock, 1, unit) if unit else value

    def _limits(self, field: str, row: int) -> bool:
        cell = self._table.cell(field, row)
        return cell is not None and not is_no_limit(cell)

    def _limit(self, field: str, row: int) -> float:
        table = self._table
        if field == "max_distance":
            limit = self._travel.limit(row)
        elif field == "max_stops":
            limit = self._whole(field, row, 0)
        else:
            limit = length_of(table, field, row, self._clock, self._options.time_unit)
        if not limit:
            table.source.warn(
                f"{table.who(row)} has a {field} of 0; for no limit, leave the cell empty",
                table.line(row),
            )
        return limit

    def _whole(self, field: str, row: int, least: int) -> int:
        value = self._table.number(field, row)
        if not least <= value < math.inf or value % 1:
            raise self._table.error(field, row, f"which is not a whole number, {least} or more")
        return int(value)

    def _speed_factor(self, row: int) -> float:
        table, field = self._table, "speed_factor"
        if (cell := table.cell(field, row)) is None:
            return 1.0
        number, rest = split_quantity(cell)
        is_percent = rest.strip() == "%"
        value = table.number(field, row, number if is_percent else cell)
        if not 0 < value < math.inf:
            raise table.error(field, row, "but a speed factor must be above 0")
        column = table.layout.used[field]
        says_percent = "%" in column.header or column.words.has({"percent", "pct"})
        return value / 100 if is_percent or (says_percent and value > _LARGEST_FACTOR) else value

    def _trips(self, row: int) -> dict[str, float]:
        table, used = self._table, self._table.layout.used
        field, given = "trips" if "trips" in used else "reloads", dict[str, float]()
        if (cell := table.cell(field, row)) is not None:
            # Under "Can reload" a 1 is a yes, but under "Reloads" it is a number.
            asks = used[field].words.has({"can", "may", "multi", "multiple", "reload", "reloading"})
            asks &= used[field].is_flags and not used[field].words.has({"max", "count", "limit"})
            answer = flag(cell) if asks or not label(cell)[0].isdecimal() else None
            if answer is not None or is_no_limit(cell):
                given["reloads"] = 0 if answer is False else MAX_NODES
            else:
                first = int(field == "trips")
                given["reloads"] = self._whole(field, row, first) - first
        if table.cell("reload_time", row) is not None:
            length = length_of(table, "reload_time", row, self._clock, self._options.time_unit)
            if length and field not in used:
                raise table.error("reload_time", row, "which needs a column for the trips allowed")
            given["reload_time"] = length
        return given
