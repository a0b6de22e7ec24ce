"""One instance or fleet to solve, and what is known about it."""

import csv
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks import BenchmarkError


class Known(NamedTuple):
    """The best-known value, and whether it is proved optimal."""

    value: float
    proved: bool = False
    scale: float | None = None  # what a gap is a share of, if not the value


class FleetFile(NamedTuple):
    """A fleet's file, and how its distances are rounded, as ``read_fleet``'s options say it."""

    path: Path
    rounding: str | None = None
    decimals: int = 0


@dataclass(frozen=True)
class Case:
    """``load`` gives an Instance or a Fleet. ``known`` is by objective.

    Another version of tsptw_rs may call ``load`` in a process of its own, so it must pickle
    without naming a module of the package.
    """

    name: str
    load: Callable[[], Any]
    known: Mapping[str, Known] = field(default_factory=dict)
    tolerance: float = 0.0  # how far the known values may be off
    fleet: FleetFile | None = None


def data(name: str) -> Path:
    """A file or folder of the public sets."""
    root = os.environ.get("TSPTW_DATA")
    if not root or not Path(root, name).exists():
        raise BenchmarkError(
            f"set TSPTW_DATA to a folder that holds {name} (see benchmarks/README.md)"
        )
    return Path(root, name)


def rows(path: Path) -> list[dict[str, str]]:
    """The rows of a table of best-known values."""
    with path.open(newline="", encoding="utf-8") as lines:
        return list(csv.DictReader(lines))
