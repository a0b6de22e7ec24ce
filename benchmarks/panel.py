"""Run tsptw_rs alone on a panel. Exits with 1 on any false tour, bound or proof."""

from collections.abc import Sequence
from pathlib import Path

from benchmarks import _report as report
from benchmarks._cases import OBJECTIVES, PANELS, select
from benchmarks._runs import Run, run_cases
from benchmarks._summary import gap, references, summarise


def overview(runs: Sequence[Run]) -> str:
    """The panel's figures. Gaps need published values, so they cover only those instances."""
    summary = summarise(runs)
    rows: list[tuple[str, object]] = [("Instances", summary.total), ("Feasible", summary.feasible)]
    if published := [run for run in runs if run.objective in run.case.known]:
        against = summarise(published)
        rows += [
            ("At the best-known value", f"{against.best} of {against.total}"),
            ("Mean gap to it", report.percent(against.mean_gap)),
        ]
    rows += [
        ("Proved", summary.proved),
        ("Proved within 1 s", sum(run.at(1.0).proved for run in runs)),
        ("Median time", report.elapsed(summary.median_seconds)),
        ("Total time", report.elapsed(sum(run.seconds for run in runs))),
        ("Worst certified gap", report.percent(summary.worst_certified_gap)),
    ]
    return report.table(["Measure", "Result"], rows)


def misses(runs: Sequence[Run]) -> list[Run]:
    """The runs that did not both prove an optimum and reach the best-known value."""
    reference = references(runs)
    return [run for run in runs if not run.proved or gap(run, reference) > 0]


def listing(title: str, runs: Sequence[Run]) -> str:
    """A section with a line for each run, or nothing if there are none."""
    if not runs:
        return ""
    reference = references(runs)
    rows = []
    for run in runs:
        known = run.case.known.get(run.objective)
        rows.append(
            (
                run.case.name,
                report.number(run.value),
                report.number(known.value if known else None),
                report.percent(gap(run, reference)) if known else "-",
                report.number(run.lower_bound),
                "proved" if run.proved else report.percent(run.certified_gap),
                report.elapsed(run.seconds),
            )
        )
    header = ["Instance", "Value", "Best known", "Gap", "Bound", "Certified gap", "Time"]
    return f"## {title}\n\n{report.table(header, rows)}"


def main(argv: Sequence[str] | None = None) -> int:
    parser = report.parser(__doc__)
    parser.add_argument("panel", help=f"a folder, a file or one of {', '.join(PANELS)}")
    parser.add_argument("--objective", choices=OBJECTIVES, default="travel")
    parser.add_argument("--method", choices=("auto", "lagrangean"), default="auto")
    parser.add_argument("--limit", type=report.positive, default=10.0, help="seconds a solve")
    parser.add_argument("--work-limit", type=report.count, help="units of work a solve")
    parser.add_argument("--threads", type=report.count, default=1)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--every", type=report.count, default=1, help="run every Nth instance")
    parser.add_argument("--all", action="store_true", help="list every instance, not only misses")
    args = parser.parse_args(argv)

    options = {name: getattr(args, name) for name in ("method", "work_limit", "threads", "seed")}
    cases = select(args.panel, args.objective)[:: args.every]
    runs = run_cases(cases, args.objective, args.limit, **options)

    changed = [
        f"{name}={getattr(args, name)}"
        for name in (*options, "every")
        if getattr(args, name) != parser.get_default(name)
    ]
    settings = [Path(args.panel).name, args.objective, f"{args.limit:g} s", *changed]
    if args.all or args.panel == "open":
        details = [listing("Instances", runs)]
    else:
        slow = [run for run in runs if run.proved and not run.at(1.0).proved]
        details = [listing("Misses", misses(runs)), listing("Proved after more than 1 s", slow)]
    report.publish(
        report.result_path(args.output, ["panel", *settings], ".md"),
        ", ".join(settings),
        [overview(runs), *details, report.fault_section(runs)],
    )
    return report.exit_code(runs)


if __name__ == "__main__":
    report.run_command(main)
