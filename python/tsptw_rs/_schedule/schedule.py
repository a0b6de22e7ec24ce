"""The timing of a tour."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Never

import numpy as np

from tsptw_rs import _checks
from tsptw_rs._checks import Leave, Node, Objective
from tsptw_rs._clock import Clock
from tsptw_rs._core import CoreInputError
from tsptw_rs._errors import InputError
from tsptw_rs._instance.arrays import Floats
from tsptw_rs._instance.instance import Instance, require_instance
from tsptw_rs._record import Record
from tsptw_rs._text import core_message

if TYPE_CHECKING:
    from tsptw_rs._core import RawSchedule
    from tsptw_rs._instance.arrays import Names
    from tsptw_rs._schedule.day_facts import DayFacts

    Labels = tuple[Names, bool, Clock | None, Mapping[str, tuple[str, ...]] | None]


class Visit(Record):
    """One line of a schedule.

    Attributes:
        name: The node's index as text if the nodes have no names.
        wait: From the arrival to the start of service, less any break taken meanwhile.
        window: Which of the stop's windows ``open`` and ``close`` are: the one used, or the last.
        load: What is on board on leaving, in each dimension.
        penalty: What its lateness adds to the value.
    """

    node: int
    name: str
    arrival: float
    wait: float
    start: float
    departure: float
    lateness: float
    open: float
    close: float
    window: int = 0
    load: tuple[float, ...] = ()
    penalty: float = 0.0


class Break(Record):
    """A break as it is taken.

    Attributes:
        position: The index of the visit whose service it comes before. It is 0 before the
            departure, and the length of the tour after the end.
    """

    start: float
    end: float
    position: int


class Schedule(Record):
    """When each stop of a tour is served, and the totals. Made by `solve` and `evaluate`.

    Attributes:
        tour: The nodes in order, with both ends.
        travel: The sum of ``costs`` along the tour, or of the travel times if there are none.
        travel_time: The time spent travelling.
        service: The time spent serving.
        waiting: The time spent waiting for windows to open.
        lateness: The sum of the stops' lateness.
        makespan: From the opening of the start's window to the end of the route.
        duration: From the best departure to the end of the route.
        feasible: No stop is late that may not be, no arc is forbidden, no precedence or shipment
            is broken, and the load is within the capacity.
        forbidden_arcs: The forbidden arcs used. Times after the first of them are ``inf``.
        broken_precedences: The ``(before, after)`` pairs that are out of order.
    """

    tour: tuple[int, ...]
    travel: float
    travel_time: float
    service: float
    waiting: float
    lateness: float
    makespan: float
    duration: float
    feasible: bool
    forbidden_arcs: tuple[tuple[int, int], ...]
    broken_precedences: tuple[tuple[int, int], ...]
    # Packed floats, which spare a solve the many objects that few callers read: a visit's times for
    # each position in the tour, and a window for each node. There is no reference to the instance,
    # so keeping a schedule does not keep the matrix.
    _timings: bytes
    _windows: bytes
    _coordinates: list[list[float]] | None
    _names: tuple[str, ...] | None
    _geographic: bool
    _clock: Clock | None
    _details: Mapping[str, tuple[str, ...]] | None
    _distances: list[float] | None  # km from the visit before, for each visit
    _day: DayFacts | None  # None for a plain instance

    @cached_property
    def stops(self) -> tuple[Visit, ...]:
        """A `Visit` for each entry of the tour."""
        timings: Any = np.frombuffer(self._timings).reshape(len(self.tour), -1).tolist()
        windows: Any = np.frombuffer(self._windows).reshape(-1, 2).tolist()
        extras: Any = [(0, (), 0.0)] * len(timings) if self._day is None else self._day.visits
        return tuple(
            Visit(node, self._name(node), *times, *windows[node], *extra)
            for node, times, extra in zip(self.tour, timings, extras, strict=True)
        )

    @property
    def skipped(self) -> tuple[int, ...]:
        """The stops that the tour leaves out."""
        return () if self._day is None else self._day.skipped

    @property
    def why_skipped(self) -> dict[int, str]:
        """For each stop left out, the reason in words, which is empty if none is known."""
        known = {} if self._day is None else {node: text for node, _, text in self._day.left_out}
        return {node: known.get(node, "") for node in self.skipped}

    @property
    def breaks(self) -> tuple[Break, ...]:
        """A `Break` for each of the instance's."""
        return () if self._day is None else tuple(Break(*pause) for pause in self._day.breaks)

    @property
    def penalty(self) -> float:
        """What is added to the objective: `skip_cost` and `late_cost`."""
        return 0.0 if self._day is None else self._day.penalty

    @property
    def skip_cost(self) -> float:
        """The penalties of the stops left out."""
        return 0.0 if self._day is None else self._day.skip_cost

    @property
    def late_cost(self) -> float:
        """The penalties for lateness."""
        return 0.0 if self._day is None else self._day.late_cost

    @property
    def overloaded(self) -> tuple[int, ...]:
        """The nodes that are left with more on board than the capacity."""
        return () if self._day is None else self._day.overloaded

    @property
    def broken_shipments(self) -> tuple[tuple[int, ...], ...]:
        """The ``(pickup, delivery)`` pairs of which only one stop is served."""
        return () if self._day is None else self._day.broken_shipments

    def _name(self, node: int) -> str:
        return str(node) if self._names is None else self._names[node]

    def to_records(self, *, datetimes: bool = False) -> list[dict[str, Any]]:
        """A dictionary for each visit, as ``pandas.DataFrame`` takes them.

        Moments are text if the instance has a clock that is not plain numbers. Infinities,
        such as the side of a window that has no limit, are None.

        Args:
            datetimes: Give moments as ``datetime`` in the clock's time zone, and lengths of time
                as ``timedelta``. A clock without an origin gives moments as ``timedelta`` too.
        """
        from tsptw_rs._schedule import export

        return export.records(self, datetimes=_checks.flag("datetimes", datetimes))

    def to_csv(self) -> str:
        """The records as CSV text. A name that would run as a formula gets a leading ``'``."""
        from tsptw_rs._schedule import export

        return export.to_csv(self)

    def to_geojson(self) -> str:
        """The route as a line and each visit as a point. The instance needs coordinates."""
        from tsptw_rs._schedule import export

        return export.to_geojson(self)

    def to_json(self) -> str:
        """The schedule as versioned JSON text."""
        from tsptw_rs._schedule import storage

        return storage.to_json(self)

    @staticmethod
    def from_json(text: str | bytes) -> Schedule:
        """The schedule that `to_json` wrote."""
        from tsptw_rs._schedule import storage

        return Schedule(*storage.fields(text))

    def _key(self) -> tuple[object, ...]:
        # The stops stand in for the packed floats, in which 0.0 and -0.0 differ.
        return self.stops, *(value for value in super()._key() if not isinstance(value, bytes))

    def __hash__(self) -> int:
        return hash((self.tour, self.travel, self.makespan))

    def __reduce__(self) -> tuple[Any, ...]:
        from tsptw_rs._schedule import storage

        return Schedule._unpickle_v3, (storage.pickle_state(self),)

    @staticmethod
    def _unpickle_v3(state: dict[str, Any]) -> Schedule:
        """Stored pickles refer to this method by its name: keep it."""
        from tsptw_rs._schedule import storage

        return Schedule._of(storage.pickled_fields(state))

    def __str__(self) -> str:
        from tsptw_rs._schedule import table

        return table.schedule_text(self)

    def _repr_html_(self) -> str:
        from tsptw_rs._schedule import table

        return table.schedule_html(self)

    def __repr__(self) -> str:
        from tsptw_rs._schedule import table

        state = "feasible" if self.feasible else "infeasible"
        return f"<Schedule: {len(self.tour)} visits, {state}, {table.totals(self)}>"


