"""Solomon's (1987) fleet instances, read as all their customers and one vehicle."""

import re

from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._classic.customers import customer_rows
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import FLEET_HINT, Source

# The two numbers stand under their headings, or each beside its own.
_VEHICLES = re.compile(
    r"NUMBER[:\s]+(?:CAPACITY\s+(\d{1,9})|(\d{1,9})\s+CAPACITY:?)\s+(\d+(?:\.\d*)?)\s", re.I
)


def read_solomon(source: Source, options: Options) -> Instance:
    instance, demands = solomon_instance(source, options)
    count, capacity = solomon_vehicles(source) or (1, float("inf"))
    if count > 1 or sum(demands.tolist()) > capacity:
        source.warn(f"read as all its customers and one vehicle, of any size; {FLEET_HINT}")
    return instance


def solomon_instance(source: Source, options: Options) -> tuple[Instance, Floats]:
    """The instance without loads, and the demands."""
    rows = customer_rows(source)
    points, windows, service = rows[:, 1:3], rows[:, 4:6], rows[:, 6]
    return Instance.from_coordinates(points, windows, service, **options.distances()), rows[:, 3]


def solomon_vehicles(source: Source) -> tuple[int, float] | None:
    """Their number and their capacity."""
    found = _VEHICLES.search(source.text)
    return None if found is None else (int(found[1] or found[2]), float(found[3]))
