"""Reading and writing instances, tours, results and schedules."""

from tsptw_rs.io._read import read, read_result
from tsptw_rs.io._source import MAX_FILE_BYTES
from tsptw_rs.io._tour import read_tour
from tsptw_rs.io._vroom_solution import vroom_solution
from tsptw_rs.io._write import write

__all__ = ["MAX_FILE_BYTES", "read", "read_result", "read_tour", "vroom_solution", "write"]
