"""Cancelling on a Dask cluster.

Its futures never say that they are running, so cancelling one would throw away a tour. The workers
are sent the signal instead.
"""

import math
import sys
from time import monotonic
from typing import Any, Self

_POLL_SECONDS = 0.1  # each look is a round trip to the scheduler


class ClusterSignal:
    """A signal that is set by the caller, and read by the workers that it is pickled to."""

    def __init__(self, event: Any) -> None:
        self._event = event
        self._looked = -math.inf
        self._is_set = False

    @classmethod
    def of(cls, executor: object) -> Self | None:
        """A new signal, if ``executor`` is Dask's."""
        dask = sys.modules.get("distributed")
        client = getattr(executor, "_client", None)
        if dask is None or not isinstance(client, dask.Client):
            return None
        return cls(dask.Event(client=client))

    def set(self) -> None:
        self._event.set()
        self._is_set = True

    def is_set(self) -> bool:
        if not self._is_set and monotonic() - self._looked >= _POLL_SECONDS:
            self._is_set = self._event.is_set()
            self._looked = monotonic()
        return self._is_set

    def forget(self) -> None:
        """The scheduler keeps an event for as long as it is set."""
        if self._is_set:
            self._event.clear()
