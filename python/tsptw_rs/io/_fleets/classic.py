"""Solomon's and VRPLIB's fleets: one depot, and vehicles that are all alike."""

import re
from collections.abc import Callable
from dataclasses import replace

from tsptw_rs._fleet.vehicle import Vehicle
from tsptw_rs._model.instance import Instance
from tsptw_rs.io._classic.customers import customer_rows
from tsptw_rs.io._classic.solomon import read_solomon
from tsptw_rs.io._common.numbers import row
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source
from tsptw_rs.io._tsplib.instance import demands, lkh_instance, parse_instance

# The two numbers stand under their headings, or each beside its own.
_SOLOMON = re.compile(
    r"NUMBER[:\s]+(?:CAPACITY\s+(\d{1,9})|(\d{1,9})\s+CAPACITY:?)\s+(\d+(?:\.\d*)?)\s", re.I
)


def solomon_fleet(source: Source, options: Options) -> tuple[Instance, list[Vehicle] | None]:
    instance = replace(read_solomon(source, options), deliveries=customer_rows(source)[:, 3])
    if found := _SOLOMON.search(source.text):
        return replace(instance, capacity=float(found[3])), [Vehicle(int(found[1] or found[2]))]
    if "CAPACITY" in source.text.upper():
        raise source.error("expected the number of vehicles and their capacity under VEHICLE")
    return instance, None


def vrplib_fleet(source: Source, options: Options) -> tuple[Instance, list[Vehicle] | None]:
    """A file with a capacity that does not count its vehicles may use any number."""
    file = parse_instance(source)
    instance = lkh_instance(file, options, for_fleet=True)
    counts = [file.whole(key) for key in ("VEHICLES", "SALESMEN") if key in file.keywords]
    if "DEMAND_SECTION" in file.sections or "CAPACITY" in file.keywords:
        instance = replace(instance, deliveries=demands(file, len(instance)))
    if "CAPACITY" in file.keywords:
        (capacity,) = row(source, file.keywords["CAPACITY"], 1, "CAPACITY")
        instance = replace(instance, capacity=capacity)
        counts.append(max(len(instance) - 1, 1))
    return instance, [Vehicle(counts[0])] if counts else None


# By format: the stops of a file, and its vehicles if it names any.
READERS: dict[str, Callable[[Source, Options], tuple[Instance, list[Vehicle] | None]]] = {
    "solomon": solomon_fleet,
    "lkh": vrplib_fleet,
}
