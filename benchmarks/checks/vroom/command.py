"""Random VROOM requests, beside pyvroom. Exits with 1 on an unlawful answer, or on a worse one.

With --fleets or --overbooked, it is the average that must be no worse.
"""

import json
import tempfile
import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from time import perf_counter
from typing import Any

import tsptw_rs as tw
from benchmarks import options
from benchmarks.checks.vroom.requests import fleet_request, overbooked_request, request
from benchmarks.checks.vroom.rules import Json, broken_rules, standing


def ours_for_a_fleet(path: Path, limit: float) -> Json:
    """As `ours`."""
    plan = tw.solve_fleet(tw.read_fleet(path), time_limit=limit / 2)
    return tw.io.vroom_solution(path, plan, time_limit=limit / 2)


def ours(path: Path, limit: float) -> Json:
    """Half the limit for a tour of every task, and half for a choice of them."""
    result = tw.solve(tw.read(path), time_limit=limit / 2)
    return tw.io.vroom_solution(path, result, time_limit=limit / 2)


def theirs(path: Path) -> Any:
    """At VROOM's highest exploration level, with no limit."""
    import vroom

    return vroom.Input.from_json(path).solve(5, nb_threads=1).to_dict()


def main(argv: Sequence[str]) -> int:
    parser = options.parser("vroom", __doc__)
    parser.add_argument("--fleets", action="store_true", help="2 to 5 vehicles, and not one")
    parser.add_argument("--overbooked", action="store_true", help="fleets with too many tasks")
    parser.add_argument("--count", type=options.count, help="requests (200, or 100 fleets)")
    parser.add_argument("--tasks", type=options.count, default=30, help="the most in a request")
    parser.add_argument("--limit", type=options.positive, default=1.0, help="seconds")
    parser.add_argument("--seed", type=int, default=0, help="that of the first request")
    args = parser.parse_args(argv)

    tally = Counter(dict.fromkeys(("better", "equal", "worse", "unlawful", "not all served"), 0))
    seconds, leads = [0.0, 0.0], []
    args.fleets |= args.overbooked
    make = overbooked_request if args.overbooked else fleet_request if args.fleets else request
    solve = ours_for_a_fleet if args.fleets else ours
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", ".*only with that margin"
        )  # The answers are checked here.
        path = Path(folder, "request.json")
        for seed in range(args.seed, args.seed + (args.count or (100 if args.fleets else 200))):
            problem = make(seed, max(args.tasks, 3))
            path.write_text(json.dumps(problem))
            began = perf_counter()
            answer, between = solve(path, args.limit), perf_counter()
            peer = theirs(path)
            seconds = [seconds[0] + between - began, seconds[1] + perf_counter() - between]
            own, other, faults = standing(answer), standing(peer), broken_rules(problem, answer)
            tally["better" if own > other else "equal" if own == other else "worse"] += 1
            saving = (own[2] - other[2]) / max(-other[2], 1) if own[:2] == other[:2] else 0
            leads.append((own[0] - other[0], own[1] - other[1], saving))
            tally["unlawful"] += bool(faults)
            tally["not all served"] += bool(answer["unassigned"])
            if faults or own < other:
                print(f"seed {seed}: {own} against {other}", *faults, sep="; ")
    print(", ".join(f"{count} {what}" for what, count in tally.items()))
    print(f"{seconds[0]:.1f} s here, {seconds[1]:.1f} s in pyvroom")
    lead = [sum(column) / len(leads) for column in zip(*leads, strict=True)]
    print("mean lead: {:+.2f} priority, {:+.2f} tasks, {:+.2%} of the cost".format(*lead))
    # More priority may well mean fewer tasks.
    is_worse = (
        (lead[0] if args.overbooked else min(lead)) < 0 if args.fleets else tally["worse"] > 0
    )
    return int(is_worse or tally["unlawful"] > 0)
