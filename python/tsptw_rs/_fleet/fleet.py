"""Stops, and the vehicles that may serve them."""

import math
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Never, Self

from tsptw_rs import _checks
from tsptw_rs._containers import unwrapped
from tsptw_rs._core import CoreInputError, FleetProblem
from tsptw_rs._document import opened
from tsptw_rs._errors import InstanceError
from tsptw_rs._fleet import storage
from tsptw_rs._fleet.kinds import Kind, core_kinds
from tsptw_rs._fleet.names import Member, Names
from tsptw_rs._fleet.vehicle import Skill, Skills, Vehicle, as_skills, word
from tsptw_rs._instance import day, limits
from tsptw_rs._instance.instance import Instance, require_instance
from tsptw_rs._record import Converted, Record
from tsptw_rs._text import brief, core_message, join_words, label

Needs = Iterable[Skills] | Mapping[Any, Skills] | None


class Fleet(Record):
    """An instance's stops, and several vehicles to share them. It is immutable.

    The instance's start and end, and those of every vehicle, are depots. The other nodes are stops.

    Args:
        instance: The nodes, with their windows, penalties, amounts, shipments and precedences.
        vehicles: A `Vehicle` for each kind.
        skills: What each stop needs of its vehicle: an entry for each node, or ``{node: skills}``.
        assigned: ``{stop: vehicle}``: only that vehicle may serve that stop. Give one vehicle's
            name, such as ``"Van 2"``, or the name or the index of a kind for any of its vehicles.

    Raises:
        InstanceError: The vehicles, the skills or the assignments do not suit the instance.

    Example:
        >>> import tsptw_rs as tw
        >>> day = tw.Instance.from_coordinates([(0, 0), (0, 3), (4, 0)], deliveries=[0, 5, 5])
        >>> vans = [tw.Vehicle(count=2, capacity=8), tw.Vehicle(capacity=8, skills=["fridge"])]
        >>> tw.Fleet(day, vans, skills={2: ["fridge"]}).stops
        (1, 2)
    """

    instance: Instance
    vehicles: "Converted[tuple[Vehicle, ...], Iterable[Vehicle] | Vehicle]"
    skills: "Converted[tuple[frozenset[Skill], ...], Needs]"
    assigned: "Converted[Mapping[int, int | str], Mapping[Any, int | str | None] | None]"
    if TYPE_CHECKING:  # Not fields, so that dataclasses.replace works.
        _problem: FleetProblem
        _kinds: tuple[Kind, ...]  # as the core has them
        _names: Names
        _depots: frozenset[int]
        _refusal: str | None  # why it cannot be solved, if it was stored before a limit was stated

    def __init__(
        self,
        instance: Instance,
        vehicles: Iterable[Vehicle] | Vehicle,
        *,
        skills: Needs = None,
        assigned: Mapping[Any, int | str | None] | None = None,
        **unknown: Never,
    ) -> None:
        if unknown:
            raise _checks.unknown_option(unknown, Fleet)
        names = require_instance(instance).names
        listed = tuple(vehicle._beside(instance) for vehicle in _vehicles(vehicles))
        needs = _needs(unwrapped(skills), instance)
        keys = (
            "skip_penalty",
            "late_penalty",
            "deliveries",
            "pickups",
            "shipments",
            "release_times",
        )
        found = {key: getattr(instance, key) for key in keys if key in instance._features}
        nodes = day.for_core(found, instance.time_windows, names)
        called = Names(listed)
        given = _assignments(assigned, instance)
        members = {s: _members(own, called, listed, label(s, names)) for s, own in given.items()}
        kinds, roads = core_kinds(instance, listed, needs, members, len(nodes.capacity))
        ends = {instance.start, instance.end, *(n for own in kinds for n in (own.start, own.end))}
        depots = frozenset(node for node in ends if node is not None)
        for depot in sorted(depots.intersection(given)):
            raise InstanceError(f"assigned lists {label(depot, names)}, which is a depot")
        # The instance has checked that a precedence on its own start or end always holds.
        own_ends = {instance.start, instance.end}
        precedences = [pair for pair in instance.precedences if own_ends.isdisjoint(pair)]
        for what, pairs in (("precedence", precedences), ("shipment", nodes.shipments)):
            for pair in pairs:
                if touched := depots.intersection(pair):
                    raise InstanceError(
                        f"the {what} from {label(pair[0], names)} to {label(pair[1], names)} "
                        f"touches {label(min(touched), names)}, where a vehicle starts or ends"
                    )
        shared = (instance.travel_times, instance.costs), instance.service_times
        distances = instance.distances if min(k.max_distance for k in kinds) < math.inf else None
        try:
            problem = FleetProblem(
                *shared, precedences, nodes, sorted(depots), kinds, roads, distances
            )
        except CoreInputError as error:
            raise InstanceError(core_message(error, names)) from None
        refusal = limits.refusal(
            limits.too_many_windows(instance.time_windows, names),
            *(limits.too_many_breaks(kind.label, kind.breaks) for kind in kinds),
            None if problem.refusal is None else core_message(problem.refusal, names),
        )
        # The instance has warned of its own rounding.
        if problem.warning is not None and instance._problem.warning is None:
            warnings.warn(core_message(problem.warning, names), stacklevel=2)
        self.__dict__.update(
            instance=instance,
            vehicles=listed,
            skills=needs,
            assigned=MappingProxyType(given),
            _names=called,
            _problem=problem,
            _kinds=tuple(kinds),
            _depots=depots,
            _refusal=refusal,
        )

    @property
    def stops(self) -> tuple[int, ...]:
        """The nodes that are no depots."""
        return tuple(node for node in range(len(self.instance)) if node not in self._depots)

    def to_json(self) -> str:
        """The fleet as versioned JSON text."""
        return storage.fleet_to_json(self)

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """The fleet that `to_json` wrote."""
        return opened(cls, **storage.fleet_arguments(text))

    def _key(self) -> tuple[object, ...]:
        return self.instance, self.vehicles, self.skills, tuple(self.assigned.items())

    def __reduce__(self) -> tuple[Any, ...]:
        assigned = [dict(self.assigned)] if self.assigned else []
        return unpickle_v2, (self.instance, self.vehicles, self.skills, *assigned)

    def __repr__(self) -> str:
        counts = {"stop": len(self.stops), "vehicle": sum(own.count for own in self.vehicles)}
        return f"<Fleet: {', '.join(f'{n} {word}' + 's' * (n != 1) for word, n in counts.items())}>"


