"""Turns whatever holds numbers into a private array. Every array argument comes through here.

Types and shapes are checked here, and the core checks the values. The ``read_`` functions leave a
float32 as it is, for `floats.widened`. The ``as_`` functions give float64. Either way, an array of
float64 is a read-only copy.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from tsptw_rs._checks import is_real
from tsptw_rs._containers import unwrapped
from tsptw_rs._core import MAX_NODES
from tsptw_rs._errors import InstanceError
from tsptw_rs._instance import frames
from tsptw_rs._instance.floats import WIDE, Reals, as_given, widened
from tsptw_rs._instance.floats import Floats as Floats
from tsptw_rs._text import brief, label

Names = tuple[str, ...] | None

_ROWS = frozenset({np.ndarray, list, tuple})
_LISTS = frozenset({list, tuple})
_DOUBLE, _SINGLE, _WHOLE = map(np.dtype, (np.float64, np.float32, np.int64))
_PLAIN = frozenset({int, float, np.float64, np.int64})
_NARROW: dict[type, int] = {np.float32: 4, np.float16: 2}  # with their bytes
_SCALARS = _PLAIN.union(_NARROW)
_ANY_TIME = np.array([-math.inf, math.inf]).tobytes()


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
    if type(value) is np.ndarray and value.ndim == 2 and 0 < len(value) <= MAX_NODES:
        return len(value)
    size = length(value)
    if size is None:
        raise InstanceError(f"{name} must have a row for each node, not be {brief(value)}")
    if size == 0:
        raise InstanceError(f"{name} is empty: an instance needs at least one node")
    if len(shape := getattr(value, "shape", ())) > 2:
        raise InstanceError(
            f"{name} has shape {tuple(shape)}, but one instance has a square matrix, or a pair for "
            "each node; for a batch, make an instance of each entry and call solve_many"
        )
    if size > MAX_NODES:
        raise InstanceError(f"{name} has {size} nodes, and the limit is {MAX_NODES}")
    return size


def read_matrix(name: str, value: Any, size: int, names: Names) -> Reals:
    """A square matrix. Only its diagonal may be empty."""
    if (array := _usual(value, (size, size))) is not None:
        return array
    if type(value) not in _ROWS:
        value = frames.matrix_by_name(name, value, names)
    return _convert(value, (size, size), _Field(name, names, _empty_arc, is_matrix=True))


def as_matrix(name: str, value: Any, size: int, names: Names) -> Floats:
    """`read_matrix`, for a matrix that is a kind of its own."""
    return widened(read_matrix(name, value, size, names))[0]


def as_distances(value: Any, size: int, names: Names) -> Floats:
    """A matrix of lengths."""
    matrix = as_matrix("distances", value, size, names)
    require_lengths("distances", matrix, names, "if it is unknown")
    return matrix


def require_lengths(name: str, matrix: Reals, names: Names, use_of_inf: str) -> None:
    """Refuse a negative cell or NaN, in a matrix that the core does not check by this name."""
    valid = matrix >= 0
    np.fill_diagonal(valid, True)
    if not valid.all():
        arc = divmod(int(valid.argmin()), len(matrix))
        problem = f"{matrix[arc]:g} must be 0 or more, or inf {use_of_inf}"
        raise _Field(name, names, is_matrix=True).refuse(arc, problem)


def read_windows(value: Any, size: int, names: Names) -> Reals:
    """``(open, close)`` for each node, infinite on a side that has no limit.

    If some node has several, the shape is ``(size, most, 2)``, and a node repeats its last one.
    """
    if (array := _usual(value, (size, 2))) is not None:
        return array
    if value is None:
        return np.frombuffer(_ANY_TIME * size).reshape(size, 2)
    field = _Field("time_windows", names, _empty_side)
    value = unwrapped(frames.rows_by_name(field.name, value, names))
    if getattr(value, "ndim", 1) != 2 and length(value) == size:  # a sequence of windows
        value = [(None, None) if window is None else unwrapped(window) for window in value]
    if type(value) is list and len(value) == size and any(map(_is_nested, value)):
        return _several_windows(value, field)
    return _convert(value, (size, 2), field)


def _is_nested(window: Any) -> bool:
    if type(window) in _LISTS and window and type(window[0]) in _SCALARS:
        return False
    return length(window) is not None and length(next(iter(window), ())) is not None


def _several_windows(value: list[Any], field: _Field) -> Reals:
    lists, sizes = [], []
    for node, given in enumerate(value):
        pairs = list(given) if _is_nested(given) else [given]
        if not pairs:
            raise field.refuse((node,), "the list of windows is empty; None stands for any time")
        own = _from_rows(pairs, 2, field, [(node,)] * len(pairs))
        windows = list(map(tuple, own.tolist()))
        while isinstance(given, np.ndarray) and windows[-2:-1] == windows[-1:]:
            windows.pop()
        if len(set(windows)) < len(windows):
            raise field.refuse((node,), "its windows overlap: one is given twice")
        lists.append(sorted(windows))
        sizes.append([[own.itemsize]])
    most = max(map(len, lists))
    padded = np.array([windows + windows[-1:] * (most - len(windows)) for windows in lists])
    array = as_given(padded, sizes)
    array = array if most > 1 else array.reshape(-1, 2)
    array.setflags(write=False)
    return array


def windows_of(time_windows: Floats, node: int) -> tuple[tuple[float, float], ...]:
    """The windows of one node, from what `as_windows` made."""
    return tuple(dict.fromkeys(map(tuple, time_windows[node].reshape(-1, 2).tolist())))


def read_numbers(entries: Iterable[tuple[str, Any, float | None]]) -> Reals:
    """Single numbers, each with what it is and what None stands for, if None is allowed."""
    numbers = []
    for what, value, empty in entries:
        number = empty if value is None and empty is not None else _number(value)
        if isinstance(number, str):
            raise InstanceError(f"{what}: {number}")
        numbers.append(number)
    return _packed(numbers)


def read_vector(
    name: str, value: Any, size: int, names: Names, empty: float | None = None
) -> Reals:
    """A number for each node, or one for all. None is zeros, and an entry of None is ``empty``."""
    if value is None:
        return np.frombuffer(bytes(WIDE * size))
    if (array := _usual(value, (size,))) is not None:
        return array
    if not getattr(value, "ndim", 0) and is_real(number := unwrapped(value)):
        value = [number] * size
    return _convert(value, (size,), _Field(name, names, lambda index: empty))


def as_vector(name: str, value: Any, size: int, names: Names, empty: float | None = None) -> Floats:
    """`read_vector`, for numbers that are a kind of their own."""
    return widened(read_vector(name, value, size, names, empty))[0]


def read_amounts(name: str, value: Any, size: int, names: Names) -> Reals:
    """A row for each node and a column for each dimension. None, or a bare 0, is nothing at all."""
    rows = unwrapped(frames.rows_by_name(name, value, names))
    if length(rows) != size:
        return read_vector(name, rows, size, names).reshape(size, 1)
    field = _Field(name, names, lambda index: 0.0)
    if isinstance(rows, np.ndarray) and rows.ndim <= 2 and rows.size and rows.dtype.kind != "O":
        return _convert(rows, rows.shape, field).reshape(size, -1)
    rows = [unwrapped(row) for row in rows]
    rows = [row if length(row) is not None else (row,) for row in rows]
    widths = {node: len(row) for node, row in enumerate(rows) if not _is_nothing(row)}
    first, width = next(iter(widths.items()), (0, 1))
    for node, own in widths.items():
        if own == 0:
            raise InstanceError(
                f"{name}, {label(node, names)} is empty: give a number, or one for each dimension"
            )
        if own != width:
            raise InstanceError(
                f"{name}: amounts must all have one length, but that of {label(first, names)} "
                f"is {width} and that of {label(node, names)} is {own}"
            )
    rows = [row if node in widths else (0,) * width for node, row in enumerate(rows)]
    return _convert(rows, (size, width), field)


def _is_nothing(amount: Sequence[Any]) -> bool:
    return len(amount) == 1 and (amount[0] is None or (is_real(amount[0]) and amount[0] == 0))


def as_coordinates(value: Any, size: int, names: Names, geographic: bool) -> Floats:
    """A finite pair for each node; if ``geographic``, a latitude and a longitude."""
    field, given = _Field("coordinates", names), _usual(value, (size, 2))
    (points,) = widened(_convert(value, (size, 2), field) if given is None else given)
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
        is_scalar = value is None or type(value) in _SCALARS
        held = value if is_scalar else unwrapped(value)
        return len(held) if getattr(held, "ndim", 0) else None


def _usual(value: Any, shape: tuple[int, ...]) -> Reals | None:
    """What `_convert` gives for a NumPy array of a usual type, without its questions."""
    if type(value) is not np.ndarray or value.shape != shape:
        return None
    if (kind := value.dtype) is _DOUBLE or kind is _WHOLE:
        array = value.astype(_DOUBLE, "C")
        array.setflags(write=False)
        return array
    return value if kind is _SINGLE else None


def _convert(value: Any, shape: tuple[int, ...], field: _Field) -> Reals:
    if field.names is not None and not field.is_matrix:
        value = frames.rows_by_name(field.name, value, field.names)
    array = _numbers(value, shape, field, ())
    if array.itemsize == WIDE:
        array.setflags(write=False)
    return array


def _numbers(value: Any, shape: tuple[int, ...], field: _Field, at: tuple[int, ...]) -> Reals:
    """An array of ``shape``, new unless it is narrow. ``at`` is where it lies in the argument."""
    if type(value) not in _LISTS:
        if (found := getattr(value, "shape", shape)) == shape:  # before anything is allocated
            value = unwrapped(value)
            found = getattr(value, "shape", shape)
        if found != shape:
            raise _wrong_shape(field, at, f"has shape {tuple(found)}", shape)
        if isinstance(value, np.ndarray):
            return _from_array(value, field, at)
    _check_length(value, shape, field, at)
    if len(shape) == 1:
        return _from_entries(list(value), field, at)
    return _from_rows(value, shape[1], field, [(index,) for index in range(shape[0])])


def _from_rows(
    rows: Sequence[Any], width: int, field: _Field, places: Sequence[tuple[int, ...]]
) -> Reals:
    for row, at in zip(rows, places, strict=True):
        if type(row) not in _LISTS or len(row) != width:
            _check_length(row, (width,), field, at)
    if _LISTS.issuperset(map(type, rows)):
        array = _of_one_type(rows, set(map(type, chain.from_iterable(rows))))
        if array is not None:
            return array
    values, sizes = np.empty((len(rows), width)), []
    for index, (row, at) in enumerate(zip(rows, places, strict=True)):
        values[index] = own = _numbers(row, (width,), field, at)
        sizes.append([own.itemsize])
    return as_given(values, sizes)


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


def _from_array(value: np.ndarray[Any, Any], field: _Field, at: tuple[int, ...]) -> Reals:
    mask = None
    if type(value) is not np.ndarray:
        value, mask = np.asarray(value), np.ma.getmaskarray(value)
    kind = value.dtype.kind
    if kind == "O":
        entries = value if mask is None else np.where(mask, np.array(None), value)
        return _numbers(entries.tolist(), value.shape, field, at)
    if kind not in "fiu":
        hint = "; divide by a unit, such as np.timedelta64(1, 's')" if kind == "m" else ""
        raise InstanceError(f"{field.name} must hold real numbers, not {value.dtype.name}{hint}")
    is_narrow = kind == "f" and value.itemsize < WIDE
    if is_narrow and mask is None:
        return value
    array: Reals = value.astype(value.dtype if is_narrow else np.float64, order="C")
    for index in () if mask is None else zip(*np.nonzero(mask), strict=True):
        array[index] = _entry(None, field, (*at, *map(int, index)))
    return array


def _from_entries(entries: Sequence[Any], field: _Field, at: tuple[int, ...]) -> Reals:
    array = _of_one_type(entries, set(map(type, entries)))
    if array is not None:
        return array
    return _packed([_entry(entry, field, (*at, index)) for index, entry in enumerate(entries)])


def _of_one_type(entries: Sequence[Any], types: set[type]) -> Reals | None:
    """The array of entries of these ``types``, if they need no look one by one."""
    if _PLAIN.issuperset(types):
        try:
            return np.array(entries, dtype=np.float64)
        except OverflowError:
            return None  # The slow path finds the entry and names it.
    return np.array(entries, dtype=types.pop()) if len(types) == 1 and types <= _SCALARS else None


def _packed(numbers: Sequence[Any]) -> Reals:
    values = np.array(numbers, dtype=np.float64)
    if _NARROW.keys().isdisjoint(map(type, numbers)):
        return values
    return as_given(values, [_NARROW.get(type(number), WIDE) for number in numbers])


def _number(value: Any) -> Any:
    """A float, or a narrow float as it is, or else a sentence that says what is wrong."""
    if type(value := unwrapped(value)) in _NARROW:
        return value
    if not is_real(value):
        return f"{brief(value)} is not a real number"
    try:
        return float(value)
    except (OverflowError, ValueError):
        return f"{brief(value)} does not fit in a float"


def _entry(value: Any, field: _Field, index: tuple[int, ...]) -> Any:
    if value is None:
        number = "the value is missing" + ("; inf forbids an arc" if field.is_matrix else "")
    elif not isinstance(number := _number(value), str):
        return number
    fallback = field.empty(index)
    if fallback is not None and (value is None or field.is_matrix):
        return fallback
    raise field.refuse(index, number)


def same(first: Floats | None, second: Floats | None, *, skip_diagonal: bool = False) -> bool:
    """Whether two arrays, each of which may be None, hold the same numbers."""
    if first is None or second is None:
        return first is second
    if first.shape != second.shape:
        return False
    equal = first == second
    if skip_diagonal:
        np.fill_diagonal(equal, True)
    return bool(equal.all())
