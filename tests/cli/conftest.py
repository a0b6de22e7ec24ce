"""Running the command in this process, in a folder with a few small files."""

import json
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

import tsptw_rs as tw
from tsptw_rs.cli import main

# The one best tour is 0 1 2 0, of travel 3. The other way round takes 15.
TRIANGLE = "3\n0 1 5\n5 0 1\n1 5 0\n0 100\n0 100\n0 100\n"
# Each stop can be served by 10, but not both.
IMPOSSIBLE = "name,x,y,open,close\nDepot,0,0,0,100\nEast,10,0,0,10\nWest,-10,0,0,10\n"


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(Path(__file__).parents[2] / "instances" / "deliveries.csv", tmp_path)
    Path("triangle.txt").write_text(TRIANGLE)
    Path("impossible.csv").write_text(IMPOSSIBLE)
    Path("cut.txt").write_text(TRIANGLE[:12])


@pytest.fixture
def tsptw(capsys):
    def run(line):
        status = main(shlex.split(line))
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture
def refusal(tsptw, monkeypatch):
    """The one line with which a command is refused, before any solve and touching no file."""

    def files():
        return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}

    def run(line):
        before = files()
        with monkeypatch.context() as patch:
            patch.setattr("tsptw_rs._solving.solve.run", lambda *_: pytest.fail("the solve began"))
            status, out, err = tsptw(line)
        assert (status, out) == (2, "")
        assert err.startswith("tsptw: error: ")
        assert err.count("\n") == 1
        assert files() == before
        return err

    return run


@pytest.fixture(scope="session")
def endless(tmp_path_factory):
    """A file whose first tour comes at once and whose proof is out of reach."""
    path = tmp_path_factory.mktemp("endless") / "endless.txt"
    tw.write(tw.generate(700, window_share=0, seed=1), path)
    return str(path)
