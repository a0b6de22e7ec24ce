"""The problem to solve."""

import math
import operator
import warnings
from collections.abc import Iterable, Mapping, Set
from typing import TYPE_CHECKING, Any, Never, Self, TypedDict, Unpack

import numpy as np

from tsptw_rs import _checks
from tsptw_rs._checks import Node
from tsptw_rs._clock import Clock
from tsptw_rs._containers import unwrapped
from tsptw_rs._core import CoreInputError, Problem
from tsptw_rs._errors import InputError, InstanceError, OptionError
from tsptw_rs._model import arrays
from tsptw_rs._model.arrays import Floats, Names
from tsptw_rs._model.details import Columns, as_details
from tsptw_rs._model.floats import widened
from tsptw_rs._record import Converted, Record
from tsptw_rs._text import brief, core_message, join_words, label

Amount = float | tuple[float, ...]
# The keywords of a true day. With these values, and one window a node, an instance is plain.
_NO_DAY = {
    "skip_penalty": math.inf,
    "late_penalty": math.inf,
    "capacity": None,
    "deliveries": None,
    "pickups": None,
    "shipments": (),
    "breaks": (),
}

if TYPE_CHECKING:
    from tsptw_rs._model.coordinates import Metric, Rounding
    from tsptw_rs._model.moments import Moment

    class Keywords(TypedDict, total=False):
        """The keywords of `Instance` that `Instance.from_coordinates` passes on."""

        costs: Any
        start: Node
        end: Node | None
        open_route: bool
        precedences: Iterable[Iterable[Node]]
        names: Iterable[str | int] | None
        geographic: bool
        clock: Clock | None
        details: Columns | None
        distances: Any
        skip_penalty: Any
        late_penalty: Any
        capacity: Any
        deliveries: Any
        pickups: Any
        shipments: Iterable[Iterable[Any]]
        breaks: Iterable[Iterable[float | None]]


