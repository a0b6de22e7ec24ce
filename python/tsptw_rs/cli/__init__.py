"""The ``tsptw`` command."""

from tsptw_rs.cli._main import main

__all__ = ["main"]
