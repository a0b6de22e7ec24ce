"""Solving without blocking an event loop."""

from __future__ import annotations

from contextlib import suppress
from time import perf_counter
from typing import TYPE_CHECKING, Unpack

from tsptw_rs._instance.instance import Instance
from tsptw_rs._solving.options import Options, Stop
from tsptw_rs._solving.result import Result
from tsptw_rs._solving.solve import options_from, run

if TYPE_CHECKING:
    from tsptw_rs._solving.options import Keywords


async def solve_async(instance: Instance, **options: Unpack[Keywords]) -> Result:
    """`solve` on a thread of its own, with the same options.

    Cancelling the task stops the work: by the time ``CancelledError`` is raised, the solve has
    ended. ``on_progress`` is called on the solving thread, not on the loop's.

    Example:
        >>> import asyncio
        >>> import tsptw_rs as tw
        >>> result = asyncio.run(tw.solve_async(tw.generate(12), time_limit=5))
        >>> print(result.status)
        optimal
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
    work = asyncio.wrap_future(pool.submit(context.run, _run, instance, checked, began))
    pool.shutdown(wait=False)
    try:
        return await asyncio.shield(work)
    except asyncio.CancelledError:
        stop.set()
        while not work.done():  # however often the task is cancelled meanwhile
            with suppress(asyncio.CancelledError):
                await asyncio.wait([work])
        if not work.cancelled():
            work.exception()  # or asyncio would log it as never retrieved
        raise
    finally:
        stop.set()


def _run(instance: Instance, options: Options, began: float) -> Result:
    try:
        return run(instance, options, began)
    except StopIteration as error:  # A future cannot hold one, and would never be done.
        raise RuntimeError("a callback raised StopIteration") from error
