"""Solving without blocking an event loop."""

from time import perf_counter
from typing import Any

from tsptw_rs._model.instance import Instance
from tsptw_rs._model.result import Result
from tsptw_rs._solving.options import Stop
from tsptw_rs._solving.solve import options_from, run


async def solve_async(instance: Instance, **options: Any) -> Result:
    """`solve` on a thread of its own, with the same options.

    Cancelling the task stops the work: by the time ``CancelledError`` is raised, the solve has
    ended. ``on_progress`` is called on the solving thread, not on the loop's.
    """
    began = perf_counter()
    import asyncio
    import contextvars
    from concurrent.futures import ThreadPoolExecutor

    checked = options_from(options)
    stop = Stop(checked.cancel)
    checked = checked._replace(cancel=stop)
    # In the loop's shared pool a solve could queue past its deadline, or hold up name look-ups.
    pool = ThreadPoolExecutor(1, thread_name_prefix="tsptw_rs")
    context = contextvars.copy_context()
    work = asyncio.wrap_future(pool.submit(context.run, run, instance, checked, began))
    pool.shutdown(wait=False)
    try:
        return await asyncio.shield(work)
    except asyncio.CancelledError:
        stop.set()
        await asyncio.gather(work, return_exceptions=True)
        raise
    finally:
        stop.set()
