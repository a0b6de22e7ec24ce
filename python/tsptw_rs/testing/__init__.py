"""Verify a heuristic against code that shares nothing with the solver's core."""

from tsptw_rs.testing._brute_force import Optimum, brute_force
from tsptw_rs.testing._checker import TourCheck, check_tour

__all__ = ["Optimum", "TourCheck", "brute_force", "check_tour"]