def unpickle_v2(
    instance: Instance, vehicles: Iterable[Vehicle], skills: Needs, assigned: Any = None
) -> Fleet:
    """Stored pickles refer to this function by its module and name: keep both."""
    return opened(Fleet, instance, vehicles, skills=skills, assigned=assigned)


def require_fleet(value: object) -> Fleet:
    """``value``, if it is a fleet."""
    if isinstance(value, Fleet):
        return value
    raise InstanceError(f"expected a Fleet, not {brief(value)}; Fleet(instance, vehicles) is one")


def _vehicles(given: object) -> tuple[Vehicle, ...]:
    listed = tuple(given) if isinstance(given, Iterable) else (given,)
    if not all(isinstance(vehicle, Vehicle) for vehicle in listed):
        raise InstanceError(f"vehicles must be a list of Vehicle, not {brief(given)}")
    if not any(vehicle.count for vehicle in listed):
        raise InstanceError("a fleet needs at least one vehicle")
    return listed


def _needs(given: object, instance: Instance) -> tuple[frozenset[Skill], ...]:
    size, names = len(instance), instance.names
    entries: list[object] = [None] * size
    if isinstance(given, Mapping):
        nodes = _checks.node_indices("skills", list(given), size, InstanceError, names)
        for node, own in zip(nodes, given.values(), strict=True):
            entries[node] = own
    elif isinstance(given, Iterable) and not isinstance(given, str | bytes | Set):
        entries = list(given)
    elif given is not None:
        raise InstanceError(f"skills must list those of each node, not be {brief(given)}")
    if len(entries) != size:
        raise InstanceError(f"skills has length {len(entries)}, but there are {size} nodes")
    return tuple(as_skills(f"skills, {label(n, names)}", own) for n, own in enumerate(entries))


def _assignments(given: object, instance: Instance) -> dict[int, int | str]:
    """For each stop that has a vehicle, in order of index, how that vehicle is referred to."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InstanceError(f"assigned must be {{stop: vehicle}}, not {brief(given)}")
    names = instance.names
    stops = _checks.node_indices("assigned", list(given), len(instance), InstanceError, names)
    for stop in (stop for stop, count in Counter(stops).items() if count > 1):
        raise InstanceError(f"assigned lists {label(stop, names)} more than once")
    pairs = sorted(zip(stops, given.values(), strict=True), key=lambda pair: pair[0])
    return {s: word(f"assigned, {label(s, names)}", own) for s, own in pairs if own is not None}


def _members(
    value: int | str, called: Names, vehicles: Sequence[Vehicle], stop: str
) -> list[Member]:
    if members := called.find(value):
        return members
    ends = [(k, number) for k, own in enumerate(vehicles) for number in sorted({1, own.count})]
    known = [brief(called.of(k, number)) for k, number in ends if vehicles[k].count][:6]
    raise InstanceError(
        f"{stop} is assigned to {brief(value)}, but no vehicle is called so. They have names "
        f"such as {join_words(known)}"
    )
