"""Stopping, threads, forks and determinism."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import pairwise
from types import SimpleNamespace

import pytest

import tsptw_rs as tw
from tsptw_rs.testing import check_tour

LONG = 30  # a limit that a passing test never reaches


@pytest.fixture(scope="module")
def hard():
    """Tours come at once, and no proof does."""
    return tw.generate(400, window_width=120, seed=1)


@pytest.mark.parametrize("method", ["auto", "lagrangean"])
@pytest.mark.parametrize(("limit", "size"), [("time_limit", 0), ("work_limit", 1000)])
def test_a_limit_stops_the_solve(hard, method, limit, size):
    result = tw.solve(hard, method=method, **{limit: size})
    assert result.stats.stop_reason == limit
    assert result.status in ("unknown", "feasible")


@pytest.mark.parametrize("threads", [1, 2])
def test_cancel_from_another_thread_returns_the_best_so_far(hard, threads):
    cancel, found = threading.Event(), threading.Event()
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(
            tw.solve,
            hard,
            time_limit=LONG,
            threads=threads,
            cancel=cancel,
            on_progress=lambda progress: progress.tour and found.set(),
        )
        assert found.wait(LONG)
        cancel.set()
    result = solving.result()
    assert (result.status, result.stats.stop_reason) == ("feasible", "cancelled")
    assert check_tour(hard, result.tour).feasible


def test_the_gil_is_released(hard):
    # Unlike an event, a lock is polled without running bytecode, which could hand over the GIL.
    lock = threading.Lock()
    cancel = SimpleNamespace(is_set=lock.locked)
    timer = threading.Timer(0.05, lock.acquire)
    timer.start()
    assert tw.solve(hard, time_limit=LONG, cancel=cancel).stats.stop_reason == "cancelled"
    timer.join()


def test_progress_only_improves_and_ends_at_the_result():
    instance, seen = tw.generate(40, window_width=12), []
    result = tw.solve(instance, work_limit=10**8, on_progress=seen.append)
    assert (seen[-1].value, seen[-1].lower_bound) == (result.value, result.lower_bound)
    for earlier, later in pairwise(seen):
        assert earlier.lower_bound <= later.lower_bound
        assert earlier.value is None or later.value <= earlier.value
    for progress in seen:
        assert progress.value == (progress.tour and check_tour(instance, progress.tour).travel)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("error", [ValueError("mine"), KeyboardInterrupt(), StopIteration()])
def test_an_exception_from_on_progress_propagates_and_ends_the_solve(hard, threads, error):
    calls = []

    def fail(progress):
        calls.append(threading.current_thread())
        raise error

    with pytest.raises(type(error)) as caught:
        tw.solve(hard, time_limit=LONG, threads=threads, on_progress=fail)
    assert caught.value is error
    assert calls == [threading.current_thread()]


def test_on_progress_may_itself_solve():
    instance, inner = tw.generate(8), []
    outer = tw.solve(instance, on_progress=lambda _: inner.append(tw.solve(instance)))
    assert set(inner) == {outer}


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
@pytest.mark.parametrize(
    "call",
    [
        "tw.solve(hard, time_limit=None)",
        "tw.solve(hard, time_limit=None, threads=2)",
        "tw.solve_many([hard] * 9, workers=2, time_limit=None)",
        "tw.solve_many([hard] * 9, executor=ThreadPoolExecutor(2), time_limit=None)",
        "asyncio.run(tw.solve_async(hard, time_limit=None))",
    ],
)
def test_ctrl_c_raises_keyboard_interrupt_and_leaves_no_work_running(call):
    script = f"""
import asyncio, os, signal, threading
from concurrent.futures import ThreadPoolExecutor
import tsptw_rs as tw
signal.signal(signal.SIGINT, signal.default_int_handler)
hard = tw.generate(400, window_width=120, seed=1)
threading.Timer(0.1, os.kill, [os.getpid(), {signal.SIGINT.value}]).start()
try:
    {call}
except KeyboardInterrupt:
    print("interrupted", tw.solve(tw.generate(5)).status)
"""
    run = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=LONG, check=True
    )
    assert (run.stdout, run.stderr) == ("interrupted optimal\n", "")


@pytest.mark.parametrize(
    "options",
    [
        {"work_limit": 2 * 10**7},
        {"work_limit": 2 * 10**7, "objective": "duration"},
        {"gap": 0.3},
        {"method": "lagrangean", "lagrangean": tw.LagrangeanConfig(iterations=100)},
    ],
)
def test_threads_sharing_an_instance_get_what_each_would_get_alone(options):
    instance = tw.generate(60, window_width=20, seed=3)

    def solve(seed):
        return tw.solve(instance, seed=seed, time_limit=None, **options)

    alone = [solve(seed) for seed in range(3)]
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(solve, [0, 1, 2] * 2)) == alone * 2


def test_watching_a_solve_does_not_change_it(hard):
    options = {"work_limit": 3 * 10**7, "time_limit": None}
    watched = tw.solve(hard, on_progress=repr, cancel=threading.Event(), **options)
    assert watched == tw.solve(hard, **options)
    assert watched != tw.solve(hard, on_progress=repr, work_limit=10**6)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_worker_solves_after_its_parent_has(hard):
    small = tw.generate(15)
    tw.solve(hard, threads=2, work_limit=10**7)
    expected = tw.solve_many([small] * 2)
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        assert pool.submit(tw.solve_many, [small] * 2).result(LONG) == expected
        threaded = pool.submit(tw.solve, hard, threads=2, work_limit=10**7).result(LONG)
    assert threaded.stats.stop_reason == "work_limit"
