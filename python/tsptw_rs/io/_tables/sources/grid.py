"""Rows of cells, from delimited text or a workbook."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from datetime import date, time, timedelta
from typing import NamedTuple, TypeAlias

from tsptw_rs.io._common.source import Source

# An empty cell is None. Text is trimmed. A datetime is a date.
Cell: TypeAlias = str | float | date | time | timedelta | None

# Stands in a cell whose formula was never calculated, which must not pass for an empty one.
UNCALCULATED = "#UNCALCULATED!"
NO_VALUE = "a formula with no saved value; open the workbook in a spreadsheet and save it"

_DECLARED = re.compile(r'"?sep=(.)"?\n', re.I)
_INVISIBLE = "\ufeff\u200b\u200e\u200f"


class Row(NamedTuple):
    number: int
    cells: list[Cell]
    formats: dict[int, str] | None = None  # a workbook's number formats, by column

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else None

    def format(self, column: int) -> str | None:
        return self.formats.get(column) if self.formats else None


def trimmed(text: str) -> str | None:
    if text.isascii():
        return text.strip() or None
    # macOS stores an accent apart from its letter, and names must match however they are stored.
    return unicodedata.normalize("NFC", text).strip().strip(_INVISIBLE).strip() or None


def delimiters(source: Source, stated: str | None) -> str:
    """The characters that may be the delimiter."""
    declared = _DECLARED.match(source.text)
    return stated or (declared[1] if declared and declared[1] != '"' else ",;\t|")


def csv_rows(source: Source, delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    """The rows that are neither blank nor comments."""
    lines = io.StringIO(source.text)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = 1
    try:
        for fields in reader:
            cells: list[Cell] = [trimmed(field) for field in fields]
            declaration = number == 1 and _DECLARED.match(source.text)
            comment = len(fields) == 1 and fields[0].startswith("# ")
            if any(cells) and not declaration and not comment:
                yield Row(number, cells)
            number = reader.line_num + 1
    except csv.Error as error:
        raise source.error(f"invalid CSV ({error}); check the quotes", number) from None


def label(cell: Cell) -> str:
    """A cell as a name: a workbook's number 7 is "7"."""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return "" if cell is None else str(cell)
