"""Figures over a panel of runs."""

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from benchmarks._runs import NOISE, Run


@dataclass(frozen=True)
class Summary:
    """``mean_gap`` is over the tours found, and NaN if there are none."""

    total: int
    feasible: int
    best: int
    proved: int
    median_seconds: float
    longest_seconds: float
    mean_gap: float
    worst_certified_gap: float


def references(runs: Iterable[Run]) -> dict[str, float]:
    """Each case's best-known value, or where none is published, the best of these runs."""
    values: dict[str, float] = {}
    for run in runs:
        name = run.case.name
        if known := run.case.known.get(run.objective):
            values[name] = known.value
        elif run.value is not None:
            values[name] = min(run.value, values.get(name, math.inf))
    return values


def gap(run: Run, reference: Mapping[str, float]) -> float:
    """The excess over the reference as a share of it: 0 within tolerance, inf with no tour."""
    if run.value is None:
        return math.inf
    best = reference[run.case.name]
    if abs(run.value - best) <= run.case.tolerance + NOISE:
        return 0.0
    known = run.case.known.get(run.objective)
    return (run.value - best) / ((known and known.scale) or best or run.value)


def summarise(runs: Sequence[Run], reference: Mapping[str, float] | None = None) -> Summary:
    """Count and average ``runs``, by default against their own ``references``."""
    reference = references(runs) if reference is None else reference
    gaps = [gap(run, reference) for run in runs if run.value is not None]
    return Summary(
        total=len(runs),
        feasible=len(gaps),
        best=sum(excess <= 0 for excess in gaps),
        proved=sum(run.proved for run in runs),
        median_seconds=statistics.median(run.seconds for run in runs),
        longest_seconds=max(run.seconds for run in runs),
        mean_gap=statistics.fmean(gaps) if gaps else math.nan,
        worst_certified_gap=max(run.certified_gap for run in runs),
    )


def proof_speedup(ours: Sequence[Run], theirs: Sequence[Run]) -> tuple[float, int, int]:
    """The geometric mean of their time over ours where both prove the optimum (NaN if nowhere),
    the number of those instances, and the number that they prove."""
    pairs = [(own, peer) for own, peer in zip(ours, theirs, strict=True) if peer.proved]
    ratios = [peer.seconds / own.seconds for own, peer in pairs if own.proved]
    return statistics.geometric_mean(ratios) if ratios else math.nan, len(ratios), len(pairs)
