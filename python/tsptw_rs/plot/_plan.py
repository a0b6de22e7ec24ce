"""The routes of a plan: on their coordinates, and against the clock."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from tsptw_rs._errors import InputError
from tsptw_rs._schedule import trips
from tsptw_rs._schedule.placement import numbered, on_a_plane
from tsptw_rs._schedule.schedule import Schedule
from tsptw_rs.plot import _style
from tsptw_rs.plot._route import as_map
from tsptw_rs.plot._time_axis import show_times

if TYPE_CHECKING:
    from tsptw_rs._fleet.fleet import Fleet
    from tsptw_rs._fleet.plan import Plan

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#56b4e9", "#e69f00", "#7a5195")
_MAX_NUMBERED = 100
_RELOAD: dict[str, Any] = {"facecolor": "white", "edgecolor": _style.INK, "hatch": "////"}


def routes(plan: Plan, fleet: Fleet | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw each route in a colour of its own. With the ``fleet``, the stops left out are marked.

    Raises:
        InputError: There are no coordinates, or there is no route to draw.
    """
    shown = _coloured(plan)
    lines = [
        np.array([route._coordinates[node] for node in route.tour])
        for _, route, _ in shown
        if route._coordinates is not None
    ]
    if not lines:
        raise InputError("a picture of the routes needs coordinates, and the instance has none")
    left_out = np.empty((0, 2))
    if fleet is not None and fleet.instance.coordinates is not None:
        left_out = fleet.instance.coordinates[list(plan.skipped)]
    geographic = shown[0][1]._geographic
    everywhere, stretch = on_a_plane(np.vstack([*lines, left_out]), geographic)
    *lines, left_out = np.split(everywhere, np.cumsum([len(line) for line in lines]))

    ax = _style.axes(ax, (6.4, 5.6))
    few = len(everywhere) <= _MAX_NUMBERED
    reloaded_at = []
    for (name, route, colour), points in zip(shown, lines, strict=True):
        # The space keeps a name that begins with "_" in the legend.
        label = f" {name}" if len(shown) <= len(_COLOURS) else "_route"
        ax.plot(
            *points.T, "o-", color=colour, ms=4 if few else 2, lw=1.4 if few else 0.8, label=label
        )
        ax.plot(*points[0], "s", color=_style.INK, markersize=9, zorder=5)
        if trips.reload_positions(route):
            reloaded_at.append(points[0])
        for position, number in numbered(route).items() if few else ():
            at = tuple(points[position])
            ax.annotate(number, at, (3, 3), textcoords="offset points", color=colour, size=7)
    ax.plot([], [], "s", color=_style.INK, label="start")
    _style.mark_reloads(ax, np.array(reloaded_at))
    if len(left_out):
        ax.plot(*left_out.T, "o", color=_style.LEFT_OUT, fillstyle="none", label="left out")
    as_map(ax, stretch, geographic)
    _style.title(ax, "Routes" if plan.routes else "Routes (a partial plan)")
    _style.legend(ax)
    for text in getattr(ax.get_legend(), "texts", ()):
        text.set(**_style.PLAIN_TEXT)
    return ax


def shifts(plan: Plan, *, ax: Axes | None = None) -> Axes:
    """Draw a row for each vehicle: when it drives, waits, serves, reloads and rests.

    Raises:
        InputError: There is no route to draw.
    """
    shown = _coloured(plan)
    ax = _style.axes(ax, (7.0, 4.4))
    for row, (_, route, colour) in enumerate(shown):
        _shift(ax, row, route, colour)
    if len(shown) <= _style.MAX_NAMED:
        ax.set_yticks(range(len(shown)), [name for name, _, _ in shown], **_style.PLAIN_TEXT)
    else:
        ax.set(yticks=[], ylabel=f"{len(shown)} vehicles")
    ax.set_ylim(len(shown) - 0.5, -0.5)
    ax.plot([], [], color=_style.LEFT_OUT, label="drive")
    kinds = {"at a stop": _style.LEFT_OUT, "wait": _style.WINDOW}
    kinds |= {"break": _style.INK} if any(route.breaks for _, route, _ in shown) else {}
    patches = [Patch(color=fill, label=label) for label, fill in kinds.items()]
    if any(trips.reload_positions(route) for _, route, _ in shown):
        patches.append(Patch(label="reload", **_RELOAD))
    show_times(ax, shown[0][1]._clock, min(route.stops[0].departure for _, route, _ in shown))
    _style.title(ax, "Shifts")
    _style.legend(ax, patches)
    return ax


def _shift(ax: Axes, row: int, route: Schedule, colour: str) -> None:
    def bars(spans: list[tuple[float, float]], height: float, **style: Any) -> None:
        lengths = [(begins, ends - begins) for begins, ends in spans]
        ax.broken_barh(lengths, (row - height / 2, height), zorder=3, **style)

    visits, reloads = route.stops, trips.reloads(route)
    ready = {at: visits[at].start + reload.length for at, reload in reloads.items()}
    waits = [(visit.arrival, visit.start) for visit in visits]
    waits += [(done, visits[at].departure) for at, done in ready.items()]
    served = [(visit.start, visit.departure) for at, visit in enumerate(visits) if at not in ready]
    rests = [(pause.start, pause.end) for pause in route.breaks]
    ax.hlines(row, visits[0].departure, visits[-1].departure, color=colour, linewidth=1.2)
    for fill, height, spans in (
        (_style.WINDOW, 0.12, waits),
        (colour, 0.3, served),
        (_style.INK, 0.12, rests),
    ):
        bars([(begins, ends) for begins, ends in spans if ends > begins], height, facecolor=fill)
    if ready:  # The edge keeps a reload that takes no time visible.
        bars(
            [(visits[at].start, done) for at, done in ready.items()],
            0.4,
            label="_reload",
            **_RELOAD,
        )


def _coloured(plan: Plan) -> list[tuple[str, Schedule, str]]:
    if not hasattr(plan, "omissions"):
        raise InputError(f"expected a Plan, not {type(plan).__name__}")
    if not plan._shown:
        raise InputError(f"the plan is {plan.status} and has no route to draw")
    return list(zip(map(_style.shown_name, plan.names), plan._shown, cycle(_COLOURS), strict=False))
