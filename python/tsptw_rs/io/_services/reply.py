"""What the replies of all the services come to."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from tsptw_rs._errors import FormatError
from tsptw_rs.io._common.json_values import square_matrix
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.source import Source

KM_PER_MILE = 1.609344
# Between two points on one stretch of road, a router may return a little less than zero.
_LEAST_SECONDS, _LEAST_LENGTH = -10.0, -100.0


@dataclass(frozen=True)
class Reply:
    """Rows are origins, and the columns are in the order of the rows."""

    durations: Floats  # in seconds, and inf where there is no road
    distances: Floats | None = None  # in km
    points: Floats | None = None  # latitude and longitude, on the road
    moved: Floats | None = None  # km from each point that was asked for to the road
    addresses: Sequence[str] | None = None


def seconds(source: Source, rows: Any, where: str) -> Floats:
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
    """Put the columns in the order of the rows, given the place that each stands for."""
    for side, places in (("sources", sources), ("destinations", destinations)):
        if places is not None and len(places) != len(durations):
            raise source.error(f"there are {len(places)} {side} for {len(durations)} rows")
    if sources is None or destinations is None or sources == destinations:
        return
    column = {place: i for i, place in enumerate(destinations)}
    if column.keys() != set(sources):
        raise source.error("the sources are not the destinations; ask for the whole table")
    for matrix in (durations, distances):
        if matrix is not None:
            matrix[:] = matrix[:, [column[place] for place in sources]]
