import subprocess
import sys
from pathlib import Path

import pytest

import tsptw_rs as tw


def test_every_public_name_exists():
    assert [name for name in tw.__all__ if not hasattr(tw, name)] == []
    assert set(tw.__all__) <= set(dir(tw))
    assert tw.read is tw.io.read
    with pytest.raises(AttributeError, match="slove"):
        _ = tw.slove


def test_importing_and_solving_load_nothing_heavy():
    script = (
        "import sys, numpy; before = set(sys.modules); import tsptw_rs as tw;"
        "tw.solve(tw.Instance([[0, 1], [1, 0]])); print(*set(sys.modules) - before)"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    loaded = set(run.stdout.split())
    assert "tsptw_rs._core" in loaded
    heavy = {"asyncio", "concurrent.futures", "json", "csv", "openpyxl", "tqdm", "matplotlib"}
    assert not loaded & (heavy | {"numpy.random", "numpy.ma", "hypothesis", "tsptw_rs.io"})


@pytest.mark.parametrize("module", ["", "heuristics", "io", "plot", "testing"])
def test_the_reference_covers_every_public_name(module):
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    names = (getattr(tw, module) if module else tw).__all__
    assert [name for name in names if f"`{name}" not in page and f".{name}" not in page] == []
