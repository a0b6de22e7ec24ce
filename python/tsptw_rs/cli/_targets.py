"""Checks of the files that a command is about to write, made before the work."""

import os
from collections.abc import Iterable
from pathlib import Path

from tsptw_rs._errors import OptionError
from tsptw_rs.io._common.files import check_writable
from tsptw_rs.io._common.system import write_failure

STANDARD_OUTPUT = "-"


def check_targets(targets: Iterable[str], inputs: Iterable[str | None]) -> None:
    """Refuse a file that cannot be written, is named twice, or is one of the inputs."""
    sources = [path for path in inputs if path is not None]
    seen = set()
    for target in targets:
        place = target if target == STANDARD_OUTPUT else os.path.normcase(os.path.realpath(target))
        if place in seen:
            raise OptionError(f"{target} is named for two outputs; one would replace the other")
        seen.add(place)
        if target != STANDARD_OUTPUT:
            if any(same_file(target, source) for source in sources):
                raise OptionError(f"{target} is an input, and would be overwritten")
            _check_writable(target)


def same_file(one: str, other: str) -> bool:
    """Whether both exist and are one regular file, under any links."""
    try:
        return Path(one).samefile(other) and Path(one).is_file()
    except OSError:
        return False


def _check_writable(target: str) -> None:
    if Path(target).is_dir() or target.endswith(("/", os.sep)):
        raise OptionError(f"cannot write {target}: it names a folder, not a file")
    try:
        check_writable(Path(target))
    except FileNotFoundError:
        raise OptionError(f"cannot write {target}: its folder does not exist") from None
    except OSError as error:
        raise OptionError(f"cannot write {target}: {write_failure(error)}") from None
