"""Solve days with known optima, in many disguises. Exits with 1 if any answers disagree."""

import itertools
import time
from collections import Counter, defaultdict
from collections.abc import Sequence

from tqdm import tqdm

from benchmarks import _report as report
from benchmarks._cases import BenchmarkError
from benchmarks.soak.families import FAMILIES
from benchmarks.soak.trial import run_trial


def main(argv: Sequence[str] | None = None) -> int:
    parser = report.parser(__doc__)
    parser.prog = "python -m benchmarks.soak"
    parser.add_argument("families", nargs="*", help=f"any of {', '.join(FAMILIES)}; all by default")
    parser.add_argument("--seconds", type=report.positive, default=60.0, help="how long to go on")
    parser.add_argument("--days", type=report.count, help="stop after so many days of each family")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--work-limit", type=report.count, default=50_000_000, help="the most work for a solve"
    )
    parser.add_argument(
        "--replay", type=report.count, metavar="DAY", help="repeat one day until it disagrees"
    )
    args = parser.parse_args(argv)
    if args.seed < 0:
        raise BenchmarkError(f"--seed must be 0 or more, not {args.seed}")
    families = report.chosen(args.families, FAMILIES)

    numbers = itertools.repeat(args.replay) if args.replay else itertools.count(1)
    days = ((name, number) for number in itertools.islice(numbers, args.days) for name in families)
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    failures = []
    began = time.monotonic()
    for family, number in tqdm(days, unit=" days", leave=False, disable=None):
        answers, disagreements = run_trial(family, args.seed, number, args.work_limit)
        tallies[family].update(
            Days=1,
            Solves=len(answers),
            Decided=sum(answer.decided for answer in answers),
            Disagreements=len(disagreements),
        )
        if disagreements:
            replay = f"{family} --seed {args.seed} --work-limit {args.work_limit} --replay {number}"
            failures.append(f"{parser.prog} {replay}  # {disagreements[0]}")
            tqdm.write(failures[-1])
        if time.monotonic() - began >= args.seconds or (args.replay and failures):
            break

    tallies["all"] = sum(tallies.values(), Counter())
    columns = ["Days", "Solves", "Decided", "Disagreements"]
    rows = [(name, *(tally[column] for column in columns)) for name, tally in tallies.items()]
    verdict = "\n".join(["```sh", *failures, "```"]) if failures else "All answers agree."
    report.publish(
        report.result_path(args.output, ["soak", *args.families, args.seed], ".md"),
        f"Soak, seed {args.seed}, {report.elapsed(time.monotonic() - began)}",
        [report.table(["Family", *columns], rows), verdict],
    )
    return 1 if failures else 0


if __name__ == "__main__":
    report.run_command(main)
