"""Tours and proofs on the panels of real days. Exits with 1 on any false tour, bound or proof."""

import argparse
import math
import statistics
from collections.abc import Iterator, Sequence
from itertools import product

import tsptw_rs as tw
from benchmarks import _report as report
from benchmarks._cases import DAY_PANELS, BenchmarkError, select
from benchmarks._day_targets import TARGETS
from benchmarks._runs import Run, run_cases
from benchmarks._summary import summarise
from benchmarks.panel import listing
from benchmarks.peers import FEATURES
from benchmarks.peers.process import refusal, require, run_peer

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


def peer_sections(args: argparse.Namespace, panels: Sequence[tuple[str, str]]) -> Iterator[str]:
    """Run each peer on each panel that it can model. Their failures are only listed."""
    rows, failures = [], []
    for (panel, objective), peer in product(panels, args.peers):
        cases = select(panel, objective)[:: args.every]
        if reason := refusal(peer, cases, objective):
            failures.append((peer, f"{panel}, {objective}", f"not run: {reason}"))
            continue
        runs = run_peer(peer, cases, args.peer_limit, args.seed, objective)
        longest = report.elapsed(max(run.seconds for run in runs))
        rows.append([panel, objective, peer, *figures(runs)[:4], longest])
        texts = ((run.case.name, text) for run in runs for text in (run.note, *run.faults))
        failures += [(peer, name, text) for name, text in texts if text]
    if rows:
        header = ["Panel", "Objective", "Solver", *COLUMNS[:4], "Longest"]
        yield f"## The peers, at {args.peer_limit:g} s\n\n{report.table(header, rows)}"
    if failures:
        yield report.table(["Solver", "Where", "What happened"], failures)


def main(argv: Sequence[str] | None = None) -> int:
    objectives = sorted({name for names in DAY_PANELS.values() for name in names})
    parser = report.parser(__doc__)
    parser.add_argument("panels", nargs="*", help=f"any of {', '.join(DAY_PANELS)}; all by default")
    parser.add_argument("--objectives", nargs="+", choices=objectives, default=objectives)
    when = parser.add_mutually_exclusive_group()
    when.add_argument("--limits", nargs="+", type=report.positive, default=[1.0], help="seconds")
    when.add_argument("--targets", action="store_true", help="use the targets' limits, and judge")
    parser.add_argument(
        "--peers", nargs="*", choices=FEATURES, help="run these too, or all of them"
    )
    parser.add_argument("--peer-limit", type=report.positive, default=1.0, help="seconds")
    parser.add_argument("--threads", type=report.count, default=1)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--every", type=report.count, default=1, help="run every Nth day")
    parser.add_argument("--all", action="store_true", help="also list every day")
    args = parser.parse_args(argv)
    args.peers = list(FEATURES) if args.peers == [] else args.peers or []
    for peer in args.peers:
        require(peer)
    if args.targets and (args.every, args.threads) != (1, 1):
        raise BenchmarkError("the targets are for whole panels and one thread")
    names = report.chosen(args.panels, TARGETS if args.targets else DAY_PANELS)

    settings = [
        (panel, objective, limit)
        for panel in names
        for objective in DAY_PANELS[panel]
        if objective in args.objectives
        for limit in (
            sorted({own.limit for own in TARGETS[panel]}) if args.targets else args.limits
        )
    ]
    if not settings:
        raise BenchmarkError(f"no panel asked for is scored under {', '.join(args.objectives)}")

    rows, listings, refusals, answers, targets = [], [], {}, [], []
    for panel, objective, limit in settings:
        cases = select(panel, objective)[:: args.every]
        try:
            runs = run_cases(cases, objective, limit, threads=args.threads, seed=args.seed)
        except tw.InputError as error:
            refusals[panel] = error
            continue
        answers += runs
        rows.append([panel, objective, f"{limit:g} s", *figures(runs)])
        if args.targets:
            targets += [own.judge(panel, runs) for own in TARGETS[panel] if own.limit == limit]
        if args.all:
            listings.append(listing(f"{panel}, {objective}, {limit:g} s", runs))

    panels = list(dict.fromkeys(own[:2] for own in settings if own[0] not in refusals))
    limits = ["targets"] if args.targets else args.limits
    report.publish(
        report.result_path(args.output, ["days", *args.panels, *limits], ".md"),
        f"Days (threads={args.threads}, seed={args.seed})",
        [
            report.table(["Panel", "Objective", "Limit", *COLUMNS], rows),
            report.table(["Not run", "Because"], refusals.items()) if refusals else "",
            report.target_table(targets) if targets else "",
            *peer_sections(args, panels),
            *listings,
            report.fault_section(answers),
        ],
    )
    return report.exit_code(answers, targets) or (3 if refusals else 0)


if __name__ == "__main__":
    report.run_command(main)
