"""The loop that makes runs. The solvers take turns on each case, so noise falls on all of them."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

from tqdm import tqdm

import tsptw_rs as tw
from benchmarks import BenchmarkError
from benchmarks.panels.case import Case
from benchmarks.peers.run import require, run_peer
from benchmarks.runs.check import checked, confirmed, cross_checked
from benchmarks.runs.record import Run, Setting, Version
from benchmarks.runs.solve import solve, warm_up
from benchmarks.runs.worker import Worker, WorkerError, peak

# One interruption can double a solve as short as this, so it is worth repeating.
SHORT_SECONDS = 0.1


def run_here(case: Case, setting: Setting) -> Run:
    """One checked run of the installed tsptw_rs, in this process."""
    problem = case.load()
    return checked(solve(confirmed(case, problem), setting, problem), problem)


def make_runs(
    cases: Sequence[Case], settings: Sequence[Setting], *, repeats: int = 1, fresh: bool = False
) -> dict[Setting, list[Run]]:
    """The checked runs of each setting on each case. The settings share one objective.

    A short solve of tsptw_rs is made ``repeats`` times, and its least times count. With ``fresh``,
    and always for a fleet, each run has a new process and reports its peak of memory.
    """
    runs: dict[Setting, list[Run]] = {setting: [] for setting in settings}
    # Two versions are timed alike only if each has a process of its own.
    apart = any(setting.version for setting in settings)
    with ExitStack() as stack:
        workers: dict[tuple[str, Version | None], Worker] = {}
        for setting in settings:
            require(setting.solver)
            worker = Worker(setting.version.folder if setting.version else None)
            workers.setdefault((setting.solver, setting.version), worker)
            stack.enter_context(closing(worker))

        def run(case: Case, problem: Any, setting: Setting) -> Run:
            is_fresh = fresh or case.fleet is not None
            if setting.is_ours and not (apart or is_fresh):
                return checked(solve(case, setting, problem), problem)
            worker = workers[setting.solver, setting.version]
            return checked(_run_in(worker, case, setting, is_fresh), problem)

        for index, case in enumerate(tqdm(cases, unit="instance", leave=False, disable=None)):
            problem = None
            with suppress(tw.InputError):  # Each solver that refuses the file will say why.
                problem = case.load()
                case = confirmed(case, problem)
            made = take_turns(partial(run, case, problem), list(runs), index, repeats)
            for own in cross_checked(list(made)):
                runs[own.setting].append(own)
    return runs


def take_turns(
    run: Callable[[Setting], Run], settings: Sequence[Setting], first: int, repeats: int
) -> Iterator[Run]:
    """One case's runs, shortest limit first. A proof within a shorter limit is not made again."""
    proofs: dict[Setting, Run] = {}
    by_limit = sorted(settings, key=lambda setting: setting.limit or math.inf)
    for _, group in groupby(by_limit, lambda setting: setting.limit):
        tries: dict[Setting, list[Run]] = {}
        for setting in group:
            if proof := proofs.get(setting._replace(limit=None)):
                yield replace(proof, setting=setting)
            else:
                tries[setting] = []
        waiting = list(tries)
        for turn in range(first, first + repeats):
            for setting in waiting[:: -1 if turn % 2 else 1]:
                tries[setting].append(run(setting))
            waiting = [s for s in waiting if not (s.is_peer or tries[s][-1].refusal)]
            if all(tries[setting][-1].seconds > SHORT_SECONDS for setting in waiting):
                break
        for best in map(_least, tries.values()):
            if best.decided:
                proofs[best.setting._replace(limit=None)] = best
            yield best


def _least(tries: Sequence[Run]) -> Run:
    """The run with the least times. A false answer or a crash stays in sight, however slow."""
    run = min(tries, key=lambda run: (not run.faults, not run.broken, run.seconds))
    return replace(run, cpu_seconds=min(own.cpu_seconds for own in tries))


def _run_in(worker: Worker, case: Case, setting: Setting, is_fresh: bool) -> Run:
    try:
        if setting.is_peer:
            run = run_peer(worker, case, setting)
        else:
            if not worker.is_running:
                worker.call(warm_up, setting.version and setting.version.folder)
            run = worker.call(solve, case, setting)
    except WorkerError as error:
        if setting.is_ours:
            return Run(case, setting, broken=True, faults=(str(error),))
        return Run(case, setting, broken=True, note=str(error))
    if is_fresh and worker.is_running and not run.refusal:
        with closing(worker), suppress(BenchmarkError):  # Only Linux reports the peak.
            run = replace(run, peak=worker.call(peak))
    return run
