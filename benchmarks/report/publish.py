"""Prints and saves a report, and decides the exit code."""

import contextlib
import os
import platform
import re
import sys
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import tsptw_rs as tw
from benchmarks.report.markdown import table
from benchmarks.report.tables import incidents
from benchmarks.runs.record import Run


class Row(NamedTuple):
    """A figure against its target."""

    what: str
    target: str
    reached: str
    met: bool


def publish(
    path: Path, title: str, sections: Iterable[str], runs: Sequence[Run], rows: Sequence[Row] = ()
) -> int:
    """Print and save the targets, the sections and what went wrong in the runs.

    Returns 1 for a false answer of ours, else 3 for a missed target or a case that we refused.
    """
    targets = table(
        {"Measure": what, "Target": target, "Reached": reached, "Met": "yes" if met else "**no**"}
        for what, target, reached, met in rows
    )
    parts = [f"# {title}", targets, *sections, *incidents(runs), environment()]
    text = "\n\n".join(filter(None, parts)) + "\n"
    print(text)
    path.write_text(text, encoding="utf-8")
    print(f"Saved as {path}", file=sys.stderr)
    ours = [run for run in runs if run.setting.is_ours]
    if any(run.faults for run in ours):
        return 1
    return 3 if any(run.refusal for run in ours) or not all(row.met for row in rows) else 0


def result_path(folder: Path, *words: object, suffix: str = ".md") -> Path:
    """A file in ``folder``, which is made if need be, named after ``words``."""
    folder.mkdir(parents=True, exist_ok=True)
    return folder / (re.sub(r"[^\w.-]+", "_", "-".join(map(str, words)))[:200] + suffix)


def environment() -> str:
    """The hardware, the versions and the date."""
    processor = platform.processor() or platform.machine()
    with contextlib.suppress(OSError):
        if model := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            processor = model[1]
    versions = [f"Python {platform.python_version()}", f"tsptw_rs {tw.__version__}"]
    for package in ("numpy", "pyvrp", "ortools", "pyvroom", "didppy"):
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions.append(f"{package} {metadata.version(package)}")
    return (
        f"{processor}, {os.cpu_count()} cores, {platform.system()} {platform.machine()}."
        f" {', '.join(versions)}. {datetime.now(UTC):%Y-%m-%d}."
    )
