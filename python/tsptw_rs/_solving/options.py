"""The options of a solve, checked once."""

import math
import threading
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypedDict

from tsptw_rs import _checks
from tsptw_rs._checks import Leave, Method, Node, Objective
from tsptw_rs._errors import OptionError
from tsptw_rs._model.result import Progress
from tsptw_rs._solving.config import LagrangeanConfig
from tsptw_rs._text import brief

MAX_THREADS = 256


class Signal(Protocol):
    """What ``cancel`` needs of a ``threading.Event``."""

    def is_set(self) -> bool: ...


class Stop:
    """A signal that is set from here, or by the caller's own ``cancel``, which it never sets."""

    def __init__(self, cancel: Signal | None) -> None:
        self._own = threading.Event()
        self._cancel = cancel

    def set(self) -> None:
        self._own.set()

    def is_set(self) -> bool:
        return self._own.is_set() or (self._cancel is not None and self._cancel.is_set())


class Options(NamedTuple):
    """The keywords of `solve`. Only ``initial_tour`` remains to be checked against an instance."""

    objective: Objective
    method: Method
    time_limit: float | None
    stall_limit: float | None
    work_limit: int | None
    gap: float
    memory_limit: int
    seed: int
    threads: int
    initial_tour: Iterable[Node] | None
    on_progress: Callable[[Progress], object] | None
    cancel: Signal | None
    lagrangean: LagrangeanConfig
    leave: Leave | None


if TYPE_CHECKING:

    class Keywords(TypedDict, total=False):
        """The same, for a type checker to hold the functions that pass them on to `solve`."""

        objective: Objective
        method: Method
        time_limit: float | None
        stall_limit: float | None
        work_limit: int | None
        gap: float
        memory_limit: int
        seed: int
        threads: int
        initial_tour: Iterable[Node] | None
        on_progress: Callable[[Progress], object] | None
        cancel: Signal | None
        lagrangean: LagrangeanConfig
        leave: Leave | None


def check_options(given: Options) -> Options:
    """``given`` with each value of the type that the core takes."""
    check_callback("on_progress", given.on_progress)
    if given.cancel is not None and not callable(getattr(given.cancel, "is_set", None)):
        raise OptionError(f"cancel must be a threading.Event, not {brief(given.cancel)}")
    if not isinstance(given.lagrangean, LagrangeanConfig):
        raise OptionError(f"lagrangean must be a LagrangeanConfig, not {brief(given.lagrangean)}")
    seconds = (
        math.inf if given.time_limit is None else _checks.real("time_limit", given.time_limit, 0)
    )
    tour: Any = given.initial_tour
    return Options(
        _checks.choice("objective", given.objective, _checks.OBJECTIVES),
        _checks.choice("method", given.method, _checks.METHODS),
        None if seconds == math.inf else seconds,
        None if given.stall_limit is None else _checks.real("stall_limit", given.stall_limit, 0),
        None if given.work_limit is None else _checks.whole("work_limit", given.work_limit, 0),
        _checks.real("gap", given.gap, 0, 1),
        _checks.whole("memory_limit", given.memory_limit, 1),
        _checks.whole("seed", given.seed, 0),
        _checks.whole("threads", given.threads, 1, MAX_THREADS),
        tuple(tour) if hasattr(tour, "__next__") else tour,  # a batch reads it many times
        given.on_progress,
        given.cancel,
        given.lagrangean,
        None if given.leave is None else _checks.choice("leave", given.leave, _checks.LEAVES),
    )


def check_callback(name: str, callback: object) -> None:
    """Refuse what cannot be called, and a coroutine function, which would never run."""
    if callback is None:
        return
    import inspect

    if not callable(callback) or inspect.iscoroutinefunction(callback):
        raise OptionError(f"{name} must be a plain function or None, not {brief(callback)}")
