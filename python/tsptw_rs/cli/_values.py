"""The values that flags take. The library checks their ranges."""

import math
import re
from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal, InvalidOperation
from typing import Any, TypeAlias

# For each keyword of the library: the name of its value, its type, and help with {} as the default.
Flags: TypeAlias = dict[str, tuple[str, Callable[[str], object], str]]

_SIZE = re.compile(r"(\d{1,18}(?:\.\d+)?) ?(?:([kmgt])(i?))?b", re.IGNORECASE)


def add_flags(add: Callable[..., object], flags: Flags, defaults: Mapping[str, Any] | None) -> None:
    """Call a parser's ``add_argument`` for each keyword, spelt with dashes."""
    for name, (metavar, kind, text) in flags.items():
        text = text.format((defaults or {}).get(name))
        add(f"--{name.replace('_', '-')}", metavar=metavar, type=kind, help=text)


def given(arguments: Namespace, names: Iterable[str]) -> dict[str, Any]:
    """Those of ``names`` that were on the command line. The defaults are the library's."""
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def number(text: str) -> float:
    """Any real number."""
    try:
        return float(text)
    except ValueError:
        raise ArgumentTypeError(f"expected a number, not {text!r}") from None


def whole(text: str) -> int:
    """A whole number, also in the form ``1e9``."""
    try:
        value = Decimal(text)
    except InvalidOperation:
        value = Decimal("nan")
    if not value.is_finite() or value.adjusted() > 30 or value != int(value):
        raise ArgumentTypeError(f"expected a whole number of at most 30 digits, not {text!r}")
    return int(value)


def seconds(text: str) -> float:
    """A number of seconds, or ``none``."""
    return math.inf if text.lower() == "none" else number(text)


def share(text: str) -> float:
    """``0.01`` or ``1%``."""
    return number(text[:-1]) / 100 if text.endswith("%") else number(text)


def size(text: str) -> int:
    """Bytes. The unit is required, since a bare 200 is more likely meant as megabytes."""
    match = _SIZE.fullmatch(text)
    if match is None:
        raise ArgumentTypeError(f"expected a size such as 200MB or 1GiB, not {text!r}")
    amount, prefix, binary = match.groups()
    power = "kmgt".index(prefix.lower()) + 1 if prefix else 0
    return int(Decimal(amount) * (1024 if binary else 1000) ** power)


def file_name(text: str) -> str:
    """A path. An unset shell variable gives an empty one, which would mean this folder."""
    if not text:
        raise ArgumentTypeError("the file name is empty")
    return text
