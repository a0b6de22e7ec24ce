"""Runs named groups of measurements against their targets, and remembers every answer."""

import argparse
import sys
import time
from collections.abc import Callable, Iterable, Mapping

from benchmarks import _report as report
from benchmarks._cases import BenchmarkError, select
from benchmarks._report import Row
from benchmarks._runs import Run, run_cases


class Suite:
    """The command's options, and the answers that its measurements share and have checked."""

    def __init__(self, args: argparse.Namespace) -> None:
        self.args = args
        self.answers: list[Run] = []
        self.panels: dict[tuple[str, str, float, int, int], list[Run]] = {}

    def runs(
        self, panel: str, objective: str, limit: float, *, threads: int = 1, seed: int = 0
    ) -> list[Run]:
        """A panel's runs, made once."""
        key = (panel, objective, limit, threads, seed)
        if key not in self.panels:
            cases = select(panel, objective)
            self.panels[key] = run_cases(cases, objective, limit, threads=threads, seed=seed)
            self.answers += self.panels[key]
        return self.panels[key]

    def measure(self, groups: Mapping[str, "Group"]) -> list[Row]:
        """The rows of the groups named in the options. One that cannot run is a missed target."""
        rows = []
        names = report.chosen(self.args.names, groups)
        for name in names:
            began = time.perf_counter()
            try:
                for row in groups[name](self):
                    rows.append(row)
                    print(f"{row.what}: {row.reached}", file=sys.stderr)
            except BenchmarkError as error:
                rows.append(Row(name, "-", f"not run: {error}", False))
                print(f"{name}: not run: {error}", file=sys.stderr)
            print(f"[{name} took {time.perf_counter() - began:.0f} s]", file=sys.stderr)
        return rows

    def publish(self, command: str, title: str, rows: list[Row], *sections: str) -> int:
        """Print and save the report, and return the exit code."""
        path = report.result_path(self.args.output, [command, *self.args.names], ".md")
        checks = report.fault_section(self.answers) if self.answers else ""
        report.publish(path, title, [report.target_table(rows), *sections, checks])
        return report.exit_code(self.answers, rows)


Group = Callable[[Suite], Iterable[Row]]


def suite_parser(description: str | None, groups: Mapping[str, Group]) -> argparse.ArgumentParser:
    """A parser that takes the names of groups."""
    parser = report.parser(description)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(groups)}; all by default")
    return parser
