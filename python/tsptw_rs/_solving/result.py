"""What a solve returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import field
from enum import StrEnum
from functools import cached_property
from typing import Any

from tsptw_rs._record import Record
from tsptw_rs._schedule.schedule import Schedule


class Status(StrEnum):
    """What is known about the instance. ``optimal`` and ``infeasible`` are proofs."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


def relative_gap(value: float | None, lower_bound: float) -> float | None:
    """``(value - lower_bound) / value``, or None without a tour."""
    if value is None:
        return None
    return 0.0 if value == lower_bound or value == 0 else (value - lower_bound) / value


class Progress(Record):
    """Both bounds at one moment of a solve. Equality ignores ``seconds``.

    ``value`` is None until there is a tour. ``tour`` is the best so far in calls to
    ``on_progress``, and None in `Stats.history`.
    """

    seconds: float = field(compare=False)
    value: float | None
    lower_bound: float
    tour: tuple[int, ...] | None = None

    @property
    def gap(self) -> float | None:
        """``(value - lower_bound) / value``, or None without a tour."""
        return relative_gap(self.value, self.lower_bound)


class Stats(Record):
    """How a solve went. Equality ignores timings.

    Attributes:
        seconds: The wall time inside `solve`.
        iterations: Subgradient steps plus rounds of local search.
        work: The effort spent, in the units of ``work_limit``.
        stop_reason: ``"proof"``, ``"gap"``, ``"time_limit"``, ``"stall_limit"``,
            ``"work_limit"``, ``"iterations"`` or ``"cancelled"``.
    """

    seconds: float
    iterations: int
    work: int
    stop_reason: str
    _events: Sequence[tuple[float, float | None, float]] = field(repr=False)

    @cached_property
    def history(self) -> tuple[Progress, ...]:
        """A `Progress` for each better tour or bound."""
        return tuple(Progress(*event) for event in self._events)

    def _key(self) -> tuple[object, ...]:
        return self.iterations, self.work, self.stop_reason, self.history


class Conflict(Record):
    """Why there is no tour.

    Attributes:
        stops: Stops that cannot all be served. Empty if the end cannot be reached in time even
            with no stop at all.
        minimal: No stop can be left out of this reason. False if a limit came first.
        message: A sentence that gives their names and times.
    """

    stops: tuple[int, ...]
    minimal: bool
    message: str

    def __str__(self) -> str:
        return self.message


class Result(Record):
    """The outcome of `solve`. Equality ignores timings.

    Attributes:
        status: Optimal, feasible, infeasible, or unknown if a limit came before any tour.
        objective: What ``value`` and ``lower_bound`` measure.
        method: The method that ran.
        tour: Node indices with both ends, or None without a feasible tour.
        value: The tour's objective value, or None.
        lower_bound: No tour is better than this. It is ``inf`` when infeasible.
        schedule: The tour's schedule, or None.
        stats: How the solve went.
        conflict: When infeasible, stops that cannot all be served.
        closest: Without a feasible tour, the schedule of the least-late tour found, if any.
    """

    status: Status
    objective: str
    method: str
    tour: tuple[int, ...] | None
    value: float | None
    lower_bound: float
    schedule: Schedule | None
    stats: Stats
    conflict: Conflict | None
    closest: Schedule | None

    @property
    def gap(self) -> float | None:
        """``(value - lower_bound) / value``, or None without a tour."""
        return relative_gap(self.value, self.lower_bound)

    @property
    def skipped(self) -> tuple[int, ...]:
        """The stops that the tour leaves out; none without a tour."""
        return () if self.schedule is None else self.schedule.skipped

    def to_json(self) -> str:
        """The result as one line of versioned JSON. An infinite bound is written as ``null``."""
        from tsptw_rs._solving import storage

        return storage.to_json(self)

    @staticmethod
    def from_json(text: str | bytes) -> Result:
        """The result that `to_json` wrote."""
        from tsptw_rs._solving import storage

        fields = storage.fields(text)
        records = {"schedule": Schedule, "stats": Stats, "conflict": Conflict, "closest": Schedule}
        fields |= {key: record(*fields[key]) for key, record in records.items() if fields[key]}
        fields["status"] = Status(fields["status"])
        return Result(**fields)

    def __reduce__(self) -> tuple[Any, ...]:
        from tsptw_rs._solving import storage

        return Result._unpickle_v3, (storage.pickle_state(self),)

    @staticmethod
    def _unpickle_v3(state: dict[str, Any]) -> Result:
        """Stored pickles refer to this method by its name: keep it."""
        schedule, closest = (
            None if own is None else Schedule._unpickle_v3(own)
            for own in (state["schedule"], state["closest"])
        )
        conflict = None if state["conflict"] is None else Conflict(*state["conflict"])
        records = {"schedule": schedule, "closest": closest, "conflict": conflict}
        return Result._of(
            state | records | {"status": Status(state["status"]), "stats": Stats(*state["stats"])}
        )

    def __str__(self) -> str:
        from tsptw_rs._solving import summary

        return summary.result_text(self)

    def _repr_html_(self) -> str:
        from tsptw_rs._solving import summary

        return summary.result_html(self)

    def __repr__(self) -> str:
        from tsptw_rs._solving import summary

        return f"<Result: {', '.join(' '.join(fact) for fact in summary.facts(self))}>"


class _OnFirstUse:
    """A field that a solve leaves to be made when it is first read.

    Making the schedule and the statistics takes half as long as the solve of a small instance, and
    many callers want only the tour. Such a result holds ``_rest``: a function that gives the
    missing fields, and its arguments.
    """

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, result: Result | None, owner: type) -> object:
        if result is None:
            return self
        fields = vars(result)
        if (rest := fields.get("_rest")) is not None:
            fields.update(rest[0](*rest[1:]))
            fields.pop("_rest", None)  # Another thread may have come first.
        return fields[self._name]


for _name in ("schedule", "stats", "conflict", "closest"):
    setattr(Result, _name, _OnFirstUse(_name))
