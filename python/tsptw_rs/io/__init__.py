"""Reading and writing instances, tours, results and schedules."""

from tsptw_rs.io._read import read

__all__ = ["read"]
