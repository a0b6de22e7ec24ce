"""Solve with the installed package, and use each part of it that depends on the platform.

Run this with the Python of an environment that has the package and its required dependencies.
"""

import json
import multiprocessing
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime
from itertools import permutations
from pathlib import Path
from zoneinfo import ZoneInfo

import tsptw_rs as tw

SAMPLES = Path(__file__).resolve().parents[1] / "instances"


def check_proof() -> None:
    """The proved optimum is the best of all orders, on one thread and on two."""
    instance = tw.generate(8, seed=1)
    schedules = (tw.evaluate(instance, [0, *order, 0]) for order in permutations(range(1, 8)))
    best = min(schedule.travel for schedule in schedules if schedule.feasible)
    for threads in (1, 2):
        result = tw.solve(instance, threads=threads)
        assert (result.status, result.value) == ("optimal", best), result


def check_processes() -> None:
    """A larger instance, which needs the bounds, has the same optimum in a new process."""
    instance = tw.read(SAMPLES / "asymmetric_40.txt")
    here = tw.solve(instance, time_limit=60)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        [there] = tw.solve_many([instance], executor=pool, time_limit=60)
    assert isinstance(there, tw.Result), there
    assert (here.status, there.status, there.value) == ("optimal", "optimal", here.value), there


def check_time_zones() -> None:
    """Madrid's clocks go forward during these two hours."""
    origin = datetime(2026, 3, 29, 1, tzinfo=ZoneInfo("Europe/Madrid"))
    clock = tw.Clock("timestamp", "minutes", origin)
    assert clock.format(120) == "2026-03-29T04:00:00+02:00", clock.format(120)


def run_command(*arguments: str | Path) -> bytes:
    """What the installed ``tsptw`` command prints."""
    command = shutil.which("tsptw", path=sysconfig.get_path("scripts"))
    assert command, "the tsptw command was not installed"
    return subprocess.run([command, *arguments], check=True, stdout=subprocess.PIPE).stdout


def check_command(folder: Path) -> None:
    """Run sheets are written, replaced and read back, and a fleet is planned."""
    day: list[str | Path] = [SAMPLES / "deliveries.csv", "--speed", "18"]
    for name in ("día.html", "día.xlsx", "día.xlsx"):
        answer = json.loads(run_command("solve", *day, "--json", "--output", folder / name))
        assert answer["status"] == "optimal", answer
    assert "<style>" in (folder / "día.html").read_text(encoding="utf-8")
    run_command("check", day[0], folder / "día.xlsx", *day[1:])

    vans = ["--vehicles", "3", "--capacity", "90", "--speed", "20", "--time-limit", "1"]
    plan = json.loads(run_command("fleet", SAMPLES / "orders.csv", *vans, "--json"))
    assert plan["routes"], plan


def main() -> None:
    assert Path(tw.__file__).is_relative_to(sys.prefix), f"{tw.__file__} is not an installed copy"
    check_proof()
    check_processes()
    check_time_zones()
    with tempfile.TemporaryDirectory() as folder:
        check_command(Path(folder))
    print(f"tsptw_rs {tw.__version__} works on Python {sys.version.split()[0]}", end=", ")
    print(platform.platform())


if __name__ == "__main__":
    main()
