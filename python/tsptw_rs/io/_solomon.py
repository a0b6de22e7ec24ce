"""Solomon's (1987) fleet instances, read as all their customers and one vehicle."""

from tsptw_rs._instance import Instance
from tsptw_rs.io._customers import customers
from tsptw_rs.io._options import Options
from tsptw_rs.io._source import Source


def read_solomon(source: Source, options: Options) -> Instance:
    return Instance.from_coordinates(*customers(source), **options.distances())
