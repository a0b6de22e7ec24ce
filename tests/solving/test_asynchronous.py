import asyncio
import threading

import pytest

import tsptw_rs as tw


def test_concurrent_solves_give_the_results_of_solve():
    instances = [tw.generate(12, seed=seed) for seed in range(3)]

    async def main():
        return await asyncio.gather(*(tw.solve_async(i, objective="makespan") for i in instances))

    assert asyncio.run(main()) == [tw.solve(i, objective="makespan") for i in instances]


@pytest.mark.parametrize("through", ["task", "event"])
def test_cancelling_stops_the_work(through):
    event, solvers = threading.Event(), []

    async def main():
        loop, started = asyncio.get_running_loop(), asyncio.Event()

        def on_progress(_):
            solvers.append(threading.current_thread())
            loop.call_soon_threadsafe(started.set)

        hard = tw.generate(400, window_width=120, seed=1)
        solving = tw.solve_async(hard, time_limit=60, cancel=event, on_progress=on_progress)
        task = asyncio.create_task(solving)
        await started.wait()
        if through == "event":
            event.set()
            assert (await task).stats.stop_reason == "cancelled"
        else:
            task.cancel()
            done, _ = await asyncio.wait([task], timeout=30)
            assert done
            assert task.cancelled()
            assert not event.is_set()

    asyncio.run(main())
    solvers[0].join(30)
    assert not solvers[0].is_alive()


def test_errors_reach_the_caller():
    with pytest.raises(tw.OptionError, match="did you mean 'time_limit'"):
        asyncio.run(tw.solve_async(tw.generate(5), timelimit=1))
    with pytest.raises(ZeroDivisionError):
        asyncio.run(tw.solve_async(tw.generate(5), on_progress=lambda _: 1 / 0))


def test_stop_iteration_from_a_callback_ends_the_task():
    solving = tw.solve_async(tw.generate(5), on_progress=lambda _: next(iter(())))
    with pytest.raises(RuntimeError, match="StopIteration"):
        asyncio.run(asyncio.wait_for(solving, 30))


def test_a_task_cancelled_again_still_waits_for_the_solve():
    inside, release = threading.Event(), threading.Event()

    def on_progress(_):
        inside.set()
        release.wait(30)

    async def main():
        task = asyncio.create_task(tw.solve_async(tw.generate(5), on_progress=on_progress))
        await asyncio.to_thread(inside.wait, 30)
        for _ in range(20):
            task.cancel()
            await asyncio.sleep(0)
        ended_early = task.done()
        release.set()
        await asyncio.wait([task], timeout=30)
        return ended_early, task.cancelled()

    assert asyncio.run(main()) == (False, True)
