"""Names beside the stops of a route."""

import numpy as np
from matplotlib.axes import Axes

from tsptw_rs._model.arrays import Floats
from tsptw_rs._model.schedule import Schedule
from tsptw_rs.plot import _style

_OFFSET = 7  # in typographic points
_SIDEWAYS = 0.38  # sin(22.5 degrees): eight directions of equal width


def name_points(ax: Axes, schedule: Schedule, points: Floats, stretch: float) -> None:
    """Write each name on the outside of the route's bend. Stops in one place share a label."""
    visits_at: dict[tuple[float, float], list[int]] = {}
    for position, (x, y) in enumerate(points):
        visits_at.setdefault((x, y), []).append(position)
    for place, positions in visits_at.items():
        visits = {schedule.tour[at]: schedule.stops[at].name for at in positions}
        beside = [at + side for at in positions for side in (-1, 1) if 0 <= at + side < len(points)]
        dx, dy = _widest_opening((points[beside] - place) * (1, stretch))
        ax.annotate(
            "\n".join(map(_style.shown_name, visits.values())),
            place,
            (_OFFSET * dx, _OFFSET * dy),
            textcoords="offset points",
            ha="left" if dx > _SIDEWAYS else "right" if dx < -_SIDEWAYS else "center",
            va="bottom" if dy > _SIDEWAYS else "top" if dy < -_SIDEWAYS else "center",
            fontsize="small",
            color=_style.INK,
            bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5},
            zorder=3.5,
            **_style.PLAIN_TEXT,
        )


def _widest_opening(legs: Floats) -> tuple[float, float]:
    """The direction farthest from all of ``legs``, as a unit vector."""
    legs = legs[legs.any(axis=1)]
    if not len(legs):
        return 0.0, 1.0
    angles = np.sort(np.arctan2(legs[:, 1], legs[:, 0]))
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    middle = (angles + gaps / 2)[gaps.argmax()]
    return float(np.cos(middle)), float(np.sin(middle))
