"""The method of Herrero, Guimarans and Ramos on rc_201.1 to rc_201.4, beside their figures."""

import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from benchmarks import options
from benchmarks.panels.routes import public
from benchmarks.report.markdown import elapsed, table
from benchmarks.report.publish import Row, publish, result_path
from benchmarks.runs.loop import run_here
from benchmarks.runs.record import Run, Setting
from tsptw_rs.testing import check_tour

SERVICE = 10  # at each customer: in the files' travel times, but not in the paper's distances
REPEATS = 5


class Figures(NamedTuple):
    """Reference figures for one instance."""

    makespan: int  # the paper's Table 2, "travel time"
    distance: int  # the paper's Table 2, "travel cost"
    least_distance: float  # among the tours of optimal makespan
    one_tree_bound: float  # on travel: 1,500 Polyak steps over the arcs that the raw windows allow


FIGURES = {
    "rc_201.1": Figures(592, 366, 254.54, 412.7),
    "rc_201.2": Figures(860, 500, 480.39, 644.1),
    "rc_201.3": Figures(862, 521, 484.66, 704.9),
    "rc_201.4": Figures(889, 557, 543.64, 723.6),
}


def solve_all(objective: str, method: str, repeats: int = 1) -> list[Run]:
    """The four instances, each with its median time and the faults of every repetition."""
    runs = []
    for case in public(*(f"SolomonPotvinBengio/{name}.txt" for name in FIGURES)):
        tries = [run_here(case, Setting(method, objective, 10)) for _ in range(repeats)]
        seconds = statistics.median(run.seconds for run in tries)
        faults = tuple(dict.fromkeys(fault for run in tries for fault in run.faults))
        runs.append(replace(tries[0], seconds=seconds, faults=faults))
    return runs


def distance(run: Run) -> float:
    """The tour's length without service, as the paper counts it; inf with no tour."""
    if run.solution is None:
        return math.inf
    return check_tour(run.case.load(), run.solution).travel - SERVICE * (len(run.solution) - 2)


def least_distances(runs: Sequence[Run]) -> Row:
    """Whether the runs have the optimal makespan and, among such tours, the least distance."""
    met = all(
        _value(run) <= run.case.known["makespan"].value + run.case.tolerance
        and round(distance(run), 2) <= figures.least_distance
        for run, figures in zip(runs, FIGURES.values(), strict=True)
    )
    least = sum(figures.least_distance for figures in FIGURES.values())
    # Like the reference, a sum of distances rounded to two places.
    reached = sum(round(distance(run), 2) for run in runs)
    what = "auto, rc_201.1 to 4: distance at the optimal makespan"
    return Row(what, f"{least:.2f}", f"{reached:.2f}", met)


def _value(run: Run) -> float:
    return math.inf if run.value is None else run.value


def _targets(makespan: Sequence[Run], travel: Sequence[Run]) -> Iterator[Row]:
    figures = FIGURES.values()
    in_time = sum(_value(r) < f.makespan + 1 for r, f in zip(makespan, figures, strict=True))
    yield Row("Makespan in whole units, no later than the paper's", "4", f"{in_time}", in_time == 4)
    total, papers = sum(map(distance, makespan)), sum(f.distance for f in figures)
    yield Row("Total distance", f"{papers} or less", f"{total:.2f}", total <= papers)
    slowest = max(run.seconds for run in makespan)
    yield Row("Slowest makespan solve", "under 50 ms", elapsed(slowest), slowest < 0.05)
    share = min(r.lower_bound / f.one_tree_bound for r, f in zip(travel, figures, strict=True))
    yield Row("Weakest travel bound over the plain 1-tree's", "99%", f"{share:.1%}", share >= 0.99)


def _table(title: str, runs: Sequence[Run], references: dict[str, Sequence[float]]) -> str:
    objective = runs[0].setting.objective
    columns: dict[str, Sequence[float]] = {
        **references,
        f"Optimal {objective}": [run.case.known[objective].value for run in runs],
        objective.capitalize(): [_value(run) for run in runs],
        "Distance": [distance(run) for run in runs],
        "Lower bound": [run.lower_bound for run in runs],
    }
    cells = [
        [f"{x:.2f}" if isinstance(x, float) else x for x in (*column, sum(column))]
        for column in columns.values()
    ]
    seconds = [run.seconds for run in runs]
    times = map(elapsed, (*seconds, sum(seconds)))
    rows = zip([*FIGURES, "Total"], *cells, times, strict=True)
    header = ["Instance", *columns, "Time"]
    return table((dict(zip(header, row, strict=True)) for row in rows), title)


def main(argv: Sequence[str]) -> int:
    args = options.parser("table2", __doc__).parse_args(argv)
    makespan = solve_all("makespan", "lagrangean", REPEATS)
    travel = solve_all("travel", "lagrangean", REPEATS)
    auto = solve_all("makespan", "auto", REPEATS)
    rows = [*_targets(makespan, travel), least_distances(auto)]
    runs = [*makespan, *travel, *auto]
    makespans, distances, least, bounds = zip(*FIGURES.values(), strict=True)
    papers: dict[str, Sequence[float]] = {
        "Paper: makespan": makespans,
        "Paper: distance": distances,
    }
    return publish(
        result_path(args.output, "table2"),
        "The paper's instances",
        [
            _table("Makespan, lagrangean", makespan, papers),
            _table("Travel, lagrangean", travel, {"Plain 1-tree bound": bounds}),
            _table("Makespan, auto", auto, {"Least distance": least}),
            f"Times are medians of {REPEATS}. Distance is travel less {SERVICE} for each customer.",
        ],
        runs,
        rows,
    )