def evaluate(
    instance: Instance,
    tour: Iterable[Node],
    *,
    objective: Objective = "travel",
    leave: Leave | None = None,
    **unknown: Never,
) -> Schedule:
    """The schedule of any tour, feasible or not. A late stop is served on arrival.

    Args:
        tour: Every node once, by index or name, such as ``(0, 3, 1, 2, 0)``. The end may be left
            out, and so may a stop with a ``skip_penalty``.
        objective: Without ``leave``, ``"duration"`` leaves ``"latest"`` and the others
            ``"earliest"``.
        leave: ``"earliest"``, when the start's window opens; ``"just_in_time"``, to reach the
            first stop as it opens; or ``"latest"``, just late enough to give the shortest day.

    Raises:
        InputError: ``tour`` is not a tour of this instance.

    Example:
        >>> import tsptw_rs as tw
        >>> day = tw.Instance([[0, 4, 6], [4, 0, 3], [6, 3, 0]], [(0, 60), (10, 20), (0, 8)])
        >>> schedule = tw.evaluate(day, [0, 1, 2, 0])
        >>> schedule.feasible, schedule.lateness
        (False, 5.0)
    """
    if unknown:
        raise _checks.unknown_option(unknown, evaluate)
    objective = _checks.choice("objective", objective, _checks.OBJECTIVES)
    size = len(require_instance(instance))
    nodes = _checks.node_indices("tour", tour, size, InputError, instance.names)
    if leave is not None:
        leave = _checks.choice("leave", leave, _checks.LEAVES)
    if instance._last is not None and nodes and instance._last not in nodes[1:]:
        nodes.append(instance._last)
    try:
        return schedule_of(instance, nodes, objective, leave)
    except CoreInputError as error:
        raise InputError(core_message(error, instance.names)) from None


