"""The two bounds converging."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, NullFormatter

from tsptw_rs._errors import InputError
from tsptw_rs._instance.arrays import Floats
from tsptw_rs._solving.result import Result
from tsptw_rs._text import format_number
from tsptw_rs.plot import _style

# The first bounds are often far off. The view keeps to this share around the last ones.
_REACH = 0.2
# Time is logarithmic once the solve lasts this many times longer than its first event took.
_LOG_RATIO = 30


def convergence(result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw the best tour's value and the lower bound against time, with the gap shaded."""
    if not isinstance(result, Result):
        raise InputError(f"expected a Result, not {type(result).__name__}")
    ax = _style.axes(ax, (6.4, 4.0))
    events = [(each.seconds, each.value, each.lower_bound) for each in result.stats.history]
    events.append((result.stats.seconds, result.value, result.lower_bound))
    table = np.array(events, dtype=float)
    table[~np.isfinite(table)] = np.nan
    seconds, values, bounds = table.T

    for series, colour, label in (
        (values, _style.TOUR, "best tour"),
        (bounds, _style.BOUND, "lower bound"),
    ):
        if not np.isnan(series[-1]):
            label = f"{label} {format_number(series[-1], 2)}"
        ax.step(seconds, series, "o-", where="post", markevery=[-1], color=colour, label=label)
    ax.fill_between(seconds, bounds, values, step="post", color=_style.WINDOW, linewidth=0)

    _focus(ax, table[:, 1:])
    if 0 < seconds[0] * _LOG_RATIO < seconds[-1]:
        ax.set_xscale("log")
        ax.xaxis.set_minor_formatter(NullFormatter())
    else:
        ax.set_xlim(left=0)
        ax.locator_params(axis="x", nbins=5)
    ax.xaxis.set_major_formatter(EngFormatter("s", usetex=False))
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.set_xlabel("time in the solver")
    ax.set_ylabel(result.objective)
    gap = f", gap {result.gap:.2%}" if result.gap else ""
    _style.title(ax, f"Bounds ({result.status}{gap})")
    _style.legend(ax)
    return ax


def _focus(ax: Axes, bounds: Floats) -> None:
    """Leave out of view the early bounds that would flatten the rest."""
    if np.isnan(bounds[-1]).any():
        return
    value, bound = bounds[-1]
    low = max(np.nanmin(bounds), bound - _REACH * value)
    high = min(np.nanmax(bounds), value + _REACH * value)
    if low < high:
        ax.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))
