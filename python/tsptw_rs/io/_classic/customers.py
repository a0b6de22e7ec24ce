"""Rows of `id x y demand open close service`, shared by the Dumas and Solomon formats."""

import re
from collections.abc import Iterator
from itertools import dropwhile

import numpy as np

from tsptw_rs.io._common.numbers import (
    Floats,
    check_point,
    check_service,
    check_window,
    is_number,
    row,
)
from tsptw_rs.io._common.source import Line, Source

HEADER = re.compile(r"^[ \t#]*CUST\s+NO\.?\s+XCOORD", re.I | re.M)
_TERMINATOR = 999


def is_customer(line: Line) -> bool:
    words = line.text.split(maxsplit=7)
    return len(words) == 7 and all(map(is_number, words))


def customers(source: Source) -> tuple[Floats, Floats, Floats]:
    """Coordinates, windows and service times, the depot first."""
    table = customer_rows(source)
    return table[:, 1:3], table[:, 4:6], table[:, 6]


def customer_rows(source: Source) -> Floats:
    rows: list[Floats] = []
    lines = _body(source)
    for line in lines:
        values = row(source, line, 7, "a row of id, x, y, demand, open, close and service")
        expected = (rows[-1][0] + 1,) if rows else (0, 1)
        if values[0] == _TERMINATOR and not (_TERMINATOR in expected and values[1:].any()):
            if extra := next(filter(is_customer, lines), None):
                raise source.error("a customer follows the closing row, id 999", extra.number)
            break
        if values[0] not in expected:
            message = f"expected id {expected[-1]:g} but found {values[0]:g}"
            raise source.error(message, line.number)
        stop = f"customer {values[0]:g}"
        check_point(source, values[1:3], stop, line.number)
        check_window(source, values[4:6], stop, line.number)
        check_service(source, values[6], stop, line.number)
        rows.append(values)
        source.check_node_count(len(rows), line.number)
    if not rows:
        raise source.error("the file has no customer rows", source.text.rstrip().count("\n") + 1)
    return np.array(rows)


def _body(source: Source) -> Iterator[Line]:
    lines = source.lines(comment=("#", "!!"))
    header = HEADER.search(source.text)
    if header is None:
        return dropwhile(lambda line: not is_customer(line), lines)
    header_line = source.text.count("\n", 0, header.start()) + 1
    return dropwhile(lambda line: line.number <= header_line, lines)
