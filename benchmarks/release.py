"""Time to proof against the release, in one run. Exits with 3 if it is over 5% slower."""

import json
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import tsptw_rs as tw
from benchmarks import _report as report
from benchmarks._cases import OBJECTIVES, BenchmarkError, Case, select
from benchmarks._report import Row
from benchmarks._runs import Run, checked, progress

RELEASE = "1c30732"
TARGET = 1.05
ROOT = Path(__file__).resolve().parents[1]
# One interruption can double a short solve, so those are repeated and the least time counts.
SHORT_SECONDS = 0.1


class Timing(NamedTuple):
    """A checked answer and its time to proof, which is the limit if there was no proof."""

    run: Run
    wall: float
    cpu: float


class Pair(NamedTuple):
    ours: Timing
    release: Timing

    @property
    def ratio(self) -> float:
        return self.ours.wall / self.release.wall


Timer = Callable[[Case, tw.Instance, str], Timing]


def built(commit: str, cache: Path) -> Path:
    """The folder that holds the package as of ``commit``, built from git's history if need be."""
    found = subprocess.run(
        ["git", "-C", ROOT, "rev-parse", "--verify", f"{commit}^{{commit}}"],
        capture_output=True,
        text=True,
    )
    if found.returncode:
        raise BenchmarkError(f"{commit} is not in this clone: fetch it, or give --baseline")
    folder = cache / found.stdout.strip()
    if not folder.is_dir():
        print(f"Building {commit} into {folder}", file=sys.stderr)
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as scratch:
            staged = Path(scratch, "package")
            install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target"]
            if subprocess.call([*install, staged, f"git+{ROOT.as_uri()}@{folder.name}"]):
                raise BenchmarkError(f"pip could not build {commit}")
            staged.rename(folder)
    return folder


@contextmanager
def timer(folder: Path, limit: float, seed: int) -> Iterator[Timer]:
    """A process that solves with the package in ``folder``, and is idle in between."""
    if not (folder / "tsptw_rs" / "__init__.py").is_file():
        raise BenchmarkError(f"{folder} does not hold a built tsptw_rs")
    command = [sys.executable, "-P", str(Path(__file__).with_name("_timer.py")), str(folder)]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def time_solve(case: Case, instance: tw.Instance, objective: str) -> Timing:
        assert process.stdin
        assert process.stdout
        options = {"objective": objective, "time_limit": limit, "seed": seed}
        with suppress(BrokenPipeError):
            print(json.dumps([instance.to_json(), options]), file=process.stdin, flush=True)
        if not (reply := process.stdout.readline()):
            raise BenchmarkError(f"the package in {folder} failed on {case.name}")
        wall, cpu, status, tour, value, bound = json.loads(reply)
        run = Run(case, objective, wall, tour and tuple(tour), value, bound, status == "optimal")
        if status not in ("optimal", "infeasible"):
            wall = cpu = limit
        # Where the CPU clock is coarse, a short solve reads as no time at all.
        return Timing(checked(run, instance), wall, cpu or wall)

    try:
        yield time_solve
    finally:
        process.kill()
        process.communicate()


def compare(
    cases: Sequence[Case], objective: str, ours: Timer, release: Timer, repeats: int
) -> Iterator[Pair]:
    """Both solve each case, one straight after the other, and they take turns to go first."""
    for index, case in enumerate(progress(cases, objective)):
        instance = case.load()
        timings: dict[Timer, list[Timing]] = {ours: [], release: []}
        for turn in range(index, index + repeats):
            for solver in (ours, release) if turn % 2 else (release, ours):
                timings[solver].append(solver(case, instance, objective))
            if min(timings[ours][-1].wall, timings[release][-1].wall) > SHORT_SECONDS:
                break
        yield Pair(_least(timings[ours]), _least(timings[release]))


