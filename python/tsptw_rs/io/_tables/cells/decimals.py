"""Numbers as people type them: decimal commas, and thousands in groups."""

import math
import re
from collections.abc import Iterable

from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._tables.sources.grid import Cell

_SPACES = "' \u00a0\u202f\u2019"
_OTHER = {".": ",", ",": "."}
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(([0-9]+|[1-9][0-9]{{0,2}}([{other}{_SPACES}][0-9]{{3}})+)([{mark}][0-9]*)?"
        rf"|[{mark}][0-9]+)(e[+-]?[0-9]+)?",
        re.I,
    )
    for mark, other in _OTHER.items()
}
_TO_PLAIN = {mark: str.maketrans(mark, ".", other + _SPACES) for mark, other in _OTHER.items()}


def parse_number(text: str, mark: str) -> float | None:
    text = text.replace("\u2212", "-")
    if not _PATTERNS[mark].fullmatch(text):
        return None
    value = float(text.translate(_TO_PLAIN[mark]))
    return value if math.isfinite(value) else None


def decimal_mark(
    source: Source,
    cells: Iterable[tuple[int, Cell]],
    delimiter: str | None,
    hint: str | None = None,
) -> str:
    """The mark that the first telling cell uses. `cells` come with their lines.

    "1,234" tells nothing. Nor does "1.234" between semicolons, which are the delimiter of the
    countries where it means 1234.
    """
    doubtful = None
    for line, cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            marks = [mark for mark in ".," if parse_number(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0]
            if marks and not doubtful and ("," in cell or delimiter == ";"):
                doubtful = line, cell
    if doubtful and not hint:
        line, cell = doubtful
        raise source.error(
            f"{quoted(cell)} could have decimals or thousands; "
            "set the decimal option to '.' or ','",
            line,
        )
    return hint or "."