class Instance(Record):
    """One vehicle's stops, their time windows, and the travel times between them.

    An instance is immutable and keeps its own copy of the data. All times share one unit.
    Wherever a node is asked for, give its index or its name.

    Args:
        travel_times: A square matrix. ``inf`` forbids an arc. The diagonal is ignored.
        time_windows: ``(open, close)`` for each node, bounding the start of service, both ends
            included. None, for a window or for one side of it, means no limit. A stop may have a
            list of windows.
        service_times: The time spent at each stop, or one number for all. Service at the start
            and at a distinct end is not part of the route.
        costs: The matrix that the objective ``"travel"`` sums, if not ``travel_times``.
        start: The node that the route leaves from.
        end: The node that it ends at. None means back at ``start``.
        open_route: End at whichever stop comes last.
        precedences: ``(before, after)`` pairs of nodes.
        names: A name for each node, shown in schedules and messages.
        coordinates: A pair for each node, for plots and GeoJSON.
        geographic: The coordinates are ``(latitude, longitude)`` in degrees.
        clock: How the numbers read as times of day or timestamps.
        details: The user's own columns, such as an address, as ``{header: text for each node}``.
        distances: A matrix in km, with ``inf`` where unknown. Like ``details``, it is only shown.
        skip_penalty: What leaving out a stop adds to the value: one number, or one for each node.
        late_penalty: The same for each unit of time after a stop's last close. In both, ``inf``
            forbids it.
        capacity: The most on board: a number, or one for each dimension, such as weight and volume.
        deliveries: For each node, the amount that is on board from the start until there.
        pickups: For each node, the amount that is on board from there until the end.
        shipments: ``(pickup, delivery, amount)``. Both stops are served, or neither.
        breaks: ``(open, close, length)``, taken in this order, each starting in its window.

    Raises:
        InstanceError: The data are malformed or out of range. The message names the stop.
    """

    # In quotes, since nothing reads these at run time and the import is quicker.
    travel_times: "Converted[Floats, Any]"
    time_windows: "Converted[Floats, Any]"
    service_times: "Converted[Floats, Any]"
    costs: "Converted[Floats | None, Any]"
    start: "Converted[int, Node]"
    end: "Converted[int | None, Node | None]"
    open_route: bool
    precedences: "Converted[tuple[tuple[int, int], ...], Iterable[Iterable[Node]]]"
    names: "Converted[Names, Iterable[str | int] | None]"
    coordinates: "Converted[Floats | None, Any]"
    geographic: bool
    clock: Clock | None
    details: "Converted[Mapping[str, tuple[str, ...]] | None, Columns | None]"
    distances: "Converted[Floats | None, Any]"
    if TYPE_CHECKING:  # Not fields, so that dataclasses.replace works.
        _problem: Problem
        _features: tuple[str, ...]  # by name, all that it uses beyond a plain route
        _spans: Floats  # each node's first opening and last close
        _last: int | None  # the node that every tour ends at, or None on an open route
    _refusal = None  # why it cannot be solved, if it was stored before a limit was stated
    if TYPE_CHECKING:
        skip_penalty: Converted[Floats | float, Any]
        late_penalty: Converted[Floats | float, Any]
        capacity: Converted[Amount | None, Any]
        deliveries: Converted[Floats | None, Any]
        pickups: Converted[Floats | None, Any]
        shipments: Converted[tuple[tuple[int, int, Amount], ...], Iterable[Iterable[Any]]]
        breaks: Converted[tuple[tuple[float, float, float], ...], Iterable[Iterable[float | None]]]
    else:  # A plain instance does not store these, and finds them on the class.
        skip_penalty: Floats | float = math.inf
        late_penalty: Floats | float = math.inf
        capacity: Amount | None = None
        deliveries: Floats | None = None
        pickups: Floats | None = None
        shipments: tuple[tuple[int, int, Amount], ...] = ()
        breaks: tuple[tuple[float, float, float], ...] = ()

    def __init__(
        self,
        travel_times: Any,
        time_windows: Any = None,
        service_times: Any = None,
        *,
        costs: Any = None,
        start: Node = 0,
        end: Node | None = None,
        open_route: bool = False,
        precedences: Iterable[Iterable[Node]] = (),
        names: Iterable[str | int] | None = None,
        coordinates: Any = None,
        geographic: bool = False,
        clock: Clock | None = None,
        details: Columns | None = None,
        distances: Any = None,
        skip_penalty: Any = math.inf,
        late_penalty: Any = math.inf,
        capacity: Any = None,
        deliveries: Any = None,
        pickups: Any = None,
        shipments: Iterable[Iterable[Any]] = (),
        breaks: Iterable[Iterable[float | None]] = (),
        **unknown: Never,
    ) -> None:
        if unknown:
            raise _checks.unknown_option(unknown, Instance)
        size = arrays.count_nodes("travel_times", travel_times)
        names = _names(names, size)
        open_route = _checks.flag("open_route", open_route)
        geographic = _checks.flag("geographic", geographic)
        start = _checks.node_index("start", start, size, InstanceError, names)
        if end is not None:
            end = _checks.node_index("end", end, size, InstanceError, names)
            if open_route:
                raise InstanceError("an open route has no fixed end: give end or open_route")
        if clock is not None and not isinstance(clock, Clock):
            raise OptionError(f"clock must be a Clock or None, not {brief(clock)}")
        if coordinates is not None:
            coordinates = arrays.as_coordinates(coordinates, size, names, geographic)
        elif geographic:
            raise InstanceError("geographic describes the coordinates, but none were given")
        pairs = _precedences(precedences, size, names)
        times = [
            arrays.read_windows(time_windows, size, names),
            arrays.read_vector("service_times", service_times, size, names),
            arrays.read_matrix("travel_times", travel_times, size, names),
        ]
        given = skip_penalty, late_penalty, capacity, deliveries, pickups, shipments, breaks
        is_day = times[0].ndim == 3 or any(map(operator.is_not, given, _NO_DAY.values()))
        if is_day:
            from tsptw_rs._model import day, limits

            times.append(day.read_breaks(breaks))
        time_windows, service_times, travel_times, *pauses = widened(*times)
        if costs is not None:
            costs = arrays.as_matrix("costs", costs, size, names)
        if distances is not None:
            distances = arrays.as_distances(distances, size, names)
        last = None if open_route else start if end is None else end
        spans, core_day = time_windows, None
        features: tuple[str, ...] = ()
        if is_day:
            self.__dict__["_refusal"] = limits.refusal(
                limits.too_many_breaks("the vehicle", pauses[0]),
                limits.too_many_windows(time_windows, names),
            )
            keywords = dict(zip(_NO_DAY, given, strict=True), breaks=pauses[0])
            found = day.attributes(keywords, size, names)
            self.__dict__.update(found)
            features = tuple(found)
            if time_windows.ndim == 3:
                features = ("several time_windows for a stop", *features)
                spans = np.column_stack([time_windows[:, 0, 0], time_windows[:, -1, 1]])
            core_day = day.for_core(found, time_windows, names) if features else None
        try:
            problem = Problem(
                travel_times, spans, service_times, costs, start, last, pairs, core_day
            )
        except CoreInputError as error:
            raise InstanceError(core_message(error, names)) from None
        if (coarse := problem.warning) is not None:
            warnings.warn(core_message(coarse, names), stacklevel=2)
        self.__dict__.update(
            travel_times=travel_times,
            time_windows=time_windows,
            service_times=service_times,
            costs=costs,
            start=start,
            end=end,
            open_route=open_route,
            precedences=pairs,
            names=names,
            coordinates=coordinates,
            geographic=geographic,
            clock=clock,
            details=None if details is None else as_details(details, size, names),
            distances=distances,
            _problem=problem,
            _features=features,
            _spans=spans,
            _last=last,
        )

    @classmethod
    def from_coordinates(
        cls,
        coordinates: Any,
        time_windows: Any = None,
        service_times: Any = None,
        *,
        metric: "Metric" = "euclidean",
        rounding: "Rounding" = "none",
        decimals: int = 0,
        speed: float | None = None,
        **keywords: "Unpack[Keywords]",
    ) -> Self:
        """An instance whose travel times are distances divided by ``speed``.

        Args:
            metric: ``"euclidean"``, or ``"haversine"`` for ``(latitude, longitude)`` in degrees.
            rounding: ``"none"``, ``"nearest"`` (halves go up), ``"floor"`` or ``"ceil"``.
            decimals: The decimal places that rounding leaves in each travel time.
            speed: Distance per unit of time. Haversine distances are in km, and need it.
            keywords: As for `Instance`.
        """
        from tsptw_rs._model.coordinates import METRICS, doubt_speed, travel_matrix

        geographic = _checks.choice("metric", metric, METRICS) == "haversine"
        if keywords.setdefault("geographic", geographic) != geographic:
            raise OptionError("geographic coordinates go with metric='haversine', and only they")
        size = arrays.count_nodes("coordinates", coordinates)
        names = keywords["names"] = _names(keywords.get("names"), size)
        points = arrays.as_coordinates(coordinates, size, names, geographic)
        times = travel_matrix(points, metric, rounding, decimals, speed)
        instance = cls(times, time_windows, service_times, coordinates=points, **keywords)
        if geographic and speed is not None and instance.clock is not None:
            doubt_speed(speed, instance.clock)
        return instance

    @property
    def resolution(self) -> float:
        """The step in which times are counted, such as 1/60 for minutes given as hours."""
        return self._problem.resolution

    @property
    def cost_resolution(self) -> float:
        """The step in which ``costs`` are counted; `resolution` if there are none."""
        return self._problem.cost_resolution

    def windows(self, node: Node) -> tuple[tuple[float, float], ...]:
        """The ``(open, close)`` pairs of one node, in order of time."""
        node = _checks.node_index("node", node, len(self), InstanceError, self.names)
        return arrays.windows_of(self.time_windows, node)

    def subset(self, stops: Iterable[Node]) -> Self:
        """The instance of the start, then ``stops`` in the order given, then a distinct end.

        Nodes are numbered afresh. They keep their names, or are named by their old indices.
        A precedence or a shipment is kept if both its stops are.
        """
        from tsptw_rs._model import parts

        return type(self)(**parts.subset(self, stops))

    def resume(
        self,
        served: Iterable[Node],
        *,
        time: "Moment",
        breaks_taken: int | None = None,
        skipped: Iterable[Node] = (),
    ) -> Self:
        """The rest of the day: from the last stop served, through the others, to the same end.

        Nodes are numbered afresh and keep their names, as in `subset`.

        Args:
            served: The stops done so far, in order, with or without the start.
            time: When the vehicle is free to leave the last of them. A number, or a time of day
                or a datetime if the instance's clock prints those.
            breaks_taken: How many of the breaks are over. By default, those that have closed.
            skipped: Stops that are given up, such as those whose goods were never loaded.
        """
        from tsptw_rs._model import parts

        return type(self)(**parts.rest(self, served, time, breaks_taken, skipped))

    def to_json(self) -> str:
        """The instance as versioned JSON text. Infinities are written as ``null``."""
        from tsptw_rs._storage import instance

        return instance.to_json(self)

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """The instance that `to_json` wrote."""
        from tsptw_rs._storage import document, instance

        return document.opened(cls, **instance.arguments(text))

    def __reduce__(self) -> tuple[Any, ...]:
        from tsptw_rs._storage import instance

        return instance.unpickle_v1, (type(self), instance.pickle_state(self))

    def __len__(self) -> int:
        return len(self.time_windows)

    def _structure(self) -> tuple[object, ...]:
        order = frozenset(self.precedences)
        route = len(self), self.start, self._last, order, self.names, self.geographic, self.clock
        return *route, self._features, self.capacity, tuple(sorted(self.shipments)), self.breaks

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return (
            self._structure() == other._structure()
            and _same(self.time_windows, other.time_windows)
            and _same(self.service_times, other.service_times)
            and _same(self.coordinates, other.coordinates)
            and _same(self.travel_times, other.travel_times, skip_diagonal=True)
            and _same(self.costs, other.costs, skip_diagonal=True)
            and _same(self.distances, other.distances, skip_diagonal=True)
            and self.details == other.details
            and np.array_equal(self.skip_penalty, other.skip_penalty)
            and np.array_equal(self.late_penalty, other.late_penalty)
            and _same(self.deliveries, other.deliveries)
            and _same(self.pickups, other.pickups)
        )

    def __hash__(self) -> int:
        return hash((self._structure(), *self.time_windows.ravel().tolist()))

    def __repr__(self) -> str:
        if self._last is None:
            route = f"open route from {label(self.start, self.names)}"
        elif self._last == self.start:
            route = f"round trip from {label(self.start, self.names)}"
        else:
            route = f"from {label(self.start, self.names)} to {label(self._last, self.names)}"
        parts = [f"{len(self)} node{'s' * (len(self) > 1)}", route]
        if self.costs is not None:
            parts.append("with costs")
        if self.precedences:
            parts.append(f"{len(self.precedences)} precedence{'s' * (len(self.precedences) > 1)}")
        parts += self._features
        return f"<Instance: {', '.join(parts)}>"


