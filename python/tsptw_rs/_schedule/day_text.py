"""What every view of a schedule says alike about loads, breaks, lateness and stops left out."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tsptw_rs._text import format_number

if TYPE_CHECKING:
    from tsptw_rs._schedule.schedule import Break, Schedule


class LeftOut(NamedTuple):
    """A stop that the tour leaves out."""

    node: int
    name: str
    open: float
    close: float
    penalty: float
    reason: str


def left_out(schedule: Schedule) -> list[LeftOut]:
    """In order of index."""
    windows = np.frombuffer(schedule._windows).reshape(-1, 2)
    return [
        LeftOut(node, schedule._name(node), opens, closes, penalty, reason)
        for node, penalty, reason in (schedule._day.left_out if schedule._day else ())
        for opens, closes in [windows[node].tolist()]
    ]


def breaks_before(schedule: Schedule, position: int) -> list[Break]:
    """The breaks on the way to a visit's service. The tour's length stands for after the end."""
    return [pause for pause in schedule.breaks if pause.position == position]


def break_name(schedule: Schedule, pause: Break) -> str:
    """What to call a break."""
    return "break" if 0 < pause.position < len(schedule.tour) else "break (off the clock)"


def rested(schedule: Schedule) -> float:
    """The time in breaks between the departure and the end."""
    return sum(b.end - b.start for b in schedule.breaks if 0 < b.position < len(schedule.tour))


def rested_between(schedule: Schedule, since: float, until: float) -> float:
    """The time in breaks between two moments."""
    return sum(max(min(b.end, until) - max(b.start, since), 0.0) for b in schedule.breaks)


def drive(schedule: Schedule, position: int) -> float:
    """The time at the wheel on the way to a visit."""
    leaves, arrives = schedule.stops[position - 1].departure, schedule.stops[position].arrival
    return arrives - leaves - rested_between(schedule, leaves, arrives)


def load_text(load: tuple[float, ...]) -> str:
    """The dimensions of a load, in order."""
    return " / ".join(map(format_number, load))


def leaves_late(schedule: Schedule) -> bool:
    """Whether a release time keeps the route at its start until after the start has closed."""
    return schedule.stops[0].lateness > 0


def overdue(schedule: Schedule) -> int:
    """How many stops after the departure are late and may not be."""
    if schedule._day is not None:
        late = schedule._day.overdue
        return len(late) - (leaves_late(schedule) and late[:1] == schedule.tour[:1])
    # What follows a forbidden arc is never reached, which is not the same as late.
    return sum(0 < visit.lateness < math.inf for visit in schedule.stops)
