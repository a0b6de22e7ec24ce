"""Runs named groups of measurements against their targets, and remembers every answer."""

import argparse
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence

from benchmarks import BenchmarkError, options
from benchmarks.panels import select
from benchmarks.report.publish import Row
from benchmarks.runs.loop import make_runs
from benchmarks.runs.record import Run, Setting

Measure = Callable[["Suite"], Iterable[Row]]


class Suite:
    """The command's options, and the checked runs that its measurements share."""

    def __init__(self, args: argparse.Namespace) -> None:
        self.args = args
        self.answers: list[Run] = []
        self.results: dict[tuple[str, Setting], list[Run]] = {}

    def runs(self, panel: str, *settings: Setting, fresh: bool = False) -> list[list[Run]]:
        """The runs of each setting on the whole panel. Those made earlier are not made again."""
        if new := [setting for setting in settings if (panel, setting) not in self.results]:
            for own, runs in make_runs(select(panel, new[0].objective), new, fresh=fresh).items():
                self.results[panel, own] = runs
                self.answers += runs
        found = [self.results[panel, setting] for setting in settings]
        if refused := sum(bool(run.refusal) for runs in found for run in runs):
            raise BenchmarkError(f"{refused} of the runs on {panel} were refused")
        return found

    def measure(self, groups: Mapping[str, Sequence[Measure]]) -> list[Row]:
        """The rows of the groups named in the options. One that cannot run is a missed target."""
        rows = []
        for name in options.chosen(self.args.names, groups):
            began = time.perf_counter()
            try:
                for row in (row for measure in groups[name] for row in measure(self)):
                    rows.append(row)
                    print(f"{row.what}: {row.reached}", file=sys.stderr)
            except BenchmarkError as error:
                rows.append(Row(name, "-", f"not run: {error}", False))
                print(f"{name}: not run: {error}", file=sys.stderr)
            print(f"[{name} took {time.perf_counter() - began:.0f} s]", file=sys.stderr)
        return rows
