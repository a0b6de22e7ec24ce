"""A result in words, for a terminal or a notebook."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

from tsptw_rs._schedule.table import html_block, paragraphs, schedule_html
from tsptw_rs._text import format_number, printable

if TYPE_CHECKING:
    from tsptw_rs._solving.result import Result, Stats

    class Outcome(Protocol):
        """What any solve returns."""

        @property
        def value(self) -> float | None: ...
        @property
        def lower_bound(self) -> float: ...
        @property
        def gap(self) -> float | None: ...
        @property
        def stats(self) -> Stats: ...


_ADVICE = ("For a plan now, let stops be left out (skip_penalty) or late (late_penalty).",)


def facts(result: Result) -> list[tuple[str, str]]:
    """The headline figures, as pairs of a label and a value."""
    *shown, stopped = figures(result)
    if result.tour is not None and result.skipped:
        shown.append(("left out", f"{len(result.skipped)} stop{'s' * (len(result.skipped) > 1)}"))
    return [("status", result.status.value), ("objective", result.objective), *shown, stopped]


def figures(result: Outcome) -> list[tuple[str, str]]:
    """The value, the bound, the gap, and when and why the solve ended."""
    shown = []
    if result.value is not None:
        shown.append(("value", format_number(result.value)))
    if math.isfinite(result.lower_bound):
        shown.append(("lower bound", format_number(result.lower_bound)))
    if result.gap is not None:
        shown.append(("gap", "<0.01%" if 0 < result.gap < 1e-4 else f"{result.gap:.2%}"))
    reason = printable(result.stats.stop_reason).replace("_", " ")
    return [*shown, ("stopped", f"after {format_number(result.stats.seconds, 4)} s ({reason})")]


def result_text(result: Result, advice: Sequence[str] = _ADVICE) -> str:
    """The figures, why there is no tour if there is none, ``advice``, and the schedule."""
    blocks = [
        "\n".join(f"{label:<13}{value}" for label, value in facts(result)),
        *_notes(result, advice),
    ]
    if schedule := result.schedule or result.closest:
        blocks.append(str(schedule))
    return "\n\n".join(blocks)


def result_html(result: Result) -> str:
    """The same as HTML."""
    headline = ", ".join(f"{label} {value}" for label, value in facts(result))
    schedule = result.schedule or result.closest
    table = "" if schedule is None else schedule_html(schedule)
    return html_block(paragraphs([headline, *_notes(result)]) + table)


def _notes(result: Result, advice: Sequence[str] = _ADVICE) -> list[str]:
    notes = []
    if result.conflict is not None:
        notes.append(printable(result.conflict.message))
    if result.status == "unknown":
        notes.append(
            "The search stopped before it found a tour or proved that there is none. "
            "Such a day is seldom possible; for a verdict, allow a longer time limit."
        )
    if result.tour is None and advice:
        notes.append("\n".join(advice))
    if result.closest is not None:
        notes.append("The closest tour found:")
    return notes
