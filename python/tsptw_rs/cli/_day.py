"""The flags for a real day, and the way out of an impossible one."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import replace
from typing import Any

import numpy as np

from tsptw_rs._errors import OptionError
from tsptw_rs._instance.instance import Instance
from tsptw_rs._solving.result import Result
from tsptw_rs._solving.solve import solve
from tsptw_rs.cli import _values
from tsptw_rs.io._day import DAY_OPTIONS

# Each sets a penalty to 1, and the objective to the penalties alone.
_WAYS_OUT = {"serve_most": "skip_penalty", "least_late": "late_penalty"}


def add_arguments(parser: ArgumentParser, *, ways_out: bool = True) -> None:
    """Add a flag for each option of `read` that adds to the day."""
    add = parser.add_argument_group("the day", "These apply to a file of any format.").add_argument
    ways = {
        "--serve-most": "serve as many stops as can be, and leave out the rest",
        "--least-late": "serve every stop, with the least total lateness",
    }
    parser.set_defaults(**dict.fromkeys(_WAYS_OUT, False))
    for flag, text in ways.items() if ways_out else ():
        add(flag, action="store_true", help=text)
    flags: _values.Flags = {
        "skip_penalty": ("X", _values.number, "a stop may be left out, at this cost"),
        "late_penalty": ("X", _values.number, "a stop may be late, at this cost a unit of time"),
        "capacity": ("X[,X]", _amounts, "the most on board, in each dimension"),
    }
    _values.add_flags(add, flags, None)
    add(
        "--break",
        dest="breaks",
        metavar="WHEN",
        type=_break,
        action="append",
        help="when it may start, and its length, such as 12:00-13:30,30min; may be repeated",
    )


def options(arguments: Namespace) -> dict[str, Any]:
    """The options of `read` that the flags give."""
    given = _values.given(arguments, DAY_OPTIONS)
    if way := _way_out(arguments):
        if _WAYS_OUT[way] in given:
            raise OptionError(f"the {way} option sets the {_WAYS_OUT[way]} option; give one")
        given[_WAYS_OUT[way]] = 1
    return given


def objective(arguments: Namespace) -> dict[str, Any]:
    """The objective that the flags give, as a keyword."""
    if not (way := _way_out(arguments)):
        return _values.given(arguments, ["objective"])
    if arguments.objective not in (None, "penalty"):
        raise OptionError(
            f"the {way} option sets the objective; to weigh {arguments.objective} against "
            f"penalties, give the {_WAYS_OUT[way]} option instead"
        )
    return {"objective": "penalty"}


def advice(instance: Instance, result: Result, arguments: Namespace) -> list[str]:
    """The flags that would give a plan to a day without one."""
    if result.tour is not None or _way_out(arguments):
        return []
    lines = []
    if result.conflict is None or result.conflict.stops:
        lines.append("To serve as many stops as can be, add --serve-most.")
    if result.conflict is None or _is_about_time(instance, result.conflict.stops):
        lines.append("To serve them all with the least lateness, add --least-late.")
    return lines


def _is_about_time(instance: Instance, stops: tuple[int, ...]) -> bool:
    """Whether being late might resolve the conflict among ``stops``. Other stops may link them."""
    arcs = (matrix for matrix in (instance.travel_times, instance.costs) if matrix is not None)
    if instance.capacity is None and all(np.isfinite(matrix).all() for matrix in arcs):
        return True
    optional = [None if node in stops else 0 for node in range(len(instance))]
    unhurried = replace(instance, late_penalty=0, skip_penalty=optional)
    return solve(unhurried, objective="penalty", gap=1, time_limit=0.1).status != "infeasible"


def _way_out(arguments: Namespace) -> str | None:
    if arguments.serve_most and arguments.least_late:
        raise OptionError(
            "--serve-most and --least-late are two different plans; to weigh one against the "
            "other, give --skip-penalty and --late-penalty"
        )
    return next((way for way in _WAYS_OUT if getattr(arguments, way)), None)


def _amounts(text: str) -> list[float]:
    return [_values.number(part) for part in text.split(",")]


def _break(text: str) -> list[float | str]:
    """``OPEN-CLOSE,LENGTH``, or with two commas, as timestamps need."""
    parts = text.split(",")
    if len(parts) == 2:
        parts[:1] = parts[0].split("-")
    if len(parts) != 3:
        raise ArgumentTypeError(f"expected a break such as 12:00-13:30,30min, not {text!r}")
    return [float(part) if part.strip().replace(".", "", 1).isdecimal() else part for part in parts]
