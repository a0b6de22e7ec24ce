"""The cells of a table that say yes, no or nothing."""

import re

from tsptw_rs.io._tables.sources.grid import Cell, label

_YES = re.compile(r"y|yes|true|t|1|1\.0|x|[✓✔☑✅]\ufe0f?|ja|j|oui|s[ií]|sim|wahr|vrai", re.I)
_NO = re.compile(r"n|no|false|f|0|0\.0|[✗✘☐❌]|nein|nee|non|não|falsch|faux", re.I)
_NOTHING = re.compile(r"|null|none|nan|n/?a|[-\u2013\u2014]+", re.I)
_NO_LIMIT = re.compile(r"unlimited|no limit|inf(inity)?|\u221e", re.I)


def flag(cell: Cell) -> bool | None:
    """None if the cell says neither yes nor no."""
    text = label(cell)
    return True if _YES.fullmatch(text) else False if _NO.fullmatch(text) else None


def is_nothing(cell: Cell) -> bool:
    """Whether the cell is empty, or holds what people type in place of that."""
    return _NOTHING.fullmatch(label(cell)) is not None


def is_no_limit(cell: Cell) -> bool:
    return _NO_LIMIT.fullmatch(label(cell)) is not None
