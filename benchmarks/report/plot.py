"""The picture of gaps against time limits."""

import math
from collections.abc import Mapping

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from benchmarks.report.summary import Summary

LINEAR_BELOW_PERCENT = 0.01  # the gap's axis is logarithmic above this, so that zero can be drawn


def gap_against_time(summaries: Mapping[tuple[str, float], Summary], title: str) -> Figure:
    """The mean gap at each limit, beside the counts without which it would mislead."""
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    gaps, tours, best = figure.subplots(1, 3, sharex=True, width_ratios=(1.6, 1, 1))
    limits = sorted({limit for _, limit in summaries})
    total = next(iter(summaries.values())).total

    for rank, solver in enumerate(dict.fromkeys(solver for solver, _ in summaries)):
        colour, marker, layer = f"C{rank}", "os^vDP"[rank % 6], 20 - rank
        own = [limit for limit in limits if (solver, limit) in summaries]
        line = [summaries[solver, limit] for limit in own]
        for axes, values in (
            (gaps, [100 * point.mean_gap for point in line]),
            (tours, [point.found for point in line]),
            (best, [point.best for point in line]),
        ):
            axes.plot(own, values, color=colour, marker=marker, zorder=layer, label=solver)
        partial = {x: 100 * p.mean_gap for x, p in zip(own, line, strict=True) if p.found < total}
        gaps.plot(
            list(partial), list(partial.values()), marker, color=colour, mfc="white", zorder=layer
        )

    plain = FuncFormatter(lambda value, _: f"{value:g}")
    gaps.set_yscale("symlog", linthresh=LINEAR_BELOW_PERCENT, linscale=0.5)
    shown = [
        0.0,
        *(100 * point.mean_gap for point in summaries.values() if point.mean_gap < math.inf),
    ]
    gaps.set_ylim(2 * min(shown) - LINEAR_BELOW_PERCENT / 4, 2 * max(*shown, 0.05))
    gaps.yaxis.set_major_formatter(plain)
    gaps.set_title("Mean gap, % (hollow: some instances have no solution)", fontsize="medium")
    gaps.set_xscale("log")
    gaps.set_xticks(limits, [f"{limit:g}" for limit in limits])
    gaps.xaxis.set_minor_locator(NullLocator())
    for axes, label in (
        (tours, "Instances with a solution"),
        (best, "Instances at the best value"),
    ):
        axes.set_title(label, fontsize="medium")
        axes.set_ylim(-0.04 * total, 1.04 * total)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    for axes in (gaps, tours, best):
        axes.set_xlabel("Time limit, s")
        axes.grid(alpha=0.3)
    figure.legend(handles=best.lines, loc="outside lower center", ncols=6, frameon=False)
    figure.suptitle(f"{title}: {total} instances", parse_math=False)
    return figure
