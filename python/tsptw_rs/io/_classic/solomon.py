"""Solomon's (1987) fleet instances, read as all their customers and one vehicle."""

from tsptw_rs._model.instance import Instance
from tsptw_rs.io._classic.customers import customers
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source


def read_solomon(source: Source, options: Options) -> Instance:
    return Instance.from_coordinates(*customers(source), **options.distances())
