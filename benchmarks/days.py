"""Tours and proofs on the panels of real days. Exits with 1 on any false tour, bound or proof."""

import math
import statistics
from collections.abc import Sequence

import tsptw_rs as tw
from benchmarks import _report as report
from benchmarks._cases import DAY_PANELS, BenchmarkError, select
from benchmarks._runs import Run, run_cases
from benchmarks._summary import summarise
from benchmarks.panel import listing

COLUMNS = (
    "Days",
    "Tours",
    "At the best known",
    "Mean gap",
    "Proved",
    "Mean certified gap",
    "Worst",
    "Decided",
)


def figures(runs: Sequence[Run]) -> list[object]:
    """The ``COLUMNS``. Gaps are over the tours found; decided is proved optimal or impossible."""
    known = [run for run in runs if run.objective in run.case.known]
    against = summarise(known) if known else None
    certified = [run.certified_gap for run in runs if run.value is not None]
    return [
        len(runs),
        len(certified),
        f"{against.best} of {against.total}" if against else "-",
        report.percent(against.mean_gap if against else math.nan),
        sum(run.proved for run in runs),
        report.percent(statistics.fmean(certified) if certified else math.nan),
        report.percent(max(certified, default=math.nan)),
        sum(run.decided for run in runs),
    ]


def main(argv: Sequence[str] | None = None) -> int:
    objectives = sorted({name for names in DAY_PANELS.values() for name in names})
    parser = report.parser(__doc__)
    parser.add_argument("panels", nargs="*", help=f"any of {', '.join(DAY_PANELS)}; all by default")
    parser.add_argument("--objectives", nargs="+", choices=objectives, default=objectives)
    parser.add_argument("--limits", nargs="+", type=report.positive, default=[1.0], help="seconds")
    parser.add_argument("--threads", type=report.count, default=1)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--every", type=report.count, default=1, help="run every Nth day")
    parser.add_argument("--all", action="store_true", help="also list every day")
    args = parser.parse_args(argv)

    settings = [
        (panel, objective, limit)
        for panel in report.chosen(args.panels, DAY_PANELS)
        for objective in DAY_PANELS[panel]
        if objective in args.objectives
        for limit in args.limits
    ]
    if not settings:
        raise BenchmarkError(f"no panel asked for is scored under {', '.join(args.objectives)}")

    rows, listings, refusals, answers = [], [], {}, []
    for panel, objective, limit in settings:
        cases = select(panel, objective)[:: args.every]
        try:
            runs = run_cases(cases, objective, limit, threads=args.threads, seed=args.seed)
        except tw.InputError as error:
            refusals[panel] = error
            continue
        answers += runs
        rows.append([panel, objective, f"{limit:g} s", *figures(runs)])
        if args.all:
            listings.append(listing(f"{panel}, {objective}, {limit:g} s", runs))

    report.publish(
        report.result_path(args.output, ["days", *args.panels, *args.limits], ".md"),
        f"Days (threads={args.threads}, seed={args.seed})",
        [
            report.table(["Panel", "Objective", "Limit", *COLUMNS], rows),
            report.table(["Not run", "Because"], refusals.items()) if refusals else "",
            *listings,
            report.fault_section(answers),
        ],
    )
    return report.exit_code(answers) or (3 if refusals else 0)


if __name__ == "__main__":
    report.run_command(main)
