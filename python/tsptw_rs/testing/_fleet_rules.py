"""The rules of a fleet, as those of a single route for each vehicle."""

import math
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from tsptw_rs.testing._numbers import Numbers
from tsptw_rs.testing._rules import NEVER, ZERO, Rules

if TYPE_CHECKING:
    from tsptw_rs._fleet.fleet import Fleet
    from tsptw_rs._fleet.vehicle import Vehicle
    from tsptw_rs._instance.instance import Instance


def ends_of(instance: "Instance", vehicle: "Vehicle") -> tuple[int, int | None]:
    """The vehicle's start, and its end unless its route is open."""

    def index(node: int | str) -> int:
        return (instance.names or ()).index(node) if isinstance(node, str) else node

    start = instance.start if vehicle.start is None else index(vehicle.start)
    if vehicle.end is not None:
        return start, index(vehicle.end)
    if instance.open_route if vehicle.open_route is None else vehicle.open_route:
        return start, None
    return start, start if instance.end in (None, instance.start) else instance.end


class VehicleRules(Rules):
    """What one vehicle may do. Its stops are those that it has the skills for, and it owes none.

    An open route ends at an extra node, which every arc reaches at once. It closes with the shift.
    """

    def __init__(
        self, fleet: "Fleet", vehicle: "Vehicle", stops: Sequence[int], numbers: Numbers
    ) -> None:
        super().__init__(instance := fleet.instance, numbers)
        self.start, end = ends_of(instance, vehicle)
        self.is_open = end is None
        self.fixed_cost = numbers.fixed.read(vehicle.fixed_cost, numbers.unit)
        self.end = self.size if end is None else end
        self.finish, self.required = (self.end,), frozenset()
        self.stops = [stop for stop in stops if fleet.skills[stop] <= vehicle.skills]
        self.precedences = tuple(pair for pair in self.precedences if {*pair} <= {*stops})
        self.service = [*self.service, ZERO]
        self.service[self.end] = ZERO
        self.late_penalty = [*self.late_penalty, NEVER]
        if vehicle.breaks is not None:
            self.breaks = self.read_breaks(vehicle.breaks)
        self._keep_to(vehicle.shift or (0, math.inf))
        if vehicle.capacity is not None:
            self.capacity = self.limits(vehicle.capacity)

    def _keep_to(self, shift: tuple[float, float]) -> None:
        first, last = map(self.numbers.time, shift)
        self.windows.append([(ZERO, NEVER)])
        for depot in (self.start, self.end):
            self.windows[depot] = [(a, min(b, last)) for a, b in self.windows[depot] if a <= last]
        self.windows[self.start] = [(max(a, first), b) for a, b in self.windows[self.start]]
        self.opens = [windows[0][0] for windows in self.windows]
        self.closes = [windows[-1][1] for windows in self.windows]

    def arc(self, tail: int, head: int) -> tuple[Decimal, Decimal] | None:
        """The arc's time and cost, or None if it is forbidden."""
        return (ZERO, ZERO) if head == self.size else super().arc(tail, head)


class FleetRules:
    """The stops, the rules that span routes, and the rules of each kind of vehicle."""

    def __init__(self, fleet: "Fleet") -> None:
        instance = fleet.instance
        depots = {node for own in fleet.vehicles for node in ends_of(instance, own)}
        depots |= {instance.start, instance.end}
        self.stops = [node for node in range(len(instance)) if node not in depots]
        self.numbers = numbers = Numbers(instance, self.stops, fleet.vehicles)
        self.day = Rules(instance, numbers)
        self.vehicles = [VehicleRules(fleet, own, self.stops, numbers) for own in fleet.vehicles]

    def parted(self, some: Collection[int], others: Collection[int]) -> Iterator[tuple[int, int]]:
        """The precedences and shipments that have a stop on either side."""
        for a, b in self.day.precedences:
            if (a in some and b in others) or (b in some and a in others):
                yield a, b
