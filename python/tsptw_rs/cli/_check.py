"""Time a given tour, and say whether it is feasible."""

import math
from argparse import ArgumentParser, Namespace

from tsptw_rs._checks import OBJECTIVES
from tsptw_rs._model.schedule import Schedule, evaluate
from tsptw_rs.cli import _console, _reading, _values
from tsptw_rs.cli._exit import Exit
from tsptw_rs.io import read_tour


def add_arguments(parser: ArgumentParser) -> None:
    """Describe the command line."""
    parser.usage = "%(prog)s FILE TOUR [options]"
    parser.add_argument("file", metavar="FILE", type=_values.file_name, help="an instance")
    parser.add_argument(
        "tour",
        metavar="TOUR",
        type=_values.file_name,
        help="a .tour, .sol or .json file, or a file of node indices from 0",
    )
    parser.add_argument(
        "--objective",
        metavar="NAME",
        choices=OBJECTIVES,
        help="under duration, the vehicle leaves when that gives the shortest day",
    )
    parser.add_argument("--json", action="store_true", help="print the schedule as JSON")
    _reading.add_arguments(parser)


def run(arguments: Namespace) -> Exit:
    """Print the verdict and the schedule."""
    instance = _reading.read_instance(arguments.file, arguments)
    tour = read_tour(arguments.tour, instance)
    schedule = evaluate(instance, tour, **_values.given(arguments, ["objective"]))
    _console.emit(schedule.to_json() if arguments.json else f"{_verdict(schedule)}\n\n{schedule}")
    return Exit.OK if schedule.feasible else Exit.NO_TOUR


def _verdict(schedule: Schedule) -> str:
    if schedule.feasible:
        return "feasible"
    faults = {
        # What follows a forbidden arc is never reached, which is not the same as late.
        "late stop": sum(0 < visit.lateness < math.inf for visit in schedule.stops),
        "forbidden arc": len(schedule.forbidden_arcs),
        "broken precedence": len(schedule.broken_precedences),
    }
    counted = [f"{count} {fault}{'s' * (count > 1)}" for fault, count in faults.items() if count]
    return f"not feasible: {', '.join(counted)}"
