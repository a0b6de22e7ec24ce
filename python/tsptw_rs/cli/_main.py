"""Choosing a command, and turning whatever stops it into one line and an exit status."""

import argparse
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from tsptw_rs._core import __version__
from tsptw_rs._errors import InputError, OptionError
from tsptw_rs.cli import _check, _console, _convert, _fleet, _generate, _solve
from tsptw_rs.cli._exit import Exit

_COMMANDS = {
    "solve": _solve,
    "fleet": _fleet,
    "check": _check,
    "convert": _convert,
    "generate": _generate,
}
_EXIT_HELP = "Exit status: 0 a tour, 1 no tour, 2 bad input, 130 stopped by Ctrl-C."


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation would become part of the interface, and break when a flag is added.
        super().__init__(allow_abbrev=False, epilog=_EXIT_HELP, **settings)

    def error(self, message: str) -> NoReturn:
        raise OptionError(f"{message} (see '{self.prog} --help')")


def build_parser() -> argparse.ArgumentParser:
    """The parser of the whole command line."""
    parser = _Parser(
        prog="tsptw", description="Solve the travelling salesman problem with time windows."
    )
    parser.add_argument("--version", action="version", version=f"tsptw {__version__}")
    commands = parser.add_subparsers(title="commands", required=True)
    for name, module in _COMMANDS.items():
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(run=module.run, parser=command)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on ``argv``, by default the process's arguments, and return its status."""
    _console.prepare()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _console.show_warning
            return int(_run(argv))
    except KeyboardInterrupt:
        _console.note("interrupted")
        return int(Exit.INTERRUPTED)
    except BrokenPipeError:
        return int(Exit.CLOSED_PIPE)
    except (InputError, OSError, MemoryError) as error:
        _console.note(f"error: {_console.describe(error)}")
        return int(Exit.BAD_INPUT)
    except Exception as error:
        _console.note(f"internal error: {_console.describe(error)}")
        return int(Exit.INTERNAL_ERROR)


def _run(argv: Sequence[str] | None) -> Exit:
    try:
        arguments, unknown = build_parser().parse_known_args(argv)
    except SystemExit:  # after --help or --version
        _console.emit("", end="")
        return Exit.OK
    if unknown:
        arguments.parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    status: Exit = arguments.run(arguments)
    return status
