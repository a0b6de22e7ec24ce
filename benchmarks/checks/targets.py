"""Measure the solver against its targets for tours, plans and proofs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import geometric_mean, median

from benchmarks import options
from benchmarks.checks import table2
from benchmarks.checks.suite import Measure, Suite
from benchmarks.panels import objectives_of
from benchmarks.report import tables
from benchmarks.report.markdown import elapsed, percent
from benchmarks.report.publish import Row, publish, result_path
from benchmarks.report.summary import Summary, proof_speedup, references, summarise
from benchmarks.runs.record import Run, Setting
from benchmarks.runs.worker import MB


@dataclass
class Count:
    """At least so many runs count as ``figure``, a field of `Summary`, at the limit.

    A panel of another size than ``out_of`` cannot meet the target.
    """

    panel: str
    limit: float
    figure: str
    least: int
    out_of: int
    objective: str | None = None
    stops: int | None = None  # count only the instances of this size

    def __call__(self, suite: Suite) -> Iterator[Row]:
        objective = self.objective or objectives_of(self.panel)[0]
        # The classic panel is large, so its figures at 1 s come from the history of its 10 s runs.
        is_early = (self.panel, self.limit) == ("classic", 1)
        [runs] = suite.runs(self.panel, Setting("auto", objective, 10 if is_early else self.limit))
        runs = [run.at(1) for run in runs] if is_early else runs
        what = self.panel
        if self.stops is not None:
            what += f" of {self.stops} stops"
            runs = [run for run in runs if len(run.case.load()) == self.stops + 1]
        reached = getattr(summarise(runs), self.figure)
        yield Row(
            f"{what}, {objective}, {self.limit:g} s: {self.figure}",
            f"{self.least} of {self.out_of}",
            f"{reached} of {len(runs)}",
            reached >= self.least and len(runs) == self.out_of,
        )


@dataclass
class Gap:
    """Every run has a solution, and ``figure``, a gap of `Summary`, is at most ``most``."""

    panel: str
    limit: float
    most: float
    figure: str = "mean_gap"

    def __call__(self, suite: Suite) -> Iterator[Row]:
        [runs] = suite.runs(self.panel, Setting("auto", objectives_of(self.panel)[0], self.limit))
        summary = summarise(runs)
        met = summary.found == summary.total and getattr(summary, self.figure) <= self.most
        what = f"{self.panel}, {self.limit:g} s: {self.figure.replace('_', ' ')}"
        yield Row(what, f"{100 * self.most:g}% or less", _gap(summary, self.figure), met)


@dataclass
class AgainstPyvrp:
    """Our mean gap at ``limit`` is no worse than PyVRP's at ``its_limit``, or strictly better."""

    panel: str
    limit: float
    its_limit: float
    strictly: bool = False
    most_megabytes: int | None = None

    def __call__(self, suite: Suite) -> Iterator[Row]:
        settings = Setting(limit=self.limit), Setting("pyvrp", limit=self.its_limit)
        ours, theirs = suite.runs(self.panel, *settings, fresh=self.most_megabytes is not None)
        yield self.judge(ours, theirs)
        if most := self.most_megabytes:
            peak = max(run.peak or 0 for run in ours) / MB
            what = f"{self.panel}, {self.limit:g} s: peak memory"
            yield Row(what, f"under {most} MB", f"{peak:.0f} MB", 0 < peak < most)

    def judge(self, ours: Sequence[Run], theirs: Sequence[Run]) -> Row:
        """We need a solution everywhere. Mean gaps are compared where PyVRP has one."""
        reference = references([*ours, *theirs])
        own, peer = summarise(ours, reference), summarise(theirs, reference)
        # A peer that broke down has not been beaten.
        met = own.found == own.total and not any(run.broken for run in theirs)
        shared = [run for run, other in zip(ours, theirs, strict=True) if other.value is not None]
        if shared:
            gap = summarise(shared, reference).mean_gap
            met = met and (gap < peer.mean_gap if self.strictly else gap <= peer.mean_gap)
        what = f"{self.panel}, {self.limit:g} s: mean gap against PyVRP at {self.its_limit:g} s"
        target = "better" if self.strictly else "no worse"
        return Row(what, target, f"{_gap(own)} against {_gap(peer)}", met)


def _gap(summary: Summary, figure: str = "mean_gap") -> str:
    lost = summary.total - summary.found
    return percent(getattr(summary, figure)) + (f", no solution on {lost}" if lost else "")


def paper_distances(suite: Suite) -> Iterator[Row]:
    runs = table2.solve_all("makespan", "auto")
    suite.answers += runs
    yield table2.least_distances(runs)


