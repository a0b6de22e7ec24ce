"""Shared fixtures, and the Hypothesis profiles.

``TSPTW_DATA`` names a folder of public data holding ``benchmarks/`` and ``formats/``.
``TSPTW_HYPOTHESIS=long`` swaps the quick, repeatable examples for many fresh ones.
"""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

settings.register_profile(
    "quick",
    max_examples=50,
    derandomize=True,
    phases=[phase for phase in Phase if phase != Phase.explain],  # it takes many seconds
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile(
    "long", settings.get_profile("quick"), max_examples=2000, derandomize=False, print_blob=True
)
settings.load_profile(os.environ.get("TSPTW_HYPOTHESIS") or "quick")


@pytest.fixture(scope="session")
def public_data():
    """The folder of public data. Skips the test if there is none; a wrong path is a failure."""
    folder = os.environ.get("TSPTW_DATA")
    if not folder:
        pytest.skip("needs public data: set TSPTW_DATA to a folder with benchmarks/ and formats/")
    path = Path(folder).resolve()
    if not all((path / part).is_dir() for part in ("benchmarks", "formats")):
        pytest.fail(f"TSPTW_DATA={folder} does not hold benchmarks/ and formats/")
    return path
