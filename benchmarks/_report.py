"""What the commands share: options, Markdown, the results folder and exit codes."""

import argparse
import contextlib
import math
import os
import platform
import re
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import NamedTuple, NoReturn

import tsptw_rs as tw
from benchmarks._cases import BenchmarkError
from benchmarks._runs import Run


class Row(NamedTuple):
    """A figure against its target."""

    what: str
    target: str
    reached: str
    met: bool


def parser(description: str | None) -> argparse.ArgumentParser:
    """A parser with the options that every command takes."""
    result = argparse.ArgumentParser(description=description)
    results = Path(__file__).parent / "results"
    result.add_argument("--output", type=Path, default=results, help="folder for the report")
    return result


def positive(text: str) -> float:
    """An option's value, as a finite number above zero."""
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not a positive number")
    return float(text)


def count(text: str) -> int:
    """An option's value, as a whole number above zero."""
    positive(text)
    return int(text)


def chosen(names: Sequence[str], available: Mapping[str, object]) -> list[str]:
    """The names asked for, or all of them if none was."""
    if unknown := [name for name in names if name not in available]:
        raise BenchmarkError(f"unknown {', '.join(unknown)}: choose from {', '.join(available)}")
    return list(dict.fromkeys(names or available))


def percent(share: float) -> str:
    """A gap as a percentage. It is inf without a tour, and NaN as the mean of nothing."""
    return "no tour" if share == math.inf else "-" if math.isnan(share) else f"{share:.3%}"


def elapsed(seconds: float) -> str:
    """A time in the unit that suits it."""
    if abs(seconds) < 0.0009995:
        return f"{seconds * 1e6:.0f} µs"
    return f"{seconds * 1e3:.3g} ms" if abs(seconds) < 0.9995 else f"{seconds:.2f} s"


def number(value: float | None) -> str:
    """An objective value without floating-point noise."""
    return "-" if value is None else f"{value:.10g}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(_cell, line))} |" for line in lines)


def _cell(value: object) -> str:
    return re.sub(r"([|<\\])", r"\\\1", " ".join(str(value).split()))


def target_table(rows: Iterable[Row]) -> str:
    """Figures against their targets."""
    cells = [(*row[:3], "yes" if row.met else "**no**") for row in rows]
    return table(["Measure", "Target", "Reached", "Met"], cells)


def fault_section(runs: Sequence[Run]) -> str:
    """The checks that tsptw_rs failed."""
    rows = [(run.case.name, run.objective, fault) for run in runs for fault in run.faults]
    if not rows:
        return f"All {len(runs)} answers of tsptw_rs passed the checks on tours, bounds and proofs."
    return "## False answers\n\n" + table(["Instance", "Objective", "Fault"], rows)


def exit_code(runs: Iterable[Run], rows: Iterable[Row] = ()) -> int:
    """1 for a false answer, else 3 for a missed target, else 0."""
    if any(run.faults for run in runs):
        return 1
    return 0 if all(row.met for row in rows) else 3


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


def result_path(folder: Path, words: Sequence[object], suffix: str) -> Path:
    """A file in ``folder``, which is made if need be, named after ``words``."""
    folder.mkdir(parents=True, exist_ok=True)
    return folder / (re.sub(r"[^\w.-]+", "_", "-".join(map(str, words)))[:200] + suffix)


def publish(path: Path, title: str, sections: Iterable[str]) -> None:
    """Print a report and save it."""
    text = "\n\n".join([f"# {title}", *filter(None, sections), environment()]) + "\n"
    print(text)
    path.write_text(text, encoding="utf-8")
    print(f"Saved as {path}", file=sys.stderr)


def run_command(main: Callable[[], int]) -> NoReturn:
    """Exit with ``main``'s code, or with one line and code 2 if it could not run."""
    try:
        sys.exit(main())
    except (BenchmarkError, tw.InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
