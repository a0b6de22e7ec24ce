"""Plans and bounds on the panels of fleets, beside PyVRP. Exits with 1 on a false plan or bound."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from statistics import fmean

from tqdm import tqdm

from benchmarks import _report as report
from benchmarks._fleet_runs import PEER, FleetRun, files, run_fleet
from benchmarks._memory import MB, in_fresh_process
from benchmarks._report import Row

# Each panel's limits in seconds: those that its targets name.
PANELS = {"solomon": (1.0, 10.0), "ortec": (2.0, 10.0), "gh1000": (10.0,)}
SOLVERS = ("auto", "cluster_first", PEER)
SETTING = ("Panel", "Solver", "Limit")
COLUMNS = ("Plans", "Mean gap", "Mean certified gap", "Longest time", "Peak memory")

Results = Mapping[tuple[str, str, float], Sequence[FleetRun]]


def mean_gap(runs: Sequence[FleetRun]) -> float:
    """The mean gap to the best-known plans; inf if any run has no plan."""
    return fmean(run.gap for run in runs)


def figures(runs: Sequence[FleetRun]) -> list[str]:
    """The ``COLUMNS``. Gaps are over the plans found."""
    found = [run for run in runs if run.value < math.inf]
    return [
        f"{len(found)} of {len(runs)}",
        report.percent(mean_gap(found) if found else math.nan),
        report.percent(fmean(run.certified_gap for run in found) if found else math.nan),
        report.elapsed(max(run.seconds for run in runs)),
        f"{max(run.peak for run in runs) / MB:.0f} MB",
    ]


def targets(results: Results) -> Iterator[Row]:
    """The targets for which every run was made. A missing plan misses a target on gaps."""

    def at_most(what: str, share: float, most: float, source: str = "") -> Row:
        met = share <= most and share < math.inf
        return Row(what, report.percent(most) + source, report.percent(share), met)

    if runs := results.get(("solomon", "auto", 1)):
        yield at_most("solomon, mean gap at 1 s", mean_gap(runs), 0.003)
    if runs := results.get(("solomon", "auto", 10)):
        certified = fmean(run.certified_gap for run in runs)
        yield at_most("solomon, mean certified gap at 10 s", certified, 0.03)
    for panel, limit in (("ortec", 2), ("gh1000", 10)):
        runs, peer = results.get((panel, "auto", limit)), results.get((panel, PEER, 10))
        if runs and peer:
            what = f"{panel}, mean gap at {limit} s"
            yield at_most(what, mean_gap(runs), mean_gap(peer), " (PyVRP at 10 s)")
    if runs := results.get(("gh1000", "auto", 10)):
        peak = max(run.peak for run in runs) / MB
        yield Row("gh1000, peak memory at 10 s", "under 500 MB", f"{peak:.0f} MB", peak < 500)


def main(argv: Sequence[str] | None = None) -> int:
    parser = report.parser(__doc__)
    parser.add_argument("panels", nargs="*", help=f"any of {', '.join(PANELS)}; all by default")
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=SOLVERS)
    parser.add_argument(
        "--limits", nargs="+", type=report.positive, help="seconds; by default, the targets'"
    )
    parser.add_argument("--threads", type=report.count, default=1, help="for tsptw_rs")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--every", type=report.count, default=1, help="run every Nth instance")
    parser.add_argument("--all", action="store_true", help="also list every run")
    args = parser.parse_args(argv)

    # The solvers take turns on each instance, so that the machine's noise falls on all of them.
    jobs = [
        (path, (panel, solver, limit))
        for panel in report.chosen(args.panels, PANELS)
        for path, limit, solver in product(
            files(panel)[:: args.every], args.limits or PANELS[panel], args.solvers
        )
    ]
    results: dict[tuple[str, str, float], list[FleetRun]] = {}
    for path, setting in tqdm(jobs, unit="run", leave=False, disable=None):
        run = in_fresh_process(run_fleet, path, *setting[1:], args.threads, args.seed)
        results.setdefault(setting, []).append(run)

    rows, listing, faults = [], [], []
    for (panel, solver, limit), runs in results.items():
        cells = [panel, solver, f"{limit:g} s"]
        rows.append([*cells, *figures(runs)])
        listing += [[*cells, run.name, *figures([run])] for run in runs]
        faults += [[*cells, run.name, fault] for run in runs for fault in run.faults]
    goals = list(targets(results)) if args.threads == 1 else []
    report.publish(
        report.result_path(args.output, ["fleets", *args.panels, *(args.limits or ())], ".md"),
        f"Fleets (threads={args.threads}, seed={args.seed}, every={args.every})",
        [
            report.table([*SETTING, *COLUMNS], rows),
            report.target_table(goals) if goals else "",
            report.table([*SETTING, "Instance", *COLUMNS], listing) if args.all else "",
            "## False answers\n\n" + report.table([*SETTING, "Instance", "Fault"], faults)
            if faults
            else "No answer of tsptw_rs failed the checks on plans, bounds and proofs.",
        ],
    )
    return 1 if faults else report.exit_code((), goals)


if __name__ == "__main__":
    report.run_command(main)
