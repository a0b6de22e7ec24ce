"""Numbers and users' text as they appear in messages and tables."""

import math
import re
import reprlib
from collections.abc import Sequence

from tsptw_rs._core import CoreInputError

# Control characters, line separators, direction overrides and lone surrogates.
_UNPRINTABLE = "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"


def printable(text: str) -> str:
    """Spell out the characters that a terminal would obey instead of showing."""
    if text.isprintable():
        return text
    return re.sub(_UNPRINTABLE, lambda match: ascii(match.group())[1:-1], text)


def brief(value: object) -> str:
    """A value that was refused, short enough for a one-line message."""
    if isinstance(value, int) and value.bit_length() > 128:
        return f"an integer of {value.bit_length()} bits"
    return printable(reprlib.repr(value))


def format_number(value: float, decimals: int = 6) -> str:
    """Plain notation without trailing zeros."""
    if not math.isfinite(value):
        return str(value)
    return f"{round(value, decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(".")


def join_words(words: Sequence[str], conjunction: str = "and") -> str:
    """``a, b and c``."""
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"


def label(node: int, names: Sequence[str] | None) -> str:
    """How an error refers to a node."""
    if names is None or not 0 <= node < len(names):
        return f"stop {node}"
    return f"stop {node} ({printable(names[node])})"


def core_message(error: CoreInputError, names: Sequence[str] | None) -> str:
    """The core's message, with its nodes named."""
    template, nodes = error.args
    return re.sub(r"\{(\d+)\}", lambda match: label(nodes[int(match.group(1))], names), template)
