"""Writing an instance, a result or a schedule."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from tsptw_rs._errors import FormatError
from tsptw_rs._instance.instance import Instance, require_plain
from tsptw_rs._schedule.schedule import Schedule
from tsptw_rs._solving.result import Result
from tsptw_rs.io._classic.matrix import matrix_text
from tsptw_rs.io._common.files import write_atomically
from tsptw_rs.io._common.outputs import OF_ANSWERS, RUN_SHEETS, chosen_format, for_excel
from tsptw_rs.io._common.source import MAX_FILE_BYTES, StrPath
from tsptw_rs.io._tsplib.tour import lkh_tour_text, solution_text
from tsptw_rs.io._tsplib.write import lkh_text

if TYPE_CHECKING:
    from tsptw_rs._fleet.fleet import Fleet
    from tsptw_rs._fleet.plan import Plan

# Formats by suffix.
_OF_INSTANCES = {
    ".json": "json",
    ".txt": "matrix",
    ".tw": "matrix",
    ".tsptw": "lkh",
    ".vrp": "vrplib",
}


def write(
    obj: "Instance | Result | Schedule | Fleet | Plan", path: StrPath, *, format: str | None = None
) -> None:
    """Write a file, whole or not at all, in the format that its suffix stands for.

    An instance is written as "json" (.json), "matrix" (.txt, .tw), "lkh" (.tsptw) or "vrplib"
    (.vrp); a result or a schedule as "json", "csv", "geojson", "tour" or "sol", each with that
    suffix, or as a run sheet: "sheet" (.sheet.csv), "xlsx" or "html". If a result has no tour,
    its run sheet shows the closest one, marked as not feasible.

    A fleet is written as "json", and a plan in any format of a result but "tour". Each vehicle
    gets a run sheet of its own: ``day.html`` stands for ``day-van-1.html`` and so on.

    What the format cannot hold is refused with a `FormatError` that names it.

    Example:
        >>> import tsptw_rs as tw
        >>> day = tw.generate(8)
        >>> tw.write(day, "day.json")
        >>> tw.read("day.json") == day
        True
        >>> tw.write(tw.solve(day), "day.html")  # a run sheet
    """
    if isinstance(obj, Instance | Result | Schedule):
        write_atomically(path, render(obj, path, format))
        return
    from tsptw_rs.io._fleets.write import files

    for target, content in files(obj, path, format).items():
        write_atomically(target, content)


def render(obj: Instance | Result | Schedule, path: StrPath, format: str | None = None) -> bytes:
    """What `write` would put in the file."""
    target = Path(path)
    formats = _OF_INSTANCES if isinstance(obj, Instance) else OF_ANSWERS
    chosen = chosen_format(obj, target, format, formats)
    try:
        if chosen in RUN_SHEETS and not isinstance(obj, Instance):
            data = _run_sheet(obj, chosen)
        else:
            data = _text(obj, chosen, re.sub(r"[^\w.-]", "_", target.stem)).encode()
    except FormatError as error:
        raise FormatError(error.message, str(target)) from None
    if len(data) > MAX_FILE_BYTES:
        limit = MAX_FILE_BYTES >> 20
        raise FormatError(f"the file would be past the limit of {limit} MiB", str(target))
    return data


def _run_sheet(answer: Result | Schedule, format: str) -> bytes:
    from tsptw_rs.io._sheets.file import sheet_file  # Most commands never need it.

    schedule = answer if isinstance(answer, Schedule) else answer.schedule or answer.closest
    if schedule is None:
        raise FormatError("the result has no tour to write, nor a closest one; JSON can hold it")
    return sheet_file(schedule, format)


def _text(obj: Instance | Result | Schedule, format: str, name: str) -> str:
    if format == "json":
        return obj.to_json() + "\n"
    if isinstance(obj, Instance):
        require_plain(obj, f"unlike JSON, the {format} format", FormatError)
        return matrix_text(obj) if format == "matrix" else lkh_text(obj, name, format)
    if isinstance(obj, Schedule):
        schedule = obj
    elif obj.schedule is None:
        raise FormatError(f"the result is {obj.status} and has no tour to write; JSON can hold it")
    else:
        schedule = obj.schedule
    match format:
        case "csv":
            return for_excel(schedule.to_csv())
        case "geojson":
            return schedule.to_geojson() + "\n"
        case "tour":
            return lkh_tour_text(schedule, name)
        case _:
            return solution_text(schedule)
