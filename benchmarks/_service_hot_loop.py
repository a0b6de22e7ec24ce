"""What surrounds the core in a loop of small solves, beside the second release."""

import json
import statistics
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import tsptw_rs as tw
from benchmarks._report import Row, elapsed
from benchmarks._suite import Suite
from benchmarks.release import ROOT, built

RELEASE = "a7823dd"
SIZES = (10, 20, 50)  # the targets are for the first
ROUNDS = 11


def hot_loop(suite: Suite) -> Iterator[Row]:
    baseline = suite.args.baseline or built(RELEASE, ROOT / "target" / "baselines")
    script = Path(__file__).with_name("_hot_timer.py")
    with ExitStack() as stack:
        timers = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-P", script, folder],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                )
            )
            for folder in (Path(tw.__file__).parents[1], baseline)
        ]
        for nodes in SIZES:
            rounds = [
                [_ask(own, nodes) for own in timers] for _ in range(ROUNDS * suite.args.repeat)
            ]
            ours, theirs = (
                {name: statistics.median(own[name] for own in side) for name in side[0]}
                for side in zip(*rounds, strict=True)
            )
            yield from _rows(nodes, ours, theirs)


def _ask(timer: "subprocess.Popen[str]", nodes: int) -> dict[str, float]:
    assert timer.stdin
    assert timer.stdout
    print(nodes, file=timer.stdin, flush=True)
    return dict(json.loads(timer.stdout.readline()))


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
