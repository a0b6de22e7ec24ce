"""PyVRP on a fleet, from its own reader and with its default parameters."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyvrp
import vrplib

from benchmarks import BenchmarkError
from benchmarks.panels.case import FleetFile

# PyVRP's names for the roundings. Each scales the numbers by ten to the power of the decimals.
ROUNDINGS = {
    (None, 0): "round",
    ("nearest", 0): "round",
    ("floor", 1): "dimacs",
    ("nearest", 3): "exact",
}
# The length of an arc to a stop that the vehicle may not serve. It is far longer than any day.
# With the reader's own length of 2 ** 44, PyVRP's first descent does not end.
FORBIDDEN = 10**9


def prepare(file: FleetFile, limit: float, seed: int) -> Callable[[], dict[str, Any]]:
    """The search gives the stops of each of the file's vehicles in turn, and PyVRP's own cost."""
    data = _read(file)
    matrices = [matrix.clip(max=FORBIDDEN) for matrix in data.distance_matrices()]
    data = data.replace(distance_matrices=matrices, duration_matrices=matrices)

    def search() -> dict[str, Any]:
        # PyVRP's own MaxRuntime starts its clock only after the first descent.
        deadline = time.perf_counter() + limit
        result = pyvrp.solve(
            data, lambda _: time.perf_counter() > deadline, seed, collect_stats=False
        )
        if not result.is_feasible():
            return {}
        # The reader names each type after the file's vehicles that are of that type.
        unused = [map(int, kind.name.split(",")) for kind in data.vehicle_types()]
        tours: list[list[int]] = [[] for _ in range(data.num_vehicles)]
        for route in result.best.routes():
            nodes = [visit.idx + data.num_depots * visit.is_client() for visit in route]
            tours[next(unused[route.vehicle_type()])] = nodes
        return {"solution": tours, "value": result.cost() / 10**file.decimals}

    return search


def _read(file: FleetFile) -> Any:
    text, rounding = file.path.read_text(encoding="utf-8"), ROUNDINGS[file.rounding, file.decimals]
    if "DIMENSION" in text:
        return pyvrp.read(file.path, rounding)
    if "CUSTOMER" not in text:
        raise BenchmarkError("pyvrp is modelled only for fleets in VRPLIB's or Solomon's format")
    # PyVRP reads only VRPLIB's format, so a file in Solomon's is written out in that.
    given: Any = vrplib.read_instance(file.path, instance_format="solomon")
    fields = {"DIMENSION": len(given["demand"]), "EDGE_WEIGHT_TYPE": "EUC_2D"}
    fields |= {key.upper(): given[key] for key in ("vehicles", "capacity")}
    sections = ("node_coord", "demand", "time_window", "service_time")
    fields |= {f"{key.upper()}_SECTION": given[key] for key in sections}
    with tempfile.TemporaryDirectory() as folder:
        vrplib.write_instance(path := Path(folder, "fleet.vrp"), fields)
        return pyvrp.read(path, rounding)
