"""The schedule against its windows."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from tsptw_rs._instance.arrays import Floats
from tsptw_rs._schedule import day_text, trips
from tsptw_rs._schedule.schedule import Schedule
from tsptw_rs._solving.result import Result
from tsptw_rs.plot import _style
from tsptw_rs.plot._labels import ClearTicks
from tsptw_rs.plot._time_axis import show_times

# Windows widen the view by at most this share of the route's own span on each side.
_REACH = 0.25


def schedule(answer: Result | Schedule, *, ax: Axes | None = None) -> Axes:
    """Draw the visits from top to bottom, each on its window, with waits, breaks and lateness.

    A reload has a row, and the stops left out come last. The x axis is in the instance's numbers
    and is labelled as its clock reads. Of a result without a tour, the closest tour is drawn.

    Raises:
        InputError: There is no tour to draw.
    """
    timed = _style.schedule_in(answer)
    visits, left_out = timed.stops, day_text.left_out(timed)
    count = len(visits) + len(left_out)
    few = count <= _style.MAX_NAMED
    ax = _style.axes(ax, (7.2, max(3.2, 1.6 + 0.24 * count) if few else 6.4))
    rows = np.arange(len(visits), dtype=float)
    times = np.array([(visit.arrival, visit.start, visit.departure) for visit in visits])
    times[~np.isfinite(times)] = np.nan  # after a forbidden arc
    arrival, start, departure = times.T
    windows = np.array([(visit.open, visit.close) for visit in visits])
    left, right = _view(times, windows)

    opens, closes = windows.clip(left, right).T
    _bars(ax, opens, closes, 0.7 if few else 1.0, _style.WINDOW, "window")
    if left_out:
        opens, closes = np.array([(stop.open, stop.close) for stop in left_out]).clip(left, right).T
        below = np.arange(len(visits), count, dtype=float)
        _bars(ax, opens, closes, 0.34 if few else 0.5, _style.LEFT_OUT, "left out", below)
    path = np.column_stack([arrival, departure]).ravel()
    ax.plot(path, rows.repeat(2), color=_style.TOUR, linewidth=1, label="travel")
    thickness = 0.34 if few else 1.0
    done, is_reload = departure.copy(), np.zeros(len(visits), dtype=bool)
    for position, reload in trips.reloads(timed).items():
        is_reload[position] = True
        done[position] = start[position] + reload.length
    waits = np.concatenate([arrival, done]), np.concatenate([start, departure])
    _bars(ax, *waits, thickness, _style.WAIT, "waiting", np.tile(rows, 2))
    _bars(ax, start, np.where(is_reload, start, done), thickness, _style.TOUR, "service")
    _bars(ax, start, np.where(is_reload, done, start), thickness, _style.RELOAD, "reload")
    _bars(ax, windows[:, 1], start, thickness, _style.LATE, "late")
    if taken := [pause for pause in timed.breaks if 0 < pause.position < len(visits)]:
        begin, end, at = map(
            np.array, zip(*((b.start, b.end, b.position) for b in taken), strict=True)
        )
        # A break in a drive lies between two rows. One in the wait after a reload is in its row.
        between = at - (begin < arrival[at]) / 2 - (begin < departure[at - 1]) / 2
        _bars(ax, begin, end, thickness, _style.BREAK, "break", between)
    if few:
        ax.plot(start, rows, "o", markersize=3, color=_style.TOUR, zorder=4, label="_start")
        names = _style.visit_labels(timed)
        names += [_style.shown_name(stop.name) for stop in left_out]
        ax.set_yticks(range(count), names, **_style.PLAIN_TEXT)
        ax.tick_params(axis="y", length=0, labelsize="small")
    else:
        ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    if not few or timed._names is None:
        ax.set_ylabel("visit")
    # However slight, lateness must show.
    late = np.array([visit.lateness > 0 for visit in visits])
    ax.plot(start[late], rows[late], "X", color=_style.LATE, zorder=5, label="_late")

    margin = max(0.6, 0.01 * len(visits))
    ax.set_xlim(left, right)
    ax.set_ylim(count - 1 + margin, -margin)
    ax.grid(axis="x", color="#000000", alpha=0.08)
    show_times(ax, timed._clock, visits[0].departure)
    ClearTicks(ax, ax.xaxis)
    ClearTicks(ax, ax.yaxis)
    _style.title(ax, "Schedule" if timed.feasible else "Schedule (not feasible)")
    _style.legend(ax)
    return ax


def _view(times: Floats, windows: Floats) -> tuple[float, float]:
    """The route's times, and the ends of windows that are near them."""
    first, last = np.nanmin(times), np.nanmax(times)
    span = float(last - first) or 1.0
    near = windows[(windows >= first - _REACH * span) & (windows <= last + _REACH * span)]
    return near.min(initial=first) - 0.02 * span, near.max(initial=last) + 0.02 * span


def _bars(
    ax: Axes,
    begin: Floats,
    end: Floats,
    height: float,
    colour: str,
    label: str,
    rows: Floats | None = None,
) -> None:
    """A bar in each row where ``begin`` is before ``end``. One artist keeps thousands quick."""
    is_window = label in ("window", "left out")
    half = height / 2
    corners = [
        [(a, row - half), (b, row - half), (b, row + half), (a, row + half)]
        for row, a, b in zip(range(len(begin)) if rows is None else rows, begin, end, strict=True)
        if a < b or (is_window and a == b)
    ]
    if corners:
        # The edge keeps an instant's window, or one row of thousands, visible.
        bars = PolyCollection(corners, color=colour, linewidth=0.8, label=label)
        bars.set_zorder(1 if is_window else 3)
        ax.add_collection(bars)
