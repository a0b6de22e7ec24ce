"""Half a matrix, which stands for times that are the same both ways."""

from itertools import combinations, dropwhile

from tsptw_rs.io._tables.cells.decimals import parse_number
from tsptw_rs.io._tables.matrices.cells import filled, is_number
from tsptw_rs.io._tables.sources.grid import Cell, Row, label

_BLANKS = ("", "-", "\u2013", "\u2014", "x", "inf")


def mirrored(rows: list[Row], count: int) -> list[Row] | None:
    """The whole square, if the rows are the upper or the lower half of one."""
    rows = list(dropwhile(_is_title, rows))
    if not rows or (len(rows) > 2 and filled(rows[1]) == filled(rows[2])):
        return None
    for top, side in ((False, False), (True, True), (True, False), (False, True)):
        body = rows[top:]
        heads = [cell for cell in rows[0].cells[side:] if cell is not None] if top else []
        leads = [row.cells[0] for row in body] if side else []
        if top and side:
            if [label(c).casefold() for c in heads] != [label(c).casefold() for c in leads]:
                continue
        elif any(map(is_number, heads + leads)):
            continue
        size = len(heads or leads) or count
        if size < count or (size > count and not (top and side)):
            continue
        if whole := _square(
            [Row(number, _trimmed(cells[side:])) for number, cells, _ in body], size
        ):
            if side:
                whole = [
                    Row(n, [lead, *cells]) for lead, (n, cells, _) in zip(leads, whole, strict=True)
                ]
            corner: list[Cell] = [None] * side
            return [Row(rows[0].number, corner + heads)] * top + whole
    return None


def _is_title(row: Row) -> bool:
    first = next(cell for cell in row.cells if cell is not None) if filled(row) == 1 else "0"
    return not is_number(first) and not _is_nothing(first)


def _trimmed(cells: list[Cell]) -> list[Cell]:
    places = [i for i, cell in enumerate(cells) if cell is not None]
    return cells[places[0] : places[-1] + 1] if places else []


def _square(rows: list[Row], size: int) -> list[Row] | None:
    rows = [row for row in rows if row.cells]
    if not rows or len(rows) not in (size, size - 1):
        return None
    upper = len(rows[0].cells) > 1
    if upper:  # which, read backwards, is a lower half
        rows = [Row(number, cells[::-1]) for number, cells, _ in reversed(rows)]
    if [len(row.cells) for row in rows] != list(range(1, len(rows) + 1)):
        return None
    # The diagonal tells a half that has one from that of one stop more or fewer.
    has_diagonal = all(_is_nothing(row.cells[-1]) for row in rows)
    if has_diagonal != (len(rows) == size):
        return None
    if not has_diagonal:
        rows = [
            Row(number, [*cells, None]) for number, cells, _ in [Row(rows[0].number, []), *rows]
        ]
    whole = [
        Row(number, [*cells[:-1], "0", *(later.cells[i] for later in rows[i + 1 :])])
        for i, (number, cells, _) in enumerate(rows)
    ]
    return [Row(number, cells[::-1]) for number, cells, _ in reversed(whole)] if upper else whole


def _is_nothing(cell: Cell) -> bool:
    text = label(cell)
    return text.lower() in _BLANKS or 0 in (parse_number(text, mark) for mark in ".,")


def mirror_in_place(rows: list[Row]) -> None:
    """Fill a square in which each pair has one time, as a triangle does in any order."""
    pairs = ((a.cells[j], b.cells[i]) for (i, a), (j, b) in combinations(enumerate(rows), 2))
    if all(pair.count(None) == 1 for pair in pairs):
        for i, (_, cells, _) in enumerate(rows):
            cells[:] = [rows[j].cells[i] if cell is None else cell for j, cell in enumerate(cells)]
