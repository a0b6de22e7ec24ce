"""Solve days with known optima, in many disguises. Exits with 1 if any answers disagree."""

import itertools
import time
from collections import Counter, defaultdict
from collections.abc import Sequence

from tqdm import tqdm

from benchmarks import options
from benchmarks.checks.soak.families import FAMILIES
from benchmarks.checks.soak.trial import run_trial
from benchmarks.report.markdown import elapsed, table
from benchmarks.report.publish import publish, result_path


def main(argv: Sequence[str]) -> int:
    parser = options.parser("soak", __doc__)
    parser.add_argument("families", nargs="*", help=f"any of {', '.join(FAMILIES)}; all by default")
    parser.add_argument("--seconds", type=options.positive, default=60.0, help="how long to go on")
    parser.add_argument("--days", type=options.count, help="stop after so many days of each family")
    parser.add_argument("--seed", type=options.seed, default=0)
    parser.add_argument(
        "--work-limit", type=options.count, default=50_000_000, help="the most work for a solve"
    )
    parser.add_argument(
        "--replay", type=options.count, metavar="DAY", help="repeat one day until it disagrees"
    )
    args = parser.parse_args(argv)
    families = options.chosen(args.families, FAMILIES)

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
    rows = [{"Family": name} | {key: own[key] for key in columns} for name, own in tallies.items()]
    verdict = "\n".join(["```sh", *failures, "```"]) if failures else "All answers agree."
    path = result_path(args.output, "soak", *args.families, args.seed)
    title = f"Soak, seed {args.seed}, {elapsed(time.monotonic() - began)}"
    publish(path, title, [table(rows), verdict], runs=[])
    return 1 if failures else 0
