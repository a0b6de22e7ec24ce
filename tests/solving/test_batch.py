import multiprocessing
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import tsptw_rs as tw


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture(params=["default", "one worker", "thread pool", "process pool"])
def where(request):
    if request.param == "thread pool":
        with ThreadPoolExecutor(2) as pool:
            yield {"executor": pool}
    elif request.param == "process pool":
        yield {"executor": request.getfixturevalue("processes")}
    else:
        yield {"workers": 1} if request.param == "one worker" else {}


@pytest.fixture(scope="module")
def hard():
    return tw.generate(400, window_width=120, seed=1)


def test_results_keep_input_order_and_a_failure_keeps_its_place(where):
    instances = [tw.generate(n, seed=n) for n in (18, 3, 12, 5)]
    reported = []
    results = tw.solve_many(
        iter([*instances[:2], "day.txt", *instances[2:]]),
        objective="makespan",
        on_result=lambda *pair: reported.append((*pair, threading.current_thread())),
        **where,
    )
    here = threading.current_thread()
    assert sorted(reported) == [(index, result, here) for index, result in enumerate(results)]
    assert isinstance(results.pop(2), tw.InstanceError)
    assert results == [tw.solve(instance, objective="makespan") for instance in instances]


def test_an_option_that_suits_only_some_items_fails_only_the_others(where):
    instances = [tw.generate(3), tw.generate(2), tw.generate(3, seed=1)]
    results = tw.solve_many(instances, initial_tour=iter([0, 1, 2, 0]), **where)
    assert [type(result) for result in results] == [tw.Result, tw.OptionError, tw.Result]


def test_each_item_has_its_own_warm_start(where):
    day = tw.Instance(np.ones((4, 4)))
    tours = [(0, 3, 2, 1, 0), None, (0, 2, 2), (0, 9), iter([0, 2, 3, 1])]
    results = tw.solve_many([day] * 5, initial_tours=tours, **where)
    assert results[:2] == [tw.solve(day, initial_tour=tours[0]), tw.solve(day)]
    assert [results[0].tour, results[4].tour] == [(0, 3, 2, 1, 0), (0, 2, 3, 1, 0)]
    assert [str(error) for error in results[2:4]] == [
        "initial_tour: the tour visits stop 2 more than once",
        "initial_tour: 9 is not a node index from 0 to 3",
    ]
    fleet, plans = tw.Fleet(day, tw.Vehicle(2)), [[[3, 1], [2]], "x", [[2, 1, 3]]]
    first, wrong, last = tw.solve_many([fleet] * 3, initial_plans=plans, work_limit=0, **where)
    assert {route.tour for route in first.routes} == {(0, 3, 1, 0), (0, 2, 0)}
    assert (type(wrong), last.routes[0].tour) == (tw.OptionError, (0, 2, 1, 3, 0))


@pytest.mark.parametrize("workers", [1, 3])
def test_many_small_items_give_what_each_gives_alone(workers):
    days = [tw.generate(6, seed=seed, breaks=seed % 2) for seed in range(150)]
    days += [tw.Instance(np.sqrt(day.travel_times)) for day in days[:50]]
    days += [tw.Instance(day.travel_times * 2, day.time_windows) for day in days[:50]]
    results = tw.solve_many(days, workers=workers, objective="duration")
    assert results == [tw.solve(day, objective="duration") for day in days]
    assert {result.status for result in results} == {"optimal", "infeasible"}


def test_a_cancel_from_another_thread_reaches_running_items(hard):
    cancel = threading.Event()
    threading.Timer(0.05, cancel.set).start()
    results = tw.solve_many([hard] * 5, workers=2, time_limit=None, cancel=cancel)
    assert {result.stats.stop_reason for result in results} == {"cancelled"}


def test_an_empty_batch(where):
    assert tw.solve_many([], **where) == []


