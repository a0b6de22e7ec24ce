"""What the command's parsers share."""

import argparse
import math
from collections.abc import Collection, Sequence
from pathlib import Path

from benchmarks import BenchmarkError


def parser(name: str, description: str | None) -> argparse.ArgumentParser:
    """A parser for the check of this name, or for panels if the name is empty."""
    result = argparse.ArgumentParser(f"python -m benchmarks {name}".strip(), None, description)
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


def seed(text: str) -> int:
    """An option's value, as a whole number that is not negative."""
    if int(text) < 0:
        raise argparse.ArgumentTypeError(f"{text} is negative")
    return int(text)


def chosen(names: Sequence[str], available: Collection[str]) -> list[str]:
    """The names asked for, or all of them if none was."""
    if unknown := [name for name in names if name not in available]:
        raise BenchmarkError(f"unknown {', '.join(unknown)}: choose from {', '.join(available)}")
    return list(dict.fromkeys(names or available))
