"""Our runs against those of another version or a peer, instance by instance."""

import math
from collections.abc import Iterator, Sequence
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.report.markdown import elapsed, table
from benchmarks.report.publish import Row
from benchmarks.report.summary import proof_speedup
from benchmarks.report.tables import heading
from benchmarks.runs.record import NOISE, Results, Run, Setting

# Our time to proof over another version's, by geometric mean, may be at most this.
MOST_RATIO = 1.05
# What a refactoring must leave as it was.
OUTCOME = ("Value", "Bound", "Work")


class Comparison(NamedTuple):
    """Our run and the other solver's on each case that both answered."""

    panel: str
    ours: Setting
    other: Setting
    pairs: list[tuple[Run, Run]]
    is_complete: bool  # there are pairs, and neither solver broke down

    @property
    def is_repeatable(self) -> bool:
        """Whether the same code would give the same answers: seeded, and limited by work alone."""
        return self.ours.limit is None and self.ours.threads == 1


def comparisons(results: Results) -> Iterator[Comparison]:
    """Each of our settings against its other version, and against each peer at the same limit."""
    for (panel, ours), own in results.items():
        for (same, other), theirs in results.items():
            as_ours = other._replace(version=None)
            if other.is_peer:
                as_ours = ours._replace(objective=other.objective, limit=other.limit)
            if same == panel and ours.is_ours and not other.is_ours and as_ours == ours:
                both = zip(own, theirs, strict=True)
                pairs = [two for two in both if not any(r.refusal or r.broken for r in two)]
                is_complete = bool(pairs) and not any(run.broken for run in (*own, *theirs))
                yield Comparison(panel, ours, other, pairs, is_complete)


def verdict(comparison: Comparison) -> Row:
    """Against another version: the same answers under a work limit, or else no slower to prove."""
    panel, ours, other, pairs, is_complete = comparison
    limit = "" if ours.limit is None else f", {ours.limit:g} s"
    what = f"{panel}, {ours.objective}{limit}, against {other.label}"
    if comparison.is_repeatable:
        same = sum(_outcome(own) == _outcome(theirs) for own, theirs in pairs)
        what, target = f"{what}: the same value, bound and work", "all"
        reached, met = f"{same} of {len(pairs)}", same == len(pairs)
    else:
        ratio = geometric_mean(map(_ratio, pairs)) if pairs else math.nan
        what, target = f"{what}: time to proof", f"{MOST_RATIO} or less"
        reached, met = f"{ratio:.3f}", ratio <= MOST_RATIO
    return Row(what, target, reached if is_complete else "not measured", met and is_complete)


def sections(compared: Sequence[Comparison]) -> Iterator[str]:
    """The figures of each comparison, and then the instances that stand out."""
    rows = (heading(own.panel, own.ours) | _figures(own) for own in compared if own.pairs)
    yield table(rows, "Against the other solvers")
    versions = [own for own in compared if own.other.version]
    yield table(
        (
            {"Instance": own.case.name, "Objective": own.setting.objective}
            | {"Solver": own.setting.label}
            | {
                name: "-" if a == b else f"{a} against {b}"
                for name, a, b in zip(OUTCOME, _outcome(own), _outcome(theirs), strict=True)
            }
            for comparison in versions
            for own, theirs in comparison.pairs
            if comparison.is_repeatable and _outcome(own) != _outcome(theirs)
        ),
        "Solves that differ",
    )
    timed = [pair for own in versions if not own.is_repeatable for pair in own.pairs]
    yield table(
        (
            {"Instance": own.case.name, "Objective": own.setting.objective}
            | {"Time": elapsed(_time(own)), "Theirs": elapsed(_time(theirs))}
            | {"Ratio": f"{_ratio((own, theirs)):.2f}"}
            for own, theirs in sorted(timed, key=_ratio, reverse=True)[:10]
            if _time(own) > _time(theirs)
        ),
        "The worst ratios of time to proof",
    )


def _figures(comparison: Comparison) -> dict[str, object]:
    ours, theirs = zip(*comparison.pairs, strict=True)
    values = [
        [math.inf if run.value is None else run.value for run in pair] for pair in comparison.pairs
    ]
    figures: dict[str, object] = {
        "Against": comparison.other.label,
        "Instances": len(ours),
        "Better": sum(own < other - NOISE for own, other in values),
        "Worse": sum(own > other + NOISE for own, other in values),
        **dict.fromkeys(("Time to proof", "Theirs", "Ratio", "Ratio of CPU", "Speed-up"), "-"),
    }
    if comparison.other.is_peer:
        ratio, both, proved = proof_speedup(ours, theirs)
        speed_up = f"{ratio:.1f} times, on {both} of its {proved} proofs" if proved else "-"
        return figures | {"Speed-up": speed_up}
    wall = [geometric_mean(map(_time, side)) for side in (ours, theirs)]
    cpu = [geometric_mean(_time(run, cpu=True) for run in side) for side in (ours, theirs)]
    figures |= {"Time to proof": elapsed(wall[0]), "Theirs": elapsed(wall[1])}
    return figures | {"Ratio": f"{wall[0] / wall[1]:.3f}", "Ratio of CPU": f"{cpu[0] / cpu[1]:.3f}"}


def _outcome(run: Run) -> tuple[float | None, float, int | None]:
    return run.value, run.lower_bound, run.work


def _time(run: Run, *, cpu: bool = False) -> float:
    """The time to proof. A run without a proof counts at its time limit, if it has one."""
    if not run.decided and run.setting.limit and not run.setting.work_limit:
        return run.setting.limit
    return run.cpu_seconds if cpu else run.seconds


def _ratio(pair: tuple[Run, Run]) -> float:
    return _time(pair[0]) / _time(pair[1])
