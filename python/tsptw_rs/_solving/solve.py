"""Solving one instance."""

import threading
from collections.abc import Callable, Iterable, Mapping
from time import perf_counter
from typing import Any, Never

from tsptw_rs import _checks
from tsptw_rs._checks import Leave, Method, Node, Objective
from tsptw_rs._core import CoreInputError
from tsptw_rs._errors import InstanceError, OptionError
from tsptw_rs._instance.instance import Instance, require_instance, require_plain
from tsptw_rs._solving.answer import result_of
from tsptw_rs._solving.config import LagrangeanConfig
from tsptw_rs._solving.options import Options, Signal, check_options
from tsptw_rs._solving.result import Progress, Result
from tsptw_rs._solving.trace import tracer
from tsptw_rs._text import core_message

_DEFAULT_LAGRANGEAN = LagrangeanConfig()


def solve(
    instance: Instance,
    *,
    objective: Objective = "travel",
    method: Method = "auto",
    time_limit: float | None = 10.0,
    stall_limit: float | None = None,
    work_limit: int | None = None,
    gap: float = 0.0,
    memory_limit: int = 2**30,
    seed: int = 0,
    threads: int = 1,
    initial_tour: Iterable[Node] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    cancel: Signal | None = None,
    lagrangean: LagrangeanConfig = _DEFAULT_LAGRANGEAN,
    leave: Leave | None = None,
    **unknown: Never,
) -> Result:
    """Find the best tour and a lower bound, stopping at a proof or at the first limit reached.

    The GIL is released meanwhile, and any number of threads may solve one instance at once.

    Args:
        objective: ``"travel"``, ``"makespan"``, ``"duration"``, or ``"penalty"`` for the
            instance's penalties alone. They are added to the others too.
        method: ``"auto"``, or ``"lagrangean"`` for the 1-tree method alone.
        time_limit: Seconds for the whole call, or None for no limit.
        stall_limit: Stop after this many seconds without a better tour, once there is one.
        work_limit: A limit on counted work, in units of roughly two nanoseconds. Unlike
            ``time_limit``, it gives the same result on every run with one thread.
        gap: Stop once this relative gap is certified: 0.01 is 1%.
        memory_limit: Bytes that the search may use. At the limit it goes on improving the tour.
        seed: Fixes the random choices.
        threads: The threads that this one solve may use.
        initial_tour: A tour to start from, feasible or not. A feasible one is never made worse.
            Stops that it lacks, such as new orders, are inserted first.
        on_progress: Called on this thread with a `Progress` for each better tour or bound.
            An exception from it ends the solve and propagates.
        cancel: A ``threading.Event``. Once it is set, the best so far is returned.
        lagrangean: The settings of the subgradient loop.
        leave: When the schedule sets off, as for `evaluate`. The tour and the value are the same.

    Raises:
        OptionError: An option is unknown or invalid.

    Example:
        >>> import tsptw_rs as tw
        >>> day = tw.Instance([[0, 4, 6], [4, 0, 3], [6, 3, 0]], [(0, 60), (10, 20), (0, 8)])
        >>> result = tw.solve(day, time_limit=5)
        >>> print(result.status, result.tour, result.value)
        optimal (0, 2, 1, 0) 13.0
    """
    began = perf_counter()
    if unknown:
        raise _checks.unknown_option(unknown, solve)
    values = (
        objective,
        method,
        time_limit,
        stall_limit,
        work_limit,
        gap,
        memory_limit,
        seed,
        threads,
        leave,
    )
    return run(
        instance, check_options(values, initial_tour, on_progress, cancel, lagrangean), began
    )


def options_from(keywords: Mapping[str, Any]) -> Options:
    """Checked options, from some of the keywords of `solve`."""
    defaults = solve.__kwdefaults__ or {}
    if unknown := [name for name in keywords if name not in defaults]:
        raise _checks.unknown_option(unknown, solve)
    given = Options(**{**defaults, **keywords})
    return check_options(given[:-4], *given[-4:])


def run(instance: Instance, options: Options, began: float | None = None) -> Result:
    """`solve` with checked options. The time limit counts from ``began``, or from now."""
    began = perf_counter() if began is None else began
    initial = prepare(instance, options, options.initial_tour)
    watchers = (
        None if options.on_progress is None else _reporter(options.on_progress),
        tracer(),
        None if options.cancel is None else options.cancel.is_set,
        threading.get_ident() == threading.main_thread().ident,
    )
    try:
        answer = instance._problem.solve(options, perf_counter() - began, initial, watchers)
    except CoreInputError as error:
        raise refused_start(instance, error) from None
    return result_of(instance, options, answer, began)


def prepare(instance: Instance, options: Options, tour: Iterable[Node] | None) -> list[int] | None:
    """Refuse an instance that does not suit the options, and give the indices of a warm start."""
    if type(instance) is not Instance:
        require_instance(instance)
    if options.method == "lagrangean":
        require_plain(instance, "method='lagrangean'", OptionError)
        if options.objective == "penalty":
            raise OptionError("method='lagrangean' cannot honour objective='penalty'")
    require_solvable(instance, options.objective)
    if tour is None:
        return None
    return _checks.node_indices("initial_tour", tour, len(instance), OptionError, instance.names)


def refused_start(instance: Instance, error: CoreInputError) -> OptionError:
    """The error for a warm start that the core has refused."""
    return OptionError(f"initial_tour: {core_message(error, instance.names)}")


def require_solvable(instance: Instance, objective: str) -> None:
    """Refuse an instance that may be stored, but for which no answer could be trusted."""
    if (refusal := instance._problem.refusal(objective)) is not None:
        raise InstanceError(core_message(refusal, instance.names))
    if instance._refusal is not None:
        raise InstanceError(instance._refusal)


def _reporter(
    on_progress: Callable[[Progress], object],
) -> Callable[[float, float | None, float, list[int] | None], None]:
    def report(seconds: float, value: float | None, bound: float, tour: list[int] | None) -> None:
        on_progress(Progress(seconds, value, bound, None if tour is None else tuple(tour)))

    return report
