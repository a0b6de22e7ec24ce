"""Benchmarks, run from the repository's root as ``python -m benchmarks``."""


class BenchmarkError(Exception):
    """The benchmark cannot run as asked."""
