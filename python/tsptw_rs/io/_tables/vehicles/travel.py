"""The columns of a table of vehicles that need distances: a range, a price per km and a speed."""

import math
from dataclasses import replace

import numpy as np

from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import MILLISECONDS, Options
from tsptw_rs.io._common.source import quoted
from tsptw_rs.io._tables.cells.flags import is_no_limit
from tsptw_rs.io._tables.cells.quantities import KILOMETRES, Quantity
from tsptw_rs.io._tables.headers.schema import IGNORE
from tsptw_rs.io._tables.vehicles.lengths import NO_UNIT
from tsptw_rs.io._tables.vehicles.table import VehicleTable

_LARGEST_FACTOR = 3  # No vehicle is slower in km/h, so such a speed may be a factor.


class Travel:
    """Distances are in km, except in `costs`, which keeps the unit that the prices are for."""

    def __init__(
        self, table: VehicleTable, options: Options, *, is_plane: bool, unit: str | None = None
    ) -> None:
        """`is_plane`: distances come from x and y, whose `unit` may be stated."""
        self._table, self._options, self.is_plane = table, options, is_plane
        self._plane_unit = unit
        self._stated = {
            field: {
                row: table.quantity(field, row)
                for row in table.filled(field)
                if field != "max_distance" or not is_no_limit(table.cell(field, row))
            }
            for field in ("travel_cost", "max_distance", "speed")
        }
        prices = self._stated["travel_cost"]
        column = table.layout.used.get("travel_cost")
        says_distance = column is not None and column.words.has({"distance", "dist"})
        if not (says_distance or any(price.length for price in prices.values())):
            prices.clear()  # They are prices for the time spent driving.
        for field in ("travel_cost", "max_distance"):
            for row in (row for row, each in self._stated[field].items() if each.time):
                raise table.error(field, row, "which is for a time, where a distance is expected")
        every = [each for column in self._stated.values() for each in column.values()]
        self._units = list(dict.fromkeys(each.length for each in every if each.length))
        # The unit of x and y, and of each distance that states none.
        self.unit = unit or next(iter(self._units), "km")
        # What the prices are for, or None if they are not for distance.
        self.priced_unit = next((each.length or self.unit for each in prices.values()), None)
        self.needs_distances = bool(prices or self._stated["max_distance"])

    def _km(self, quantity: Quantity) -> float:
        return KILOMETRES[quantity.length or self.unit]

    def limit(self, row: int) -> float:
        stated = self._stated["max_distance"].get(row)
        return math.inf if stated is None else round(stated.value * self._km(stated), 9)

    def price(self, row: int) -> float:
        """For each `priced_unit`."""
        stated = self._stated["travel_cost"][row]
        return stated.value * (KILOMETRES[self.priced_unit or "km"] / self._km(stated))

    def usual_speed(self, *, has_matrix: bool) -> float | None:
        """The speed that the instance's times are for: the option, or else the first vehicle's."""
        table, speeds = self._table, self._stated["speed"]
        if not speeds:
            return self._options.speed
        first, column = next(iter(speeds)), table.layout.used["speed"]
        offer = f"if it is a factor, {table.layout.offer(column, 'speed_factor')}"
        if has_matrix:
            raise table.error("speed", first, f"but the travel times are given already; {offer}")
        if not (self.is_plane or "speed" in table.layout.settled) and all(
            each.value <= _LARGEST_FACTOR and not each.length for each in speeds.values()
        ):
            raise table.error("speed", first, f"which is very slow; {offer}")
        if self._options.speed is None:
            for row in (row for row in table.in_use if row not in speeds):
                raise table.error("speed", row, "so fill it in, or set the speed option")
        return self._options.speed or self._speed(first)

    def speed_factor(self, row: int) -> float:
        """The row's speed, as a multiple of `usual_speed`."""
        speeds = self._stated["speed"]
        if row not in speeds:
            return 1.0
        factor = self._speed(row) / (self._options.speed or self._speed(next(iter(speeds))))
        if factor != 1 and self._options.rounding not in (None, "none"):
            fault = "but the rounding option rounds the times for one speed only"
            raise self._table.error("speed", row, fault)
        return factor

    def _speed(self, row: int) -> float:
        """In the unit of the speed option."""
        stated = self._stated["speed"][row]
        if not stated.value:
            raise self._table.error("speed", row, "but a speed must be above 0")
        if self.is_plane and not (stated.length or stated.time):
            return stated.value
        if (time := self._options.time_unit if self.is_plane else "hours") is None:
            raise self._table.error("speed", row, NO_UNIT)
        length = self._km(stated) / (KILOMETRES[self.unit] if self.is_plane else 1)
        return stated.value * length * (MILLISECONDS[time] / MILLISECONDS[stated.time or "hours"])

    def measured(self, instance: Instance, lengths: Floats | None) -> Instance:
        """The instance with the matrices that the rules need. `lengths` are in km, or of x, y."""
        table, changes = self._table, dict[str, Floats]()
        for field in ("travel_cost", "max_distance"):
            if not self._stated[field]:
                continue
            column = table.layout.used[field]
            way_out = f"to plan without it, {table.layout.offer(column, IGNORE)}"
            if lengths is None:
                raise table.layout.error(
                    f"the column {quoted(column.header)} needs distances, and the travel times "
                    f"come with none; give a matrix that lists both, or, {way_out}"
                )
            if field == "travel_cost" and instance.costs is not None:
                raise table.layout.error(
                    f"the column {quoted(column.header)} would replace the file's costs; {way_out}"
                )
            km = KILOMETRES[self.unit] if self.is_plane else 1
            if field == "max_distance":
                changes["distances"] = lengths * km
            else:
                changes["costs"] = lengths * (km / KILOMETRES[self.priced_unit or "km"])
                self._refuse_unknown(instance, lengths)
        self._account_for_units()
        return replace(instance, **changes) if changes else instance  # type: ignore[arg-type]

    def _refuse_unknown(self, instance: Instance, lengths: Floats) -> None:
        """An infinite cost would close a road that has a travel time."""
        unknown = np.isinf(lengths) & np.isfinite(instance.travel_times)
        np.fill_diagonal(unknown, val=False)
        for arc in np.argwhere(unknown)[:1].tolist():
            a, b = (quoted(instance.names[n]) if instance.names else f"node {n}" for n in arc)
            header = quoted(self._table.layout.used["travel_cost"].header)
            raise self._table.layout.error(
                f"the column {header} needs every distance, and that from {a} to {b} is unknown"
            )

    def _account_for_units(self) -> None:
        """Say which unit is assumed where none is stated."""
        layout = self._table.layout
        bare = [f for f, rows in self._stated.items() if not all(q.length for q in rows.values())]
        if self.is_plane and self._units and not self._plane_unit:
            what, example = "x and y state", "x (km)"
        elif bare and not self.is_plane:
            header = layout.used[bare[0]].header
            what = f"the column {quoted(header)} states"
            example = f"{header} ({'km/h' if bare[0] == 'speed' else 'km'})"
        else:
            return
        advice = f"state one in the header, as in {quoted(example)}"
        if len(self._units) > 1:
            raise layout.error(f"{what} no unit, beside {' and '.join(self._units)}; {advice}")
        message = f"{what} no unit of length, so {self.unit} are assumed; {advice}"
        self._table.source.warn(message, layout.table.line)
