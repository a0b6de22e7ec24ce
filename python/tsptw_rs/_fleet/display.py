"""A plan in words, for a terminal or a notebook."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tsptw_rs._schedule.table import html_block, paragraphs, schedule_html
from tsptw_rs._solving import summary
from tsptw_rs._text import format_number, printable

if TYPE_CHECKING:
    from tsptw_rs._fleet.plan import Plan

_WITHOUT_PLAN = {
    "infeasible": "No plan serves every stop that must be served.",
    "unknown": "The search stopped before it found a complete plan or proved that there is none.",
}


def facts(plan: Plan) -> list[tuple[str, str]]:
    """The headline figures, as pairs of a label and a value."""
    shown = [("status", plan.status.value), ("vehicles", str(len(plan.vehicles)))]
    if plan.omissions:
        shown.append(("left out", str(len(plan.omissions))))
    return [*shown, *summary.figures(plan)]


def _facts_with_parts(plan: Plan) -> list[tuple[str, str]]:
    """`facts`, and after the value its parts, if it is more than travel."""
    others = {"time": plan.time_cost, "fixed costs": plan.fixed_cost, "penalties": plan.penalty}
    shown = facts(plan)
    if plan.value is not None and any(others.values()):
        parts = {"travel": plan.travel, **others}
        text = " + ".join(f"{name} {format_number(part)}" for name, part in parts.items() if part)
        shown.insert([label for label, _ in shown].index("value") + 1, ("made of", text))
    return shown


def notes(plan: Plan) -> list[str]:
    """Why there is no plan if there is none, and why each stop is left out."""
    lines = [printable(omission.message) for omission in plan.omissions]
    if plan.status in _WITHOUT_PLAN:
        lines.insert(0, _WITHOUT_PLAN[plan.status])
    return lines + (["The best partial plan found:"] if plan.closest else [])


def plan_text(plan: Plan) -> str:
    """The figures, the notes and each route."""
    blocks = ["\n".join(f"{label:<13}{value}" for label, value in _facts_with_parts(plan))]
    blocks.append("\n".join(notes(plan)))
    named = zip(plan.names, plan._shown, strict=True)
    blocks += [f"{printable(name)}\n{route}" for name, route in named]
    return "\n\n".join(filter(None, blocks))


def plan_html(plan: Plan) -> str:
    """The same as HTML."""
    headline = ", ".join(f"{label} {value}" for label, value in _facts_with_parts(plan))
    named = zip(plan.names, plan._shown, strict=True)
    tables = [paragraphs([printable(name)]) + schedule_html(route) for name, route in named]
    return html_block(paragraphs([headline, *notes(plan)]) + "".join(tables))
