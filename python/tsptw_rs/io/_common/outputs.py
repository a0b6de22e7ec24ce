"""What the writers of a result and of a plan share."""

from collections.abc import Mapping
from pathlib import Path

from tsptw_rs._errors import OptionError

OF_ANSWERS = {
    ".json": "json",
    ".csv": "csv",
    ".geojson": "geojson",
    ".tour": "tour",
    ".sol": "sol",
    ".sheet.csv": "sheet",
    ".xlsx": "xlsx",
    ".html": "html",
}
RUN_SHEETS = ("sheet", "xlsx", "html")


def chosen_format(obj: object, target: Path, format: str | None, formats: Mapping[str, str]) -> str:
    """``format``, or else the one that ``formats`` has for the suffix."""
    chosen = format or formats.get("".join(target.suffixes[-2:]).lower())
    chosen = chosen or formats.get(target.suffix.lower())
    if chosen is None or chosen not in formats.values():
        choices = ", ".join(f"{name} ({suffix})" for suffix, name in formats.items())
        raise OptionError(
            f"cannot write this {type(obj).__name__.lower()} as {format or target.name!r}; "
            f"the suffix or the format option must be one of {choices}"
        )
    return chosen


def for_excel(text: str) -> str:
    """Without a byte-order mark, Excel reads UTF-8 in the local code page."""
    return text if text.isascii() else "\ufeff" + text
