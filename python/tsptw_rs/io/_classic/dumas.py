"""The coordinate files of Dumas et al. (1995) and of da Silva and Urrutia (2010)."""

import numpy as np

from tsptw_rs._model.instance import Instance
from tsptw_rs.io._classic.customers import customers
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source


def read_dumas(source: Source, options: Options) -> Instance:
    points, windows, service = customers(source)
    times = np.array(Instance.from_coordinates(points, rounding="floor").travel_times)
    _shorten_once(times)
    return Instance(times, windows, service, coordinates=points)


def _shorten_once(d: Floats) -> None:
    """One in-place pass, in i, j, k order, of d[i][j] = min(d[i][j], d[i][k] + d[k][j]).

    This is not Floyd-Warshall, and the published matrices depend on the difference. While row i
    changes no other row does, so its old values are applied at once, and each entry that fell is
    then offered to the entries after it.
    """
    sums = np.empty_like(d)
    for i, old in enumerate(d):
        new = np.add(old[:, None], d, out=sums).min(axis=0)
        for k in range(len(d)):
            if new[k] < old[k]:
                np.minimum(new[k + 1 :], new[k] + d[k, k + 1 :], out=new[k + 1 :])
        d[i] = new