def _least(timings: Sequence[Timing]) -> Timing:
    """The least times. A false answer is kept in sight, however slow it was."""
    run = min((timing.run for timing in timings), key=lambda run: (not run.faults, run.seconds))
    return Timing(run, min(t.wall for t in timings), min(t.cpu for t in timings))


def verdict(objective: str, pairs: Sequence[Pair]) -> Row:
    """Our time over the release's, by geometric mean, against the target."""
    ratio = statistics.geometric_mean(pair.ratio for pair in pairs)
    return Row(f"{objective}: wall time", f"{TARGET} or less", f"{ratio:.3f}", ratio <= TARGET)


def _figures(objective: str, pairs: Sequence[Pair]) -> list[object]:
    sides = [pair.ours for pair in pairs], [pair.release for pair in pairs]
    walls = [statistics.geometric_mean(timing.wall for timing in side) for side in sides]
    cpus = [statistics.geometric_mean(timing.cpu for timing in side) for side in sides]
    return [
        objective,
        len(pairs),
        *(sum(timing.run.decided for timing in side) for side in sides),
        *map(report.elapsed, walls),
        f"{walls[0] / walls[1]:.3f}",
        f"{cpus[0] / cpus[1]:.3f}",
    ]


def _slowest(pairs: Sequence[Pair]) -> str:
    rows = [
        (
            pair.ours.run.case.name,
            pair.ours.run.objective,
            *(report.elapsed(timing.wall) for timing in pair),
            f"{pair.ratio:.2f}",
        )
        for pair in sorted(pairs, key=lambda pair: -pair.ratio)[:10]
    ]
    header = ["Instance", "Objective", "Time", "Release", "Ratio"]
    return f"## The worst ratios\n\n{report.table(header, rows)}"


def main(argv: Sequence[str] | None = None) -> int:
    parser = report.parser(__doc__)
    parser.add_argument("panel", nargs="?", default="classic", help="a panel, a folder or a file")
    parser.add_argument("--objectives", nargs="+", choices=OBJECTIVES, default=OBJECTIVES)
    parser.add_argument("--limit", type=report.positive, default=10.0, help="seconds a solve")
    parser.add_argument("--every", type=report.count, default=1, help="run every Nth instance")
    parser.add_argument("--repeats", type=report.count, default=3, help="timings of a short solve")
    parser.add_argument("--seed", type=int, default=0)
    against = parser.add_mutually_exclusive_group()
    against.add_argument("--commit", default=RELEASE, help="what to build and compare with")
    against.add_argument("--baseline", type=Path, help="a folder that holds a built tsptw_rs")
    args = parser.parse_args(argv)

    panels = {name: select(args.panel, name)[:: args.every] for name in args.objectives}
    baseline = args.baseline or built(args.commit, ROOT / "target" / "baselines")
    with (
        timer(Path(tw.__file__).parents[1], args.limit, args.seed) as ours,
        timer(baseline, args.limit, args.seed) as release,
    ):
        compared = {
            objective: list(compare(cases, objective, ours, release, args.repeats))
            for objective, cases in panels.items()
        }

    rows = [verdict(*item) for item in compared.items()]
    pairs = [pair for some in compared.values() for pair in some]
    runs = [pair.ours.run for pair in pairs]
    header = ["Objective", "Instances", "Proved", "Release", "Time", "Release", "Wall", "CPU"]
    settings = [Path(args.panel).name, f"{args.limit:g} s"]
    if args.every > 1:
        settings.append(f"every={args.every}")
    report.publish(
        report.result_path(args.output, ["release", *settings, *panels], ".md"),
        f"Time to proof over that of {args.baseline or args.commit}: {', '.join(settings)}",
        [
            report.target_table(rows),
            report.table(header, [_figures(*item) for item in compared.items()]),
            "Times are geometric means, with an unproved instance counted at the limit.",
            _slowest(pairs),
            report.fault_section(runs),
        ],
    )
    return report.exit_code(runs, rows)


if __name__ == "__main__":
    report.run_command(main)
