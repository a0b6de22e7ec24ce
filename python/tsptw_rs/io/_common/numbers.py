"""Numbers in the formats that separate them by white space, and checks that name the line."""

import math
import re
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tsptw_rs._core import parse_numbers
from tsptw_rs.io._common.source import Line, Source, quoted

Floats: TypeAlias = NDArray[np.float64]

_NUMBER = re.compile(r"[+-]?(([0-9]+(\.[0-9]*)?|\.[0-9]+)(e[+-]?[0-9]+)?|inf|infinity|nan)", re.I)


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def whole_number(source: Source, word: str, what: str, line: int) -> int:
    if not re.fullmatch(r"[+-]?[0-9]{1,18}(\.0*)?", word):
        raise source.error(f"{what} must be a whole number, not {quoted(word)}", line)
    return int(word.partition(".")[0])


def numbers(source: Source, line: Line) -> Floats:
    """Every number on a line."""
    values = parse_numbers(line.text if line.text.isascii() else " ".join(line.text.split()))
    if values is None:
        word = next((word for word in line.text.split() if not is_number(word)), line.text)
        hint = "; separate numbers by spaces and write decimals with a point" * ("," in word)
        raise source.error(f"{quoted(word)} is not a number{hint}", line.number)
    # A number too large for a float must not pass for "inf", which has a meaning.
    if (infinite := np.isinf(values).sum()) and infinite > line.text.lower().count("inf"):
        raise source.error("a number is too large", line.number)
    return values


def row(source: Source, line: Line, length: int, what: str) -> Floats:
    values = numbers(source, line)
    if len(values) != length:
        raise source.error(f"{what} needs {length} numbers but has {len(values)}", line.number)
    return values


def check_arcs(source: Source, values: Floats, origin: int, line: int | None) -> None:
    """Check one row of a matrix, whose diagonal may hold anything."""
    if values.min() >= 0:
        return
    for target in np.flatnonzero(~(values >= 0)):
        if target != origin:
            raise source.error(
                f"the travel time from node {origin} to node {target} is {values[target]:g}; "
                "it must be zero or more",
                line,
            )


def check_window(source: Source, window: Sequence[float] | Floats, stop: str, line: int) -> None:
    opens, closes = window
    if math.isnan(opens) or math.isnan(closes):
        fault = "holds NaN"
    elif closes < 0:
        fault = "closes at a negative time"
    elif opens == math.inf:
        fault = "never opens"
    elif closes < opens:
        fault = f"closes at {spell(closes)}, before it opens at {spell(opens)}"
    else:
        return
    raise source.error(f"the window of {stop} {fault}", line)


def check_service(source: Source, service: float, stop: str, line: int) -> None:
    if not 0 <= service < math.inf:
        raise source.error(
            f"the service time of {stop} is {service:g}; it must be finite and zero or more", line
        )


def check_point(source: Source, point: Floats, stop: str, line: int) -> None:
    if not (np.abs(point) < 1e150).all():  # beyond this, squares overflow
        raise source.error(f"the coordinates of {stop} are NaN or too large", line)


def spell(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


def spell_row(values: Floats) -> str:
    return " ".join(map(spell, values.tolist()))
