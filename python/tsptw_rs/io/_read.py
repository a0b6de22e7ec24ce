"""Reading an instance."""

from typing import Any

from tsptw_rs._instance import Instance
from tsptw_rs.io._matrix import read_matrix
from tsptw_rs.io._options import Options
from tsptw_rs.io._source import Source, StrPath


def read(path: StrPath, *, format: str | None = None, **options: Any) -> Instance:
    """Read an instance in the matrix format."""
    checked = Options.of(options)
    checked.allow_only(["encoding"], "the matrix format")
    source = Source(path, checked.encoding)
    with source.blamed():
        return read_matrix(source, checked)
