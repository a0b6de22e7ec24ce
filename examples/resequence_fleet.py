"""Find the best order for each route of a fleet plan.

    python examples/resequence_fleet.py RC201.txt RC201.sol

The instance is in Solomon's format, and the plan has lines like ``Route #1: 5 45 2``. Each vehicle
keeps its customers, so loads do not change and each route is a problem of its own.
"""

import argparse
import re
import sys
import warnings
from pathlib import Path

import tsptw_rs as tw


def read_plan(path: Path) -> list[list[int]]:
    """The customers of each route."""
    routes = []
    lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    for number, line in enumerate(lines, start=1):
        if line.strip().lower().startswith("route"):
            match = re.fullmatch(r"[^:]*:([0-9\s]*)", line)
            if match is None:
                raise tw.FormatError("expected a line like 'Route #1: 5 45 2'", path, number)
            routes.append([int(word) for word in match.group(1).split()])
    if not routes:
        raise tw.FormatError("no line starts with 'Route'", path)
    return routes


def resequence(fleet: tw.Instance, plan: list[list[int]], time_limit: float) -> None:
    """Print each route's travel as planned and in its best order."""
    # A subset numbers its nodes in the order given, so the planned tour is 0, 1, 2, ..., 0.
    routes = [fleet.subset(customers) for customers in plan]
    results = tw.solve_many(routes, time_limit=time_limit)

    total_before = total_after = 0.0
    for number, (route, result) in enumerate(zip(routes, results, strict=True), start=1):
        planned = best = tw.evaluate(route, [*range(len(route)), 0])
        if isinstance(result, Exception):
            note = f"kept, as the solve failed: {result}"
        elif result.schedule is None:
            note = f"kept, {result.status}: {result.conflict or 'no tour was found in time'}"
        else:
            note = result.status
            if not planned.feasible or result.schedule.travel < planned.travel:
                best = result.schedule
        order = " ".join(visit.name for visit in best.stops[1:-1])
        late = "" if planned.feasible else " (late)"
        print(f"Route #{number}: {order}")
        print(f"  {planned.travel:.2f}{late} -> {best.travel:.2f}, {note}")
        total_before += planned.travel
        total_after += best.travel
    print(f"Total: {total_before:.2f} -> {total_after:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Find the best order for each route of a plan.")
    parser.add_argument("instance", type=Path, help="a fleet instance in Solomon's format")
    parser.add_argument("plan", type=Path, help="its routes, a line each")
    parser.add_argument("--time-limit", type=float, default=1.0, help="seconds for each route")
    arguments = parser.parse_args()
    try:
        # The reader warns that it leaves out the vehicles, which the plan has already loaded.
        warnings.filterwarnings("ignore", ".*read as all its customers")
        resequence(tw.read(arguments.instance), read_plan(arguments.plan), arguments.time_limit)
    except (tw.InputError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
