"""Opens whatever holds an array: a frame, a series or a tensor. No such library is imported."""

from typing import Any

import numpy as np

_OPEN = frozenset({np.ndarray, list, tuple, float, int, str, type(None)})


def unwrapped(value: Any) -> Any:
    """The NumPy array that ``value`` holds, or ``value`` itself if it holds none.

    An array of no dimensions, such as one entry of a tensor, gives its number. A frame whose
    columns differ in type, or have empty cells, gives a list of rows in which each entry keeps its
    type. An empty cell of Polars is None or masked.
    """
    if type(value) in _OPEN or isinstance(value, np.generic):
        return value[()] if type(value) is np.ndarray and not value.ndim else value
    if isinstance(value, np.ma.MaskedArray):
        return value if value.ndim else None if value.mask else value.data[()]
    # A frame answers to the name of any of its columns, so its type is asked.
    kind = type(value)
    if hasattr(kind, "columns") and hasattr(kind, "dtypes") and hasattr(kind, "shape"):
        return _rows(value)
    if hasattr(kind, "has_nulls") and value.has_nulls():
        return _with_gaps(value)
    if hasattr(kind, "detach"):  # a tensor that tracks gradients, or is on another device
        value = value.detach()
        value = value.cpu() if hasattr(value, "cpu") else value
        if "bfloat" in str(getattr(value, "dtype", "")):  # NumPy has no such type
            value = value.float()
    if any(hasattr(value, name) for name in ("__array__", "__array_interface__")):
        return unwrapped(np.asarray(value))
    return unwrapped(np.from_dlpack(value)) if hasattr(value, "__dlpack__") else value


def _rows(frame: Any) -> Any:
    is_pandas, types = hasattr(type(frame), "iloc"), set(frame.dtypes)
    if len(types) < 2:
        if is_pandas and all(isinstance(own, np.dtype) for own in types):
            return np.asarray(frame)
        is_flat = not is_pandas and all(own.is_numeric() for own in types)
        if is_flat and not any(frame.null_count().rows()[0] if types else ()):
            return np.asarray(frame)
    # One common type would turn booleans into numbers, and spoil the decimals of a float32.
    columns = (frame.iloc[:, k] if is_pandas else frame[:, k] for k in range(frame.shape[1]))
    return list(zip(*map(unwrapped, columns), strict=True))


def _with_gaps(series: Any) -> list[Any]:
    """The entries of a Polars series that has nulls, which NumPy would turn into NaN."""
    present = iter(np.asarray(series.drop_nulls()))
    return [None if is_null else next(present) for is_null in series.is_null()]
