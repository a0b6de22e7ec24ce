"""Verify a heuristic against code that shares nothing with the solver's core.

`instances` and `check_heuristic` need Hypothesis (the ``testing`` extra); the rest does not.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from tsptw_rs.testing._answer import check_answer
from tsptw_rs.testing._brute_force import Optimum, brute_force
from tsptw_rs.testing._checker import TourCheck, check_tour
from tsptw_rs.testing._counterexample import CounterexampleError

if TYPE_CHECKING:
    from tsptw_rs.testing._heuristic import HeuristicReport, check_heuristic
    from tsptw_rs.testing._strategies import instances

__all__ = [
    "CounterexampleError",
    "HeuristicReport",
    "Optimum",
    "TourCheck",
    "brute_force",
    "check_answer",
    "check_heuristic",
    "check_tour",
    "instances",
]

_NEEDS_HYPOTHESIS = {
    "HeuristicReport": "_heuristic",
    "check_heuristic": "_heuristic",
    "instances": "_strategies",
}

if not TYPE_CHECKING:  # a type checker that saw this would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in _NEEDS_HYPOTHESIS:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_NEEDS_HYPOTHESIS[name]}"), name)
