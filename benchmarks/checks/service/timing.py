"""Deadlines, latency, throughput and start-up."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import tsptw_rs as tw
from benchmarks import BenchmarkError
from benchmarks.checks.suite import Suite
from benchmarks.panels.routes import generated, public
from benchmarks.report.markdown import elapsed
from benchmarks.report.publish import Row
from benchmarks.runs.loop import make_runs
from benchmarks.runs.record import Run, Setting

IMPORT_TIMER = """
import time, numpy
began = time.perf_counter()
import tsptw_rs
print(time.perf_counter() - began)
"""


def _seconds(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def overrun(what: str, runs: Sequence[Run], limit: float) -> Row:
    """The row for ``runs``. Proofs made in time would only dilute it."""
    late = [run.seconds - limit for run in runs if not run.proved or run.seconds > limit]
    return overrun_row(what, late, limit)


def overrun_row(what: str, late: Sequence[float], limit: float) -> Row:
    """The 99th percentile of the seconds past the limit, rounded up to a run."""
    allowed = 0.002 + 0.05 * limit
    what = f"Overrun at the 99th percentile: {what}, {limit:g} s"
    if not late:
        return Row(what, f"{elapsed(allowed)} or less", "none: all proved in time", True)
    worst = float(np.percentile(late, 99, method="higher"))
    reached = f"{elapsed(worst)}, over the {len(late)} solves not proved in time"
    return Row(what, f"{elapsed(allowed)} or less", reached, worst <= allowed)


def deadlines(suite: Suite) -> Iterator[Row]:
    for what, panels, limit, seeds in (
        ("hard and Amazon", ("hard", "amazon"), 0.005, 10),
        ("hard and Amazon", ("hard", "amazon"), 0.05, 6),
        ("hard and Amazon", ("hard", "amazon"), 1.0, 1),
        ("2,000 stops", ("generated2000",), 1.0, 2),
    ):
        runs = [
            run
            for seed in range(seeds * suite.args.repeat)
            for panel in panels
            for run in suite.runs(panel, Setting(limit=limit, seed=seed))[0]
        ]
        yield overrun(what, runs, limit)


def latency(suite: Suite) -> Iterator[Row]:
    [case] = public("SolomonPotvinBengio/rc_201.1.txt")
    instance = case.load()
    times, windows = np.array(instance.travel_times), np.array(instance.time_windows)

    def prove() -> None:
        if tw.solve(tw.Instance(times, windows)).status != tw.Status.OPTIMAL:
            raise BenchmarkError("tsptw_rs did not prove rc_201.1")

    prove()
    ours = statistics.median(_seconds(prove) for _ in range(20_000 * suite.args.repeat))
    what = "Build rc_201.1 from arrays and prove it, median"
    yield Row(what, "300 µs or less", elapsed(ours), ours <= 300e-6)

    [runs] = make_runs([case] * (21 * suite.args.repeat), [Setting("didppy", limit=10)]).values()
    if not all(run.proved for run in runs):
        raise BenchmarkError("didppy did not prove rc_201.1")
    theirs = statistics.median(run.seconds for run in runs)
    reached = f"{theirs / ours:.1f} times ({elapsed(theirs)})"
    yield Row("Speed against didppy's search alone", "10 times", reached, theirs >= 10 * ours)


def throughput(suite: Suite) -> Iterator[Row]:
    instance = generated(200, 40).load()
    # A work limit makes every solve the same job, however the threads are scheduled.
    work = tw.solve(instance, time_limit=0.025).stats.work
    batch = [instance] * 24

    def with_threads(count: int) -> None:
        with ThreadPoolExecutor(count) as pool:
            list(pool.map(lambda item: tw.solve(item, work_limit=work), batch))

    def with_workers(count: int) -> None:
        for result in tw.solve_many(batch, workers=count, work_limit=work):
            if isinstance(result, BaseException):
                raise result

    def speed_up(run: Callable[[int], object]) -> float:
        return statistics.median(
            _seconds(partial(run, 1)) / _seconds(partial(run, 2))
            for _ in range(9 * suite.args.repeat)
        )

    # Separate processes share nothing, so they show what the machine's second core is worth.
    with ProcessPoolExecutor(1) as one, ProcessPoolExecutor(2) as two:
        pools = {1: one, 2: two}
        ceiling = speed_up(
            lambda count: tw.solve_many(batch, executor=pools[count], work_limit=work)
        )
    for what, run in (("two Python threads", with_threads), ("two workers", with_workers)):
        ratio = speed_up(run)
        reached = f"{ratio:.2f} times (two processes: {ceiling:.2f})"
        yield Row(f"Throughput of {what} over one", "1.8 times", reached, ratio >= 1.8)


def importing(suite: Suite) -> Iterator[Row]:
    command = [sys.executable, "-c", IMPORT_TIMER]
    with tempfile.TemporaryDirectory() as cache:
        # An installed package has its bytecode compiled. Here the first import does that.
        variables = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
        tries = [
            float(subprocess.check_output(command, env=variables))
            for _ in range(1 + 7 * suite.args.repeat)
        ]
    median = statistics.median(tries[1:])
    yield Row(
        "`import tsptw_rs` after NumPy, median", "under 30 ms", elapsed(median), median < 0.03
    )


def reading(suite: Suite) -> Iterator[Row]:
    instance = generated(2000, 10).load()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "matrix.txt")
        with path.open("w", encoding="ascii") as file:
            print(len(instance), file=file)
            np.savetxt(file, instance.travel_times, fmt="%.4f")
            np.savetxt(file, instance.time_windows, fmt="%.4f")
        what = f"Read a 2,000-stop matrix file of {path.stat().st_size / 1e6:.0f} MB, median"
        median = statistics.median(
            _seconds(lambda: tw.read(path)) for _ in range(3 * suite.args.repeat)
        )
    yield Row(what, "under 2 s", elapsed(median), median < 2)
