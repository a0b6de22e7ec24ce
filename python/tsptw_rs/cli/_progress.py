"""A live line on the terminal during one solve."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter

from tsptw_rs._solving.result import Progress
from tsptw_rs._text import format_number

_REFRESH_SECONDS = 0.15  # also the wait before the first line: a quick solve shows none


def status(progress: Progress | None) -> str:
    """Both bounds and the gap in a few words."""
    if progress is None:
        return "no tour yet"
    bound = f"bound {format_number(progress.lower_bound, 2)}"
    if progress.value is None:
        return f"no tour yet, {bound}"
    return f"best {format_number(progress.value, 2)}, {bound}, gap {progress.gap:.2%}"


@contextmanager
def live_progress(time_limit: float | None) -> Iterator[Callable[[Progress], None]]:
    """An ``on_progress`` whose news is shown until the block ends, and then wiped.

    A thread draws it, so the clock moves when there is no news and a slow terminal does not
    hold up the search.
    """
    latest: Progress | None = None
    began = perf_counter()
    done = threading.Event()

    def record(progress: Progress) -> None:
        nonlocal latest
        latest = progress

    def draw() -> None:
        if done.wait(_REFRESH_SECONDS):
            return
        from tqdm import tqdm

        clock = "{n:.1f}/{total:g} s |{bar}|" if time_limit else "{n:.1f} s"
        with tqdm(
            desc=status(latest),
            total=time_limit,
            bar_format="{desc}  " + clock + "  Ctrl-C keeps the best tour",
            file=sys.stderr,
            leave=False,
            dynamic_ncols=True,
        ) as bar:
            while not done.is_set():
                elapsed = perf_counter() - began
                bar.n = min(elapsed, time_limit or elapsed)
                bar.set_description_str(status(latest))
                done.wait(_REFRESH_SECONDS)

    drawer = threading.Thread(target=draw, daemon=True)
    drawer.start()
    try:
        yield record
    finally:
        done.set()
        drawer.join()
