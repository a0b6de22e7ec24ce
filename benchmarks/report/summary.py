"""Figures over the runs on a panel."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean, geometric_mean
from typing import NamedTuple

from benchmarks.runs.record import NOISE, Run

# The value that gaps are measured from, by the case's name and the objective.
References = Mapping[tuple[str, str], float]


class Summary(NamedTuple):
    """Gaps are over the solutions found, and NaN if there are none."""

    total: int
    found: int
    referenced: int  # the cases that have a value to measure a gap from
    best: int
    proved: int
    decided: int
    mean_gap: float
    mean_certified_gap: float
    worst_certified_gap: float


def references(runs: Iterable[Run]) -> References:
    """Each case's best-known value, or else the best of its runs if it has more than one."""
    by_case = defaultdict(list)
    for run in runs:
        if not run.refusal:
            by_case[_key(run)].append(run)
    values = {}
    for key, own in by_case.items():
        found = [run.value for run in own if run.value is not None]
        if known := own[0].case.known.get(key[1]):
            values[key] = known.value
        elif found and len(own) > 1:
            values[key] = min(found)
    return values


def _key(run: Run) -> tuple[str, str]:
    return run.case.name, run.setting.objective


def gap(run: Run, reference: References) -> float:
    """The excess as a share of the reference: inf with no solution, NaN with no reference."""
    if run.value is None:
        return math.inf
    best = reference.get(_key(run), math.nan)
    if abs(run.value - best) <= run.case.tolerance + NOISE:
        return 0.0
    known = run.case.known.get(run.setting.objective)
    return (run.value - best) / ((known and known.scale) or best or run.value)


def summarise(runs: Sequence[Run], reference: References | None = None) -> Summary:
    """Count and average ``runs``, by default against their best-known values."""
    reference = references(runs) if reference is None else reference
    referenced = [run for run in runs if _key(run) in reference]
    gaps = [gap(run, reference) for run in referenced if run.value is not None]
    certified = [run.certified_gap for run in runs if run.value is not None]
    return Summary(
        total=len(runs),
        found=len(certified),
        referenced=len(referenced),
        best=sum(excess <= 0 for excess in gaps),
        proved=sum(run.proved for run in runs),
        decided=sum(run.decided for run in runs),
        mean_gap=fmean(gaps) if gaps else math.nan,
        mean_certified_gap=fmean(certified) if certified else math.nan,
        worst_certified_gap=max(certified, default=math.nan),
    )


def proof_speedup(ours: Sequence[Run], theirs: Sequence[Run]) -> tuple[float, int, int]:
    """The geometric mean of their time over ours where both prove the optimum (NaN if nowhere),
    the number of those instances, and the number that they prove."""
    pairs = [(own, peer) for own, peer in zip(ours, theirs, strict=True) if peer.proved]
    ratios = [peer.seconds / own.seconds for own, peer in pairs if own.proved]
    return geometric_mean(ratios) if ratios else math.nan, len(ratios), len(pairs)
