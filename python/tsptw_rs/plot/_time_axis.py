"""An axis that is drawn in the instance's numbers and reads as its clock."""

import math
from collections.abc import Sequence
from datetime import timedelta

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, Locator

from tsptw_rs._clock import Clock

_MINUTE, _HOUR, _DAY = 60, 3600, 86_400
# The seconds between ticks that people count in.
_STEPS = (
    *(count * unit for unit in (1, _MINUTE) for count in (1, 2, 5, 10, 15, 30)),
    *(count * _HOUR for count in (1, 2, 3, 6, 12)),
)
_MAX_INTERVALS = 7


class _RoundTimes(Locator):
    """Ticks at round times of day, chosen afresh when the view is zoomed."""

    def __init__(self, unit_seconds: float, midnight: float) -> None:
        self._unit_seconds = unit_seconds
        self._midnight = midnight

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        return self.tick_values(*self.axis.get_view_interval())

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        low, high = sorted((t - self._midnight) * self._unit_seconds for t in (vmin, vmax))
        least = (high - low) / _MAX_INTERVALS
        step = next((each for each in _STEPS if each >= least), math.ceil(least / _DAY) * _DAY)
        counts = range(math.ceil(low / step), math.floor(high / step) + 1)
        return [count * step / self._unit_seconds + self._midnight for count in counts]


def show_times(ax: Axes, clock: Clock | None, departure: float) -> None:
    """Label the x axis as ``clock`` reads. Timestamps count days from that of ``departure``."""
    if clock is None or clock.kind == "number":
        ax.set_xlabel("time" if clock is None else f"time ({clock.unit})")
        return
    unit = timedelta(**{clock.unit: 1})
    midnight, label = 0.0, "time of day"
    if clock.origin is not None:
        # Whole timestamps would overlap, so the date is given once.
        first = clock._after(departure * unit)
        day = first.replace(hour=0, minute=0, second=0, microsecond=0)
        midnight = departure - (first - day) / unit
        label = f"time on {day.date()} {clock.zone or day.tzname() or ''}".rstrip()
    of_day = Clock("clock", clock.unit)

    def text(t: float, _: object) -> str:
        if clock.zone is None:
            return of_day.format(t - midnight).replace(" ", "\n")
        # Within one zone, Python subtracts as the clocks read.
        return of_day.format((clock._after(t * unit) - day) / unit).replace(" ", "\n")

    ax.xaxis.set_major_locator(_RoundTimes(unit.total_seconds(), midnight))
    ax.xaxis.set_major_formatter(FuncFormatter(text))
    ax.set_xlabel(label)
