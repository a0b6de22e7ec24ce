"""The options of `read`, checked once."""

import difflib
import math
import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, Literal, Self, TypeAlias
from unicodedata import normalize

from tsptw_rs._errors import OptionError

Unit: TypeAlias = Literal["milliseconds", "seconds", "minutes", "hours"]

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


@dataclass(frozen=True, kw_only=True)
class Options:
    """None means not given."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    matrix: Any = None  # a path, an array, a frame, lists or dictionaries
    matrix_unit: Unit | None = None
    time_unit: Unit | None = None
    service_unit: Unit | None = None
    speed: float | None = None
    rounding: Literal["none", "nearest", "floor", "ceil"] | None = None
    decimals: int | None = None
    start: int | str | None = None
    end: int | str | None = None
    open_route: bool | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        known = [field.name for field in fields(cls)]
        for name in given:
            if name not in known:
                raise OptionError(f"unknown option {name!r}{suggestion(name, known)}")
        return cls(**{k: _checked(k, v) for k, v in given.items() if v is not None})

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


def node_index(option: str, node: int | str, names: Sequence[str] | None, count: int) -> int:
    """The node that `start` or `end` means: a name, or else an index."""
    if isinstance(node, str):
        node, names = normalize("NFC", node), [normalize("NFC", name) for name in names or ()]
        if node in names:
            if names.count(node) > 1:
                raise OptionError(f"the {option} option names several stops; give an index")
            return names.index(node)
        if not (node.isdecimal() and len(node) < 10):
            hint = suggestion(node, names)
            raise OptionError(f"the {option} option names no stop: {node!r}{hint}")
    if not 0 <= int(node) < count:
        raise OptionError(f"the {option} option must be from 0 to {count - 1}, not {node}")
    return int(node)


def _checked(name: str, value: Any) -> Any:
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
        case "open_route":
            valid, wanted = isinstance(value, bool), "true or false"
            value = None if value is False else value
        case "matrix":
            held = isinstance(value, list | tuple | Mapping) or hasattr(value, "__array__")
            valid = held or bool(text) or hasattr(value, "__fspath__")
            wanted = "the path of a file, an array, a frame or a service's reply"
        case _:
            valid, wanted = bool(text), "a name"
    if not valid:
        raise OptionError(f"the {name} option must be {wanted}, not {value!r}")
    return value
