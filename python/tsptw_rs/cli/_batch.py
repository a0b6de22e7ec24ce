"""Solving several files, with a line of JSON for each."""

import json
import os
import sys
import warnings
from argparse import Namespace
from collections import Counter, deque
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from tsptw_rs._errors import OptionError
from tsptw_rs._many import _cores
from tsptw_rs._solving import solve as solving
from tsptw_rs._solving.options import Options, Stop
from tsptw_rs.cli import _console, _output, _reading
from tsptw_rs.cli._exit import Exit
from tsptw_rs.cli._interrupt import Cancel, cancel_on_interrupt
from tsptw_rs.cli._targets import STANDARD_OUTPUT, check_targets, same_file

_POLL_SECONDS = 0.05  # a wait without a timeout does not see Ctrl-C on every system
# How hidden files' names begin. The second is a spreadsheet's lock file; Windows makes the rest.
_HIDDEN = (".", "~$", "desktop.ini", "Thumbs.db")


class _Outcome(NamedTuple):
    line: str
    status: Exit
    error: str | None = None


def run(arguments: Namespace, options: Options, watched: bool) -> Exit:
    """Solve every file, and return the worst of their statuses."""
    from tqdm import tqdm

    _check_flags(arguments)
    workers = arguments.workers or max(_cores() // options.threads, 1)
    files = [file for path in arguments.files for file in _files_in(path, arguments)]
    check_targets(arguments.output, [*files, arguments.matrix])
    targets = arguments.output or [STANDARD_OUTPUT]
    streamed = targets == [STANDARD_OUTPUT]

    kept: list[str] = []
    counts: Counter[Exit] = Counter()
    # A warning wipes the bar first. `main` puts the hook back.
    warnings.showwarning = tqdm.external_write_mode(sys.stderr)(_console.show_warning)
    bar = tqdm(
        total=len(files),
        unit="file",
        disable=not watched,
        leave=False,
        dynamic_ncols=True,
        miniters=1,
        mininterval=0,  # a skipped redraw would stand for the whole of the next solve
    )
    with cancel_on_interrupt() as cancel:
        with bar, closing(_outcomes(files, arguments, options, cancel, workers)) as outcomes:
            for outcome in outcomes:
                counts[outcome.status] += 1
                with tqdm.external_write_mode(sys.stderr):
                    if outcome.error:
                        _console.note(f"error: {outcome.error}")
                    if streamed:
                        _console.emit(outcome.line)
                    else:
                        kept.append(outcome.line + "\n")
                bar.update()
        # Files first, so that a closed pipe cannot lose them.
        for target in sorted(targets, key=STANDARD_OUTPUT.__eq__):
            _output.save("".join(kept).encode(), target)

    if cancel.is_set():
        _console.note(f"interrupted; {_summary(counts, len(files))}")
        return Exit.INTERRUPTED
    if watched:
        _console.note(_summary(counts, len(files)))
    return max(counts)


def _check_flags(arguments: Namespace) -> None:
    _reading.check(arguments)
    for name in ("plot", "panels", "initial_tour", "output_format"):
        if getattr(arguments, name):
            raise OptionError(f"the {name} option is for one file, not for a batch")
    for target in arguments.output:
        if target != STANDARD_OUTPUT and Path(target).suffix.lower() != ".jsonl":
            raise OptionError(f"a batch writes JSON Lines, so --output needs .jsonl: {target}")


def _files_in(path: str, arguments: Namespace) -> list[str]:
    """The file itself, or those under a folder but for the batch's own matrix and outputs."""
    if not Path(path).is_dir():
        return [path]
    own = [*arguments.output, *filter(None, [arguments.matrix])]
    files = [file for file in _walk(path) if not any(same_file(file, other) for other in own)]
    if not files:
        raise OptionError(f"the folder {path} holds no files to solve")
    return files


def _walk(top: str) -> Iterator[str]:
    """Files in order of name. What cannot be entered is listed too, and so gets reported."""
    try:
        with os.scandir(top) as listing:
            entries = sorted(listing, key=lambda entry: entry.name)
    except OSError:
        yield top
        return
    for entry in entries:
        if not entry.name.startswith(_HIDDEN):
            yield from _walk(entry.path) if entry.is_dir(follow_symlinks=False) else [entry.path]


def _outcomes(
    files: list[str], arguments: Namespace, options: Options, cancel: Cancel, workers: int
) -> Generator[_Outcome, None, None]:
    """In the order of ``files``. A worker reads its own file, so few instances are in memory."""
    stop = Stop(cancel)
    options = options._replace(cancel=stop)
    with ThreadPoolExecutor(workers) as pool:
        try:
            pending = deque(pool.submit(_attempt, file, arguments, options) for file in files)
            while pending:
                if wait([pending[0]], _POLL_SECONDS).done and (ended := pending.popleft().result()):
                    yield ended
        finally:
            stop.set()


def _attempt(file: str, arguments: Namespace, options: Options) -> _Outcome | None:
    """None if the batch was stopped first."""
    if options.cancel is not None and options.cancel.is_set():
        return None
    try:
        result = solving.run(_reading.read_instance(file, arguments), options)
    except Exception as error:
        message = _console.describe(error)
        line = json.dumps({"file": file, "status": "error", "error": message})
        return _Outcome(line, Exit.BAD_INPUT, message if file in message else f"{file}: {message}")
    line = json.dumps({"file": file, **json.loads(result.to_json())})
    return _Outcome(line, Exit.NO_TOUR if result.tour is None else Exit.OK)


def _summary(counts: Counter[Exit], total: int) -> str:
    parts = {
        "with a tour": counts[Exit.OK],
        "without a tour": counts[Exit.NO_TOUR],
        "bad": counts[Exit.BAD_INPUT],
        "not started": total - counts.total(),
    }
    return "files: " + ", ".join(f"{count} {what}" for what, count in parts.items() if count)
