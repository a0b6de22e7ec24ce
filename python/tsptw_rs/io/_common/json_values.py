"""Typed access to other programs' JSON. `where` is a value's path, such as `jobs[2].service`."""

import math
from typing import Any

import numpy as np

from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.source import Source, quoted

_LARGEST = 1e300
_NUMBERS = (int, float)


def listed(source: Source, value: Any, where: str) -> list[Any]:
    if not isinstance(value, list):
        raise source.error(f"{where} must be a list, not {quoted(value)}")
    return value


def mapping(source: Source, value: Any, where: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise source.error(f"{where} must be an object, not {quoted(value)}")
    return value


def amount(source: Source, value: Any, where: str) -> float:
    if type(value) not in (int, float) or not 0 <= value < _LARGEST:
        raise source.error(f"{where} must be a number, zero or more, not {quoted(value)}")
    return float(value)


def index(source: Source, value: Any, where: str, limit: int) -> int:
    if type(value) not in (int, float) or not 0 <= value < limit or value != int(value):
        message = f"{where} must be a whole number from 0 to {limit - 1}, not {quoted(value)}"
        raise source.error(message)
    return int(value)


def position(source: Source, value: Any, where: str) -> tuple[float, float]:
    """Latitude and longitude, from the [longitude, latitude] of VROOM and OSRM."""
    match value:
        case [int() | float() as lon, int() | float() as lat] if abs(lon) <= 180 and abs(lat) <= 90:
            return lat, lon
    raise source.error(f"{where} must be [longitude, latitude], not {quoted(value)}")


def square_matrix(source: Source, value: Any, where: str, least: float = 0) -> Floats:
    """A null, which routing engines give for an unreachable pair, forbids the arc."""
    rows = listed(source, value, where)
    source.check_node_count(len(rows))
    for i, row in enumerate(rows):
        if len(listed(source, row, f"{where}[{i}]")) != len(rows):
            raise source.error(
                f"{where} is not square: it has {len(rows)} rows, and row {i} has {len(row)} values"
            )
    matrix = np.empty((len(rows), len(rows)))
    for i, row in enumerate(rows):
        matrix[i] = [
            cell
            if type(cell) in _NUMBERS and least <= cell < _LARGEST
            else math.inf
            if cell is None
            else amount(source, cell, f"{where}[{i}][{j}]")
            for j, cell in enumerate(row)
        ]
    return matrix
