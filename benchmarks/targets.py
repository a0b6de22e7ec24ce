"""Measure the solver against its targets for tours and for proofs."""

import statistics
from collections.abc import Iterator, Sequence

from benchmarks import _memory as memory
from benchmarks import _report as report
from benchmarks import paper
from benchmarks._cases import Case, select
from benchmarks._report import Row, elapsed, percent
from benchmarks._runs import Run, run_case
from benchmarks._suite import Group, Suite, suite_parser
from benchmarks._summary import Summary, proof_speedup, references, summarise
from benchmarks.panel import listing, misses
from benchmarks.peers.process import run_peer


def _count(what: str, runs: Sequence[Run], figure: str, target: int, out_of: int) -> Row:
    """A count of ``Summary``. A panel of another size than the target's cannot meet it."""
    reached = getattr(summarise(runs), figure)
    label = {"best": "best known"}.get(figure, figure)
    met = reached >= target and len(runs) == out_of
    return Row(f"{what}: {label}", f"{target} of {out_of}", f"{reached} of {len(runs)}", met)


def _first_second(runs: Sequence[Run]) -> list[Run]:
    return [run.at(1.0) for run in runs]


def _mean_gap(summary: Summary) -> str:
    lost = summary.total - summary.feasible
    return percent(summary.mean_gap) + (f", no tour on {lost}" if lost else "")


def against_pyvrp(what: str, ours: Sequence[Run], theirs: Sequence[Run], *, strictly: bool) -> Row:
    """We need a tour everywhere. Mean gaps are compared on the instances where PyVRP has one."""
    reference = references([*ours, *theirs])
    own, peer = summarise(ours, reference), summarise(theirs, reference)
    # A peer that broke down has not been beaten.
    met = own.feasible == own.total and not any(run.broken for run in theirs)
    reached = f"{_mean_gap(own)} against {_mean_gap(peer)}"
    shared = [run for run, rival in zip(ours, theirs, strict=True) if rival.value is not None]
    if shared:
        gap = summarise(shared, reference).mean_gap
        met = met and (gap < peer.mean_gap if strictly else gap <= peer.mean_gap)
    if notes := [run.note for run in theirs if run.note]:
        reached += f" (PyVRP: {notes[0]})"
    return Row(what, "better" if strictly else "no worse", reached, met)


def paper_tours(suite: Suite) -> Iterator[Row]:
    yield _count("paper, 0.05 s", suite.runs("paper", "travel", 0.05), "best", 30, 30)
    runs = paper.solve_all("makespan", "auto")
    suite.answers += runs
    yield paper.least_distances(runs)


def hard_tours(suite: Suite) -> Iterator[Row]:
    theirs = run_peer("pyvrp", select("hard"), 1.0)
    what = "hard, 0.1 s: mean gap against PyVRP at 1 s"
    yield against_pyvrp(what, suite.runs("hard", "travel", 0.1), theirs, strictly=False)
    yield _count("hard, 1 s", suite.runs("hard", "travel", 1.0), "best", 19, 20)


def classic_tours(suite: Suite) -> Iterator[Row]:
    yield _count("classic, 0.1 s", suite.runs("classic", "travel", 0.1), "feasible", 409, 409)
    for objective in ("travel", "makespan"):
        runs = _first_second(suite.runs("classic", objective, 10.0))
        yield _count(f"classic, {objective}, 1 s", runs, "best", 405, 409)


def lyon_tours(suite: Suite) -> Iterator[Row]:
    yield _count("lyon, makespan, 0.1 s", suite.runs("lyon", "makespan", 0.1), "best", 36, 36)


def amazon(suite: Suite) -> Iterator[Row]:
    summary = summarise(suite.runs("amazon", "travel", 1.0))
    met = summary.feasible == summary.total and summary.mean_gap <= 0.0003
    yield Row("Amazon, 1 s: mean gap", "0.03% or less", _mean_gap(summary), met)
    worst = summary.worst_certified_gap
    yield Row("Amazon, 1 s: worst certified gap", "1% or less", percent(worst), worst <= 0.01)


def generated400(suite: Suite) -> Iterator[Row]:
    theirs = run_peer("pyvrp", select("generated400"), 2.0)
    what = "400 stops, 0.2 s: mean gap to the better of the two, against PyVRP at 2 s"
    yield against_pyvrp(what, suite.runs("generated400", "travel", 0.2), theirs, strictly=False)


def _run_with_peak(case: Case, limit: float) -> tuple[Run, int]:
    return run_case(case, "travel", limit), memory.peak()