def test_workers_solve_at_the_same_time():
    together, met = threading.Barrier(3), threading.local()

    def meet(_):
        if not hasattr(met, "place"):
            met.place = together.wait(30)

    results = tw.solve_many([tw.generate(5)] * 3, workers=3, on_progress=meet)
    assert [result.status for result in results] == ["optimal"] * 3


def test_cancel_gives_every_item_a_result(where, hard):
    cancel = threading.Event()
    # A solve that has begun in another process runs to its limit.
    remote = isinstance(where.get("executor"), ProcessPoolExecutor)
    results = tw.solve_many(
        [tw.generate(4), *[hard] * 12],
        time_limit=0.1 if remote else 60,
        cancel=cancel,
        on_result=lambda *_: cancel.set(),
        **where,
    )
    reasons = [result.stats.stop_reason for result in results]
    assert (reasons[0], reasons[-1]) == ("proof", "cancelled")
    assert remote or set(reasons[1:]) == {"cancelled"}


def test_an_exception_from_on_result_ends_the_batch_and_its_threads(hard):
    before = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        tw.solve_many([tw.generate(4), hard, hard], time_limit=None, on_result=lambda *_: 1 / 0)
    assert set(threading.enumerate()) <= before


def test_an_executor_that_refuses_work_fails_each_item():
    pool = ThreadPoolExecutor(1)
    pool.shutdown()
    results = tw.solve_many([tw.generate(3)] * 2, executor=pool)
    assert [type(result) for result in results] == [RuntimeError] * 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"workers": 0}, "workers"),
        ({"workers": 2, "executor": ThreadPoolExecutor(1)}, "not both"),
        ({"executor": "dask"}, "executor"),
        ({"on_result": 1}, "on_result"),
        ({"initial_tours": []}, "has length 0, but there are 1 items"),
        ({"initial_tours": [None], "initial_tour": [0]}, "not both"),
        ({"initial_plans": [None]}, "unknown option 'initial_plans'"),
        ({"objective": "cost"}, "objective"),
        ({"limit": 1}, "unknown option 'limit'"),
    ],
)
def test_a_bad_option_fails_the_call_and_not_each_item(options, cause):
    with pytest.raises(tw.OptionError, match=cause):
        tw.solve_many([tw.generate(3)], **options)


@pytest.fixture(scope="module")
def dask_client(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
            local_directory=str(tmp_path_factory.mktemp("dask")),
            silence_logs=50,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def test_cancel_on_a_dask_cluster_keeps_the_tour_of_a_running_item(dask_client, hard):
    from distributed import Event

    cancel, has_tour = threading.Event(), Event("has a tour")
    watcher = threading.Thread(target=lambda: (has_tour.wait(60), cancel.set()))
    watcher.start()
    results = tw.solve_many(
        [hard] * 4,
        executor=dask_client.get_executor(pure=False),
        time_limit=60,
        cancel=cancel,
        on_progress=lambda progress: progress.tour and has_tour.set(),
    )
    watcher.join()
    assert {result.stats.stop_reason for result in results} == {"cancelled"}
    assert {result.status for result in results} == {"feasible", "unknown"}


@pytest.mark.skipif(os.name != "posix", reason="sends SIGKILL")
def test_a_dask_cluster_finishes_a_batch_though_a_worker_is_killed(dask_client):
    instances = [tw.generate(120, window_width=60, seed=seed) for seed in range(12)]
    options = {"work_limit": 5 * 10**7, "time_limit": None}
    pids = dask_client.run(os.getpid)
    interrupted = []

    def kill_a_busy_worker(index, result):
        if not interrupted:
            address, tasks = max(dask_client.processing().items(), key=lambda pair: len(pair[1]))
            os.kill(pids[address], signal.SIGKILL)
            interrupted.append((address, tasks))

    results = tw.solve_many(
        instances, executor=dask_client.get_executor(), on_result=kill_a_busy_worker, **options
    )
    [(address, tasks)] = interrupted
    assert tasks
    assert address not in dask_client.nthreads()
    assert results == tw.solve_many(instances, **options)
