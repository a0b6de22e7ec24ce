"""Writing an instance, a result or a schedule."""

import re
from pathlib import Path

from tsptw_rs._errors import FormatError, OptionError
from tsptw_rs._model.instance import Instance, require_plain
from tsptw_rs._model.result import Result
from tsptw_rs._model.schedule import Schedule
from tsptw_rs.io._classic.matrix import matrix_text
from tsptw_rs.io._common.files import write_atomically
from tsptw_rs.io._common.source import MAX_FILE_BYTES, StrPath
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
    ".sheet.csv": "sheet",
    ".xlsx": "xlsx",
    ".html": "html",
}
_RUN_SHEETS = ("sheet", "xlsx", "html")


def write(obj: Instance | Result | Schedule, path: StrPath, *, format: str | None = None) -> None:
    """Write a file, whole or not at all, in the format that its suffix stands for.

    An instance is written as "json" (.json), "matrix" (.txt, .tw), "lkh" (.tsptw) or "vrplib"
    (.vrp); a result or a schedule as "json", "csv", "geojson", "tour" or "sol", each with that
    suffix, or as a run sheet: "sheet" (.sheet.csv), "xlsx" or "html". Of a result without a tour,
    a run sheet shows the closest one, marked as not feasible.

    What the format cannot hold is refused with a `FormatError` that names it.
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
    chosen = format or formats.get("".join(target.suffixes[-2:]).lower())
    chosen = chosen or formats.get(target.suffix.lower())
    if chosen is None or chosen not in formats.values():
        choices = ", ".join(f"{name} ({suffix})" for suffix, name in formats.items())
        raise OptionError(
            f"cannot write this {type(obj).__name__.lower()} as {format or target.name!r}; "
            f"the suffix or the format option must be one of {choices}"
        )
    try:
        if chosen in _RUN_SHEETS and not isinstance(obj, Instance):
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
    from tsptw_rs.io._sheets import content, page, table  # Most commands never need them.

    schedule = answer if isinstance(answer, Schedule) else answer.schedule or answer.closest
    if schedule is None:
        raise FormatError("the result has no tour to write, nor a closest one; JSON can hold it")
    sheet = content.RunSheet(schedule)
    if format == "xlsx":
        return table.sheet_xlsx(sheet)
    text = page.sheet_html(sheet) if format == "html" else _for_excel(table.sheet_csv(sheet))
    return text.encode(errors="backslashreplace")


def _for_excel(text: str) -> str:
    """Without a byte-order mark, Excel reads UTF-8 in the local code page."""
    return text if text.isascii() else "\ufeff" + text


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
            return _for_excel(schedule.to_csv())
        case "geojson":
            return schedule.to_geojson() + "\n"
        case "tour":
            return lkh_tour_text(schedule, name)
        case _:
            return solution_text(schedule)
