"""Travel times from coordinates."""

import math
import warnings
from datetime import timedelta
from typing import Literal, TypeAlias, get_args

import numpy as np

from tsptw_rs._checks import choice, real, whole
from tsptw_rs._clock import Clock
from tsptw_rs._errors import InstanceError, OptionError
from tsptw_rs._instance.arrays import Floats

Metric: TypeAlias = Literal["euclidean", "haversine"]
Rounding: TypeAlias = Literal["none", "nearest", "floor", "ceil"]

METRICS: tuple[Metric, ...] = get_args(Metric)
_ROUNDINGS: tuple[Rounding, ...] = get_args(Rounding)
_FASTEST_KMH = 200  # above any road's speed, and below a walking pace mistaken for km a minute
_EARTH_RADIUS_KM = 6371.0088  # the mean radius
_ROWS_AT_A_TIME = 128
_NOISE = 1e-9  # so that 0.3 / 0.1 floors to 3, though as a float it falls just short


def travel_matrix(
    points: Floats, metric: str, rounding: str, decimals: int, speed: float | None
) -> Floats:
    """Distance over speed between every two points, then rounded."""
    choice("rounding", rounding, _ROUNDINGS)
    decimals = whole("decimals", decimals, 0, 6)
    if decimals and rounding == "none":
        raise OptionError("decimals needs rounding to be 'nearest', 'floor' or 'ceil'")
    if speed is None and metric == "haversine":
        raise OptionError("latitudes and longitudes need speed, in km per unit of time")
    speed = 1.0 if speed is None else real("speed", speed, 0)
    if speed in (0, math.inf):
        raise OptionError(f"speed must be positive and finite, not {speed:g}")

    distances = haversine if metric == "haversine" else euclidean
    times = np.empty((len(points), len(points)))
    with np.errstate(over="ignore"):
        for first in range(0, len(points), _ROWS_AT_A_TIME):
            rows = slice(first, first + _ROWS_AT_A_TIME)
            times[rows] = _round(distances(points[rows], points) / speed, rounding, decimals)
    if times.max() == math.inf:  # which would otherwise pass for a forbidden arc
        raise InstanceError("the coordinates are so far apart that the travel times overflow")
    return times


def doubt_speed(speed: float, clock: Clock) -> None:
    """Warn of a speed that looks like km/h, where the clock's unit is shorter than an hour."""
    speed, per_hour = float(speed), timedelta(hours=1) / clock._elapsed(1)
    if per_hour > 1 and speed * per_hour > _FASTEST_KMH:
        warnings.warn(
            f"speed is in km per unit of time, so {speed:g} with a clock in {clock.unit} is "
            f"{speed * per_hour:,.0f} km/h; for {speed:g} km/h, give {speed:g} / {per_hour:.0f}",
            stacklevel=3,
        )


def euclidean(origins: Floats, targets: Floats) -> Floats:
    """Straight-line distances from each origin to each target."""
    across = origins[:, :1] - targets[:, 0]
    up = origins[:, 1:] - targets[:, 1]
    distances: Floats = np.sqrt(across * across + up * up)
    return distances


def haversine(origins: Floats, targets: Floats) -> Floats:
    """Great-circle distances in km, between (latitude, longitude) pairs in degrees."""
    origins, targets = np.radians(origins), np.radians(targets)
    north = np.sin((origins[:, :1] - targets[:, 0]) / 2) ** 2
    east = np.sin((origins[:, 1:] - targets[:, 1]) / 2) ** 2
    chord = north + np.cos(origins[:, :1]) * np.cos(targets[:, 0]) * east
    distances: Floats = 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1)))
    return distances


def _round(times: Floats, rounding: str, decimals: int) -> Floats:
    if rounding == "none":
        return times
    scale = 10.0**decimals
    if rounding == "ceil":
        return np.abs(np.ceil(times * scale - _NOISE)) / scale
    return np.floor(times * scale + (0.5 if rounding == "nearest" else 0) + _NOISE) / scale
