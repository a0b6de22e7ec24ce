"""Share the stops among several vehicles."""

from argparse import ArgumentParser, Namespace

from tsptw_rs.cli import _output, _reading, _search, _values
from tsptw_rs.cli._exit import Exit


def add_arguments(parser: ArgumentParser) -> None:
    """Describe the command line."""
    parser.usage = "%(prog)s FILE [options]"
    add, file_name = parser.add_argument, _values.file_name
    add("file", metavar="FILE", type=file_name, help="stops, or a Solomon, VRPLIB or VROOM file")
    add("--vehicles", metavar="N|FILE", type=_vehicles, help="how many, or a table of them")
    add(
        "--vehicle-column",
        metavar="FIELD=HEADER",
        action="append",
        type=_reading.choice,
        help="what a column of the vehicles means, such as capacity, shift, start, skills or "
        "ignore; may be repeated",
    )
    add("--vehicle-sheet", metavar="NAME", help="the workbook's sheet of vehicles")
    add("--depot-sheet", metavar="NAME", help="the workbook's sheet of depots")
    add("--json", action="store_true", help="print the plan as one JSON object")
    _output.add_outputs(
        parser,
        "also write a run sheet for each driver (.html, .xlsx or .sheet.csv), or the plan as "
        ".csv, .json, .geojson or .sol",
    )
    _output.add_format(parser, tuple(name for name in _output.ANSWER_FORMATS if name != "tour"))
    add("--plot", metavar="FILE", type=file_name, help="save a picture: .png, .svg or .pdf")
    add("--no-progress", action="store_true", help="show no progress, even on a terminal")
    _search.add_fleet_arguments(parser)
    _reading.add_arguments(parser, ways_out=False)


def _vehicles(text: str) -> int | str:
    return _values.whole(text) if text.lstrip("-").isdecimal() else _values.file_name(text)


def run(arguments: Namespace) -> Exit:
    """Plan one file."""
    from tsptw_rs.cli import _planning  # The other commands should not wait for it.

    return _planning.run(arguments)
