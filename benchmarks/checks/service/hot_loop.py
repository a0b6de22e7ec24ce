"""What surrounds the core in a loop of small solves, beside the second release."""

import statistics
from collections.abc import Iterator
from contextlib import closing

from benchmarks.checks.service.hot_timer import timings
from benchmarks.checks.suite import Suite
from benchmarks.report.markdown import elapsed
from benchmarks.report.publish import Row
from benchmarks.runs.versions import at_commit, in_folder
from benchmarks.runs.worker import Worker

RELEASE = "a7823dd"
SIZES = (10, 20, 50)  # the targets are for the first
ROUNDS = 21


def hot_loop(suite: Suite) -> Iterator[Row]:
    release = in_folder(suite.args.baseline) if suite.args.baseline else at_commit(RELEASE)
    with closing(Worker()) as installed, closing(Worker(release.folder)) as released:
        for nodes in SIZES:
            rounds = [
                [worker.call(timings, nodes) for worker in (installed, released)]
                for _ in range(ROUNDS * suite.args.repeat)
            ]
            ours, theirs = (
                {name: statistics.median(own[name] for own in side) for name in side[0]}
                for side in zip(*rounds, strict=True)
            )
            yield from _rows(nodes, ours, theirs)


def _rows(nodes: int, ours: dict[str, float], theirs: dict[str, float]) -> Iterator[Row]:
    for what, name, other, most in (
        ("Build from float64, solve and read the tour, over the release", "float64", None, 0.5),
        ("The same from float32, over float64", "float32", "float64", 1.5),
        ("Pickle a result and load it, over the release", "pickle", None, 0.2),
        ("solve_many with two workers, over a plain loop", "solve_many", "loop", 1 / 1.5),
    ):
        ratio = ours[name] / (theirs[name] if other is None else ours[other])
        before = "" if other is None else f", {theirs[name] / theirs[other]:.2f}"
        reached = f"{ratio:.2f} ({elapsed(ours[name])}; release: {elapsed(theirs[name])}{before})"
        target = f"{most:.2f} or less" if nodes == SIZES[0] else "-"
        yield Row(f"{nodes} nodes: {what}", target, reached, ratio <= most or nodes != SIZES[0])
