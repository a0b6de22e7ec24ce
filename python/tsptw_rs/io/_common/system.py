"""What Windows does differently with files. On other systems these functions change nothing."""

import errno
import glob
import os
import re
from collections.abc import Iterable
from pathlib import PureWindowsPath

IS_WINDOWS = os.name == "nt"

_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')
# A device's name is reserved whatever suffix follows it. Alone, as in NUL, it means the device.
_DEVICE_WITH_SUFFIX = re.compile(r"(con|prn|aux|nul|com[1-9]|lpt[1-9]) *\.", re.IGNORECASE)


def check_file_name(path: str | os.PathLike[str]) -> None:
    """Raise ``OSError`` for a name under which Windows would not save an ordinary file.

    Windows does not refuse them all: ``day 09:30.csv`` is a hidden stream of the file ``day 09``.
    """
    if not IS_WINDOWS:
        return
    name = PureWindowsPath(path).name
    if forbidden := _FORBIDDEN.search(name):
        reason = f"Windows does not allow {forbidden[0]!r} in a file's name"
    elif device := _DEVICE_WITH_SUFFIX.match(name):
        reason = f"Windows reserves the name {device[1]} for a device"
    else:
        return
    raise OSError(errno.EINVAL, reason, os.fspath(path))


def write_failure(error: OSError) -> str:
    """Why a file could not be written. Windows locks a file that Excel, say, has open."""
    if IS_WINDOWS and isinstance(error, PermissionError):
        return f"{error.strerror}; if the file is open in another program, close it"
    return str(error.strerror)


def is_closed_pipe(error: OSError) -> bool:
    """Whether a write failed because the reader has gone. Windows reports an invalid argument."""
    return error.errno == errno.EPIPE or (IS_WINDOWS and error.errno == errno.EINVAL)


def expand_wildcards(arguments: Iterable[str]) -> list[str]:
    """Expand ``*`` and ``?``, which Windows' shells leave to the program.

    An argument that matches no file is kept, so that it is reported as missing.
    """
    paths = []
    for argument in arguments:
        matches = []
        if IS_WINDOWS and ("*" in argument or "?" in argument):
            # A bracket is an ordinary character there.
            matches = glob.glob(argument.replace("[", "[[]"))  # noqa: PTH207
        paths += sorted(matches) or [argument]
    return paths
