"""Runs the items of a batch on threads of our own, or on the caller's executor."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from tsptw_rs._solving.cluster import ClusterSignal
from tsptw_rs._solving.options import Options, Signal, Stop

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

Outcome = Any  # a result, a plan or an exception
Outcomes = Generator[tuple[int, Outcome], None, None]

_POLL_SECONDS = 0.02  # how often a waiting caller looks for Ctrl-C and for cancel


class Job(NamedTuple):
    """An item with its warm start, how it is solved, and how one of another type is refused."""

    item: object
    start: object
    run: Callable[[Any, Options, Any], object]
    require: Callable[[object], object]


class Queue(Protocol):
    """The items that are waiting. Any number of threads may use it at once."""

    def take(self) -> list[tuple[int, Outcome]] | None:
        """Solve some of the items, and give each one's index and outcome. None if none is left."""

    def cancel(self) -> None:
        """Every solve, running or not, returns its best so far."""


class JobQueue:
    """A `Queue` that gives one job at a time."""

    def __init__(self, jobs: Sequence[Job], options: Options) -> None:
        self._waiting, self._stop = deque(enumerate(jobs)), Stop(options.cancel)
        self._options = options._replace(cancel=self._stop)

    def take(self) -> list[tuple[int, Outcome]] | None:
        try:
            index, job = self._waiting.popleft()
        except IndexError:
            return None
        return [(index, _attempt(job, self._options))]

    def cancel(self) -> None:
        self._stop.set()


def _attempt(job: Job, options: Options) -> Outcome:
    try:
        return job.run(job.item, options, job.start)
    except Exception as error:
        return error


def on_threads(queue: Queue, cancel: Signal | None, workers: int, *, promptly: bool) -> Outcomes:
    """Each worker takes more from the queue when it is free.

    A future for each item would cost a fair part of a small solve, all of it under the GIL. So
    would waking the caller after each, which is done only if it wants them ``promptly``.
    """
    from concurrent.futures import ThreadPoolExecutor

    finished: deque[tuple[int, Outcome]] = deque()
    news, is_abandoned = threading.Event(), threading.Event()

    def pass_on_cancel() -> None:
        if cancel is not None and cancel.is_set():
            queue.cancel()

    def work() -> None:
        while not is_abandoned.is_set():
            pass_on_cancel()
            if (outcomes := queue.take()) is None:
                return
            finished.extend(outcomes)
            if promptly:
                news.set()

    with ThreadPoolExecutor(workers, thread_name_prefix="tsptw_rs") as pool:
        try:
            running = {pool.submit(work) for _ in range(workers)}
            for worker in running:
                worker.add_done_callback(lambda _: news.set())
            while running:
                pass_on_cancel()
                news.wait(_POLL_SECONDS)
                news.clear()
                for worker in [worker for worker in running if worker.done()]:
                    running.remove(worker)
                    worker.result()  # raises what is no item's failure, such as SystemExit
                while finished:
                    yield finished.popleft()
        finally:
            is_abandoned.set()
            queue.cancel()


def on_executor(jobs: Sequence[Job], options: Options, executor: Executor) -> Outcomes:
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
        for index, job in enumerate(jobs):
            if stop.is_set():
                yield index, _attempt(job, here)
                continue
            try:
                future = executor.submit(job.run, job.require(job.item), there, job.start)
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
                yield index, _attempt(jobs[index], here)  # returns at once, as cancelled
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
