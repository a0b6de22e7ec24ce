"""Writing a file whole or not at all."""

import os
import stat
from pathlib import Path

from tsptw_rs.io._common.system import check_file_name, write_failure


def write_atomically(path: str | os.PathLike[str], data: str | bytes) -> None:
    """Replace the file at ``path`` with ``data``, text as UTF-8, or leave it as it was.

    A symbolic link is followed, and a file that exists keeps its permissions.
    """
    content = data.encode("utf-8", "backslashreplace") if isinstance(data, str) else data
    check_file_name(path)
    try:
        _write(Path(path), content)
    except OSError as error:  # Name the file that was asked for, not the temporary one.
        if error.errno is None:
            raise
        raise OSError(error.errno, write_failure(error), os.fspath(path)) from None


def check_writable(path: Path) -> None:
    """Raise the ``OSError`` that writing to ``path`` would, and leave everything as it was."""
    check_file_name(path)
    if path.exists():
        if not path.is_file():
            return  # a pipe or a device, which opening would disturb
        path.open("ab").close()
    # Files are replaced by renaming, so the folder must take a new file. On Windows the tempfile
    # module cannot test that: it tries new names for hours in a folder that refuses them.
    temporary = _temporary_beside(Path(os.path.realpath(path)))
    temporary.open("xb").close()
    temporary.unlink()


def _temporary_beside(target: Path) -> Path:
    return target.with_name(f".tsptw-{os.urandom(8).hex()}.tmp")


def _write(path: Path, content: bytes) -> None:
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        mode = None
    if mode is not None and not stat.S_ISREG(mode):
        path.write_bytes(content)  # a pipe or a device must be written to, not replaced
        return
    if mode is not None:
        path.open("ab").close()  # Renaming would get round a file's being read-only.
    target = path.resolve()
    temporary = _temporary_beside(target)
    try:
        with temporary.open("xb") as file:
            if mode is not None:
                temporary.chmod(stat.S_IMODE(mode))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
