"""Measure what a service needs: deadlines, latency, slots, throughput, memory and start-up."""

from collections.abc import Sequence
from pathlib import Path

from benchmarks import options
from benchmarks.checks.service.fleets import fleet_deadlines
from benchmarks.checks.service.hot_loop import hot_loop
from benchmarks.checks.service.memory import branching_limits, leaks, memory_limit, scaling
from benchmarks.checks.service.slots import slots
from benchmarks.checks.service.timing import deadlines, importing, latency, reading, throughput
from benchmarks.checks.suite import Measure, Suite
from benchmarks.panels.routes import OBJECTIVES
from benchmarks.report.publish import publish, result_path

MEASURES: dict[str, Measure] = {
    "deadlines": deadlines,
    "fleet-deadlines": fleet_deadlines,
    "latency": latency,
    "hot-loop": hot_loop,
    "slots": slots,
    "throughput": throughput,
    "leaks": leaks,
    "memory-limit": memory_limit,
    "branching-limits": branching_limits,
    "scaling": scaling,
    "import": importing,
    "read": reading,
}


def main(argv: Sequence[str]) -> int:
    parser = options.parser("service", __doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(MEASURES)}; all by default")
    parser.add_argument(
        "--repeat", type=options.count, default=1, help="multiplies the repetitions"
    )
    parser.add_argument("--solves", type=options.count, default=100_000, help="for leaks")
    parser.add_argument("--baseline", type=Path, help="for hot-loop: a built second release")
    limited = parser.add_argument_group("memory-limit")
    limited.add_argument("--hardest", default="OhlmannThomas/n200w140.004.txt", metavar="SET/FILE")
    limited.add_argument("--objective", choices=OBJECTIVES, default="travel")
    limited.add_argument("--seconds", type=options.positive, default=60.0)
    suite = Suite(args := parser.parse_args(argv))
    rows = suite.measure({name: [measure] for name, measure in MEASURES.items()})
    path = result_path(args.output, "service", *args.names)
    return publish(path, "In a service", [], suite.answers, rows)
