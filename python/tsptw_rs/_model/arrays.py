"""Turns whatever holds numbers into a private, read-only array of float64.

Types and shapes are checked here, before anything is allocated. The core checks the values.
"""

import math
from collections.abc import Callable, Mapping, Sequence, Set
from typing import Any, NamedTuple

import numpy as np

from tsptw_rs._checks import is_real
from tsptw_rs._core import MAX_NODES
from tsptw_rs._errors import InstanceError
from tsptw_rs._model import frames
from tsptw_rs._text import brief, label

Floats = np.ndarray[Any, np.dtype[np.float64]]  # as NDArray, without importing numpy.typing
Names = tuple[str, ...] | None

_EXACT_DECIMALS = 6
_BLOCK = 1 << 16  # entries widened at a time, to keep the temporaries in cache
_ROWS = frozenset({np.ndarray, list, tuple})
_USUAL_TYPES = (np.dtype(np.float64), np.dtype(np.int64))
_PLAIN = frozenset({int, float, np.float64, np.int64})
# Past 2**53 a float skips whole numbers. This leaves room for the longest route after an opening.
_LATEST_OPENING = 2.0**52


class _Field(NamedTuple):
    """An argument being converted, and the value of an entry that it leaves empty."""

    name: str
    names: Names
    empty: Callable[[tuple[int, ...]], float | None] = lambda index: None
    is_matrix: bool = False

    def refuse(self, index: tuple[int, ...], problem: str) -> InstanceError:
        place = label(index[0], self.names)
        if self.is_matrix and len(index) == 2:
            place += f" to {label(index[1], self.names)}"
        return InstanceError(f"{self.name}, {place}: {problem}")


def count_nodes(name: str, value: Any) -> int:
    """The number of rows of ``value``, which must be within the limit on nodes."""
    size = length(value)
    if size is None:
        raise InstanceError(f"{name} must have a row for each node, not be {brief(value)}")
    if size == 0:
        raise InstanceError(f"{name} is empty: an instance needs at least one node")
    if size > MAX_NODES:
        raise InstanceError(f"{name} has {size} nodes, and the limit is {MAX_NODES}")
    return size


def as_matrix(name: str, value: Any, size: int, names: Names) -> Floats:
    """A square matrix. Only its diagonal may be empty."""
    if type(value) not in _ROWS:
        value = frames.matrix_by_name(name, value, names)
    return _convert(value, (size, size), _Field(name, names, _empty_arc, is_matrix=True))


def as_distances(value: Any, size: int, names: Names) -> Floats:
    """A matrix of lengths. The core never sees it, so its values are checked here."""
    matrix = as_matrix("distances", value, size, names)
    valid = matrix >= 0
    np.fill_diagonal(valid, True)
    if not valid.all():
        arc = divmod(int(valid.argmin()), size)
        problem = f"{matrix[arc]:g} must be 0 or more, or inf if it is unknown"
        raise _Field("distances", names, is_matrix=True).refuse(arc, problem)
    return matrix


def as_windows(value: Any, size: int, names: Names) -> Floats:
    """``(open, close)`` for each node, infinite on a side that has no limit.

    If some node has several, the shape is ``(size, most, 2)``, and a node repeats its last one.
    """
    if value is None:
        value = np.broadcast_to((-math.inf, math.inf), (size, 2))
    elif length(value) == size and getattr(value, "ndim", 1) != 2:  # a sequence of windows
        value = frames.rows_by_name("time_windows", value, names)
        value = [(None, None) if window is None else window for window in value]
        if any(map(_is_nested, value)):
            return _several_windows(value, names)
    field = _Field("time_windows", names, _empty_side)
    windows = _convert(value, (size, 2), field)
    latest = int(windows[:, 0].argmax())
    if _LATEST_OPENING < windows[latest, 0] < math.inf:
        raise field.refuse(
            (latest,),
            f"the opening {windows[latest, 0]:g} is too large to hold exactly (the limit is "
            "2**52); use a coarser unit, or count from a nearer origin",
        )
    return windows


def _is_nested(window: Any) -> bool:
    if type(window) in (tuple, list) and window and type(window[0]) in _PLAIN:
        return False
    return length(window) is not None and length(next(iter(window), ())) is not None


