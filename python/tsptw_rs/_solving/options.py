"""The options of a solve, checked once."""

import math
import threading
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypedDict

from tsptw_rs import _checks
from tsptw_rs._checks import Leave, Method, Node, Objective
from tsptw_rs._errors import OptionError
from tsptw_rs._solving.config import LagrangeanConfig
from tsptw_rs._solving.result import Progress
from tsptw_rs._text import brief

MAX_THREADS = 256
_IMMUTABLE = frozenset({str, int, float, type(None)})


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
    """The keywords of `solve`. Only ``initial_tour`` remains to be checked against an instance.

    The core reads these by position.
    """

    objective: Objective
    method: Method
    time_limit: float | None
    stall_limit: float | None
    work_limit: int | None
    gap: float
    memory_limit: int
    seed: int
    threads: int
    leave: Leave | None
    initial_tour: Iterable[Node] | None
    on_progress: Callable[[Progress], object] | None
    cancel: Signal | None
    lagrangean: LagrangeanConfig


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


def check_options(
    values: tuple[Any, ...], initial_tour: Any, on_progress: Any, cancel: Any, lagrangean: Any
) -> Options:
    """The options, each of the type that the core takes. ``values`` holds those before these."""
    if on_progress is not None:
        check_callback("on_progress", on_progress)
    if cancel is not None and not callable(getattr(cancel, "is_set", None)):
        raise OptionError(f"cancel must be a threading.Event, not {brief(cancel)}")
    if not isinstance(lagrangean, LagrangeanConfig):
        raise OptionError(f"lagrangean must be a LagrangeanConfig, not {brief(lagrangean)}")
    if initial_tour is not None and hasattr(initial_tour, "__next__"):
        initial_tour = tuple(initial_tour)  # a batch reads it many times
    # A service asks the same again and again, and the checks take a fair part of a small solve.
    check = _remembered if _IMMUTABLE.issuperset(map(type, values)) else _checked
    return tuple.__new__(Options, (*check(*values), initial_tour, on_progress, cancel, lagrangean))


def _checked(*values: Any) -> tuple[Any, ...]:
    objective, method, time, stall, work, gap, memory, seed, threads, leave = values
    seconds = math.inf if time is None else _checks.real("time_limit", time, 0)
    return (
        _checks.choice("objective", objective, _checks.OBJECTIVES),
        _checks.choice("method", method, _checks.METHODS),
        None if seconds == math.inf else seconds,
        None if stall is None else _checks.real("stall_limit", stall, 0),
        None if work is None else _checks.whole("work_limit", work, 0),
        _checks.real("gap", gap, 0, 1),
        _checks.whole("memory_limit", memory, 1),
        _checks.whole("seed", seed, 0),
        _checks.whole("threads", threads, 1, MAX_THREADS),
        None if leave is None else _checks.choice("leave", leave, _checks.LEAVES),
    )


_remembered = lru_cache(maxsize=64, typed=True)(_checked)


def check_callback(name: str, callback: object) -> None:
    """Refuse what cannot be called, and a coroutine function, which would never run."""
    if callback is None:
        return
    import inspect

    if not callable(callback) or inspect.iscoroutinefunction(callback):
        raise OptionError(f"{name} must be a plain function or None, not {brief(callback)}")
