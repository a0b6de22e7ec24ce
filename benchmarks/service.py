"""Measure what a service needs: deadlines, latency, slots, throughput, memory and start-up."""

from collections.abc import Sequence
from pathlib import Path

from benchmarks import _report as report
from benchmarks._cases import OBJECTIVES
from benchmarks._service_fleets import fleet_deadlines
from benchmarks._service_hot_loop import hot_loop
from benchmarks._service_memory import leaks, memory_limit, scaling
from benchmarks._service_slots import slots
from benchmarks._service_time import deadlines, importing, latency, reading, throughput
from benchmarks._suite import Group, Suite, suite_parser

GROUPS: dict[str, Group] = {
    "deadlines": deadlines,
    "fleet-deadlines": fleet_deadlines,
    "latency": latency,
    "hot-loop": hot_loop,
    "slots": slots,
    "throughput": throughput,
    "leaks": leaks,
    "memory-limit": memory_limit,
    "scaling": scaling,
    "import": importing,
    "read": reading,
}


def main(argv: Sequence[str] | None = None) -> int:
    parser = suite_parser(__doc__, GROUPS)
    parser.add_argument("--repeat", type=report.count, default=1, help="multiplies the repetitions")
    parser.add_argument("--solves", type=report.count, default=100_000, help="for leaks")
    parser.add_argument("--baseline", type=Path, help="for hot-loop: a built second release")
    limited = parser.add_argument_group("memory-limit")
    limited.add_argument("--hardest", default="OhlmannThomas/n200w140.004.txt", metavar="SET/FILE")
    limited.add_argument("--objective", choices=OBJECTIVES, default="travel")
    limited.add_argument("--seconds", type=report.positive, default=60.0)
    suite = Suite(parser.parse_args(argv))
    return suite.publish("service", "In a service", suite.measure(GROUPS))


if __name__ == "__main__":
    report.run_command(main)