def paper_median(suite: Suite) -> Iterator[Row]:
    [runs] = suite.runs("paper", Setting(limit=10))
    seconds = median(run.seconds for run in runs)
    yield Row("paper, 10 s: median time", "5 ms or less", elapsed(seconds), seconds <= 0.005)


def threads(suite: Suite) -> Iterator[Row]:
    # One thread already finds nearly every best tour at once, so the gain to look for is in proofs.
    two, one = suite.runs("hard", Setting(limit=2, threads=2), Setting(limit=2))
    ratio = geometric_mean(a.seconds / b.seconds for a, b in zip(one, two, strict=True))
    proved = summarise(two).proved, summarise(one).proved
    yield Row(
        "hard, 2 s: two threads against one",
        "1.2 times as fast by geometric mean, and no fewer proofs",
        f"{ratio:.2f} times, {proved[0]} proved against {proved[1]}",
        ratio >= 1.2 and proved[0] >= proved[1],
    )


def didppy(suite: Suite) -> Iterator[Row]:
    runs = suite.runs("paper", Setting(limit=10), Setting("didppy", limit=10))
    ratio, both, proved = proof_speedup(*runs)
    what = "paper, those that didppy proves in 10 s: speed by geometric mean"
    reached = f"{ratio:.1f} times, on {both} of its {proved}"
    yield Row(what, "20 times", reached, both == proved and ratio >= 20)


TARGETS: dict[str, Sequence[Measure]] = {
    "paper-tours": [Count("paper", 0.05, "best", 30, 30), paper_distances],
    "hard-tours": [AgainstPyvrp("hard", 0.1, 1), Count("hard", 1, "best", 19, 20)],
    "classic-tours": [
        Count("classic", 0.1, "found", 409, 409),
        Count("classic", 1, "best", 405, 409),
        Count("classic", 1, "best", 405, 409, "makespan"),
    ],
    "lyon-tours": [Count("lyon", 0.1, "best", 36, 36)],
    "amazon": [Gap("amazon", 1, 0.0003), Gap("amazon", 1, 0.01, "worst_certified_gap")],
    "generated400": [AgainstPyvrp("generated400", 0.2, 2)],
    "generated2000": [AgainstPyvrp("generated2000", 5, 5, strictly=True, most_megabytes=500)],
    "threads": [threads],
    "paper-proofs": [Count("paper", 10, "proved", 30, 30), paper_median],
    "didppy": [didppy],
    "hard-proofs": [Count("hard", 10, "proved", 19, 20)],
    "classic-proofs": [
        Count("classic", 1, "proved", 385, 409),
        Count("classic", 10, "proved", 405, 409),
        Gap("classic", 10, 0.015, "worst_certified_gap"),
    ],
    "makespan-proofs": [
        Count("classic", 1, "proved", 400, 409, "makespan"),
        Count("classic", 10, "proved", 407, 409, "makespan"),
    ],
    "duration-proofs": [Count("classic", 10, "proved", 265, 271, "duration")],
    "lyon-proofs": [Count("lyon", 10, "proved", 33, 36)],
    "closures": [Gap("closures", 0.2, 0), Count("closures", 10, "proved", 6, 12)],
    "overbooked": [
        Count("overbooked", 0.2, "best", 18, 18),
        Count("overbooked", 1, "proved", 6, 6, stops=20),
    ],
    "late": [Count("late", 0.2, "best", 18, 18), Count("late", 10, "proved", 6, 6, stops=20)],
    "orienteering": [Gap("orienteering", 1, 0.003), Count("orienteering", 10, "proved", 18, 38)],
    "tardiness": [Gap("tardiness", 1, 0.03)],
    "solomon": [Gap("solomon", 1, 0.003), Gap("solomon", 10, 0.03, "mean_certified_gap")],
    "gh1000": [AgainstPyvrp("gh1000", 10, 10, most_megabytes=500)],
    **{
        name: [AgainstPyvrp(name, 2, 10)] for name in ("ortec", "depots", "sites", "mixed", "trips")
    },
}


def main(argv: Sequence[str]) -> int:
    parser = options.parser("targets", __doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(TARGETS)}; all by default")
    suite = Suite(args := parser.parse_args(argv))
    rows = suite.measure(TARGETS)
    longest = {key: runs for key, runs in suite.results.items() if key[1].limit == 10}
    sections = [tables.overview(suite.results), tables.listing(longest, only_misses=True)]
    path = result_path(args.output, "targets", *args.names)
    return publish(path, "Targets", sections, suite.answers, rows)