def require_instance(value: object) -> Instance:
    """``value``, if it is an instance."""
    if isinstance(value, Instance):
        return value
    raise InstanceError(f"expected an Instance, not {brief(value)}; tsptw_rs.read reads a file")


def require_plain(instance: Instance, what: str, error: type[InputError]) -> Instance:
    """``instance``, unless it uses something that ``what`` cannot honour."""
    if features := require_instance(instance)._features:
        raise error(f"{what} cannot honour {join_words(list(features), 'or')}")
    return instance


def _same(first: Floats | None, second: Floats | None, *, skip_diagonal: bool = False) -> bool:
    if first is None or second is None:
        return first is second
    if first.shape != second.shape:
        return False
    equal = first == second
    if skip_diagonal:
        np.fill_diagonal(equal, True)
    return bool(equal.all())


def _names(names: object, size: int) -> Names:
    if (names := unwrapped(names)) is None:
        return None
    if isinstance(names, str | bytes | Mapping | Set) or not isinstance(names, Iterable):
        raise InstanceError(f"names must list a name for each node, not be {brief(names)}")
    listed = [name if type(name) is str else unwrapped(name) for name in names]
    if len(listed) != size:
        raise InstanceError(f"names has length {len(listed)}, but there are {size} nodes")
    for node, name in enumerate(listed):
        if isinstance(name, bool) or not isinstance(name, str | int | np.integer):
            raise InstanceError(f"names, stop {node}: {brief(name)} is not text or an integer")
    return tuple(map(str, listed))


def _precedences(precedences: object, size: int, names: Names) -> tuple[tuple[int, int], ...]:
    if not isinstance(precedences := unwrapped(precedences), Iterable):
        raise InstanceError(f"precedences must list pairs, not be {brief(precedences)}")
    given = []
    for pair in precedences:
        both = _checks.listed_nodes("a precedence", pair, InstanceError)
        if len(both) != 2 or isinstance(pair, Set):
            raise InstanceError(f"a precedence must be a pair (before, after), not {brief(pair)}")
        given += both
    if not given:
        return ()
    nodes = _checks.node_indices("a precedence", given, size, InstanceError, names)
    return tuple(zip(nodes[::2], nodes[1::2], strict=True))
