"""Labels that keep clear of each other.

The room that they have is known only once the figure is laid out, so they are arranged at each
drawing, and follow a zoom or a new size.
"""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.text import Text

from tsptw_rs._instance.arrays import Floats
from tsptw_rs._schedule import placement
from tsptw_rs._schedule.schedule import Schedule
from tsptw_rs.plot import _style

_GAP = 5  # between a stop and its label, in typographic points
_MAX_MOVED_NAMES = 3  # If more need a line to their stop, numbers alone read better.


class _Arranger(Artist):
    """Draws nothing itself, but comes first, so that it can move what follows."""

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self.set_zorder(-1)
        self.set_in_layout(False)
        self._ax = ax
        ax.add_artist(self)


class VisitLabels(_Arranger):
    """Each visit's number beside its stop, with its name if ``named`` and all the names fit."""

    def __init__(self, ax: Axes, schedule: Schedule, points: Floats, named: bool) -> None:
        super().__init__(ax)
        self._points = points
        numbers = placement.numbered(schedule)
        self._visits = [0, *numbers]
        self._wordings = [["", *numbers.values()]]
        if named and schedule._names is not None:
            labels = _style.visit_labels(schedule)
            self._wordings.insert(0, [labels[position] for position in self._visits])
        self._gap = _GAP if len(points) <= 100 else 0.6 * _GAP
        self._texts = [
            ax.annotate(
                text,
                tuple(points[visit]),
                (0, 0),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize="small" if len(points) <= 100 else "xx-small",
                color=_style.INK,
                bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0},
                zorder=3.5,
                in_layout=False,
                **_style.PLAIN_TEXT,
            )
            for visit, text in zip(self._visits, self._wordings[0], strict=True)
        ]
        self._leaders = LineCollection([], colors=_style.INK, linewidths=0.4, label="_leaders")
        ax.add_collection(self._leaders, autolim=False)

    def draw(self, renderer: RendererBase) -> None:
        per_point = self._ax.figure.dpi / 72
        route = self._ax.transData.transform(self._points)
        gap = self._gap * per_point
        for wording in self._wordings:
            for text, words in zip(self._texts, wording, strict=True):
                text.set(text=words, visible=True)
            sizes = np.array([text.get_window_extent(renderer).size for text in self._texts])
            centres = placement.place(route, self._visits, sizes, self._ax.bbox.get_points(), gap)
            lines = placement.leaders(route[self._visits], centres, sizes, gap)
            in_view = [self._ax.bbox.contains(*point) for point in route[self._visits]]
            if not np.isnan(centres[in_view]).any() and len(lines) <= _MAX_MOVED_NAMES:
                break
        for text, offset in zip(self._texts, centres - route[self._visits], strict=True):
            text.set_visible(not np.isnan(offset).any())
            text.xyann = tuple(np.nan_to_num(offset) / per_point)
        back = self._ax.transData.inverted()
        self._leaders.set_segments([back.transform(line) for line in lines])


class ClearTicks(_Arranger):
    """Hides each label of an axis that would cover the one before it."""

    def __init__(self, ax: Axes, axis: Axis) -> None:
        super().__init__(ax)
        self._axis = axis
        self._hidden: list[Text] = []

    def draw(self, renderer: RendererBase) -> None:
        while self._hidden:
            self._hidden.pop().set_visible(True)
        last = None
        for label in self._axis.get_majorticklabels():
            box = label.get_window_extent(renderer)
            if last is not None and box.overlaps(last):
                label.set_visible(False)
                self._hidden.append(label)
            else:
                last = box
