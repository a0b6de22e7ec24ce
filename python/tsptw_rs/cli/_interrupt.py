"""Ctrl-C as a request to stop and answer."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Cancel:
    """A ``cancel`` for `solve`. Unlike an event it has no lock, so a signal handler may set it."""

    def __init__(self) -> None:
        self._set = False

    def set(self) -> None:
        self._set = True

    def is_set(self) -> bool:
        return self._set


@contextmanager
def cancel_on_interrupt() -> Iterator[Cancel]:
    """The first Ctrl-C sets the flag. A second raises ``KeyboardInterrupt`` as usual."""
    cancel = Cancel()
    previous = signal.getsignal(signal.SIGINT)
    # A background job is started with the signal ignored, and must go on ignoring it.
    if not callable(previous) or threading.current_thread() is not threading.main_thread():
        yield cancel
        return

    def on_interrupt(*_: object) -> None:
        cancel.set()
        signal.signal(signal.SIGINT, previous)

    signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield cancel
    finally:
        signal.signal(signal.SIGINT, previous)