def _several_windows(value: list[Any], names: Names) -> Floats:
    field = _Field("time_windows", names, _empty_side)
    lists = []
    for node, given in enumerate(value):
        pairs = given if _is_nested(given) else [given]
        windows = [tuple(_numbers(pair, (2,), field, (node,)).tolist()) for pair in pairs]
        if not windows:
            raise field.refuse((node,), "the list of windows is empty; None stands for any time")
        while isinstance(given, np.ndarray) and windows[-2:-1] == windows[-1:]:
            windows.pop()
        lists.append(sorted(windows))
        if len(set(windows)) < len(windows):
            raise field.refuse((node,), "its windows overlap: one is given twice")
    as_windows(np.array([windows[-1] for windows in lists]), len(lists), names)
    most = max(map(len, lists))
    array = np.array([windows + windows[-1:] * (most - len(windows)) for windows in lists])
    array.setflags(write=False)
    return array if most > 1 else array[:, 0]


def windows_of(time_windows: Floats, node: int) -> tuple[tuple[float, float], ...]:
    """The windows of one node, from what `as_windows` made."""
    return tuple(dict.fromkeys(map(tuple, time_windows[node].reshape(-1, 2).tolist())))


def as_number(what: str, value: Any, empty: float | None = None) -> float:
    """One number. ``empty`` is what None stands for, if it is allowed."""
    if value is None and empty is not None:
        return empty
    if isinstance(value, np.float32 | np.float16):
        return float(_widen(np.array([value]))[0])
    if not is_real(value):
        raise InstanceError(f"{what}: {brief(value)} is not a real number")
    try:
        return float(value)
    except (OverflowError, ValueError):
        raise InstanceError(f"{what}: {brief(value)} does not fit in a float") from None


def as_vector(name: str, value: Any, size: int, names: Names, empty: float | None = None) -> Floats:
    """A number for each node, or one for all. None is zeros, and an entry of None is ``empty``."""
    if value is None:
        zeros = np.zeros(size)
        zeros.setflags(write=False)
        return zeros
    if type(value) is not np.ndarray and is_real(value):
        value = [value] * size
    return _convert(value, (size,), _Field(name, names, lambda index: empty))


def as_coordinates(value: Any, size: int, names: Names, geographic: bool) -> Floats:
    """A finite pair for each node; if ``geographic``, a latitude and a longitude."""
    field = _Field("coordinates", names)
    points = _convert(value, (size, 2), field)
    valid = np.abs(points) <= (90, 180) if geographic else np.isfinite(points)
    if not valid.all():
        node = int(valid.all(axis=1).argmin())
        expected = "a latitude within ±90 and a longitude within ±180" if geographic else "finite"
        raise field.refuse((node,), f"{tuple(points[node].tolist())} must be {expected}")
    return points


def _empty_arc(index: tuple[int, ...]) -> float | None:
    return 0.0 if index[0] == index[1] else None


def _empty_side(index: tuple[int, ...]) -> float:
    return math.inf if index[1] else -math.inf


def length(value: Any) -> int | None:
    """The length of a sequence, or None for anything else."""
    if type(value) not in _ROWS and isinstance(value, str | bytes | Mapping | Set):
        return None
    try:
        return len(value)
    except TypeError:
        return None


def _convert(value: Any, shape: tuple[int, ...], field: _Field) -> Floats:
    array: Floats
    if type(value) is np.ndarray and value.shape == shape and value.dtype in _USUAL_TYPES:
        array = value.astype(np.float64, order="C")  # the usual case, without the questions
    else:
        if field.names is not None and not field.is_matrix:
            value = frames.rows_by_name(field.name, value, field.names)
        array = _numbers(value, shape, field, ())
    array.setflags(write=False)
    return array


