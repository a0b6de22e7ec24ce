"""What the replies of all the services come to."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from tsptw_rs._errors import FormatError
from tsptw_rs.io._common.json_values import listed, square_matrix
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.source import Source

KM_PER_MILE = 1.609344
# Between two points on one stretch of road, a router may return a little less than zero.
_LEAST_SECONDS, _LEAST_LENGTH = -10.0, -100.0
# A router may also give a few seconds from a point to itself, but never so many as this.
_MOST_ON_THE_SPOT = 30.0
_WHOLE_TABLE = "ask for the whole table, with the same places as origins and as destinations"


@dataclass(frozen=True)
class Reply:
    """Rows are origins, and the columns are in the order of the rows."""

    durations: Floats  # in seconds, and inf where there is no road
    distances: Floats | None = None  # in km
    points: Floats | None = None  # latitude and longitude, on the road
    moved: Floats | None = None  # km from each point that was asked for to the road
    addresses: Sequence[str] | None = None


def seconds(source: Source, rows: Any, where: str) -> Floats:
    widths = {len(row) if isinstance(row, list) else 0 for row in listed(source, rows, where)}
    if len(widths) == 1 and (width := widths.pop()) not in (0, len(rows)):
        raise other_destinations(source, f"{where} is not square, but {len(rows)} by {width}")
    matrix = square_matrix(source, rows, where, least=_LEAST_SECONDS)
    if (least := matrix.min()) < 0:
        source.warn(f"{where} holds times below zero, down to {least:g}, which are read as 0")
    return np.maximum(matrix, 0, out=matrix)


def kilometres(source: Source, rows: Any, unit: float | None, size: int) -> Floats | None:
    """Distances change no route, so the reply is read without any that cannot be used."""
    if rows is None:
        return None
    with suppress(FormatError):
        matrix = square_matrix(source, rows, "distances", least=_LEAST_LENGTH)
        if unit is not None and len(matrix) == size:
            return np.maximum(matrix, 0) * unit
    fault = "their unit is unknown" if unit is None else "they are not a matrix like the durations"
    source.warn(f"the distances are left out, as {fault}")
    return None


def align_columns(
    source: Source,
    sources: Sequence[Hashable] | None,
    destinations: Sequence[Hashable] | None,
    durations: Floats,
    distances: Floats | None,
) -> None:
    """Put the columns in the order of the rows, given the place that each stands for.

    The origins must be the destinations. Unless coordinates show that, the diagonal has to.
    """
    for side, places in (("sources", sources), ("destinations", destinations)):
        if places is not None and len(places) != len(durations):
            raise source.error(f"there are {len(places)} {side} for {len(durations)} rows")
    if sources is not None and destinations is not None and sources != destinations:
        column = {place: i for i, place in enumerate(destinations)}
        if column.keys() != set(sources):
            raise source.error(f"the sources are not the destinations; {_WHOLE_TABLE}")
        for matrix in (durations, distances):
            if matrix is not None:
                matrix[:] = matrix[:, [column[place] for place in sources]]
    # Two places may have one address, so addresses prove nothing.
    if not (sources and destinations) or isinstance(sources[0], str):
        _check_diagonal(source, durations)


def _check_diagonal(source: Source, durations: Floats) -> None:
    own = np.nan_to_num(durations.diagonal(), posinf=0)  # A point may have no road at all.
    if own.any():
        usual = float(np.median(durations[np.isfinite(durations)]))
        if own.max() > min(_MOST_ON_THE_SPOT, usual / 10):
            point = own.argmax()
            sign = f"it takes {own.max():g} s from origin {point} to destination {point}"
            raise other_destinations(source, sign)


def other_destinations(source: Source, sign: str) -> FormatError:
    return source.error(f"the origins are not the destinations: {sign}; {_WHOLE_TABLE}")
