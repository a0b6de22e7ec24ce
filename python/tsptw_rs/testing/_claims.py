"""Read what a heuristic returns: its tour or plan, and what it says about that."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from tsptw_rs._checks import is_real
from tsptw_rs._containers import unwrapped
from tsptw_rs._fleet.plan import Plan
from tsptw_rs.testing._numbers import DECIMALS

# The relative error of one rounding in each narrow float type.
_FLOAT32 = 2.0**-24
_ROUNDOFF = {"bfloat16": 2.0**-8, "float16": 2.0**-11, "float32": _FLOAT32}
WHOLE_IN_FLOAT32 = 2**24  # a float32 holds every whole number up to this one


class Figure(NamedTuple):
    """A claimed value or bound, with the precision of the type that it came in."""

    number: float  # NaN if what was given is no number
    text: str
    roundoff: float  # 0 for a float64 or an integer
    may_be_float32: bool = False  # as is the Python float that a tensor's ``item()`` gives

    @classmethod
    def read(cls, given: Any) -> "Figure | None":
        """The figure in a number, or in an array or a tensor of one entry. None stays None."""
        number = unwrapped(given)
        if isinstance(number, np.ndarray) and number.size == 1:
            number = number.ravel()[0]
        if number is None:
            return None
        types = f"{getattr(given, 'dtype', '')} {getattr(number, 'dtype', '')}"
        roundoff = next((error for name, error in _ROUNDOFF.items() if name in types), 0.0)
        if not is_real(number) and not (roundoff and np.ndim(number) == 0):
            return cls(math.nan, repr(given), 0.0)
        with np.errstate(over="ignore"):
            fits = isinstance(number, float) and float(np.float32(number)) == number
        return cls(float(number), str(number), roundoff, fits)

    def error(self, true: float, terms: int, cancelled: float) -> float:
        """How far from ``true`` the type can put a sum of so many ``terms``.

        ``cancelled`` is the size of the numbers that cancel in the sum, but leave their rounding.
        """
        if self.roundoff > _FLOAT32:
            # The worst case would excuse almost any 16-bit figure, so this is the usual case.
            return (2 + math.sqrt(terms)) * self.roundoff * (true + cancelled)
        is_short = round(self.number, DECIMALS) == self.number
        if self.roundoff or (self.may_be_float32 and not is_short):
            return (2 + terms) * _FLOAT32 * (true + cancelled)
        # A number such as 12.5 fits a float32 without having been one, so it gets less allowance.
        are_whole = self.number.is_integer() and true.is_integer() and true < WHOLE_IN_FLOAT32
        return (2 + terms) * _FLOAT32 * true if self.may_be_float32 and not are_whole else 0.0


class Claims(NamedTuple):
    """The parts of an answer. Each is None if the answer lacks it."""

    solution: Any  # a tour, or a fleet's routes
    value: Figure | None
    bound: Figure | None
    status: object


def read_claims(answer: Any, key: str) -> Claims:
    """The parts of an answer that holds its solution under ``key``, or that is the solution."""
    if isinstance(answer, Mapping) and key in answer:
        parts = dict(answer)
    elif type(answer) is tuple and len(answer) == 2 and _is_solution_and_value(*answer):
        parts = {key: answer[0], "value": answer[1]}
    else:
        parts = {name: getattr(answer, name, None) for name in ("value", "lower_bound", "status")}
        parts[key] = getattr(answer, key, answer)
        if parts[key] is answer and callable(parts["value"]):  # a method of a tensor
            del parts["value"]
    if isinstance(answer, Plan) and parts.get("routes") is not None:
        parts[key] = answer  # Only the plan knows which vehicle drives each route.
    value, bound = (Figure.read(parts.get(name)) for name in ("value", "lower_bound"))
    return Claims(parts[key], value, bound, parts.get("status"))


def _is_solution_and_value(first: object, second: object) -> bool:
    held = unwrapped(second)
    is_one_float = isinstance(held, np.ndarray) and held.size == 1 and held.dtype.kind == "f"
    return (first is None or is_sequence(first)) and (is_one_float or not is_sequence(held))


def is_sequence(value: object) -> bool:
    """Whether ``value`` lists entries, as a tour does, and is not a single node or number."""
    value = unwrapped(value)
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def entries_of(sequence: Any) -> list[Any]:
    """The entries of a list, an array or a tensor, with NumPy's numbers as Python's."""
    sequence = unwrapped(sequence)
    if isinstance(sequence, np.ndarray) and sequence.ndim > 1 and len(sequence) == 1:
        sequence = sequence[0]  # a batch of one
    entries = map(unwrapped, sequence)
    return [entry.item() if isinstance(entry, np.number) else entry for entry in entries]
