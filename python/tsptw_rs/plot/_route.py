"""The route on its coordinates."""

from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from tsptw_rs._errors import InputError
from tsptw_rs._instance.arrays import Floats
from tsptw_rs._schedule.placement import flattened
from tsptw_rs._schedule.schedule import Schedule
from tsptw_rs._schedule.trips import reload_positions
from tsptw_rs._solving.result import Result
from tsptw_rs.plot import _style
from tsptw_rs.plot._labels import ClearTicks, VisitLabels

_MAX_ARROWS = 60


def route(answer: Result | Schedule, *, ax: Axes | None = None) -> Axes:
    """Draw the tour on the instance's coordinates, marking what is late, forbidden or left out.

    Of a result without a tour, the closest tour is drawn. Visits are numbered, and named
    when there are few.

    Raises:
        InputError: There are no coordinates, or there is no tour to draw.
    """
    schedule = _style.schedule_in(answer)
    if schedule._coordinates is None:
        raise InputError("a picture of the route needs coordinates, and the instance has none")
    ax = _style.axes(ax, (6.4, 5.6))
    everywhere, stretch = flattened(schedule)
    points, left_out = np.split(everywhere, [len(schedule.tour)])

    few = len(points) <= _style.MAX_NAMED
    _legs(ax, schedule, points, stretch, width=1.6 if few else 1.0)
    _stops(ax, schedule, points, size=6 if few else 3 if len(points) < 500 else 1.5)
    if len(left_out):
        ax.plot(
            *left_out.T, "o", color=_style.LEFT_OUT, fillstyle="none", label="left out", zorder=6
        )
    VisitLabels(ax, schedule, points, named=few)
    ClearTicks(ax, ax.xaxis)

    ax.margins(0.3 if few and schedule._names else 0.06, 0.1 if few else 0.06)
    as_map(ax, stretch, schedule._geographic)
    _style.title(ax, "Route" if schedule.feasible else "Route (not feasible)")
    _style.legend(ax)
    return ax


def as_map(ax: Axes, stretch: float, geographic: bool) -> None:
    """Keep distances true, and name the axes."""
    ax.set_aspect(stretch, adjustable="datalim")
    ax.set_xlabel("longitude" if geographic else "x")
    ax.set_ylabel("latitude" if geographic else "y")
    ax.ticklabel_format(useOffset=False)
    ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))


def _legs(ax: Axes, schedule: Schedule, points: Floats, stretch: float, width: float) -> None:
    ax.plot(*points.T, color=_style.TOUR, linewidth=width, label="_route")
    arcs = list(pairwise(schedule.tour))
    for count, arc in enumerate(schedule.forbidden_arcs):
        leg = points[arcs.index(arc) :][:2]
        label = "_" * bool(count) + "forbidden arc"
        ax.plot(*leg.T, color=_style.LATE, linewidth=2 * width, linestyle="--", label=label)

    # Arrowheads go on the longest legs, where they have room.
    steps = np.diff(points, axis=0)
    lengths = np.hypot(steps[:, 0], steps[:, 1] * stretch)
    extent = float((np.ptp(points, axis=0) * (1, stretch)).max())
    for index in np.argsort(-lengths)[:_MAX_ARROWS]:
        if lengths[index] > 0.04 * extent:
            style = {"arrowstyle": "-|>", "color": _style.TOUR, "linewidth": 0, "shrinkB": 0}
            ax.annotate(
                "",
                tuple(points[index] + 0.58 * steps[index]),
                tuple(points[index]),
                arrowprops={**style, "mutation_scale": 10 * width},
            )


def _stops(ax: Axes, schedule: Schedule, points: Floats, size: float) -> None:
    tour, reloads = schedule.tour, reload_positions(schedule)
    late = points[[visit.lateness > 0 for visit in schedule.stops]]
    marks = [
        ("stop", np.delete(points, reloads, axis=0)[1:-1], "o", size, _style.TOUR),
        ("start", points[:1], "s", 9, _style.INK),
        ("end", points[-1:] if tour[-1] != tour[0] else points[:0], "D", 7, _style.INK),
        ("late", late, "X", size + 2, _style.LATE),
    ]
    for label, where, marker, points_wide, colour in marks:
        if len(where):
            ax.plot(*where.T, marker, markersize=points_wide, color=colour, label=label, zorder=4)
    _style.mark_reloads(ax, points[reloads[:1]])
