"""The problem to solve."""

import math
import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Never, Self, TypedDict, Unpack

import numpy as np

from tsptw_rs import _checks
from tsptw_rs._checks import Node
from tsptw_rs._clock import Clock
from tsptw_rs._core import CoreInputError, Problem
from tsptw_rs._errors import InputError, InstanceError, OptionError
from tsptw_rs._instance import arrays
from tsptw_rs._instance.arrays import Floats, Names
from tsptw_rs._instance.details import Columns, as_details
from tsptw_rs._instance.floats import WIDE, Reals, widened
from tsptw_rs._instance.nodes import as_names, as_precedences
from tsptw_rs._record import Converted, Record
from tsptw_rs._text import brief, core_message, join_words, label

Amount = float | tuple[float, ...]
# The keywords of a true day. With their defaults, and one window a node, an instance is plain.
_DAY_KEYWORDS = (
    *("skip_penalty", "late_penalty"),
    *("capacity", "deliveries", "pickups", "shipments", "breaks", "release_times"),
)
_NONE = ()
_NO_TIMES: Reals = np.empty((0, 3))

if TYPE_CHECKING:
    from tsptw_rs._instance.coordinates import Metric, Rounding
    from tsptw_rs._instance.moments import Moment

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
        release_times: Any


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
        distances: A matrix in km, with ``inf`` where unknown. It is shown, and a fleet's
            vehicles may have a limit on it.
        skip_penalty: What leaving out a stop adds to the value: one number, or one for each node.
        late_penalty: The same for each unit of time after a stop's last close. In both, ``inf``
            forbids it.
        capacity: The most on board: a number, or one for each dimension, such as weight and volume.
        deliveries: For each node, the amount that is on board from the start until there.
        pickups: For each node, the amount that is on board from there until the end.
        shipments: ``(pickup, delivery, amount)``. Both stops are served, or neither.
        breaks: ``(open, close, length)``, taken in this order, each starting in its window.
        release_times: For each node, the time before which a route that serves it may not leave
            the start, such as when its goods are ready.

    Raises:
        InstanceError: The data are malformed or out of range. The message names the stop.

    Example:
        >>> import tsptw_rs as tw
        >>> day = tw.Instance([[0, 4, 6], [4, 0, 3], [6, 3, 0]], [(0, 60), (10, 20), (0, 8)])
        >>> tw.solve(day).tour
        (0, 2, 1, 0)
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
        release_times: Converted[Floats | None, Any]
    else:  # A plain instance does not store these, and finds them on the class.
        skip_penalty: Floats | float = math.inf
        late_penalty: Floats | float = math.inf
        capacity: Amount | None = None
        deliveries: Floats | None = None
        pickups: Floats | None = None
        shipments: tuple[tuple[int, int, Amount], ...] = ()
        breaks: tuple[tuple[float, float, float], ...] = ()
        release_times: Floats | None = None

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
        precedences: Iterable[Iterable[Node]] = _NONE,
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
        shipments: Iterable[Iterable[Any]] = _NONE,
        breaks: Iterable[Iterable[float | None]] = _NONE,
        release_times: Any = None,
        **unknown: Never,
    ) -> None:
        if unknown:
            raise _checks.unknown_option(unknown, Instance)
        size = arrays.count_nodes("travel_times", travel_times)
        # A small instance is built in a few microseconds, so no check is called on a default.
        if names is not None:
            names = as_names(names, size)
        if open_route is not False or geographic is not False:
            open_route = _checks.flag("open_route", open_route)
            geographic = _checks.flag("geographic", geographic)
        if type(start) is not int or start != 0:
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
        pairs = () if precedences is _NONE else as_precedences(precedences, size, names)
        time_windows = arrays.read_windows(time_windows, size, names)
        service_times = arrays.read_vector("service_times", service_times, size, names)
        travel_times = arrays.read_matrix("travel_times", travel_times, size, names)
        is_day = time_windows.ndim == 3 or not (
            skip_penalty is late_penalty is math.inf
            and capacity is deliveries is pickups is release_times is None
            and shipments is breaks is _NONE
        )
        pauses = releases = _NO_TIMES
        if is_day:
            from tsptw_rs._instance import day, limits

            pauses = day.read_breaks(breaks)
            releases = arrays.read_vector("release_times", release_times, size, names, empty=0)
        sizes = time_windows.itemsize + service_times.itemsize + travel_times.itemsize
        if is_day or sizes < 3 * WIDE:
            times = widened(time_windows, service_times, travel_times, pauses, releases)
            time_windows, service_times, travel_times, pauses, releases = times
        if costs is not None:
            costs = arrays.as_matrix("costs", costs, size, names)
        if distances is not None:
            distances = arrays.as_distances(distances, size, names)
        last = None if open_route else start if end is None else end
        spans, core_day, found = time_windows, None, None
        features: tuple[str, ...] = ()
        if is_day:
            refusal = limits.refusal(
                limits.too_many_breaks("the vehicle", pauses),
                limits.too_many_windows(time_windows, names),
            )
            loads = capacity, deliveries, pickups, shipments
            given = skip_penalty, late_penalty, *loads, pauses, releases
            found = day.attributes(dict(zip(_DAY_KEYWORDS, given, strict=True)), size, names)
            features = tuple(found)
            if time_windows.ndim == 3:
                features = ("several time_windows for a stop", *features)
                spans = np.column_stack([time_windows[:, 0, 0], time_windows[:, -1, 1]])
            core_day = day.for_core(found, time_windows, names) if features else None
            found["_refusal"] = refusal
        try:
            problem = Problem(
                travel_times, spans, service_times, costs, start, last, pairs, core_day
            )
        except CoreInputError as error:
            raise InstanceError(core_message(error, names)) from None
        if (coarse := problem.warning) is not None:
            warnings.warn(core_message(coarse, names), stacklevel=2)
        fields = {
            "travel_times": travel_times,
            "time_windows": time_windows,
            "service_times": service_times,
            "costs": costs,
            "start": start,
            "end": end,
            "open_route": open_route,
            "precedences": pairs,
            "names": names,
            "coordinates": coordinates,
            "geographic": geographic,
            "clock": clock,
            "details": None if details is None else as_details(details, size, names),
            "distances": distances,
            "_problem": problem,
            "_features": features,
            "_spans": spans,
            "_last": last,
        }
        object.__setattr__(self, "__dict__", fields | found if found else fields)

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
        from tsptw_rs._instance.coordinates import METRICS, doubt_speed, travel_matrix

        geographic = _checks.choice("metric", metric, METRICS) == "haversine"
        if keywords.setdefault("geographic", geographic) != geographic:
            raise OptionError("geographic coordinates go with metric='haversine', and only they")
        size = arrays.count_nodes("coordinates", coordinates)
        names = keywords["names"] = as_names(keywords.get("names"), size)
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
        from tsptw_rs._instance import parts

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
        from tsptw_rs._instance import parts

        return type(self)(**parts.rest(self, served, time, breaks_taken, skipped))

    def to_json(self) -> str:
        """The instance as versioned JSON text. Infinities are written as ``null``."""
        from tsptw_rs._instance import storage

        return storage.to_json(self)

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """The instance that `to_json` wrote."""
        from tsptw_rs import _document as document
        from tsptw_rs._instance import storage

        return document.opened(cls, **storage.arguments(text))

    def __reduce__(self) -> tuple[Any, ...]:
        from tsptw_rs._instance import storage

        return storage.unpickle_v1, (type(self), storage.pickle_state(self))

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
            and arrays.same(self.time_windows, other.time_windows)
            and arrays.same(self.service_times, other.service_times)
            and arrays.same(self.coordinates, other.coordinates)
            and arrays.same(self.travel_times, other.travel_times, skip_diagonal=True)
            and arrays.same(self.costs, other.costs, skip_diagonal=True)
            and arrays.same(self.distances, other.distances, skip_diagonal=True)
            and self.details == other.details
            and np.array_equal(self.skip_penalty, other.skip_penalty)
            and np.array_equal(self.late_penalty, other.late_penalty)
            and arrays.same(self.deliveries, other.deliveries)
            and arrays.same(self.pickups, other.pickups)
            and arrays.same(self.release_times, other.release_times)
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
    is_fleet = type(value).__name__ == "Fleet"  # which is built on this module
    hint = "solve_fleet solves a fleet" if is_fleet else "tsptw_rs.read reads a file"
    raise InstanceError(f"expected an Instance, not {brief(value)}; {hint}")


def require_plain(instance: Instance, what: str, error: type[InputError]) -> Instance:
    """``instance``, unless it uses something that ``what`` cannot honour."""
    if features := require_instance(instance)._features:
        raise error(f"{what} cannot honour {join_words(list(features), 'or')}")
    return instance
