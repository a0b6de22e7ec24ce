"""Solving many instances, or many fleets."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack, overload

from tsptw_rs import _checks
from tsptw_rs._containers import unwrapped
from tsptw_rs._errors import InstanceError, OptionError
from tsptw_rs._instance.instance import Instance, require_instance
from tsptw_rs._solving.instance_queue import InstanceQueue
from tsptw_rs._solving.options import Options, check_callback
from tsptw_rs._solving.result import Result
from tsptw_rs._solving.solve import options_from, run
from tsptw_rs._solving.trace import tracer
from tsptw_rs._solving.workers import Job, JobQueue, Queue, on_executor, on_threads
from tsptw_rs._text import brief

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from tsptw_rs._checks import Node
    from tsptw_rs._fleet.fleet import Fleet
    from tsptw_rs._fleet.plan import Plan
    from tsptw_rs._fleet.solve import Start
    from tsptw_rs._solving.options import Keywords


@overload
def solve_many(
    instances: Iterable[Instance],
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    on_result: Callable[[int, Result | Exception], object] | None = None,
    initial_tours: Iterable[Iterable[Node] | None] | None = None,
    **options: Unpack[Keywords],
) -> list[Result | Exception]: ...
@overload
def solve_many(
    instances: Iterable[Fleet],
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    on_result: Callable[[int, Plan | Exception], object] | None = None,
    initial_plans: Iterable[Start] | None = None,
    **options: Any,
) -> list[Plan | Exception]: ...
def solve_many(
    instances: Iterable[Instance | Fleet],
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    on_result: Callable[[int, Any], object] | None = None,
    initial_tours: Iterable[Iterable[Node] | None] | None = None,
    initial_plans: Iterable[Start] | None = None,
    **options: Any,
) -> list[Any]:
    """Solve each instance or fleet with the same options, and return the results in input order.

    An item that fails has its exception in its place, and the others are unaffected.

    Args:
        workers: The number of solves at a time. By default, enough to use every core.
        executor: Run on this ``concurrent.futures.Executor`` instead. It is left open.
        on_result: Called on this thread with the index and the outcome, as each item ends.
            An exception from it ends the batch and propagates.
        initial_tours: An ``initial_tour``, or None, for each instance.
        initial_plans: An ``initial_plan``, or None, for each fleet.
        options: As for `solve` or `solve_fleet`. Limits apply to each item. Once ``cancel`` is
            set, every item returns its best so far, except that one in a process pool runs on.

    Example:
        >>> import tsptw_rs as tw
        >>> days = [tw.generate(12, seed=seed) for seed in range(3)]
        >>> [result.status.value for result in tw.solve_many(days, time_limit=5)]
        ['optimal', 'optimal', 'optimal']
    """
    check_callback("on_result", on_result)
    if isinstance(instances, str | bytes) or not isinstance(instances, Iterable):
        raise InstanceError(f"instances must be an iterable of instances, not {brief(instances)}")
    items = list(instances)
    given = {"initial_tours": initial_tours, "initial_plans": initial_plans}
    options |= {name: starts for name, starts in given.items() if starts is not None}
    are_fleets = _are_fleets(items, options)
    starts = _starts("initial_plan" if are_fleets else "initial_tour", options, len(items))
    if are_fleets:
        from tsptw_rs._fleet.fleet import require_fleet
        from tsptw_rs._fleet.solve import prepare

        checked, runner = prepare(options)
        job = partial(Job, run=partial(_solve_fleet, runner), require=require_fleet)
    else:
        checked = options_from(options)
        job = partial(Job, run=_solve_instance, require=require_instance)
    if executor is None:
        default = max(_cores() // checked.threads, 1)
        count = default if workers is None else _checks.whole("workers", workers, 1)
    elif workers is not None:
        raise OptionError("give workers or executor, not both: an executor has its own workers")
    elif not callable(getattr(executor, "submit", None)):
        raise OptionError(f"executor must be a concurrent.futures.Executor, not {brief(executor)}")

    if executor is None:
        queue: Queue
        promptly = on_result is not None
        if are_fleets or checked.on_progress is not None or tracer() is not None:
            queue = JobQueue(list(map(job, items, starts)), checked)
        else:
            queue = InstanceQueue(items, starts, checked, promptly)
        outcomes = on_threads(queue, checked.cancel, min(count, len(items)) or 1, promptly=promptly)
    else:
        outcomes = on_executor(list(map(job, items, starts)), checked, executor)
    results: list[Any] = [None] * len(items)
    with closing(outcomes):
        for index, outcome in outcomes:
            results[index] = outcome
            if on_result is not None:
                on_result(index, outcome)
    return results


def _are_fleets(items: Sequence[object], options: Mapping[str, Any]) -> bool:
    """Whether there is a fleet among ``items`` or, if there are none, an option for fleets."""
    # Until a fleet has been made its modules are not loaded, and need not be.
    if items and (module := sys.modules.get("tsptw_rs._fleet.fleet")) is not None:
        return any(issubclass(kind, module.Fleet) for kind in set(map(type, items)))
    is_named = not options.keys().isdisjoint(("initial_plan", "initial_plans"))
    return not items and (is_named or options.get("method") == "cluster_first")


def _starts(name: str, options: dict[str, Any], count: int) -> list[Any]:
    """Each item's own warm start, or None. The option for them leaves ``options``."""
    if (given := unwrapped(options.pop(f"{name}s", None))) is None:
        return [None] * count
    if options.get(name) is not None:
        raise OptionError(f"give {name} for all items or {name}s for each, not both")
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        raise OptionError(f"{name}s must list one for each item, not be {brief(given)}")
    if len(starts := list(given)) != count:
        raise OptionError(f"{name}s has length {len(starts)}, but there are {count} items")
    return starts


def _solve_instance(instance: Instance, options: Options, tour: Any) -> Result:
    return run(instance, options if tour is None else options._replace(initial_tour=tour))


def _solve_fleet(runner: Callable[..., Plan], fleet: Fleet, options: Options, plan: Any) -> Plan:
    from tsptw_rs._fleet.solve import checked_start

    return runner(fleet, options, **({} if plan is None else {"start": checked_start(plan)}))


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
