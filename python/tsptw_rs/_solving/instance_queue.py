"""A batch of instances that the core hands out to the worker threads."""

from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import suppress
from time import perf_counter
from typing import Any

from tsptw_rs._checks import Node
from tsptw_rs._core import CoreInputError, Queue
from tsptw_rs._solving.answer import result_of
from tsptw_rs._solving.options import Options
from tsptw_rs._solving.result import Result
from tsptw_rs._solving.solve import prepare, refused_start

# A thread goes on without the GIL for this long, or for this many items.
_SECONDS_IN_A_ROW, _ITEMS_IN_A_ROW = 0.002, 64


class InstanceQueue:
    """A `workers.Queue` for solves that call nothing in Python."""

    def __init__(
        self,
        instances: Sequence[Any],
        tours: Iterable[Iterable[Node] | None],
        options: Options,
        promptly: bool,
    ) -> None:
        """If the results are wanted ``promptly``, none waits for the solve of another."""
        self._instances, self._options, self._core = instances, options, Queue()
        self._seconds, self._most = (0.0, 1) if promptly else (_SECONDS_IN_A_ROW, _ITEMS_IN_A_ROW)
        self._refused: deque[tuple[int, Exception]] = deque()
        self._indices: list[int] = []
        self._items: list[Any] = []
        for index, (instance, tour) in enumerate(zip(instances, tours, strict=True)):
            try:
                start = prepare(instance, options, options.initial_tour if tour is None else tour)
            except Exception as error:
                self._refused.append((index, error))
            else:
                self._indices.append(index)
                self._items.append((instance._problem, start))

    def cancel(self) -> None:
        self._core.cancel()

    def take(self) -> list[tuple[int, Result | Exception]] | None:
        with suppress(IndexError):
            return [self._refused.popleft()]
        first, options = self._core.taken, self._options
        if not (items := self._items[first : first + self._most]):
            return None
        outcomes: list[tuple[int, Result | Exception]] = []
        for place, seconds, raw in self._core.solve(first, items, options, self._seconds):
            instance = self._instances[index := self._indices[place]]
            if isinstance(raw, CoreInputError):
                outcomes.append((index, refused_start(instance, raw)))
            elif isinstance(raw, Exception):
                outcomes.append((index, raw))
            else:
                outcomes.append(
                    (index, result_of(instance, options, raw, perf_counter() - seconds))
                )
        return outcomes
