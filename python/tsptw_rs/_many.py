"""Solving many instances, or many fleets."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack, overload

from tsptw_rs import _checks
from tsptw_rs._errors import InstanceError, OptionError
from tsptw_rs._model.instance import Instance, require_instance
from tsptw_rs._model.result import Result
from tsptw_rs._solving.cluster import ClusterSignal
from tsptw_rs._solving.options import Options, Stop, check_callback
from tsptw_rs._solving.solve import options_from, run
from tsptw_rs._text import brief

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

    from tsptw_rs._fleet.fleet import Fleet
    from tsptw_rs._fleet.plan import Plan
    from tsptw_rs._solving.options import Keywords

Outcome = Any  # a result, a plan or an exception
Outcomes = Generator[tuple[int, Outcome], None, None]

_POLL_SECONDS = 0.02  # how often a waiting caller looks for Ctrl-C and for cancel


class _Solver(NamedTuple):
    """How one kind of item is solved, and how any other is refused."""

    run: Callable[[Any, Options], object]
    require: Callable[[object], object]


@overload
def solve_many(
    instances: Iterable[Instance],
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    on_result: Callable[[int, Result | Exception], object] | None = None,
    **options: Unpack[Keywords],
) -> list[Result | Exception]: ...
@overload
def solve_many(
    instances: Iterable[Fleet],
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    on_result: Callable[[int, Plan | Exception], object] | None = None,
    **options: Any,
) -> list[Plan | Exception]: ...
def solve_many(
    instances: Iterable[Instance | Fleet],
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    on_result: Callable[[int, Any], object] | None = None,
    **options: Any,
) -> list[Any]:
    """Solve each instance or fleet with the same options, and return the results in input order.

    An item that fails has its exception in its place, and the others are unaffected.

    Args:
        workers: The number of solves at a time. By default, enough to use every core.
        executor: Run on this ``concurrent.futures.Executor`` instead. It is left open.
        on_result: Called on this thread with the index and the outcome, as each item ends.
            An exception from it ends the batch and propagates.
        options: As for `solve` or `solve_fleet`. Limits apply to each item. Once ``cancel`` is
            set, every item returns its best so far, except that one in a process pool runs on.
    """
    check_callback("on_result", on_result)
    if isinstance(instances, str | bytes) or not isinstance(instances, Iterable):
        raise InstanceError(f"instances must be an iterable of instances, not {brief(instances)}")
    items = list(instances)
    checked, solver = _prepare(items, options)
    if executor is None:
        default = max(_cores() // checked.threads, 1)
        count = default if workers is None else _checks.whole("workers", workers, 1)
    elif workers is not None:
        raise OptionError("give workers or executor, not both: an executor has its own workers")
    elif not callable(getattr(executor, "submit", None)):
        raise OptionError(f"executor must be a concurrent.futures.Executor, not {brief(executor)}")

    if executor is None:
        outcomes = _on_threads(solver, items, checked, count, promptly=on_result is not None)
    else:
        outcomes = _on_executor(solver, items, checked, executor)
    finished = {}
    with closing(outcomes):
        for index, outcome in outcomes:
            finished[index] = outcome
            if on_result is not None:
                on_result(index, outcome)
    return [finished[index] for index in range(len(items))]


def _prepare(items: Sequence[object], keywords: dict[str, Any]) -> tuple[Options, _Solver]:
    """The checked options and the solver: that of fleets if there is one among ``items``."""
    # Until a fleet has been made its modules are not loaded, and need not be.
    if "tsptw_rs._fleet.fleet" in sys.modules:
        from tsptw_rs._fleet.fleet import Fleet, require_fleet
        from tsptw_rs._fleet.solve import prepare

        is_for_fleets = keywords.get("method") == "cluster_first" or "initial_plan" in keywords
        if any(isinstance(item, Fleet) for item in items) or (is_for_fleets and not items):
            options, runner = prepare(keywords)
            return options, _Solver(runner, require_fleet)
    return options_from(keywords), _Solver(run, require_instance)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _attempt(solver: _Solver, instance: object, options: Options) -> Outcome:
    try:
        return solver.run(instance, options)
    except Exception as error:
        return error


def _on_threads(
    solver: _Solver, items: Sequence[object], options: Options, workers: int, *, promptly: bool
) -> Outcomes:
    """Each worker takes the next item when it is free.

    A future for each item would cost a fair part of a small solve, all of it under the GIL. So
    would waking the caller after each, which is done only if it wants them ``promptly``.
    """
    from collections import deque
    from concurrent.futures import ThreadPoolExecutor

    stop = Stop(options.cancel)
    options = options._replace(cancel=stop)
    waiting = deque(enumerate(items))
    finished: deque[tuple[int, Outcome]] = deque()
    news = threading.Event()

    def work() -> None:
        while True:
            try:
                index, instance = waiting.popleft()
            except IndexError:
                return
            finished.append((index, _attempt(solver, instance, options)))
            if promptly:
                news.set()

    with ThreadPoolExecutor(workers, thread_name_prefix="tsptw_rs") as pool:
        try:
            running = {pool.submit(work) for _ in range(min(workers, len(items)))}
            for worker in running:
                worker.add_done_callback(lambda _: news.set())
            while running:
                news.wait(_POLL_SECONDS)
                news.clear()
                for worker in [worker for worker in running if worker.done()]:
                    running.remove(worker)
                    worker.result()  # raises what is no item's failure, such as SystemExit
                while finished:
                    yield finished.popleft()
        finally:
            waiting.clear()
            stop.set()


def _on_executor(
    solver: _Solver, items: Sequence[object], options: Options, executor: Executor
) -> Outcomes:
    """One task for each item, so that a lost worker loses as little as it can."""
    import queue
    from concurrent.futures import ThreadPoolExecutor

    stop = Stop(options.cancel)
    here = options._replace(cancel=stop)
    # An event cannot reach another process, but a cluster has a signal of its own.
    signal = None if options.cancel is None else ClusterSignal.of(executor)
    there = here if isinstance(executor, ThreadPoolExecutor) else options._replace(cancel=signal)
    pending: dict[Future[object], int] = {}
    done: queue.SimpleQueue[Future[object]] = queue.SimpleQueue()
    try:
        for index, instance in enumerate(items):
            if stop.is_set():
                yield index, _attempt(solver, instance, here)
                continue
            try:
                future = executor.submit(solver.run, solver.require(instance), there)
            except Exception as error:
                yield index, error
            else:
                pending[future] = index
                future.add_done_callback(done.put)
        withdrawn = False
        while pending:
            if not withdrawn and stop.is_set():
                withdrawn = True
                if signal is not None:
                    signal.set()
                else:
                    for future in reversed(pending):
                        future.cancel()
            try:
                future = done.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            index = pending.pop(future)
            if withdrawn and future.cancelled():
                yield index, _attempt(solver, items[index], here)  # returns at once, as cancelled
            else:
                yield index, _outcome(future)
    finally:
        for future in reversed(pending):
            future.cancel()
        stop.set()
        if signal is not None:
            signal.forget()


def _outcome(future: Future[object]) -> Outcome:
    try:
        return future.result()
    except Exception as error:
        return error
