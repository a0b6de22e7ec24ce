"""A fast solver for the travelling salesman problem with time windows, with proofs.

Build an `Instance`, or `read` one from a file, and `solve` it. For several vehicles, build a
`Fleet` or call `read_fleet`, and then `solve_fleet`.
"""

import sys as _sys
from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from tsptw_rs._checks import Objective
from tsptw_rs._clock import Clock
from tsptw_rs._core import MAX_NODES, __version__
from tsptw_rs._errors import FormatError, InputError, InstanceError, OptionError
from tsptw_rs._instance.instance import Instance
from tsptw_rs._schedule.schedule import Break, Schedule, Visit, evaluate
from tsptw_rs._solving.config import LagrangeanConfig
from tsptw_rs._solving.result import Conflict, Progress, Result, Stats, Status
from tsptw_rs._solving.solve import solve

__all__ = [
    "MAX_NODES",
    "Break",
    "Clock",
    "Conflict",
    "Fleet",
    "FormatError",
    "InputError",
    "Instance",
    "InstanceError",
    "LagrangeanConfig",
    "Objective",
    "Offer",
    "Omission",
    "OptionError",
    "Plan",
    "PlanProgress",
    "Progress",
    "Result",
    "Schedule",
    "Stats",
    "Status",
    "Vehicle",
    "Visit",
    "__version__",
    "evaluate",
    "generate",
    "heuristics",
    "offer_slots",
    "read",
    "read_fleet",
    "read_result",
    "read_tour",
    "solve",
    "solve_async",
    "solve_fleet",
    "solve_many",
    "write",
]

# These load on first use, which keeps the import quick.
_HOMES = {
    **dict.fromkeys(("read", "read_fleet", "read_result", "read_tour", "write"), "io"),
    **dict.fromkeys(("Offer", "offer_slots"), "_solving.slots"),
    **dict.fromkeys(("Omission", "Plan", "PlanProgress"), "_fleet.plan"),
    "Fleet": "_fleet.fleet",
    "Vehicle": "_fleet.vehicle",
    "solve_fleet": "_fleet.solve",
    "generate": "_instance.generate",
    "solve_async": "_solving.asynchronous",
    "solve_many": "_many",
    "unpickle_v1": "_instance.storage",  # for stored pickles only
}
_SUBMODULES = ("heuristics", "io", "plot", "testing")

# Stored pickles name these former modules. All that they look for there is found here.
for _old in (
    *("async", "batch", "config", "generate", "result", "solve", "storage", "storage.instance"),
    *("model", "model.generate", "model.instance", "model.result", "model.schedule"),
):
    _sys.modules[f"{__name__}._{_old}"] = _sys.modules[__name__]
# New pickles of what users store name this module, which every release has.
Instance.__module__ = Result._unpickle_v3.__module__ = Schedule._unpickle_v3.__module__ = __name__

if TYPE_CHECKING:
    from tsptw_rs import heuristics
    from tsptw_rs import io as io
    from tsptw_rs import plot as plot
    from tsptw_rs import testing as testing
    from tsptw_rs._fleet.fleet import Fleet
    from tsptw_rs._fleet.plan import Omission, Plan, PlanProgress
    from tsptw_rs._fleet.solve import solve_fleet
    from tsptw_rs._fleet.vehicle import Vehicle
    from tsptw_rs._instance.generate import generate
    from tsptw_rs._many import solve_many
    from tsptw_rs._solving.asynchronous import solve_async
    from tsptw_rs._solving.slots import Offer, offer_slots
    from tsptw_rs.io import read, read_fleet, read_result, read_tour, write
else:

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(_import_module(f"tsptw_rs.{_HOMES[name]}"), name)
        if name in _SUBMODULES:
            return _import_module(f"tsptw_rs.{name}")
        raise AttributeError(f"module 'tsptw_rs' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
