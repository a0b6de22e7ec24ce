"""Run solvers on panels of routes, days or fleets, check every answer, and report."""

import argparse
import importlib
import sys
from collections.abc import Iterator, Sequence
from itertools import chain, product
from pathlib import Path

import tsptw_rs as tw
from benchmarks import BenchmarkError, options
from benchmarks.panels import FLEETS, GROUPS, PANELS, objectives_of, select
from benchmarks.panels.routes import OBJECTIVES
from benchmarks.peers import PEERS
from benchmarks.report import comparison, tables
from benchmarks.report.publish import publish, result_path
from benchmarks.report.summary import references, summarise
from benchmarks.runs import versions
from benchmarks.runs.loop import make_runs
from benchmarks.runs.record import METHODS, Results, Run, Setting, Version

# Each check that is not a panel, and its module in benchmarks.checks.
CHECKS = {
    "targets": "targets",
    "table2": "table2",
    "service": "service.command",
    "soak": "soak.command",
    "vroom": "vroom.command",
}


def main(argv: Sequence[str]) -> int:
    """Run the panels or the check that ``argv`` names, and return the exit code."""
    try:
        if argv and argv[0] in CHECKS:
            check = importlib.import_module(f"benchmarks.checks.{CHECKS[argv[0]]}")
            return int(check.main(argv[1:]))
        return _run_panels(_parser().parse_args(argv))
    except (BenchmarkError, tw.InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


def _parser() -> argparse.ArgumentParser:
    parser = options.parser("", __doc__)
    parser.epilog = f"In place of panels, name a check: {', '.join(CHECKS)}. Each has a --help."
    add, names = parser.add_argument, ", ".join([*PANELS, *GROUPS])
    add("panels", nargs="+", metavar="PANEL", help=f"a folder, a file, or one of {names}")
    add("--solvers", nargs="+", choices=[*METHODS, *PEERS, "peers"], default=["auto"])
    add("--objectives", nargs="+", choices=[*OBJECTIVES, "penalty"], help="by default, the panel's")
    add("--limits", nargs="+", type=options.positive, help="seconds; 1, or none with --work-limit")
    add("--peer-limits", nargs="+", type=options.positive, help="by default, --limits")
    add("--work-limit", type=options.count, help="units of work for each solve")
    add("--threads", type=options.count, default=1)
    add("--seed", type=options.seed, default=0)
    add("--every", type=options.count, default=1, metavar="N", help="run every Nth instance")
    add("--list", choices=("misses", "all"), help="add a line for each of these runs")
    add("--plot", action="store_true", help="draw the gap against the time limit")
    other = parser.add_mutually_exclusive_group()
    other.add_argument("--commit", help="also run tsptw_rs as of this commit")
    other.add_argument("--baseline", type=Path, help="also run the tsptw_rs built in this folder")
    add("--repeats", type=options.count, default=3, help="timings of a short solve, beside those")
    return parser


def _run_panels(args: argparse.Namespace) -> int:
    if args.plot:
        if args.work_limit and not args.limits:
            raise BenchmarkError("--plot needs --limits")
        # Imported first, so that a missing matplotlib does not cost a finished benchmark.
        importlib.import_module("benchmarks.report.plot")
    panels = {
        (panel, objective): select(panel, objective)[:: args.every]
        for panel in chain(*(GROUPS.get(name, [name]) for name in args.panels))
        for objective in (panel not in FLEETS and args.objectives) or objectives_of(panel)
    }
    version = versions.in_folder(args.baseline) if args.baseline else None
    version = versions.at_commit(args.commit) if args.commit else version
    results: dict[tuple[str, Setting], list[Run]] = {}
    for (panel, objective), cases in panels.items():
        settings = list(_settings(args, objective, version))
        made = make_runs(cases, settings, repeats=args.repeats if version else 1)
        results |= {(panel, setting): runs for setting, runs in made.items()}

    names = [Path(name).name for name in args.panels]
    changes = [
        f"{key} {' '.join(map(str, value)) if isinstance(value, list) else value}"
        for key, value in vars(args).items()
        if key not in ("panels", "output") and value != _parser().get_default(key)
    ]
    path = result_path(args.output, *names, *changes)
    compared = list(comparison.comparisons(results))
    sections = [
        tables.overview(results),
        *(_pictures(results, path) if args.plot else ()),
        *comparison.sections(compared),
        tables.listing(results, only_misses=args.list == "misses") if args.list else "",
    ]
    rows = [comparison.verdict(own) for own in compared if own.other.version]
    return publish(path, ", ".join(names + changes), sections, [*chain(*results.values())], rows)


def _settings(args: argparse.Namespace, objective: str, other: Version | None) -> Iterator[Setting]:
    solvers = chain(*(PEERS if name == "peers" else [name] for name in args.solvers))
    for solver in solvers:
        if solver in PEERS:
            for limit in args.peer_limits or args.limits or [1.0]:
                yield Setting(solver, objective, limit, args.seed)
        else:
            limits = args.limits or [None if args.work_limit else 1.0]
            for limit, version in product(limits, [None, other] if other else [None]):
                ours = Setting(solver, objective, limit, args.seed, args.threads, args.work_limit)
                yield ours._replace(version=version)


def _pictures(results: Results, report: Path) -> Iterator[str]:
    """Save a picture for each panel and objective beside the report, and give the links."""
    from benchmarks.report.plot import gap_against_time

    reference = references(chain(*results.values()))
    pictures = dict.fromkeys((panel, own.objective) for panel, own in results)
    for number, shown in enumerate(pictures, 1):
        summaries = {
            (own.label, own.limit): summarise(runs, reference)
            for (panel, own), runs in results.items()
            if (panel, own.objective) == shown and own.limit
        }
        path = report.with_name(f"{report.stem}-{number}.png")
        gap_against_time(summaries, ", ".join(shown)).savefig(path, dpi=130)
        yield f"![Gap against time]({path.name})"


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
