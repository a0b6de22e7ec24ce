"""The options of `read`, checked once."""

import difflib
import math
import operator
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, fields
from itertools import islice
from numbers import Real
from typing import Any, Literal, Self, TypeAlias, TypedDict, cast
from unicodedata import normalize

from tsptw_rs._checks import is_real
from tsptw_rs._errors import OptionError
from tsptw_rs._text import printable

Unit: TypeAlias = Literal["milliseconds", "seconds", "minutes", "hours"]
UnitName: TypeAlias = Unit | Literal["ms", "s", "sec", "min", "h", "hr", "second", "minute", "hour"]
Rounding: TypeAlias = Literal["none", "nearest", "floor", "ceil"]
ColumnChoices: TypeAlias = Mapping[str, str | Sequence[str] | None]  # as a caller gives them
Choices: TypeAlias = tuple[tuple[str, str | None], ...]  # fields and their headers

MILLISECONDS: dict[Unit, int] = {
    "milliseconds": 1,
    "seconds": 1_000,
    "minutes": 60_000,
    "hours": 3_600_000,
}
_SPELLINGS: dict[Unit, str] = {
    "milliseconds": "ms msec millis millisecond milliseconds",
    "seconds": "s sec secs second seconds",
    "minutes": "min mins minute minutes",
    "hours": "h hr hrs hour hours",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}