def _numbers(value: Any, shape: tuple[int, ...], field: _Field, at: tuple[int, ...]) -> Floats:
    """A new array of ``shape``. ``at`` is where ``value`` lies in the whole argument."""
    if hasattr(value, "__array__"):
        found = np.shape(value)
        if found != shape:
            raise _wrong_shape(field, at, f"has shape {found}", shape)
        return _from_array(value, shape, field, at)
    _check_length(value, shape, field, at)
    if len(shape) == 1:
        return _from_entries(list(value), field, at)
    for index, row in enumerate(value):
        _check_length(row, shape[1:], field, (index,))
    array = np.empty(shape)
    for index, row in enumerate(value):
        array[index] = _numbers(row, shape[1:], field, (index,))
    return array


def _check_length(value: Any, shape: tuple[int, ...], field: _Field, at: tuple[int, ...]) -> None:
    found = length(value)
    if found != shape[0]:
        actual = f"is {brief(value)}" if found is None else f"has length {found}"
        raise _wrong_shape(field, at, actual, shape)


def _wrong_shape(
    field: _Field, at: tuple[int, ...], actual: str, shape: tuple[int, ...]
) -> InstanceError:
    if at:
        return field.refuse(at, f"the row {actual}, but must hold {shape[0]} numbers")
    square = "be square, with" if field.is_matrix else "have"
    return InstanceError(
        f"{field.name} {actual}, but for {shape[0]} nodes it must {square} shape {shape}"
    )


def _from_array(value: Any, shape: tuple[int, ...], field: _Field, at: tuple[int, ...]) -> Floats:
    mask = None
    if type(value) is not np.ndarray:
        if hasattr(value, "iloc") and len(shape) == 2 and len(set(value.dtypes)) > 1:
            # A common type would turn booleans into numbers and spoil float32 decimals.
            columns = [np.asarray(value.iloc[:, column]) for column in range(shape[1])]
            return _numbers(list(zip(*columns, strict=True)), shape, field, at)
        if isinstance(value, np.ma.MaskedArray):
            mask = np.ma.getmaskarray(value)
        value = np.asarray(value)
    kind = value.dtype.kind
    if kind == "O":
        entries = value if mask is None else np.where(mask, np.array(None), value)
        return _numbers(entries.tolist(), shape, field, at)
    if kind not in "fiu":
        hint = "; divide by a unit, such as np.timedelta64(1, 's')" if kind == "m" else ""
        raise InstanceError(f"{field.name} must hold real numbers, not {value.dtype.name}{hint}")
    array: Floats
    if kind == "f" and value.itemsize < 8:
        array = _widen(value)
    else:
        array = value.astype(np.float64, order="C")
    if mask is not None:
        for index in zip(*np.nonzero(mask), strict=True):
            array[index] = _entry(None, field, (*at, *map(int, index)))
    return array


def _widen(narrow: np.ndarray[Any, Any]) -> Floats:
    """Read each float32 or float16 as the shortest decimal that it stands for."""
    wide = narrow.astype(np.float64, order="C")
    flat = wide.reshape(-1)
    with np.errstate(all="ignore"):
        for first in range(0, flat.size, _BLOCK):
            block = flat[first : first + _BLOCK]
            exact = block.copy()
            for decimals in range(_EXACT_DECIMALS, -1, -1):
                rounded = exact.round(decimals)
                np.copyto(block, rounded, where=rounded.astype(narrow.dtype) == exact)
    return wide


def _from_entries(entries: Sequence[Any], field: _Field, at: tuple[int, ...]) -> Floats:
    if _PLAIN.issuperset(map(type, entries)):
        try:
            return np.array(entries, dtype=np.float64)
        except OverflowError:
            pass  # The slow path below finds the entry and names it.
    return np.array([_entry(entry, field, (*at, index)) for index, entry in enumerate(entries)])


def _entry(value: Any, field: _Field, index: tuple[int, ...]) -> float:
    if isinstance(value, np.float32 | np.float16):
        return float(_widen(np.array([value]))[0])
    if is_real(value):
        try:
            return float(value)
        except (OverflowError, ValueError):
            problem = f"{brief(value)} does not fit in a float"
    elif value is None:
        problem = "the value is missing" + ("; inf forbids an arc" if field.is_matrix else "")
    else:
        problem = f"{brief(value)} is not a real number"
    fallback = field.empty(index)
    if fallback is not None and (value is None or field.is_matrix):
        return fallback
    raise field.refuse(index, problem)
