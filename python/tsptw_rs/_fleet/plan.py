"""What the solve of a fleet returns."""

from __future__ import annotations

import math
from typing import Any

from tsptw_rs._fleet import display, storage
from tsptw_rs._record import Record
from tsptw_rs._schedule.schedule import Schedule
from tsptw_rs._solving.result import Progress, Stats, Status, relative_gap


class PlanProgress(Progress):
    """A `Progress` of `solve_fleet`. ``tours`` are those of the best plan, and ``tour`` is None."""

    tours: tuple[tuple[int, ...], ...] | None = None


class Omission(Record):
    """Why a plan leaves out a stop.

    Attributes:
        reason: ``"skills"``, ``"assigned"``, ``"capacity"``, ``"time"`` or ``"limit"`` if no
            vehicle could serve it even alone. Otherwise ``"penalty"`` if it may be skipped, and
            ``"room"`` if it may not.
        message: A sentence that names the stop.
    """

    stop: int
    reason: str
    message: str

    def __str__(self) -> str:
        return self.message


class Plan(Record):
    """The outcome of `solve_fleet`. Equality ignores timings.

    Without a complete plan, the attributes from ``vehicles`` on describe ``closest``.

    Attributes:
        status: Optimal, feasible, infeasible, or unknown if a limit came before any plan.
        method: The method that ran.
        value: `travel`, ``time_cost``, ``fixed_cost`` and `penalty` in all, or None without a plan.
        lower_bound: No plan is better than this. It is ``inf`` when infeasible.
        routes: A schedule for each vehicle used, in the instance's own indices, or None.
        closest: Without a plan, the routes that leave out the fewest stops. They keep every rule.
        stats: How the solve went.
        vehicles: For each route, the index of its vehicle in `Fleet.vehicles`.
        names: For each route, the name of its vehicle, numbered if there are several alike.
        omissions: An `Omission` for each stop left out.
        fixed_cost: The fixed costs of the vehicles used.
        skip_cost: The penalties of the stops left out.
        time_cost: The vehicles' days, each at its vehicle's ``time_cost``.
    """

    status: Status
    method: str
    value: float | None
    lower_bound: float
    routes: tuple[Schedule, ...] | None
    closest: tuple[Schedule, ...] | None
    stats: Stats
    vehicles: tuple[int, ...]
    names: tuple[str, ...]
    omissions: tuple[Omission, ...]
    fixed_cost: float
    skip_cost: float
    time_cost: float = 0.0
    _travel: float | None = None  # None if no vehicle of the plan has prices of its own

    @property
    def gap(self) -> float | None:
        """``(value - lower_bound) / value``, or None without a plan."""
        return relative_gap(self.value, self.lower_bound)

    @property
    def skipped(self) -> tuple[int, ...]:
        """The stops that no route serves."""
        return tuple(omission.stop for omission in self.omissions)

    @property
    def travel(self) -> float:
        """The sum of the routes' travel, each at its vehicle's ``travel_cost``."""
        if self._travel is not None:
            return self._travel
        return math.fsum(route.travel for route in self._shown)

    @property
    def penalty(self) -> float:
        """`skip_cost`, and the routes' penalties for lateness."""
        return math.fsum([self.skip_cost, *(route.late_cost for route in self._shown)])

    @property
    def _shown(self) -> tuple[Schedule, ...]:
        return self.routes or self.closest or ()

    def to_json(self) -> str:
        """The plan as one line of versioned JSON. An infinite bound is written as ``null``."""
        return storage.plan_to_json(self)

    @staticmethod
    def from_json(text: str | bytes) -> Plan:
        """The plan that `to_json` wrote."""
        fields = storage.plan_fields(text)
        fields["omissions"] = tuple(Omission(*omission) for omission in fields["omissions"])
        return Plan(**fields)

    def __reduce__(self) -> tuple[Any, ...]:
        return Plan.from_json, (self.to_json(),)

    def __str__(self) -> str:
        return display.plan_text(self)

    def _repr_html_(self) -> str:
        return display.plan_html(self)

    def __repr__(self) -> str:
        return f"<Plan: {', '.join(' '.join(fact) for fact in display.facts(self))}>"


Plan.from_json.__module__ = "tsptw_rs"  # what a stored pickle names
