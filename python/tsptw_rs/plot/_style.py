"""What the pictures share."""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from tsptw_rs._errors import InputError
from tsptw_rs._instance.arrays import Floats
from tsptw_rs._schedule import trips
from tsptw_rs._schedule.schedule import Schedule
from tsptw_rs._solving.result import Result
from tsptw_rs._text import printable

# Okabe and Ito's colours, which stay apart under colour blindness.
TOUR = "#0072b2"
WAIT = "#e69f00"
LATE = "#d55e00"
BOUND = "#009e73"
WINDOW = "#dbe4ec"
BREAK = "#cc79a7"
RELOAD = "#009e73"
LEFT_OUT = "#777777"
INK = "#222222"

# Up to this many visits, each is named.
MAX_NAMED = 32
# A name is shown as written: `$5 or $6` is not a formula.
PLAIN_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
_MAX_NAME_LENGTH = 40


def axes(ax: Axes | None, size: tuple[float, float]) -> Axes:
    """``ax``, or the axes of a new figure of ``size`` inches."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=size, layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def legend(ax: Axes, others: Sequence[Artist] = ()) -> None:
    """One row above the axes, where it hides nothing."""
    ax.legend(
        handles=[*ax.get_legend_handles_labels()[0], *others],
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=7,
        frameon=False,
        fontsize="small",
        borderaxespad=0.1,
        columnspacing=1.2,
        handlelength=1.5,
        handletextpad=0.5,
    )


def title(ax: Axes, text: str) -> None:
    """A title with room beneath it for the legend."""
    ax.set_title(text, loc="left", pad=22)


def schedule_in(answer: Result | Schedule) -> Schedule:
    """The schedule to draw: of a result without a tour, the closest."""
    if isinstance(answer, Schedule):
        return answer
    if not isinstance(answer, Result):
        raise InputError(f"expected a Result or a Schedule, not {type(answer).__name__}")
    found = answer.schedule or answer.closest
    if found is None:
        raise InputError(f"the result is {answer.status} and has no tour to draw")
    return found


def visit_labels(schedule: Schedule) -> list[str]:
    """Each visit's number, as on a run sheet, and its name. The start has no number."""
    numbers, labels = trips.visit_numbers(schedule), []
    for position, visit in enumerate(schedule.stops):
        name = f"(node {visit.name})" if schedule._names is None else shown_name(visit.name)
        if position not in numbers:
            labels.append(f"reload at {name}")
        else:
            labels.append(name if visit.node == schedule.tour[0] else f"{numbers[position]} {name}")
    return labels


def mark_reloads(ax: Axes, points: Floats) -> None:
    """A ring round each start at which a vehicle reloads."""
    if len(points):
        ax.plot(
            *points.T, "o", color=INK, markersize=14, fillstyle="none", label="reload", zorder=5
        )


def shown_name(name: str) -> str:
    """One line, with the middle left out if it would crowd out the picture."""
    name = printable(name)
    half = _MAX_NAME_LENGTH // 2
    return name if len(name) <= _MAX_NAME_LENGTH else f"{name[:half]}…{name[1 - half :]}"
