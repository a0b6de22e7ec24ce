"""Single routes: the classic sets, the days, generated instances and the user's own files."""

import json
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import tsptw_rs as tw
from benchmarks import BenchmarkError
from benchmarks.panels.case import Case, Known, data, rows

OBJECTIVES: "tuple[tw.Objective, ...]" = ("travel", "makespan", "duration")
DECIMAL_SETS = ("SolomonPotvinBengio", "SolomonPesant", "Langevin", "Amazon")
# The published tours of the decimal sets were found on rounded matrices.
DECIMAL_TOLERANCE = 0.005


def generated(stops: int, width: float, seed: int = 0) -> Case:
    """``stops`` stops and a depot, with windows ``width`` average legs wide."""
    return Case(f"generated/n{stops}w{width:g}s{seed}", partial(_generate, stops, width, seed))


def public(*names: str) -> list[Case]:
    """The classic instances with these names, each of the form ``SET/FILE``."""
    table = _table(data("benchmarks/best_known.csv"))
    if missing := [name for name in names if name not in table]:
        raise BenchmarkError(f"best_known.csv does not list {', '.join(missing)}")
    return [table[name] for name in names]


def listed(file: str) -> list[Case]:
    """The classic instances that a file names."""
    return public(*data(f"benchmarks/{file}").read_text(encoding="utf-8").split())


def sets(*names: str) -> list[Case]:
    """All the instances of these classic sets."""
    table = _table(data("benchmarks/best_known.csv"))
    return [case for name, case in table.items() if name.split("/")[0] in names]


def on_disk(path: Path) -> list[Case]:
    """A file, or a folder's files. Those of a classic set keep their best-known values."""
    path = path.resolve()
    folder, files = (path, sorted(path.iterdir())) if path.is_dir() else (path.parent, [path])
    values = folder.parent / "best_known.csv"
    table = _table(values) if values.is_file() else {}
    named = {
        f"{folder.name}/{file.name}": file
        for file in files
        if file.is_file() and file.suffix != ".md" and not file.name.startswith(".")
    }
    return [table.get(name) or Case(name, partial(_read, file)) for name, file in named.items()]


def days(panel: str, objectives: Iterable[str]) -> list[Case]:
    """The days of one panel, with their values under the objectives that score it."""
    values, cases = data("days/best_known.csv"), []
    for row in (row for row in rows(values) if row["panel"] == panel):
        name = f"{panel}/{row['name']}"
        path = values.parent / f"{name}.json"
        known = {}
        for objective in filter(row.get, objectives):
            value = float(row[objective])
            if panel == "orienteering":
                # Gaps are on the score collected. The papers round distances in more than one
                # way, so even a value that they prove may be beaten.
                score = sum(json.loads(path.read_bytes())["skip_penalty"]) - value
                known[objective] = Known(value, False, score)
            else:
                known[objective] = Known(value, row["source"] == "proved", value or 1.0)
        cases.append(Case(name, partial(_read_day, path), known))
    return cases


def _table(path: Path) -> dict[str, Case]:
    cases = {}
    for row in (row for row in rows(path) if "set" in row):
        name = f"{row['set']}/{row['file']}"
        known: dict[str, Known] = {
            # Durations have no column of flags: only proved ones are listed.
            objective: Known(float(row[objective]), row.get(f"{objective}_proved", "1") == "1")
            for objective in OBJECTIVES
            if row[objective]
        }
        tolerance = DECIMAL_TOLERANCE if row["set"] in DECIMAL_SETS else 0.0
        cases[name] = Case(name, partial(_read, path.parent / name), known, tolerance)
    return cases


def _generate(stops: int, width: float, seed: int) -> tw.Instance:
    return tw.generate(stops + 1, window_width=width, seed=seed)


def _read(path: Path) -> tw.Instance:
    return tw.read(path)


def _read_day(path: Path) -> tw.Instance:
    return tw.Instance(**json.loads(path.read_bytes()))
