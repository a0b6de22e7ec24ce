"""Reads a float32 or a float16 as the decimal or the fraction that it stands for.

``np.float32(10) / 60`` means a sixth, and ``np.float32(45.1774)`` means 45.1774. Which reading is
right shows only in all the numbers of one kind together, such as all the times of an instance. So
an argument keeps its narrow type until `widened` is given the whole kind.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tsptw_rs._core import widen

Floats = np.ndarray[Any, np.dtype[np.float64]]  # as NDArray, without importing numpy.typing
Reals = np.ndarray[Any, np.dtype[np.floating[Any]]]  # of float64, or still of a narrower type

WIDE = 8  # the bytes of a float64


def widened(*arrays: Reals) -> Sequence[Floats]:
    """Each of the arrays of one kind of number as float64. Those that are made here are frozen."""
    sizes = [array.itemsize for array in arrays]
    results: Sequence[Any] = arrays
    if sum(sizes) < WIDE * len(sizes):
        results = [own if own.itemsize == WIDE else own.astype(float, "C") for own in arrays]
        widen(results, sizes)
    return results


def widened_by_column(*tables: Reals) -> Sequence[Floats]:
    """The same for tables of loads, in which each column is a kind of its own."""
    if all(table.itemsize == WIDE for table in tables):
        return widened(*tables)
    results = [np.empty(table.shape) for table in tables]
    for column in range(max(table.shape[1] for table in tables)):
        having = [index for index, table in enumerate(tables) if column < table.shape[1]]
        together = widened(*(tables[index][:, column].copy() for index in having))
        for index, values in zip(having, together, strict=True):
            results[index][:, column] = values
    return results


def as_given(values: Floats, sizes: Any) -> Reals:
    """``values`` in the type that they came in, where ``sizes`` gives the bytes of each.

    Whole numbers and infinities go with any type. If the types differ otherwise, the narrow entries
    are widened among themselves.
    """
    least = int(np.min(sizes, initial=WIDE))
    if least == WIDE:
        return values
    sizes = np.broadcast_to(sizes, values.shape)
    others = values[sizes != least]
    with np.errstate(over="ignore"):
        if (np.floor(others).astype(f"f{least}") == others).all():
            return values.astype(f"f{least}")
    for size in (2, 4):
        (values[sizes == size],) = widened(values[sizes == size].astype(f"f{size}"))
    return values
