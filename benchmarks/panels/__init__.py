"""The panels: named lists of instances or fleets, with their best-known values."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks import BenchmarkError
from benchmarks.panels import fleets
from benchmarks.panels.case import Case
from benchmarks.panels.routes import days, generated, listed, on_disk, sets

CLASSIC_SETS = (
    *("SolomonPotvinBengio", "SolomonPesant", "Langevin", "Dumas"),
    *("GendreauDumasExtended", "OhlmannThomas", "AFG"),
)
# The panels of days, and the objectives that each is scored under.
DAYS: dict[str, tuple[str, ...]] = {
    "road": ("travel", "duration"),
    **dict.fromkeys(("brink", "pairs", "closures", "one_rule", "wide"), ("travel",)),
    **dict.fromkeys(("overbooked", "late", "orienteering", "tardiness"), ("penalty",)),
}
FLEETS: dict[str, Callable[[], list[Case]]] = {
    **{panel: partial(fleets.with_plans, panel) for panel in fleets.SETS},
    "shipments": fleets.shipments,
    "town": fleets.town,
}
PANELS: dict[str, Callable[[], list[Case]]] = {
    "classic": partial(sets, *CLASSIC_SETS),
    "paper": partial(sets, "SolomonPotvinBengio"),
    "hard": partial(listed, "hard_panel.txt"),
    "open": lambda: [case for case in sets(*CLASSIC_SETS) if not case.known["travel"].proved],
    "lyon": partial(listed, "lyon_panel.txt"),
    "rifki": partial(sets, "Rifki"),
    "amazon": partial(sets, "Amazon"),
    "generated400": lambda: [generated(400, w, seed) for w in (5, 10, 15, 20) for seed in (0, 1)],
    "generated2000": lambda: [generated(2000, width) for width in (5, 20)],
    **{panel: partial(days, panel, objectives) for panel, objectives in DAYS.items()},
    **FLEETS,
}
# Names that stand for several panels.
GROUPS = {"days": list(DAYS), "fleets": list(FLEETS)}


def objectives_of(panel: str) -> tuple[str, ...]:
    """The objectives that a panel runs under by default."""
    return ("makespan",) if panel in ("lyon", "rifki") else DAYS.get(panel, ("travel",))


def select(panel: str, objective: str = "travel") -> list[Case]:
    """The cases of a panel, a folder or a file; under duration, a panel's with a known value."""
    if panel in PANELS:
        cases = PANELS[panel]()
        if objective == "duration":
            cases = [case for case in cases if "duration" in case.known or not case.known]
    elif Path(panel).exists():
        cases = on_disk(Path(panel))
    else:
        raise BenchmarkError(f"{panel} is no folder, file or panel ({', '.join(PANELS)})")
    if not cases:
        raise BenchmarkError(f"{panel} has no instance to run under {objective}")
    return cases
