"""Makes the benchmarks importable, since they are not part of the installed package."""

import json
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parents[2]))

# Forwards, 0-1-2-0 travels 6 and ends at 6. Backwards travels 15. Node 1 closes at `deadline`.
TRIANGLE = "3\n0 1 5\n5 0 2\n3 5 0\n0 100\n0 {deadline}\n0 100\n"


@pytest.fixture
def publish(tmp_path, monkeypatch):
    """Makes TSPTW_DATA hold one instance, with the published figures that the test gives."""

    def write(travel=6, proved=1, *, folder="Dumas", deadline=100, duration=""):
        data = tmp_path / "data" / "benchmarks"
        (data / folder).mkdir(parents=True, exist_ok=True)
        (data / folder / "triangle.txt").write_text(TRIANGLE.format(deadline=deadline))
        (data / "best_known.csv").write_text(
            "set,file,nodes,travel,travel_proved,makespan,makespan_proved,duration\n"
            f"{folder},triangle.txt,3,{travel},{proved},6,1,{duration}\n"
        )
        monkeypatch.setenv("TSPTW_DATA", str(data.parent))
        return data / folder

    return write


@pytest.fixture
def add_day(tmp_path, monkeypatch):
    """Adds the triangle to a panel of days in TSPTW_DATA, with the keywords that the test gives."""
    monkeypatch.setenv("TSPTW_DATA", str(tmp_path))
    lines = ["panel,name,nodes,travel,duration,penalty,source"]

    def add(panel, values, source="found", **keywords):
        folder, name = tmp_path / "days" / panel, f"day{len(lines)}"
        folder.mkdir(parents=True, exist_ok=True)
        keywords["travel_times"] = [[0, 1, 5], [5, 0, 2], [3, 5, 0]]
        (folder / f"{name}.json").write_text(json.dumps(keywords))
        lines.append(f"{panel},{name},3,{values},{source}")
        (folder.parent / "best_known.csv").write_text("\n".join(lines))

    return add


@pytest.fixture
def command(tmp_path, capsys):
    """Runs the command, and gives its exit code and all that it printed."""
    from benchmarks.__main__ import main

    def run(*words):
        code = main([*map(str, words), f"--output={tmp_path}"])
        return code, "".join(capsys.readouterr())

    return run
