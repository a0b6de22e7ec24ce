"""Checks of single options and of nodes, each with a message that names the option."""

import math
import numbers
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, SupportsIndex, TypeAlias, TypeVar, get_args

import numpy as np

from tsptw_rs._containers import unwrapped
from tsptw_rs._errors import InputError, OptionError
from tsptw_rs._text import brief, join_words

Objective: TypeAlias = Literal["travel", "makespan", "duration", "penalty"]
Leave: TypeAlias = Literal["earliest", "just_in_time", "latest"]
Method: TypeAlias = Literal["auto", "lagrangean"]
Node: TypeAlias = SupportsIndex | str  # an index or a name
_Word = TypeVar("_Word", bound=str)

OBJECTIVES: tuple[Objective, ...] = get_args(Objective)
LEAVES: tuple[Leave, ...] = get_args(Leave)
METHODS: tuple[Method, ...] = get_args(Method)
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


def choice(name: str, value: object, choices: Sequence[_Word]) -> _Word:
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
    if not is_real(value := unwrapped(value)):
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


def node_index(
    name: str, value: Any, size: int, error: type[InputError], names: Sequence[str] | None = None
) -> int:
    """The index of one of ``size`` nodes. Text is always a name, and a number always an index."""
    if type(value) is int and 0 <= value < size:
        return value
    if isinstance(value, str) and names is not None:
        return _named(name, value, _directory(names), error)
    try:
        index = -1 if isinstance(value, bool | np.bool_) else operator.index(value)
    except TypeError:
        index = -1
    if 0 <= index < size:
        return index
    hint = ", and the nodes have no names" if isinstance(value, str) else ""
    raise error(f"{name}: {brief(value)} is not a node index from 0 to {size - 1}{hint}")


def node_indices(
    name: str,
    values: object,
    size: int,
    error: type[InputError],
    names: Sequence[str] | None = None,
) -> list[int]:
    """Indices of nodes, in the order given."""
    nodes = listed_nodes(name, values, error)
    if names is not None and any(isinstance(node, str) for node in nodes):
        known = _directory(names)
        nodes = [_named(name, n, known, error) if isinstance(n, str) else n for n in nodes]
    return [node_index(name, node, size, error) for node in nodes]


def listed_nodes(name: str, values: object, error: type[InputError]) -> list[Any]:
    """The entries of what should be a sequence of nodes."""
    if isinstance(values := unwrapped(values), np.ndarray):
        values = values.tolist()
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise error(f"{name} must be a sequence of node indices or names, not {brief(values)}")
    return [value if type(value) is int else unwrapped(value) for value in values]


def _composed(text: str) -> str:
    """One spelling of each accented letter."""
    if text.isascii():
        return text
    from unicodedata import normalize

    return normalize("NFC", text)


def _directory(names: Sequence[str]) -> dict[str, list[int]]:
    nodes: dict[str, list[int]] = {}
    for node, name in enumerate(names):
        nodes.setdefault(_composed(name), []).append(node)
    return nodes


def _named(name: str, text: str, known: Mapping[str, list[int]], error: type[InputError]) -> int:
    text = str(text)  # not NumPy's subclass, whose repr names its type
    nodes = known.get(_composed(text), [])
    if len(nodes) == 1:
        return nodes[0]
    if nodes:
        sharing = join_words([*map(str, nodes[:5]), *(["others"] if nodes[5:] else [])])
        raise error(f"{name}: stops {sharing} are all named {brief(text)}; give an index")
    import difflib

    close = difflib.get_close_matches(text[:100], known, n=1)
    hint = f"; did you mean {brief(close[0])}?" if close else ""
    raise error(f"{name}: no stop is named {brief(text)}{hint}")
