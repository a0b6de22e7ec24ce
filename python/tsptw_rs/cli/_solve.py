"""Find the best tour of an instance, or of each of many."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from tsptw_rs import _checks
from tsptw_rs._solving import solve as solving
from tsptw_rs._solving.options import Options
from tsptw_rs._solving.result import Result
from tsptw_rs._solving.summary import result_text
from tsptw_rs._solving.trace import traced_to
from tsptw_rs.cli import (
    _batch,
    _console,
    _day,
    _output,
    _picture,
    _reading,
    _search,
    _values,
    _vroom,
)
from tsptw_rs.cli._exit import Exit
from tsptw_rs.cli._interrupt import cancel_on_interrupt
from tsptw_rs.cli._progress import live_progress
from tsptw_rs.cli._targets import STANDARD_OUTPUT, check_targets
from tsptw_rs.io import read_tour
from tsptw_rs.io._common.system import expand_wildcards

_MAX_WORKERS = 1024


def add_arguments(parser: ArgumentParser) -> None:
    """Describe the command line."""
    parser.usage = "%(prog)s FILE [FILE ...] [options]"
    add, file_name = parser.add_argument, _values.file_name
    add(
        "files",
        metavar="FILE",
        nargs="+",
        type=file_name,
        help="an instance; several, or a folder, are a batch and give JSON Lines",
    )
    add("--json", action="store_true", help="print the result as one JSON object")
    _output.add_outputs(parser, f"also write the answer: {_output.ANSWER_HELP}; .jsonl for a batch")
    _output.add_format(parser, _output.ANSWER_FORMATS)
    _picture.add_arguments(parser)
    add("--initial-tour", metavar="FILE", type=file_name, help="a tour to start from")
    add("--workers", metavar="N", type=_values.whole, help="files at a time (default: every core)")
    add("--no-progress", action="store_true", help="show no progress, even on a terminal")
    add("--verbose", action="store_true", help="say what each stage of the search did")
    _search.add_arguments(parser)
    _reading.add_arguments(parser)


def run(arguments: Namespace) -> Exit:
    """Solve one file, or a batch."""
    options = _search.options(arguments)
    arguments.files = expand_wildcards(arguments.files)
    if arguments.workers is not None:
        _checks.whole("workers", arguments.workers, 1, _MAX_WORKERS)
    watched = _console.is_terminal(sys.stderr) and not (arguments.no_progress or arguments.verbose)
    with traced_to(sys.stderr) if arguments.verbose else ExitStack():
        if len(arguments.files) > 1 or Path(arguments.files[0]).is_dir():
            return _batch.run(arguments, options, watched)
        return _solve_one(arguments, options, watched)


def _solve_one(arguments: Namespace, options: Options, watched: bool) -> Exit:
    (problem,) = arguments.files
    _check_outputs(arguments, problem)
    account: list[str] = []
    instance = _reading.read_instance(problem, arguments, account)
    if arguments.initial_tour:
        options = options._replace(initial_tour=read_tour(arguments.initial_tour, instance))
    search: Callable[[Options], Result] = partial(solving.run, instance)
    save: Callable[[Result, str], None]
    if arguments.output_format == "vroom":
        request = _vroom.Request(problem, arguments)
        search, save = request.solve, request.save
    else:
        _output.check_answers(arguments, instance)
        save = partial(_output.save_answer, format=arguments.output_format)
    panels = _picture.plan(arguments, instance)
    _reading.tell(account)

    with cancel_on_interrupt() as cancel:
        with ExitStack() as display:
            report = display.enter_context(live_progress(options.time_limit)) if watched else None
            result = search(options._replace(cancel=cancel, on_progress=report))

        steps = [partial(save, result, target) for target in arguments.output]
        if STANDARD_OUTPUT not in arguments.output:
            advice = [] if cancel.is_set() else _day.advice(instance, result, arguments)
            text = result.to_json() if arguments.json else result_text(result, advice)
            steps.insert(0, partial(_console.emit, text))
        if panels:
            steps.append(partial(_picture.save, result, panels, arguments.plot))
        _output.deliver(steps)

    if cancel.is_set():
        _console.note("interrupted; this is the best so far")
        return Exit.INTERRUPTED
    return Exit.NO_TOUR if result.tour is None else Exit.OK


def _check_outputs(arguments: Namespace, problem: str) -> None:
    _output.check_flags(arguments)
    targets = [*arguments.output, *filter(None, [arguments.plot])]
    check_targets(targets, [problem, arguments.matrix, arguments.initial_tour])
