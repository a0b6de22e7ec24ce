"""Makes the benchmarks importable, since they are not part of the installed package."""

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
