"""Time a given tour, and say whether it is feasible."""

from argparse import ArgumentParser, Namespace

from tsptw_rs._checks import OBJECTIVES
from tsptw_rs._schedule.schedule import evaluate
from tsptw_rs._schedule.table import faults
from tsptw_rs.cli import _console, _day, _output, _reading, _search, _values
from tsptw_rs.cli._exit import Exit
from tsptw_rs.cli._targets import STANDARD_OUTPUT, check_targets
from tsptw_rs.io import read_tour


def add_arguments(parser: ArgumentParser) -> None:
    """Describe the command line."""
    parser.usage = "%(prog)s FILE TOUR [options]"
    add, file_name = parser.add_argument, _values.file_name
    add("file", metavar="FILE", type=file_name, help="an instance")
    add(
        "tour",
        metavar="TOUR",
        type=file_name,
        help="a run sheet, a .csv, .tour, .sol or .json file, or a list of names or of indices",
    )
    add(
        "--objective",
        metavar="NAME",
        choices=OBJECTIVES,
        help="under duration, the vehicle leaves when that gives the shortest day",
    )
    add("--leave", metavar="WHEN", help=_search.LEAVE_HELP)
    add("--json", action="store_true", help="print the schedule as JSON")
    _output.add_outputs(parser, f"also write the schedule: {_output.ANSWER_HELP}")
    _output.add_format(parser, tuple(name for name in _output.ANSWER_FORMATS if name != "vroom"))
    _reading.add_arguments(parser)


def run(arguments: Namespace) -> Exit:
    """Print the verdict and the schedule, and write the outputs."""
    _output.check_flags(arguments)
    check_targets(arguments.output, [arguments.file, arguments.tour, arguments.matrix])
    account: list[str] = []
    instance = _reading.read_instance(arguments.file, arguments, account)
    tour = read_tour(arguments.tour, instance, encoding=arguments.encoding)
    keywords = _values.given(arguments, ["leave"]) | _day.objective(arguments)
    schedule = evaluate(instance, tour, **keywords)
    contents = {
        target: _output.rendered(schedule, target, arguments.output_format)
        for target in arguments.output
    }
    _reading.tell(account)
    # Files first, so that a closed pipe cannot lose them.
    for target in sorted(contents, key=STANDARD_OUTPUT.__eq__):
        _output.save(contents[target], target)
    if STANDARD_OUTPUT not in contents:
        verdict = "feasible" if schedule.feasible else f"not feasible: {faults(schedule)}"
        _console.emit(schedule.to_json() if arguments.json else f"{verdict}\n\n{schedule}")
    return Exit.OK if schedule.feasible else Exit.NO_TOUR