def generated2000(suite: Suite) -> Iterator[Row]:
    cases = select("generated2000")
    measured = [memory.in_fresh_process(_run_with_peak, case, 5.0) for case in cases]
    ours = [run for run, _ in measured]
    suite.answers += ours
    peak = max(peak for _, peak in measured) / memory.MB
    yield Row("2,000 stops: peak of the process", "under 500 MB", f"{peak:.0f} MB", peak < 500)
    what = "2,000 stops, 5 s: mean gap to the better of the two, against PyVRP at 5 s"
    yield against_pyvrp(what, ours, run_peer("pyvrp", cases, 5.0), strictly=True)


def threads(suite: Suite) -> Iterator[Row]:
    # One thread already finds nearly every best tour at once, so the gain to look for is in proofs.
    two, one = (suite.runs("hard", "travel", 2.0, threads=count) for count in (2, 1))
    ratio = statistics.geometric_mean(a.seconds / b.seconds for a, b in zip(one, two, strict=True))
    proved = summarise(two).proved, summarise(one).proved
    yield Row(
        "hard, 2 s: two threads against one",
        "1.2 times as fast by geometric mean, and no fewer proofs",
        f"{ratio:.2f} times, {proved[0]} proved against {proved[1]}",
        ratio >= 1.2 and proved[0] >= proved[1],
    )


def paper_proofs(suite: Suite) -> Iterator[Row]:
    runs = suite.runs("paper", "travel", 10.0)
    yield _count("paper, 10 s", runs, "proved", 30, 30)
    median = summarise(runs).median_seconds
    yield Row("paper, 10 s: median time", "5 ms or less", elapsed(median), median <= 0.005)


def didppy(suite: Suite) -> Iterator[Row]:
    theirs = run_peer("didppy", select("paper"), 10.0)
    ratio, both, proved = proof_speedup(suite.runs("paper", "travel", 10.0), theirs)
    what = "paper, those that didppy proves in 10 s: speed by geometric mean"
    reached = f"{ratio:.1f} times, on {both} of its {proved}"
    yield Row(what, "20 times", reached, both == proved and ratio >= 20)


def hard_proofs(suite: Suite) -> Iterator[Row]:
    # The hard panel is part of the classic one, which may have run already.
    names = {case.name for case in select("hard")}
    runs = suite.panels.get(("classic", "travel", 10.0, 1, 0)) or suite.runs("hard", "travel", 10.0)
    yield _count("hard, 10 s", [run for run in runs if run.case.name in names], "proved", 19, 20)


def classic_proofs(suite: Suite) -> Iterator[Row]:
    runs = suite.runs("classic", "travel", 10.0)
    yield _count("classic, travel, 1 s", _first_second(runs), "proved", 385, 409)
    yield _count("classic, travel, 10 s", runs, "proved", 405, 409)
    worst = summarise(runs).worst_certified_gap
    what = "classic, travel, 10 s: worst certified gap"
    yield Row(what, "1.5% or less", percent(worst), worst <= 0.015)


def makespan_proofs(suite: Suite) -> Iterator[Row]:
    runs = suite.runs("classic", "makespan", 10.0)
    yield _count("classic, makespan, 1 s", _first_second(runs), "proved", 400, 409)
    yield _count("classic, makespan, 10 s", runs, "proved", 407, 409)


def duration_proofs(suite: Suite) -> Iterator[Row]:
    runs = suite.runs("classic", "duration", 10.0)
    yield _count("classic, duration, 10 s", runs, "proved", 265, 271)


def lyon_proofs(suite: Suite) -> Iterator[Row]:
    yield _count("lyon, makespan, 10 s", suite.runs("lyon", "makespan", 10.0), "proved", 33, 36)


GROUPS: dict[str, Group] = {
    group.__name__.replace("_", "-"): group
    for group in (
        *(paper_tours, hard_tours, classic_tours, lyon_tours, amazon),
        *(generated400, generated2000, threads),
        *(paper_proofs, didppy, hard_proofs, classic_proofs),
        *(makespan_proofs, duration_proofs, lyon_proofs),
    )
}


def main(argv: Sequence[str] | None = None) -> int:
    suite = Suite(suite_parser(__doc__, GROUPS).parse_args(argv))
    rows = suite.measure(GROUPS)
    left = [
        listing(f"Misses at 10 s: {panel}, {objective}", misses(runs))
        for (panel, objective, limit, *_), runs in suite.panels.items()
        if limit == 10.0
    ]
    return suite.publish("targets", "Targets (travel and one thread, unless said)", rows, *left)


if __name__ == "__main__":
    report.run_command(main)
