"""Reading and writing instances, tours, results and schedules."""

import sys as _sys

from tsptw_rs.io._common.source import MAX_FILE_BYTES
from tsptw_rs.io._read import read, read_result
from tsptw_rs.io._read_fleet import read_fleet
from tsptw_rs.io._tour import read_tour
from tsptw_rs.io._vroom.solution import vroom_solution
from tsptw_rs.io._write import write

__all__ = [
    "MAX_FILE_BYTES",
    "read",
    "read_fleet",
    "read_result",
    "read_tour",
    "vroom_solution",
    "write",
]

# Stored pickles look for `vroom_solution` under this name.
_sys.modules[f"{__name__}._vroom_solution"] = _sys.modules[__name__]
