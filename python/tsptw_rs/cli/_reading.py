"""The flags of `read`, for every command that takes an instance."""

from argparse import ArgumentParser, Namespace
from typing import Any

from tsptw_rs import _checks
from tsptw_rs._model.instance import Instance
from tsptw_rs.cli import _values
from tsptw_rs.io import read
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._read import _ALIASES, _FORMATS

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
}


def add_arguments(parser: ArgumentParser) -> None:
    """Add a flag for each option of `read`."""
    group = parser.add_argument_group(
        "reading", "The format is recognised from the content. These settle what a file leaves out."
    )
    _values.add_flags(group.add_argument, _FLAGS, None)
    group.add_argument(
        "--open-route", action="store_true", default=None, help="end at the last stop"
    )


def check(arguments: Namespace) -> None:
    """Refuse a flag that is wrong whatever the file."""
    given = options(arguments)
    if "format" in given:
        _checks.choice("format", given.pop("format"), [*_FORMATS, *_ALIASES])
    Options.of(given)


def read_instance(path: str, arguments: Namespace) -> Instance:
    """The instance in ``path``, as the flags say to read it."""
    return read(path, **options(arguments))


def options(arguments: Namespace) -> dict[str, Any]:
    """The options of `read` that the flags give."""
    return _values.given(arguments, [*_FLAGS, "open_route"])
