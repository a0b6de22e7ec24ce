"""Answers go to standard output. Everything else goes to standard error, a line at a time."""

import errno
import io
import os
import re
import sys
from contextlib import suppress
from typing import TextIO

from tsptw_rs._errors import InputError, OptionError
from tsptw_rs._text import printable
from tsptw_rs.io._common.system import is_closed_pipe

# The library names an option as a keyword. Here it is a flag.
_NAMED_OPTION = re.compile(r"(?<=\bthe )[a-z_]+(?= option\b)")
_COLUMNS = re.compile(r"(set )?the (vehicle_)?columns option( to )?")
_LEADING_OPTION = re.compile(r"^[a-z_]{2,}(?= must be )|^initial_tour(?=:)")


def prepare() -> None:
    """A name that the terminal cannot encode is spelt out, and does not lose the answer."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def emit(answer: str | bytes, end: str = "\n") -> None:
    """Write to standard output now. Bytes are a whole file, and go out as they are."""
    try:
        if isinstance(answer, str):
            print(answer, end=end, flush=True)
        elif buffer := getattr(sys.stdout, "buffer", None):
            buffer.write(answer)
            buffer.flush()
        else:
            print(answer.decode(), end="", flush=True)
    except OSError as error:
        _abandon(sys.stdout)
        code = errno.EPIPE if is_closed_pipe(error) else error.errno
        raise OSError(code, error.strerror, "standard output") from None


def note(message: str) -> None:
    """One line on standard error. Failing to say it must not change the outcome."""
    if sys.stderr is None:  # print would fall back on standard output
        return
    try:
        print(f"tsptw: {printable(message)}", file=sys.stderr, flush=True)
    except OSError:
        _abandon(sys.stderr)


def show_warning(message: Warning | str, *_where: object, **_how: object) -> None:
    """A replacement for `warnings.showwarning` that leaves out the source code."""
    note(f"warning: {describe(message) if isinstance(message, Warning) else message}")


def is_terminal(stream: TextIO | None) -> bool:
    """Whether a person is watching ``stream``."""
    return stream is not None and stream.isatty()


def describe(error: Exception) -> str:
    """The cause, in the command's terms."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return "out of memory"
    if not isinstance(error, InputError | Warning):
        return f"{type(error).__name__}: {error}"
    message = _NAMED_OPTION.sub(_as_flag, _COLUMNS.sub(_as_column_flags, str(error)))
    return _LEADING_OPTION.sub(_as_flag, message) if isinstance(error, OptionError) else message


def _as_column_flags(phrase: re.Match[str]) -> str:
    flag = "--vehicle-column" if phrase[2] else "--column"
    return f"use {flag} " if phrase[1] and phrase[3] else f"{phrase[1] or ''}{flag}"


def _as_flag(keyword: re.Match[str]) -> str:
    return "--" + keyword.group().replace("_", "-")


def _abandon(stream: TextIO) -> None:
    """Python would try again to flush a failed stream at exit, and complain."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())
