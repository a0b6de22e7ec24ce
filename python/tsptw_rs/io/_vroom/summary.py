"""What stands around the routes in VROOM's output form."""

from collections.abc import Mapping, Sequence
from typing import Any

from tsptw_rs.io._vroom.route import carried
from tsptw_rs.io._vroom.step import Step
from tsptw_rs.io._vroom.vehicle import Vehicle

_TOTALS = ("cost", "setup", "service", "duration", "waiting_time", "priority")


def with_summary(
    routes: list[dict[str, Any]],
    tasks: Sequence[Step],
    served: Sequence[Step],
    any_vehicle: Vehicle,
    has_distances: bool,
    seconds: Mapping[str, float],
) -> dict[str, Any]:
    """The whole answer, for any number of routes."""
    done = set(served)
    unassigned = [task.identity() for task in tasks if task not in done]
    totals = [*_TOTALS, *["distance"] * has_distances]
    summary = {
        "routes": len(routes),
        "unassigned": len(unassigned),
        **carried(any_vehicle, served),
        **{key: sum(route[key] for route in routes) for key in totals},
        "violations": [],
        "computing_times": {key: round(1000 * t) for key, t in seconds.items()} | {"routing": 0},
    }
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}