def schedule_of(
    instance: Instance, tour: Sequence[int], objective: str, leave: str | None = None
) -> Schedule:
    """`evaluate`, for arguments that have been checked."""
    leave = leave or ("latest" if objective == "duration" else "earliest")
    raw = instance._problem.schedule(tour, leave, objective)
    timings, windows, day = raw["timings"], instance._spans.tobytes(), None
    if instance._features:
        from tsptw_rs._schedule import reasons, timetable

        timings, windows, day = timetable.read(instance, tour, raw)
        day = day._replace(left_out=reasons.left_out(instance, tour, raw, objective))
    points = None if instance.coordinates is None else instance.coordinates.tolist()
    return assemble(instance, tour, raw, (timings, windows, day), points)


def assemble(
    instance: Instance,
    tour: Sequence[int],
    raw: RawSchedule,
    times: tuple[bytes, bytes, DayFacts | None],
    points: list[list[float]] | None,
) -> Schedule:
    """The schedule of the core's totals, the packed ``times`` and a point for each node."""
    points = None if points is None else _placed(points, instance.travel_times, tour)
    legs = None if instance.distances is None else _legs(instance.distances, tour)
    return from_parts(tour, raw, times, points, labels_of(instance), legs)


def labels_of(instance: Instance) -> Labels:
    """What a schedule keeps of its instance, to show its nodes and times."""
    return instance.names, instance.geographic, instance.clock, instance.details


def from_parts(
    tour: Sequence[int],
    raw: RawSchedule,
    times: tuple[bytes, bytes, DayFacts | None],
    points: list[list[float]] | None,
    labels: Labels,
    legs: list[float] | None = None,
) -> Schedule:
    """`assemble`, once nothing more is needed from the instance's matrices."""
    timings, windows, day = times
    return Schedule(
        tuple(tour),
        raw["travel"],
        raw["travel_time"],
        raw["service"],
        raw["waiting"],
        raw["total_lateness"],
        raw["makespan"],
        raw["duration"],
        raw["feasible"],
        tuple(raw["forbidden_arcs"]),
        tuple(dict.fromkeys(raw["broken_precedences"])),  # A pair may have been given twice.
        timings,
        windows,
        points,
        *labels,
        legs,
        day,
    )


def _placed(points: list[list[float]], times: Floats, tour: Sequence[int]) -> list[list[float]]:
    """An end that is no time from any stop is nowhere, so it is shown at the stop beside it."""
    first, last = tour[0], tour[-1]
    if first != last and len(tour) > 2:
        for end, beside, arcs in ((first, tour[1], times[first]), (last, tour[-2], times[:, last])):
            if arcs[beside] == 0 and not np.delete(arcs, [first, last]).any():
                points[end] = points[beside]
    return points


def _legs(matrix: Floats, tour: Sequence[int]) -> list[float]:
    return [0.0, *(0.0 if a == b else float(matrix[a, b]) for a, b in pairwise(tour))]
