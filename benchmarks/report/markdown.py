"""Numbers and tables as Markdown."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence


def percent(share: float) -> str:
    """A gap as a percentage. It is inf without a solution, and NaN as the mean of nothing."""
    return "none found" if share == math.inf else "-" if math.isnan(share) else f"{share:.3%}"


def elapsed(seconds: float) -> str:
    """A time in the unit that suits it."""
    if abs(seconds) < 0.0009995:
        return f"{seconds * 1e6:.0f} µs"
    return f"{seconds * 1e3:.3g} ms" if abs(seconds) < 0.9995 else f"{seconds:.2f} s"


def number(value: float | None) -> str:
    """An objective value without floating-point noise."""
    return "-" if value is None else f"{value:.10g}"


def table(rows: Iterable[Mapping[str, object]], title: str = "") -> str:
    """A table of rows by column, without the columns that are all "-". No rows give no text."""
    rows = list(rows)
    if not rows:
        return ""
    header = [column for column in rows[0] if any(row[column] != "-" for row in rows)]
    lines: list[Sequence[object]] = [header, ["---"] * len(header)]
    lines += [[row[column] for column in header] for row in rows]
    text = "\n".join(f"| {' | '.join(map(_cell, line))} |" for line in lines)
    return f"## {title}\n\n{text}" if title else text


def _cell(value: object) -> str:
    return re.sub(r"([|<\\])", r"\\\1", " ".join(str(value).split()))
