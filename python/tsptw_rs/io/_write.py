"""Writing an instance, a result or a schedule."""

import re
from pathlib import Path

from tsptw_rs._errors import FormatError, OptionError
from tsptw_rs._model.instance import Instance
from tsptw_rs._model.result import Result
from tsptw_rs._model.schedule import Schedule
from tsptw_rs.io._classic.matrix import matrix_text
from tsptw_rs.io._common.files import write_atomically
from tsptw_rs.io._common.source import MAX_FILE_BYTES, StrPath
from tsptw_rs.io._tables.write import csv_text
from tsptw_rs.io._tsplib.tour import lkh_tour_text, solution_text
from tsptw_rs.io._tsplib.write import lkh_text

# Formats by suffix.
_OF_INSTANCES = {
    ".json": "json",
    ".txt": "matrix",
    ".tw": "matrix",
    ".tsptw": "lkh",
    ".vrp": "vrplib",
}
_OF_ANSWERS = {
    ".json": "json",
    ".csv": "csv",
    ".geojson": "geojson",
    ".tour": "tour",
    ".sol": "sol",
}


def write(obj: Instance | Result | Schedule, path: StrPath, *, format: str | None = None) -> None:
    """Write a file, whole or not at all, in the format that its suffix stands for.

    An instance is written as "json" (.json), "matrix" (.txt, .tw), "lkh" (.tsptw) or "vrplib"
    (.vrp); a result or a schedule as "json", "csv", "geojson", "tour" or "sol", each with that
    suffix. What the format cannot hold is refused with a `FormatError` that names it.
    """
    write_atomically(path, render(obj, path, format))


def render(obj: Instance | Result | Schedule, path: StrPath, format: str | None = None) -> bytes:
    """What `write` would put in the file."""
    if not isinstance(obj, Instance | Result | Schedule):
        raise TypeError(
            f"write takes an Instance, a Result or a Schedule, not {type(obj).__name__}"
        )
    target = Path(path)
    formats = _OF_INSTANCES if isinstance(obj, Instance) else _OF_ANSWERS
    chosen = format or formats.get(target.suffix.lower())
    if chosen is None or chosen not in formats.values():
        choices = ", ".join(f"{name} ({suffix})" for suffix, name in formats.items())
        raise OptionError(
            f"cannot write this {type(obj).__name__.lower()} as {format or target.name!r}; "
            f"the suffix or the format option must be one of {choices}"
        )
    try:
        data = _text(obj, chosen, re.sub(r"[^\w.-]", "_", target.stem)).encode()
    except FormatError as error:
        raise FormatError(error.message, str(target)) from None
    if len(data) > MAX_FILE_BYTES:
        limit = MAX_FILE_BYTES >> 20
        raise FormatError(f"the file would be past the limit of {limit} MiB", str(target))
    return data


def _text(obj: Instance | Result | Schedule, format: str, name: str) -> str:
    if format == "json":
        return obj.to_json() + "\n"
    if isinstance(obj, Instance):
        return matrix_text(obj) if format == "matrix" else lkh_text(obj, name, format)
    if isinstance(obj, Schedule):
        schedule = obj
    elif obj.schedule is None:
        raise FormatError(f"the result is {obj.status} and has no tour to write; JSON can hold it")
    else:
        schedule = obj.schedule
    match format:
        case "csv":
            return csv_text(schedule)
        case "geojson":
            return schedule.to_geojson() + "\n"
        case "tour":
            return lkh_tour_text(schedule, name)
        case _:
            return solution_text(schedule)
