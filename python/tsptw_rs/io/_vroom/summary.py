"""What stands around the routes in VROOM's output form."""

from collections.abc import Mapping, Sequence
from typing import Any

from tsptw_rs.io._vroom.request import Request
from tsptw_rs.io._vroom.route import carried
from tsptw_rs.io._vroom.step import Step

_TOTALS = ("cost", "setup", "service", "duration", "waiting_time", "priority")


def with_summary(
    request: Request,
    routes: list[dict[str, Any]],
    served: Sequence[Step],
    seconds: Mapping[str, float],
) -> dict[str, Any]:
    """The whole answer, for any number of routes."""
    done = set(served)
    unassigned = [task.identity() for task in request.tasks if task not in done]
    has_distances = all("distances" in own.matrices for own in request.vehicles)
    totals = [*_TOTALS, *["distance"] * has_distances]
    summary = {
        "routes": len(routes),
        "unassigned": len(unassigned),
        **carried(request.vehicles[0], served),
        **{key: sum(route[key] for route in routes) for key in totals},
        "violations": [],
        "computing_times": {key: round(1000 * t) for key, t in seconds.items()} | {"routing": 0},
    }
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}
