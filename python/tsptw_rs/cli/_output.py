"""Writing to the files that ``--output`` names."""

import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path

from tsptw_rs._errors import FormatError, OptionError
from tsptw_rs._instance.instance import Instance
from tsptw_rs._schedule.schedule import Schedule, evaluate
from tsptw_rs._solving.result import Result
from tsptw_rs.cli import _console, _values
from tsptw_rs.cli._targets import STANDARD_OUTPUT
from tsptw_rs.io._common.files import write_atomically
from tsptw_rs.io._write import render

INSTANCE_FORMATS = ("json", "matrix", "lkh", "vrplib")
ANSWER_FORMATS = ("json", "csv", "geojson", "tour", "sol", "sheet", "xlsx", "html", "vroom")
ANSWER_HELP = "a run sheet (.html, .xlsx or .sheet.csv), or .csv, .json, .geojson, .tour or .sol"
INSTANCE_HELP = "a .json, .txt (matrix), .tsptw (LKH-3) or .vrp file, or '-' for standard output"


def add_outputs(parser: ArgumentParser, text: str) -> None:
    """Add an ``--output`` that may be repeated."""
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=_values.file_name,
        action="append",
        default=[],
        help=f"{text}; may be repeated; '-' is standard output",
    )


def add_format(parser: ArgumentParser, formats: tuple[str, ...]) -> None:
    """Add ``--output-format``."""
    text = f"instead of what the suffix says: {', '.join(formats)}"
    parser.add_argument("--output-format", metavar="NAME", choices=formats, help=text)


def check_flags(arguments: Namespace) -> None:
    """Refuse ``--output``, ``--output-format`` and ``--json`` where they do not go together."""
    if arguments.output_format and not arguments.output:
        raise OptionError("--output-format needs --output; '--output -' is standard output")
    if arguments.json and STANDARD_OUTPUT in arguments.output:
        raise OptionError("--json and '--output -' both claim standard output; give one")


def save(content: bytes, target: str) -> None:
    """Write a whole file, or standard output."""
    if target == STANDARD_OUTPUT:
        _console.emit(content)
    else:
        write_atomically(target, content)


def rendered(thing: Instance | Result | Schedule, target: str, format: str | None) -> bytes:
    """What belongs in ``target``. Standard output has no suffix, and is JSON unless told."""
    if target == STANDARD_OUTPUT:
        target, format = "stdout", format or "json"
    try:
        return render(thing, target, format)
    except OptionError as error:  # Here --format is the input's.
        raise OptionError(str(error).replace("the format ", "the output_format ")) from None


def save_instance(instance: Instance, target: str, format: str | None) -> None:
    """Write an instance."""
    save(rendered(instance, target, format), target)


def check_answers(arguments: Namespace, instance: Instance) -> None:
    """Rehearse each output on an arbitrary tour, so that no long solve ends in a refusal."""
    if arguments.output:
        start = instance.start
        last = [] if instance.open_route else [start if instance.end is None else instance.end]
        stops = [node for node in range(len(instance)) if node != start and node not in last]
        schedule = evaluate(instance, [start, *stops, *last])
        with warnings.catch_warnings(action="ignore"):  # The real answer will give them.
            for target in arguments.output:
                rendered(schedule, target, arguments.output_format)


def save_answer(result: Result, target: str, format: str | None) -> None:
    """Write the result. A format that holds only a tour is skipped, aloud, if there is none."""
    try:
        content = rendered(result, target, format)
    except FormatError:
        if result.tour is not None:
            raise
        hint = "; a run sheet (.html, .xlsx or .sheet.csv) can hold the closest one"
        report_skipped(target, hint if result.closest else "")
        return
    save(content, target)


def report_skipped(target: str, hint: str = "") -> None:
    """Say that ``target`` was not written, lest an old file be taken for this answer."""
    name = "standard output" if target == STANDARD_OUTPUT else target
    stale = "; the file there is an older one" if Path(target).is_file() else ""
    _console.note(f"there is no tour, so {name} was not written{stale}{hint}")


def deliver(steps: Sequence[Callable[[], object]]) -> None:
    """Run every step in turn, so that a closed pipe or one full disk does not lose the others."""
    with ExitStack() as deliveries:
        for step in reversed(steps):
            deliveries.callback(step)