def suggestion(word: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(word[:100], list(known), n=1)
    return f" (did you mean {close[0]!r}?)" if close else ""


class ReadOptions(TypedDict, total=False):
    """As a caller gives them."""

    encoding: str | None
    delimiter: str | None
    decimal: str | None
    sheet: str | None
    columns: ColumnChoices | None
    matrix: Any
    matrix_unit: UnitName | None
    time_unit: UnitName | None
    service_unit: UnitName | None
    speed: float | None
    rounding: Rounding | None
    decimals: int | None
    start: int | str | None
    end: int | str | None
    open_route: bool | None
    depot: str | Iterable[float] | None
    shift: str | Iterable[object] | None
    free_start: bool | None
    finish_by_close: bool | None


@dataclass(frozen=True, kw_only=True)
class Options:
    """None means not given."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    columns: Choices | None = None
    matrix: Any = None  # a path, an array, a frame, lists or dictionaries
    matrix_unit: Unit | None = None
    time_unit: Unit | None = None
    service_unit: Unit | None = None
    speed: float | None = None
    rounding: Rounding | None = None
    decimals: int | None = None
    start: int | str | None = None
    end: int | str | None = None
    open_route: bool | None = None
    depot: str | tuple[float, float] | None = None
    shift: str | tuple[Any, Any] | None = None
    free_start: bool | None = None
    finish_by_close: bool | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any], besides: Sequence[str] = ()) -> Self:
        """`besides` are the names that the caller deals with."""
        known = [*(field.name for field in fields(cls)), *besides]
        for name in given:
            if name not in known:
                raise OptionError(f"unknown option {name!r}{suggestion(name, known)}")
        return cls(
            **{
                k: checked_option(k, v)
                for k, v in given.items()
                if v is not None and k not in besides
            }
        )

    def allow_only(self, allowed: Iterable[str], what: str) -> None:
        for field in fields(self):
            if getattr(self, field.name) is not None and field.name not in allowed:
                raise OptionError(f"the {field.name} option does not apply to {what}")

    def distances(self, rounding: str = "none") -> dict[str, Any]:
        """Keywords for `Instance.from_coordinates`, given the format's own rounding."""
        rounding = self.rounding or rounding
        if self.decimals and rounding == "none":
            raise OptionError("the decimals option needs the rounding option")
        return {"rounding": rounding, "decimals": self.decimals or 0}


def name_key(name: str) -> str:
    """What is left of a name after a sheet has been written, opened, typed in and saved."""
    words = normalize("NFKC", name).removeprefix("'").split()
    key = printable(" ".join(words)).casefold()
    return key.lstrip("0") or "0" if key.isdecimal() else key


def node_index(option: str, node: int | str, names: Sequence[str] | None, count: int) -> int:
    """The node that `start` or `end` means: a name, or else an index."""
    if isinstance(node, str):
        node, names = normalize("NFC", node), [normalize("NFC", name) for name in names or ()]
        if node in names:
            if names.count(node) > 1:
                raise OptionError(f"the {option} option names several stops; give an index")
            return names.index(node)
        alike = [i for i, name in enumerate(names) if name_key(name) == name_key(node)]
        if len(alike) == 1 and not node.isdecimal():
            return alike[0]
        if not (node.isdecimal() and len(node) < 10):
            hint = suggestion(node, names)
            raise OptionError(f"the {option} option names no stop: {node!r}{hint}")
    if not 0 <= int(node) < count:
        raise OptionError(f"the {option} option must be from 0 to {count - 1}, not {node}")
    return int(node)


def _pair(value: Any) -> tuple[Any, ...] | None:
    if isinstance(value, str | bytes | Mapping | Set) or not isinstance(value, Iterable):
        return None
    items = tuple(islice(value, 3))
    return items if len(items) == 2 else None


def _is_finite(value: object) -> bool:
    return is_real(value) and abs(cast(float, value)) < 1e100


def _choices(value: Any) -> Choices | None:
    if not isinstance(value, Mapping):
        return None
    pairs = [
        (field, str(header) if type(header) is int else header)
        for field, given in value.items()
        for header in (given if isinstance(given, list | tuple) else [given])
    ]
    valid = all(isinstance(f, str) and isinstance(h, str | None) for f, h in pairs)
    return tuple((field.strip(), header) for field, header in pairs) if valid else None


def checked_option(name: str, value: Any) -> Any:
    """The value in the form that `Options` holds."""
    text = value if isinstance(value, str) else ""
    whole = hasattr(value, "__index__") and not isinstance(value, bool)
    match name:
        case "matrix_unit" | "time_unit" | "service_unit":
            valid, wanted = text.lower() in UNITS, "milliseconds, seconds, minutes or hours"
            value = UNITS.get(text.lower(), value)
        case "delimiter":
            value = "\t" if text in ("tab", r"\t") else value
            valid, wanted = bool(text) and len(value) == 1 and value not in '"\r\n', "one character"
        case "decimal":
            valid, wanted = text in (".", ","), "'.' or ','"
        case "rounding":
            valid = text in ("none", "nearest", "floor", "ceil")
            wanted = "none, nearest, floor or ceil"
        case "speed":
            valid = isinstance(value, Real) and 0 < float(value) < math.inf
            wanted = "a positive number"
        case "decimals":
            valid, wanted = whole and 0 <= value <= 6, "a whole number from 0 to 6"
        case "start" | "end":
            valid, wanted = whole or bool(text), "a stop's name or index"
            value = operator.index(value) if whole else value
        case "open_route" | "free_start" | "finish_by_close":
            valid, wanted = isinstance(value, bool), "true or false"
            value = None if value is False else value
        case "columns" | "vehicle_columns":
            choices = _choices(value)
            valid, wanted = choices is not None, "a dictionary such as {'close': 'Deliver by'}"
            value = value if choices is None else choices or None
        case "depot":
            pair = _pair(value)
            valid = bool(text) or (pair is not None and all(map(_is_finite, pair)))
            wanted = "a pair of coordinates or a name"
            value = tuple(map(float, pair)) if valid and pair else value
        case "shift":
            value = _pair(value) or value
            valid, wanted = bool(text) or _pair(value) is not None, "a window such as '8:00-17:00'"
        case "matrix":
            held = isinstance(value, list | tuple | Mapping) or hasattr(value, "__array__")
            valid = held or bool(text) or hasattr(value, "__fspath__")
            wanted = "the path of a file, an array, a frame or a service's reply"
        case _:
            valid, wanted = bool(text), "a name"
    if not valid:
        raise OptionError(f"the {name} option must be {wanted}, not {value!r}")
    return value
