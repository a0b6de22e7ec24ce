"""The user's own columns, such as an address or notes, which are shown and never solved."""

from collections.abc import Iterable, Iterator, Mapping, Set

import numpy as np

from tsptw_rs._errors import InstanceError
from tsptw_rs._instance.arrays import Names
from tsptw_rs._text import brief, label

Columns = Mapping[str, Iterable[str | int | None]]


class Details(Mapping[str, tuple[str, ...]]):
    """A read-only mapping from each header to the text of each node."""

    def __init__(self, columns: dict[str, tuple[str, ...]]) -> None:
        self._columns = columns

    def __getitem__(self, header: str) -> tuple[str, ...]:
        return self._columns[header]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return repr(self._columns)


def as_details(details: object, size: int, names: Names) -> Details | None:
    """A checked copy, or None if there are no columns."""
    if not isinstance(details, Mapping):
        raise InstanceError(f"details must map headers to columns, not be {brief(details)}")
    columns = {}
    for header, column in details.items():
        if not isinstance(header, str):
            raise InstanceError(f"details: the header {brief(header)} is not text")
        columns[str(header)] = _column(f"details[{brief(header)}]", column, size, names)
    return Details(columns) if columns else None


def _column(name: str, column: object, size: int, names: Names) -> tuple[str, ...]:
    if isinstance(column, str | bytes | Mapping | Set) or not isinstance(column, Iterable):
        raise InstanceError(f"{name} must list a text for each node, not be {brief(column)}")
    cells = ["" if cell is None else cell for cell in column]
    if len(cells) != size:
        raise InstanceError(f"{name} has length {len(cells)}, but there are {size} nodes")
    for node, cell in enumerate(cells):
        if isinstance(cell, bool) or not isinstance(cell, str | int | np.integer):
            raise InstanceError(
                f"{name}, {label(node, names)}: {brief(cell)} is not text, an integer or None"
            )
    return tuple(map(str, cells))
