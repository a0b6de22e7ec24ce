"""What each stage of a solve did, through `logging`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

LOGGER = "tsptw_rs"


def tracer() -> Callable[[int, str, int, float, float | None, float, int], None] | None:
    """What the core calls after each stage, or None if nobody listens at debug level."""
    # Nobody can listen without importing `logging`, which is slow to import.
    logging = sys.modules.get("logging")
    if logging is None or not (logger := logging.getLogger(LOGGER)).isEnabledFor(logging.DEBUG):
        return None

    def trace(
        turn: int,
        stage: str,
        work: int,
        seconds: float,
        value: float | None,
        bound: float,
        arcs: int,
    ) -> None:
        logger.debug(
            "turn %2d  %-12s  work %11d  at %8.4f s  value %s  bound %.10g  arcs %d",
            *(
                turn,
                stage,
                work,
                seconds,
                "none" if value is None else f"{value:.10g}",
                bound,
                arcs,
            ),
        )

    return trace


@contextmanager
def traced_to(stream: TextIO) -> Iterator[None]:
    """Write the trace of each solve to ``stream`` meanwhile."""
    import logging

    logger, handler = logging.getLogger(LOGGER), logging.StreamHandler(stream)
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
