"""Verify a heuristic: its tours and plans, its values, and its claims about the optimum.

The checkers and brute force share nothing with the solver's core. Past brute force, the optimum
comes from the solver's proof, and the solver's own tour is checked before it is used.

The strategies and `check_heuristic` need Hypothesis (the ``testing`` extra); the rest does not.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from tsptw_rs.testing._answer import check_answer
from tsptw_rs.testing._brute_force import Optimum, brute_force
from tsptw_rs.testing._checker import TourCheck, check_tour
from tsptw_rs.testing._counterexample import CounterexampleError
from tsptw_rs.testing._fleet_brute_force import FleetOptimum, brute_force_fleet
from tsptw_rs.testing._fleet_checker import PlanCheck, check_plan

if TYPE_CHECKING:
    from tsptw_rs.testing._fleet_strategies import fleets
    from tsptw_rs.testing._heuristic import HeuristicReport, check_heuristic
    from tsptw_rs.testing._strategies import instances

__all__ = [
    "CounterexampleError",
    "FleetOptimum",
    "HeuristicReport",
    "Optimum",
    "PlanCheck",
    "TourCheck",
    "brute_force",
    "brute_force_fleet",
    "check_answer",
    "check_heuristic",
    "check_plan",
    "check_tour",
    "fleets",
    "instances",
]

_NEEDS_HYPOTHESIS = {
    "HeuristicReport": "_heuristic",
    "check_heuristic": "_heuristic",
    "fleets": "_fleet_strategies",
    "instances": "_strategies",
}

if not TYPE_CHECKING:  # a type checker that saw this would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in _NEEDS_HYPOTHESIS:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_NEEDS_HYPOTHESIS[name]}"), name)
