"""A VROOM vehicle's speed and prices, with VROOM's own rounding."""

import math
from typing import Any, NamedTuple

from tsptw_rs.io._common.json_values import amount
from tsptw_rs.io._common.source import Source, quoted

HOUR = 3600
_SLOWEST, _FASTEST = 1e-6, 5
_NOISE = 1e-6  # less than the smallest step of VROOM's times and costs


class Prices(NamedTuple):
    """The `costs` of a vehicle, and its `speed_factor`."""

    fixed: float = 0
    per_hour: float = HOUR
    per_task_hour: float = 0
    per_km: float = 0
    speed_factor: float = 1

    @property
    def pace(self) -> int:
        """The hundredths of a second that the vehicle takes for each second of its matrix."""
        return nearest(1 / self.speed_factor * 100)

    def per_second(self, has_windows: bool) -> float:
        """The price of a second of the matrix.

        VROOM prices the rounded pace only if the request has a window or a break.
        """
        if has_windows:
            return self.pace * self.per_hour / (100 * HOUR)
        return nearest(1 / self.speed_factor * 100 * self.per_hour) / (100 * HOUR)


def read_prices(source: Source, vehicle: dict[str, Any], where: str) -> Prices:
    factor = amount(source, vehicle.get("speed_factor", 1), f"{where}.speed_factor")
    if not _SLOWEST <= factor <= _FASTEST:
        limits = f"from {_SLOWEST:f} to {_FASTEST}"
        raise source.error(f"{where}.speed_factor must be {limits}, not {quoted(factor)}")
    costs = vehicle["costs"].items()
    prices = {key: amount(source, value, f"{where}.costs.{key}") for key, value in costs}
    return Prices(**prices, speed_factor=factor)


def nearest(value: float) -> int:
    """A half is rounded up."""
    return math.floor(value + 0.5)


def cut(value: float) -> int:
    """The whole part of a sum of floats."""
    return math.floor(value + _NOISE)
