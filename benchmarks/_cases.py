"""The instances to run, grouped in panels, with their published values."""

import csv
import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import tsptw_rs as tw

OBJECTIVES: tuple[tw.Objective, ...] = ("travel", "makespan", "duration")
CLASSIC_SETS = (
    "SolomonPotvinBengio",
    "SolomonPesant",
    "Langevin",
    "Dumas",
    "GendreauDumasExtended",
    "OhlmannThomas",
    "AFG",
)
DECIMAL_SETS = ("SolomonPotvinBengio", "SolomonPesant", "Langevin", "Amazon")
# The published tours of the decimal sets were found on rounded matrices.
DECIMAL_TOLERANCE = 0.005
# The panels of days, and the objectives that each is scored under.
DAY_PANELS = {
    "road": ("travel", "duration"),
    **dict.fromkeys(("brink", "pairs", "closures"), ("travel",)),
    **dict.fromkeys(("overbooked", "late", "orienteering", "tardiness"), ("penalty",)),
}


class BenchmarkError(Exception):
    """The benchmark cannot run as asked."""


@dataclass(frozen=True)
class Known:
    """The value of a published tour, and whether it is proved optimal."""

    value: float
    proved: bool
    scale: float | None = None  # what a gap is a share of, if not the value


@dataclass(frozen=True)
class Case:
    """An instance, loaded on demand, and what is known about it under each objective."""

    name: str
    load: Callable[[], tw.Instance]
    known: Mapping[str, Known] = field(default_factory=dict)
    tolerance: float = 0.0


def generated(stops: int, width: float, seed: int = 0) -> Case:
    """``stops`` stops and a depot, with windows ``width`` average legs wide."""
    load = partial(tw.generate, stops + 1, window_width=width, seed=seed)
    return Case(f"generated/n{stops}w{width:g}s{seed}", load)


def public(name: str) -> Case:
    """The public instance called ``SET/FILE``."""
    return _named([name])[0]


def select(source: str, objective: str = "travel") -> list[Case]:
    """The cases of a panel, a folder or a file; under duration, a panel's with a known value."""
    if source in PANELS:
        cases = PANELS[source]()
        if objective == "duration":
            cases = [case for case in cases if "duration" in case.known or not case.known]
    else:
        cases = _on_disk(Path(source))
    if not cases:
        raise BenchmarkError(f"{source} has no instance to run under {objective}")
    return cases


def _data_folder(name: str = "benchmarks") -> Path:
    root = os.environ.get("TSPTW_DATA")
    if not root or not Path(root, name, "best_known.csv").is_file():
        raise BenchmarkError(
            f"set TSPTW_DATA to a folder holding {name}/best_known.csv and the public sets"
            " (see benchmarks/README.md)"
        )
    return Path(root, name)


def _rows(folder: Path) -> list[dict[str, str]]:
    with (folder / "best_known.csv").open(newline="", encoding="utf-8") as lines:
        return list(csv.DictReader(lines))


def _table(folder: Path) -> dict[str, Case]:
    cases = {}
    for row in _rows(folder):
        name = f"{row['set']}/{row['file']}"
        known: dict[str, Known] = {
            # Durations have no column of flags: only proved ones are listed.
            objective: Known(float(row[objective]), row.get(f"{objective}_proved", "1") == "1")
            for objective in OBJECTIVES
            if row[objective]
        }
        tolerance = DECIMAL_TOLERANCE if row["set"] in DECIMAL_SETS else 0.0
        cases[name] = Case(name, partial(tw.read, folder / name), known, tolerance)
    return cases


def _days(panel: str) -> list[Case]:
    folder = _data_folder("days")
    return [_day(folder, row) for row in _rows(folder) if row["panel"] == panel]


def _day(folder: Path, row: Mapping[str, str]) -> Case:
    name = f"{row['panel']}/{row['name']}"
    path = folder / f"{name}.json"
    known = {}
    for objective in filter(row.get, DAY_PANELS[row["panel"]]):
        value = float(row[objective])
        if row["panel"] == "orienteering":
            # Gaps are on the score collected. The papers round distances in more than one way,
            # so even a value that they prove may be beaten.
            known[objective] = Known(value, False, sum(_keywords(path)["skip_penalty"]) - value)
        else:
            known[objective] = Known(value, row["source"] == "proved", value or 1.0)
    return Case(name, partial(_load_day, path), known)


def _keywords(path: Path) -> Any:
    return json.loads(path.read_bytes())


def _load_day(path: Path) -> tw.Instance:
    return tw.Instance(**_keywords(path))


def _sets(*names: str) -> list[Case]:
    return [case for case in _table(_data_folder()).values() if case.name.split("/")[0] in names]


def _named(names: list[str]) -> list[Case]:
    table = _table(_data_folder())
    if missing := [name for name in names if name not in table]:
        raise BenchmarkError(f"best_known.csv does not list {', '.join(missing)}")
    return [table[name] for name in names]


def _listed(file: str) -> list[Case]:
    return _named((_data_folder() / file).read_text(encoding="utf-8").split())


def _on_disk(path: Path) -> list[Case]:
    if not path.exists():
        raise BenchmarkError(f"{path} is no folder, file or panel ({', '.join(PANELS)})")
    path = path.resolve()
    folder, files = (path, sorted(path.iterdir())) if path.is_dir() else (path.parent, [path])
    table = _table(folder.parent) if (folder.parent / "best_known.csv").is_file() else {}
    named = {
        f"{folder.name}/{file.name}": file
        for file in files
        if file.is_file() and file.suffix != ".md" and not file.name.startswith(".")
    }
    return [table.get(name) or Case(name, partial(tw.read, file)) for name, file in named.items()]


PANELS: dict[str, Callable[[], list[Case]]] = {
    "paper": lambda: _sets("SolomonPotvinBengio"),
    "hard": lambda: _listed("hard_panel.txt"),
    "classic": lambda: _sets(*CLASSIC_SETS),
    "open": lambda: [case for case in _sets(*CLASSIC_SETS) if not case.known["travel"].proved],
    "lyon": lambda: _listed("lyon_panel.txt"),
    "amazon": lambda: _sets("Amazon"),
    "generated400": lambda: [generated(400, w, seed) for w in (5, 10, 15, 20) for seed in (0, 1)],
    "generated2000": lambda: [generated(2000, width) for width in (5, 20)],
    **{panel: partial(_days, panel) for panel in DAY_PANELS},
}
