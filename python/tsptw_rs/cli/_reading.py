"""The flags of `read`, for every command that takes an instance."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from tsptw_rs import _checks
from tsptw_rs._instance.instance import Instance
from tsptw_rs.cli import _console, _day, _values
from tsptw_rs.io import read
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._read import _ALIASES, _FORMATS
from tsptw_rs.io._tables.read import explained
from tsptw_rs.io._tables.stops.schema import FIELDS

_UNITS = "ms, s, min or h"
_FLAGS: _values.Flags = {
    "format": ("NAME", str, f"one of {', '.join(_FORMATS)}"),
    "encoding": ("NAME", str, "the encoding of a text file, such as cp1252"),
    "delimiter": ("CHAR", str, "what separates a table's cells; 'tab' for a tab"),
    "decimal": ("CHAR", str, "the decimal mark of a table, '.' or ','"),
    "sheet": ("NAME", str, "the sheet of a workbook"),
    "matrix": ("FILE", _values.file_name, "travel times: a square, a list or a service's reply"),
    "matrix_unit": ("UNIT", str, f"the unit of that matrix: {_UNITS}"),
    "time_unit": ("UNIT", str, f"the unit of plain numbers and of the answer: {_UNITS}"),
    "service_unit": ("UNIT", str, f"the unit of service times: {_UNITS}"),
    "speed": ("V", _values.number, "km/h, or for x and y their units per unit of time"),
    "rounding": ("HOW", str, "of times from coordinates: none, nearest, floor or ceil"),
    "decimals": ("N", _values.whole, "the decimal places that --rounding keeps"),
    "start": ("STOP", str, "where the route starts, by name or index (default: the first)"),
    "end": ("STOP", str, "where it ends, by name or index (default: back at the start)"),
    "depot": ("LAT,LON", str, "a depot that is not a row: its coordinates, or a matrix's label"),
    "shift": ("FROM-TO", str, "the earliest start and the latest finish, such as 8:00-17:00"),
}
_SWITCHES = {
    "open_route": "end at the last stop",
    "free_start": "start at whichever stop is best",
    "finish_by_close": "service must end by a stop's close, not only begin by then",
}


def add_arguments(parser: ArgumentParser, *, ways_out: bool = True) -> None:
    """Add a flag for each option of `read`."""
    group = parser.add_argument_group(
        "reading", "The format is recognised from the content. These settle what a file leaves out."
    )
    _values.add_flags(group.add_argument, _FLAGS, None)
    for name, text in _SWITCHES.items():
        flag = f"--{name.replace('_', '-')}"
        group.add_argument(flag, action="store_true", default=None, help=text)
    group.add_argument(
        "--column",
        metavar="FIELD=HEADER",
        action="append",
        type=choice,
        help=f"what a column means: {', '.join(FIELDS)} or ignore; may be repeated",
    )
    _day.add_arguments(parser, ways_out=ways_out)
    # Before Python 3.13, the value in "--depot -33.9,151.2" is taken for a flag.
    vars(parser)["_negative_number_matcher"] = re.compile(r"-\.?\d")


def choice(text: str) -> tuple[str, str | None]:
    """A field and its header."""
    field, equals, header = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"expected FIELD=HEADER, such as 'close=Deliver by', not {text!r}")
    return field, header or None


def check(arguments: Namespace) -> None:
    """Refuse a flag that is wrong whatever the file."""
    given = options(arguments)
    if "format" in given:
        _checks.choice("format", given.pop("format"), [*_FORMATS, *_ALIASES])
    Options.of(given)
    _day.options(arguments)


def read_instance(path: str, arguments: Namespace, account: list[str] | None = None) -> Instance:
    """The instance in ``path``, as the flags say to read it.

    ``account`` gets the line on how a table's columns were understood, for `tell`.
    """
    with explained() as lines:
        instance = read(path, **options(arguments), **_day.options(arguments))
    if account is not None:
        account += lines
    return instance


def tell(account: list[str]) -> None:
    """Called once nothing can be refused any more, so that a refusal stays one line."""
    for line in account:
        _console.note(line)


def options(arguments: Namespace) -> dict[str, Any]:
    """The options of `read` that the flags give."""
    given = _values.given(arguments, [*_FLAGS, *_SWITCHES])
    return given | ({"columns": by_field(arguments.column)} if arguments.column else {})


def by_field(choices: list[tuple[str, str | None]]) -> dict[str, list[str | None]]:
    """The headers of a repeated flag, as the columns option takes them."""
    return {field: [header for own, header in choices if own == field] for field, _ in choices}
