"""The matrices of a VROOM problem: its own, or those that the speed or the matrix option gives."""

from dataclasses import replace
from typing import Any

import numpy as np

from tsptw_rs._errors import OptionError
from tsptw_rs._instance.coordinates import travel_matrix
from tsptw_rs.io._common.json_values import square_matrix
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import MILLISECONDS, Options
from tsptw_rs.io._common.source import Source
from tsptw_rs.io._tables.matrices.places import Places
from tsptw_rs.io._tables.matrices.read import read_travel_times
from tsptw_rs.io._vroom.step import Step, is_in_degrees

TRAVEL_OPTIONS = ("speed", "rounding", "decimals", "matrix", "matrix_unit", "delimiter", "decimal")


def own_matrices(source: Source, options: Options, raw: dict[str, Any]) -> dict[str, Floats]:
    options.allow_only(["encoding"], f"{source.path}, which has its own matrix")
    matrices = {key: square_matrix(source, rows, key) for key, rows in raw.items()}
    if len({len(matrix) for matrix in matrices.values()}) > 1:
        raise source.error(f"the matrices {' and '.join(matrices)} differ in size")
    return matrices


def matrices_from_options(
    source: Source, options: Options, steps: list[Step], needs_distances: bool
) -> tuple[list[Step], dict[str, Floats]]:
    """The steps, the vehicles' first, each with its row in the matrices, and the matrices."""
    located = [step for step in steps if step.location_index is not None or step.point]
    if options.matrix is not None and all(step.location_index is not None for step in located):
        points = {step.row: step.point for step in located if step.point}
        count = max(step.row or 0 for step in located) + 1
    elif unplaced := next((step for step in located if not step.point), None):
        raise source.error(f"{unplaced.name!r} has no coordinates, and the problem has no matrix")
    else:
        # As VROOM numbers them: the vehicles', then the tasks', each place once.
        in_order = (step.point for step in steps if step.point)
        points = dict(enumerate(dict.fromkeys(in_order)))
        rows, count = {point: row for row, point in points.items()}, len(points)
        steps = [replace(step, row=step.point and rows[step.point]) for step in steps]
    source.check_node_count(count)
    places = Places(count)
    on_a_plane = next((point for point in points.values() if not is_in_degrees(point)), None)
    if on_a_plane and options.matrix is None:
        raise source.error(
            f"without a matrix, a location must be [longitude, latitude], not {[*on_a_plane[::-1]]}"
        )
    if len(points) == count and not on_a_plane:
        places = Places(count, None, np.array([points[row] for row in range(count)], dtype=float))

    if options.matrix is None:
        options.allow_only(["encoding", "speed", "rounding", "decimals"], "a problem with speed")
        if options.speed is None or places.points is None:
            raise OptionError("the speed option needs coordinates")
        rounding, decimals = options.distances().values()
        speed = options.speed / 3600
        matrices = {
            "durations": travel_matrix(places.points, "haversine", rounding, decimals, speed)
        }
        if needs_distances:  # In whole metres, as VROOM has them.
            matrices["distances"] = travel_matrix(places.points, "haversine", "nearest", 0, 0.001)
        return steps, matrices
    matrix = read_travel_times(options, places)
    matrices = {"durations": matrix.times * (MILLISECONDS[matrix.unit or "seconds"] / 1000)}
    if matrix.distances is not None:
        matrices["distances"] = matrix.distances * 1000
    return steps, matrices
