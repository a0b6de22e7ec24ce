"""Solving one instance."""

import threading
from collections.abc import Callable, Iterable, Mapping
from time import perf_counter
from typing import Any, Never

from tsptw_rs import _checks
from tsptw_rs._checks import Leave, Method, Node, Objective
from tsptw_rs._core import CoreInputError
from tsptw_rs._errors import InstanceError, OptionError
from tsptw_rs._model.instance import Instance, require_instance, require_plain
from tsptw_rs._model.result import Progress, Result, Stats, Status
from tsptw_rs._model.schedule import schedule_of
from tsptw_rs._solving.config import LagrangeanConfig
from tsptw_rs._solving.options import Options, Signal, check_options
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
    """
    began = perf_counter()
    if unknown:
        raise _checks.unknown_option(unknown, solve)
    options = Options(
        objective,
        method,
        time_limit,
        stall_limit,
        work_limit,
        gap,
        memory_limit,
        seed,
        threads,
        initial_tour,
        on_progress,
        cancel,
        lagrangean,
        leave,
    )
    return run(instance, check_options(options), began)


def options_from(keywords: Mapping[str, Any]) -> Options:
    """Checked options, from some of the keywords of `solve`."""
    defaults = solve.__kwdefaults__ or {}
    if unknown := [name for name in keywords if name not in defaults]:
        raise _checks.unknown_option(unknown, solve)
    return check_options(Options(**{**defaults, **keywords}))


def run(instance: Instance, options: Options, began: float | None = None) -> Result:
    """`solve` with checked options. The time limit counts from ``began``, or from now."""
    began = perf_counter() if began is None else began
    problem = require_instance(instance)._problem
    objective, config, limit = options.objective, options.lagrangean, options.time_limit
    if options.method == "lagrangean":
        require_plain(instance, "method='lagrangean'", OptionError)
        if objective == "penalty":
            raise OptionError("method='lagrangean' cannot honour objective='penalty'")
    require_solvable(instance, objective)
    initial = None
    if options.initial_tour is not None:
        size, names = len(instance), instance.names
        initial = _checks.node_indices(
            "initial_tour", options.initial_tour, size, OptionError, names
        )
    try:
        raw = problem.solve(
            objective=objective,
            method=options.method,
            time_limit=None if limit is None else max(limit - (perf_counter() - began), 0.0),
            stall_limit=options.stall_limit,
            work_limit=options.work_limit,
            gap=options.gap,
            memory_limit=options.memory_limit,
            seed=options.seed,
            threads=options.threads,
            initial_tour=initial,
            lagrangean=(config.step_rule, config.rho, config.zeta, config.iterations),
            on_progress=None if options.on_progress is None else _reporter(options.on_progress),
            on_trace=tracer(),
            is_cancelled=None if options.cancel is None else options.cancel.is_set,
            check_signals=threading.get_ident() == threading.main_thread().ident,
        )
    except CoreInputError as error:
        about = "" if initial is None else "initial_tour: "
        raise OptionError(about + core_message(error, instance.names)) from None

    tour, stops, nearest = raw["tour"], raw["conflict"], raw["closest"]
    schedule = None if tour is None else schedule_of(instance, tour, objective, options.leave)
    closest = None if nearest is None else schedule_of(instance, nearest, objective, options.leave)
    conflict = None
    if stops is not None:
        from tsptw_rs._solving.conflict import describe_conflict  # keeps the first import quick

        conflict = describe_conflict(
            instance, stops, raw["conflict_minimal"], raw["may_be_rounding"]
        )
    seconds = perf_counter() - began
    return Result(
        Status(raw["status"]),
        objective,
        options.method,
        None if schedule is None else schedule.tour,
        raw["value"],
        raw["lower_bound"],
        schedule,
        Stats(seconds, raw["iterations"], raw["work"], raw["stop_reason"], raw["history"]),
        conflict,
        closest,
    )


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
