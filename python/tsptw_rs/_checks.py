"""Checks of single options and of node indices, each with a message that names the option."""

import math
import numbers
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from tsptw_rs._errors import InputError, OptionError
from tsptw_rs._text import brief, join_words

OBJECTIVES = ("travel", "makespan", "duration", "penalty")
LEAVES = ("earliest", "just_in_time", "latest")
METHODS = ("auto", "lagrangean")
MAX_UINT64 = 2**64 - 1


def unknown_option(unknown: Iterable[str], function: Callable[..., object]) -> OptionError:
    """The error for keywords that ``function`` does not take."""
    import difflib
    import inspect

    known = [
        name
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY or parameter.default is not parameter.empty
    ]
    name = next(iter(unknown))
    close = difflib.get_close_matches(name, known, n=1)
    hint = f"did you mean {close[0]!r}?" if close else f"the options are {join_words(known)}"
    return OptionError(f"unknown option {brief(name)}; {hint}")


def choice(name: str, value: object, choices: Sequence[str]) -> str:
    """One of ``choices``."""
    if isinstance(value, str) and value in choices:
        return choices[choices.index(value)]
    expected = join_words([repr(each) for each in choices], "or")
    raise OptionError(f"{name} must be {expected}, not {brief(value)}")


def flag(name: str, value: object) -> bool:
    """A boolean. Anything else is refused, because the text "false" would count as true."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    raise OptionError(f"{name} must be True or False, not {brief(value)}")


def real(name: str, value: Any, low: float, high: float = math.inf) -> float:
    """A number from ``low`` to ``high``, both included."""
    number = value if type(value) is float else _as_float(value)
    if low <= number <= high:
        return number
    limits = f"of {low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
    raise OptionError(f"{name} must be a number {limits}, not {brief(value)}")


def whole(name: str, value: Any, low: int, high: int = MAX_UINT64) -> int:
    """A whole number from ``low`` to ``high``. A float such as ``1e6`` counts as one."""
    if type(value) is int and low <= value <= high:
        return value
    if _as_float(value).is_integer() and value == int(value) and low <= int(value) <= high:
        return int(value)
    top = "2**64 - 1" if high == MAX_UINT64 else high
    raise OptionError(f"{name} must be a whole number from {low} to {top}, not {brief(value)}")


def _as_float(value: Any) -> float:
    """NaN, which fails every range check, unless ``value`` is a real number."""
    if not is_real(value):
        return math.nan
    try:
        return float(value)
    except (OverflowError, ValueError):
        return math.nan


def is_real(value: object) -> bool:
    """Whether ``value`` is a real number of any type, ``Decimal`` included."""
    if isinstance(value, bool | np.timedelta64):
        return False
    if isinstance(value, numbers.Complex):
        return isinstance(value, numbers.Real)
    return isinstance(value, numbers.Number)


def node_index(name: str, value: Any, size: int, error: type[InputError]) -> int:
    """The index of one of ``size`` nodes."""
    try:
        index = -1 if isinstance(value, bool | np.bool_) else operator.index(value)
    except TypeError:
        index = -1
    if 0 <= index < size:
        return index
    raise error(f"{name}: {brief(value)} is not a node index from 0 to {size - 1}")


def node_indices(name: str, values: object, size: int, error: type[InputError]) -> list[int]:
    """Indices of nodes, in the order given."""
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise error(f"{name} must be a sequence of node indices, not {brief(values)}")
    return [node_index(name, value, size, error) for value in values]
