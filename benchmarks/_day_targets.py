"""The targets on the panels of days."""

from collections.abc import Sequence
from typing import NamedTuple

from benchmarks._report import Row, percent
from benchmarks._runs import Run
from benchmarks._summary import summarise


class MeanGap(NamedTuple):
    """A tour on every day, and a mean gap of at most ``most``."""

    limit: float
    most: float

    def judge(self, panel: str, runs: Sequence[Run]) -> Row:
        summary = summarise(runs)
        lost = summary.total - summary.feasible
        reached = percent(summary.mean_gap) + (f", no tour on {lost}" if lost else "")
        met = not lost and summary.mean_gap <= self.most
        return Row(f"{panel}, {self.limit:g} s: mean gap", f"{self.most:.1%} or less", reached, met)


class Count(NamedTuple):
    """A count of ``Summary``, over the days of ``stops`` stops if that is given.

    A panel of another size than ``out_of`` cannot meet it.
    """

    limit: float
    figure: str
    least: int
    out_of: int
    stops: int | None = None

    def judge(self, panel: str, runs: Sequence[Run]) -> Row:
        if self.stops is not None:
            panel += f" of {self.stops} stops"
            runs = [run for run in runs if len(run.case.load()) == self.stops + 1]
        reached = getattr(summarise(runs), self.figure) if runs else 0
        what = (
            f"{panel}, {self.limit:g} s: {'best known' if self.figure == 'best' else self.figure}"
        )
        met = reached >= self.least and len(runs) == self.out_of
        return Row(what, f"{self.least} of {self.out_of}", f"{reached} of {len(runs)}", met)


TARGETS: dict[str, tuple[MeanGap | Count, ...]] = {
    "closures": (MeanGap(0.2, 0), Count(10, "proved", 6, 12)),
    "overbooked": (Count(0.2, "best", 18, 18), Count(1, "proved", 6, 6, stops=20)),
    "late": (Count(0.2, "best", 18, 18), Count(10, "proved", 6, 6, stops=20)),
    "orienteering": (MeanGap(1, 0.003), Count(10, "proved", 18, 38)),
    "tardiness": (MeanGap(1, 0.03),),
}
