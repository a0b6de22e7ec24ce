"""The record of a run: one solver's answer on one route, day or fleet."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.panels.case import Case

# The methods of tsptw_rs. Any other solver is a peer.
METHODS = ("auto", "lagrangean", "cluster_first")
# Floating-point noise, well under the sixth decimal place that the solver keeps.
NOISE = 1e-7


class Version(NamedTuple):
    """Another version of tsptw_rs, and the folder that holds it."""

    name: str
    folder: Path


class Setting(NamedTuple):
    """Who solves, and how. A peer heeds only the objective, the limit and the seed."""

    solver: str = "auto"
    objective: str = "travel"
    limit: float | None = None
    seed: int = 0
    threads: int = 1
    work_limit: int | None = None
    memory_limit: int | None = None
    version: Version | None = None

    @property
    def is_peer(self) -> bool:
        return self.solver not in METHODS

    @property
    def is_ours(self) -> bool:
        """Whether the solver is the installed tsptw_rs, the only one that can fail a benchmark."""
        return not self.is_peer and self.version is None

    @property
    def label(self) -> str:
        version = f" of {self.version.name}" if self.version else ""
        return self.solver + version + (f", {self.threads} threads" if self.threads > 1 else "")


@dataclass(frozen=True)
class Run:
    """What a solver claimed, what that took, and what is wrong with it."""

    case: Case
    setting: Setting
    seconds: float = 0.0
    solution: Any = None  # a tour, or a fleet's routes in a form that check_plan takes
    value: float | None = None
    lower_bound: float = 0.0  # inf if the solver says that there is no solution
    proved: bool = False
    history: tuple[tuple[float, float | None, float], ...] = ()  # seconds, value and lower bound
    skipped: tuple[int, ...] | None = None  # the stops that a plan says it leaves out
    work: int | None = None
    cpu_seconds: float = 0.0
    peak: int | None = None  # the most bytes resident, if the run had a fresh process
    refusal: str = ""  # why the solver was not run
    note: str = ""  # what else the report should say, such as why there was no answer
    broken: bool = False  # the solver raised or crashed, so the run says nothing of its quality
    faults: tuple[str, ...] = ()

    @property
    def certified_gap(self) -> float:
        """How far the value can be from the optimum by the run's own bound; inf with no value."""
        if self.value is None:
            return math.inf
        return 0.0 if self.value <= self.lower_bound else 1 - self.lower_bound / self.value

    @property
    def decided(self) -> bool:
        """Whether the run proved its solution optimal, or that there is none."""
        return self.proved or self.lower_bound == math.inf

    @property
    def bounds(self) -> list[float]:
        """Every bound that the run claimed at any moment."""
        return [self.lower_bound, *(bound for _, _, bound in self.history)]

    def at(self, seconds: float) -> "Run":
        """Where the run stood after ``seconds``, by its history."""
        if self.seconds <= seconds:
            return self
        history = tuple(entry for entry in self.history if entry[0] <= seconds)
        _, value, bound = history[-1] if history else (0.0, None, 0.0)
        return replace(
            self,
            seconds=seconds,
            solution=self.solution if value == self.value else None,
            value=value,
            lower_bound=bound,
            proved=self.proved and value is not None and bound >= value,
            history=history,
        )


# The runs on each panel under each setting, in the order of the panel's cases.
Results = Mapping[tuple[str, Setting], Sequence[Run]]
