"""Leaks, the memory limit and growth with size, each measured in a fresh process."""

import itertools
import math
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from tqdm import trange

import tsptw_rs as tw
from benchmarks.checks.suite import Suite
from benchmarks.panels import select
from benchmarks.panels.case import Case
from benchmarks.panels.routes import OBJECTIVES, generated, public
from benchmarks.report.markdown import elapsed
from benchmarks.report.publish import Row
from benchmarks.runs.loop import run_here
from benchmarks.runs.record import Run, Setting
from benchmarks.runs.worker import MB, in_fresh_process, peak, resident

WARM_UP_SOLVES = 1000
MEMORY_LIMIT = 200 * MB
BRANCHING_DAYS = (
    ("road", "deadlines_80_0"),
    ("wide", "wide_100_0"),
    ("one_rule", "mixed_80_0_late"),
)
SIZES = (200, 500, 1000, 2000)
# Growth as n to a power under this is nearer the matrix's n² than n³.
MAX_EXPONENT = 2.5


def _growth(solves: int) -> int:
    instances = [generated(stops, 3).load() for stops in (5, 8, 10, 12)]
    arrays = [(np.array(item.travel_times), np.array(item.time_windows)) for item in instances]
    jobs = itertools.cycle(itertools.product(arrays, OBJECTIVES))
    before = 0
    for index in trange(WARM_UP_SOLVES + solves, unit="solve", leave=False, disable=None):
        if index == WARM_UP_SOLVES:
            before = resident()
        data, objective = next(jobs)
        tw.solve(tw.Instance(*data), objective=objective, seed=index)
    return resident() - before


def leaks(suite: Suite) -> Iterator[Row]:
    grown = in_fresh_process(_growth, suite.args.solves) / MB
    what = f"Resident memory's growth over {suite.args.solves:,} solves, after {WARM_UP_SOLVES:,}"
    yield Row(what, "under 5 MB", f"{grown:.2f} MB", grown < 5)


def _limited(
    case: Case, objective: str, seconds: float, limit: int = MEMORY_LIMIT
) -> tuple[Run, int]:
    case.load()  # The reader's imports belong to the idle process.
    idle = resident()
    setting = Setting(objective=objective, limit=seconds, memory_limit=limit)
    return run_here(case, setting), peak() - idle


def memory_limit(suite: Suite) -> Iterator[Row]:
    args = suite.args
    run, used = in_fresh_process(_limited, *public(args.hardest), args.objective, args.seconds)
    suite.answers.append(run)
    outcome = "no tour" if run.solution is None else "a proof" if run.proved else "a tour"
    yield Row(
        f"Peak above idle: {args.hardest}, {args.objective}, {args.seconds:g} s, 200 MB allowed",
        "240 MB or less, and a tour",
        f"{used / MB:.0f} MB, and {outcome} after {elapsed(run.seconds)}",
        used <= 1.2 * MEMORY_LIMIT and run.solution is not None,
    )


def branching_limits(suite: Suite) -> Iterator[Row]:
    """The period programme, on days that keep it busy: its bytes, and how late it ends."""
    for panel, name in BRANCHING_DAYS:
        case = next(case for case in select(panel) if case.name.endswith(name))
        for limit in (40 * MB, MEMORY_LIMIT):
            run, used = in_fresh_process(_limited, case, "travel", suite.args.seconds / 6, limit)
            suite.answers.append(run)
            late = run.seconds - suite.args.seconds / 6
            yield Row(
                f"Peak above idle: {name}, {suite.args.seconds / 6:g} s, {limit // MB} MB allowed",
                f"{1.2 * limit / MB:g} MB or less, and under 10 ms late",
                f"{used / MB:.0f} MB, {max(late, 0) * 1000:.1f} ms late",
                used <= 1.2 * limit and late < 0.01,
            )


def _set_up(folder: Path) -> tuple[float, int]:
    """Time and memory from arrays to a first tour, which covers all the set-up before it."""
    times, windows = np.load(folder / "times.npy"), np.load(folder / "windows.npy")
    tw.solve(generated(5, 3).load())
    found = threading.Event()
    idle, began = resident(), time.perf_counter()
    tw.solve(
        tw.Instance(times, windows),
        cancel=found,
        on_progress=lambda progress: None if progress.value is None else found.set(),
    )
    return time.perf_counter() - began if found.is_set() else math.inf, peak() - idle


def scaling(suite: Suite) -> Iterator[Row]:
    seconds, used = [], []
    with tempfile.TemporaryDirectory() as folder:
        for stops in SIZES:
            # Made here, so that the generator's memory is not the measured process's peak.
            instance = generated(stops, 10).load()
            np.save(Path(folder, "times.npy"), instance.travel_times)
            np.save(Path(folder, "windows.npy"), instance.time_windows)
            tries = [in_fresh_process(_set_up, Path(folder)) for _ in range(suite.args.repeat)]
            seconds.append(min(taken for taken, _ in tries))
            used.append(max(1, *(size for _, size in tries)) / MB)
    for what, values, texts in (
        ("Time", seconds, map(elapsed, seconds)),
        ("Memory", used, (f"{size:.1f} MB" for size in used)),
    ):
        exponent = math.log(values[-1] / values[0]) / math.log(SIZES[-1] / SIZES[0])
        yield Row(
            f"{what} from arrays to a first tour at {', '.join(map(str, SIZES))} stops",
            f"under n^{MAX_EXPONENT}",
            f"n^{exponent:.2f} ({', '.join(texts)})",
            exponent < MAX_EXPONENT and all(map(math.isfinite, values)),
        )
