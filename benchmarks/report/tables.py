"""The tables that describe runs: a line for each setting, for each run, and for each incident."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from statistics import median

from benchmarks.report.markdown import elapsed, number, percent, table
from benchmarks.report.summary import gap, references, summarise
from benchmarks.runs.record import Results, Run, Setting
from benchmarks.runs.worker import MB


def heading(panel: str, setting: Setting) -> dict[str, object]:
    """The cells that say which runs a line is about."""
    limit = "-" if setting.limit is None else f"{setting.limit:g} s"
    return {"Panel": panel, "Objective": setting.objective, "Solver": setting.label, "Limit": limit}


def overview(results: Results) -> str:
    """A line for each panel and setting, over the cases that were run."""
    reference, rows = references(chain(*results.values())), []
    for (panel, setting), asked in results.items():
        runs = [run for run in asked if not run.refusal]
        if not runs:
            continue
        summary, seconds = summarise(runs, reference), [run.seconds for run in runs]
        has_bound = not setting.is_peer
        is_long = has_bound and (setting.limit or 0) > 1
        figures = {
            "Found": f"{summary.found} of {summary.total}",
            "Best": f"{summary.best} of {summary.referenced}" if summary.referenced else "-",
            "Mean gap": percent(summary.mean_gap),
            "Proved": summary.proved,
            "Within 1 s": sum(run.at(1).proved for run in runs) if is_long else "-",
            "Infeasible": summary.decided - summary.proved or "-",
            "Mean certified gap": percent(summary.mean_certified_gap) if has_bound else "-",
            "Worst": percent(summary.worst_certified_gap) if has_bound else "-",
            "Median time": elapsed(median(seconds)),
            "Longest": elapsed(max(seconds)),
            "Total": elapsed(sum(seconds)),
            "Peak memory": _megabytes(max(run.peak or 0 for run in runs)),
        }
        rows.append(heading(panel, setting) | figures)
    return table(rows)


def listing(results: Results, *, only_misses: bool) -> str:
    """A line for each run, or for each of ours without a proof of the best value within 1 s."""
    reference, rows = references(chain(*results.values())), []
    for (panel, setting), runs in results.items():
        for run in runs:
            is_miss = setting.is_ours and (not run.at(1).proved or gap(run, reference) > 0)
            if run.refusal or (only_misses and not is_miss):
                continue
            known = run.case.known.get(setting.objective)
            certified = "-" if setting.is_peer else percent(run.certified_gap)
            figures = {
                "Instance": run.case.name.removeprefix(f"{panel}/"),
                "Value": number(run.value),
                "Best known": number(known.value if known else None),
                "Gap": percent(gap(run, reference)),
                "Bound": "-" if setting.is_peer else number(run.lower_bound),
                "Certified gap": "proved" if run.proved else certified,
                "Time": elapsed(run.seconds),
                "Peak memory": _megabytes(run.peak),
            }
            rows.append(heading(panel, setting) | figures)
    return table(rows, "Misses" if only_misses else "Runs")


def incidents(runs: Sequence[Run]) -> Iterator[str]:
    """Sections on what was not run, on the other solvers' failures, and on our false answers."""
    ours = [run for run in runs if run.setting.is_ours and not run.refusal]
    others = [run for run in runs if not run.setting.is_ours]
    yield _grouped("Not run", [(run, run.refusal) for run in runs])
    notes = [(run, text) for run in others for text in (run.note, *run.faults)]
    yield _grouped("Notes on the other solvers", notes)
    if faults := [(run, fault) for run in ours for fault in run.faults]:
        yield _grouped("False answers", faults)
    elif ours:
        yield f"All {len(ours)} answers of tsptw_rs passed the checks on solutions and bounds."


def _grouped(title: str, texts: Sequence[tuple[Run, str]]) -> str:
    """A line for each solver, objective and text, with the cases that the text is about."""
    cases: dict[tuple[str, str, str], dict[str, None]] = defaultdict(dict)
    for run, text in texts:
        if text:
            cases[run.setting.label, run.setting.objective, text][run.case.name] = None
    rows = (
        {"Solver": solver, "Objective": objective, "Instances": ", ".join(names), "Why": text}
        for (solver, objective, text), names in cases.items()
    )
    return table(rows, title)


def _megabytes(size: int | None) -> str:
    return f"{size / MB:.0f} MB" if size else "-"
