"""Memory of a process, as Linux reports it, and a fresh process to measure in."""

import multiprocessing
import re
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

from benchmarks._cases import BenchmarkError

MB = 10**6
T = TypeVar("T")


def resident() -> int:
    """Bytes resident now."""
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


def in_fresh_process(function: Callable[..., T], *arguments: object) -> T:
    """Call ``function`` in a new interpreter, whose memory has no past."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()
