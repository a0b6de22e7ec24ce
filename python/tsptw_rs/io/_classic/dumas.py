"""The coordinate files of Dumas et al. (1995) and of da Silva and Urrutia (2010)."""

from tsptw_rs._core import shortened_once
from tsptw_rs._instance.coordinates import travel_matrix
from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._classic.customers import customers
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source


def read_dumas(source: Source, options: Options) -> Instance:
    points, windows, service = customers(source)
    distances = travel_matrix(points, "euclidean", "floor", 0, None)
    times = shortened_once(distances).reshape(distances.shape)
    return Instance(times, windows, service, coordinates=points)
