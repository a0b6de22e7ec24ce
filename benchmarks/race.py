"""Race tsptw_rs against other solvers on travel: one thread each, the same limits."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from benchmarks import _report as report
from benchmarks._cases import PANELS, Case, select
from benchmarks._runs import Run, run_cases
from benchmarks._summary import Summary, proof_speedup, references, summarise
from benchmarks.peers import PEERS
from benchmarks.peers.process import require, run_peer

OURS = "tsptw_rs"
# The runs of each solver at each limit, in the order of the cases.
Heats = Mapping[tuple[str, float], Sequence[Run]]


def run_heats(
    cases: Sequence[Case], solvers: Sequence[str], limits: Sequence[float], seed: int
) -> Heats:
    """Every solver at every limit. A proof made within a shorter limit is not made again."""
    heats = {}
    for solver in solvers:
        runs: dict[str, Run] = {}
        for limit in sorted(set(limits)):
            left = [case for case in cases if case.name not in runs or not runs[case.name].proved]
            if solver == OURS:
                fresh = run_cases(left, "travel", limit, seed=seed)
            else:
                fresh = run_peer(solver, left, limit, seed)
            runs |= {run.case.name: run for run in fresh}
            heats[solver, limit] = list(runs.values())
    return heats


def standings(summaries: Mapping[tuple[str, float], Summary]) -> str:
    """A line for each limit and solver."""
    rows = [
        (
            f"{limit:g} s",
            solver,
            f"{summary.feasible} of {summary.total}",
            summary.best,
            report.percent(summary.mean_gap),
            summary.proved,
            report.elapsed(summary.median_seconds),
            report.elapsed(summary.longest_seconds),
        )
        for (solver, limit), summary in sorted(summaries.items(), key=lambda item: item[0][1])
    ]
    header = ["Limit", "Solver", "Tours", "Best", "Mean gap", "Proved", "Median time", "Longest"]
    return report.table(header, rows) + (
        "\n\nBest and gap are against the best-known value, or the best of this race where none is"
        " published. The mean is over the tours found. A tour that came after the limit counts."
    )


def speed_against_didppy(heats: Heats, limit: float) -> str:
    """A sentence on the time to a proof, if both solvers ran and proved something in common."""
    if (OURS, limit) not in heats or ("didppy", limit) not in heats:
        return ""
    ratio, both, theirs = proof_speedup(heats[OURS, limit], heats["didppy", limit])
    sentence = f"Within {limit:g} s didppy proves {theirs}, of which tsptw_rs proves {both}."
    if both:
        sentence += f" On those, didppy takes {ratio:.1f} times as long by geometric mean."
    return sentence


def incidents(heats: Heats) -> str:
    """The peers' crashes, overruns and answers that failed a check."""
    rows = [
        (solver, f"{limit:g} s", run.case.name, text)
        for (solver, limit), runs in heats.items()
        if solver != OURS
        for run in runs
        for text in (run.note, *run.faults)
        if text
    ]
    header = ["Solver", "Limit", "Instance", "What happened"]
    return f"## Peers' failures\n\n{report.table(header, rows)}" if rows else ""


def main(argv: Sequence[str] | None = None) -> int:
    parser = report.parser(__doc__)
    everyone = [OURS, *PEERS]
    parser.add_argument("panel", help=f"a folder, a file or one of {', '.join(PANELS)}")
    parser.add_argument("--solvers", nargs="+", choices=everyone, default=everyone)
    parser.add_argument(
        "--limits", nargs="+", type=report.positive, default=[0.01, 0.1, 1.0], metavar="SECONDS"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--every", type=report.count, default=1, help="run every Nth instance")
    args = parser.parse_args(argv)
    solvers = list(dict.fromkeys(args.solvers))
    for solver in solvers:
        if solver != OURS:
            require(solver)
    # Imported before the race, so that a missing matplotlib does not cost a finished one.
    from benchmarks._plot import gap_against_time

    heats = run_heats(select(args.panel)[:: args.every], solvers, args.limits, args.seed)
    reference = references(run for runs in heats.values() for run in runs)
    summaries = {heat: summarise(runs, reference) for heat, runs in heats.items()}
    # A proof reused at a longer limit is one answer, not two.
    own = {id(run): run for (name, _), runs in heats.items() if name == OURS for run in runs}
    ours = list(own.values())

    name = Path(args.panel).name
    picture = report.result_path(args.output, ["race", name], ".png")
    report.publish(
        picture.with_suffix(".md"),
        f"Race on {name}: travel, one thread, seed {args.seed}",
        [
            standings(summaries),
            speed_against_didppy(heats, max(args.limits)),
            f"![Gap against time]({picture.name})",
            incidents(heats),
            report.fault_section(ours) if ours else "",
        ],
    )
    gap_against_time(summaries, name).savefig(picture, dpi=130)
    return report.exit_code(ours)


if __name__ == "__main__":
    report.run_command(main)
