"""A process to call functions in, so that libraries cannot clash and overruns can be ended.

This module must not import tsptw_rs, since the process may be meant for another version of it.
"""

import multiprocessing
import re
import sys
from collections.abc import Callable
from contextlib import closing
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TypeVar, cast

from benchmarks import BenchmarkError

MB = 10**6
T = TypeVar("T")


class WorkerError(Exception):
    """The function raised an exception, or its process crashed."""


class OverrunError(WorkerError):
    """The function was still at work when its time ran out."""


class Worker:
    """A process that starts on demand, and that looks for tsptw_rs in ``folder`` first."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder
        self._running: tuple[multiprocessing.process.BaseProcess, Connection] | None = None

    @property
    def is_running(self) -> bool:
        return self._running is not None

    def call(self, function: Callable[..., T], *arguments: object, wait: float | None = None) -> T:
        """The function's result, within ``wait`` seconds. A `BenchmarkError` is passed on."""
        if self._running is None:
            context = multiprocessing.get_context("spawn")
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(self._folder, theirs), daemon=True)
            process.start()
            theirs.close()
            self._running = process, ours
        pipe = self._running[1]
        try:
            pipe.send((function, arguments))
            reply = pipe.recv() if pipe.poll(wait) else OverrunError(f"ended after {wait:g} s")
        except (EOFError, ConnectionError):
            reply = WorkerError("crashed")
        if isinstance(reply, WorkerError):
            self.close()
        if isinstance(reply, WorkerError | BenchmarkError):
            raise reply
        return cast(T, reply)

    def close(self) -> None:
        """End the process."""
        if self._running:
            process, pipe = self._running
            process.kill()
            process.join()
            pipe.close()
            self._running = None


def _serve(folder: Path | None, pipe: Connection) -> None:
    if folder:
        sys.path.insert(0, str(folder))
    while True:
        try:
            function, arguments = pipe.recv()
            pipe.send(function(*arguments))
        except EOFError:
            return
        except BenchmarkError as error:
            pipe.send(error)
        except Exception as error:
            pipe.send(WorkerError(f"{type(error).__name__}: {error}"))


def in_fresh_process(function: Callable[..., T], *arguments: object) -> T:
    """Call ``function`` in a new interpreter, whose memory has no past."""
    with closing(Worker()) as worker:
        return worker.call(function, *arguments)


def resident() -> int:
    """The bytes that this process has resident now."""
    return _status("VmRSS")


def peak() -> int:
    """The most bytes ever resident. ``getrusage`` would count the parent's peak too."""
    return _status("VmHWM")


def _status(field: str) -> int:
    status = Path("/proc/self/status")
    match = status.exists() and re.search(rf"{field}:\s*(\d+) kB", status.read_text())
    if not match:
        raise BenchmarkError("memory is measured on Linux only")
    return int(match[1]) * 1024
