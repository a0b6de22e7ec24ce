"""The rules of a fleet, as those of a single route for each vehicle."""

from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

import numpy as np

from tsptw_rs.testing._rules import NEVER, ZERO, Rules, exact

if TYPE_CHECKING:
    from tsptw_rs._fleet.fleet import Fleet
    from tsptw_rs._fleet.vehicle import Vehicle
    from tsptw_rs._model.instance import Instance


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

    def __init__(self, fleet: "Fleet", vehicle: "Vehicle", stops: Sequence[int]) -> None:
        super().__init__(instance := fleet.instance)
        self.start, end = ends_of(instance, vehicle)
        self.is_open, self.fixed_cost = end is None, exact(vehicle.fixed_cost)
        self.end = self.size if end is None else end
        self.finish, self.required = (self.end,), frozenset()
        self.stops = [stop for stop in stops if fleet.skills[stop] <= vehicle.skills]
        self.precedences = tuple(pair for pair in self.precedences if {*pair} <= {*stops})
        self.service = [*self.service, ZERO]
        self.service[self.end] = ZERO
        self.late_penalty = (*self.late_penalty, NEVER)
        if vehicle.breaks is not None:
            self.breaks = [tuple(map(exact, pause)) for pause in vehicle.breaks]
        self._keep_to(vehicle.shift or (0, np.inf))
        if vehicle.capacity is not None:
            self._carry(instance, tuple(map(exact, np.ravel(vehicle.capacity))))

    def _keep_to(self, shift: tuple[float, float]) -> None:
        first, last = map(exact, shift)
        self.windows.append([(ZERO, NEVER)])
        for depot in (self.start, self.end):
            self.windows[depot] = [(a, min(b, last)) for a, b in self.windows[depot] if a <= last]
        self.windows[self.start] = [(max(a, first), b) for a, b in self.windows[self.start]]
        self.opens = [windows[0][0] for windows in self.windows]
        self.closes = [windows[-1][1] for windows in self.windows]

    def _carry(self, instance: "Instance", capacity: tuple[Decimal, ...]) -> None:
        def each(amount: object) -> tuple[Decimal, ...]:
            return tuple(map(exact, np.broadcast_to(np.asarray(amount), len(capacity))))

        self.capacity = capacity
        self.deliveries, self.pickups = (
            [each(0 if amounts is None else amounts[node]) for node in range(self.size)]
            for amounts in (instance.deliveries, instance.pickups)
        )
        self.shipments = [(a, b, each(amount)) for a, b, amount in instance.shipments]

    def arc(self, tail: int, head: int) -> tuple[Decimal, Decimal] | None:
        """The arc's time and cost, or None if it is forbidden."""
        return (ZERO, ZERO) if head == self.size else super().arc(tail, head)


class FleetRules:
    """The stops, the rules that span routes, and the rules of each kind of vehicle."""

    def __init__(self, fleet: "Fleet") -> None:
        instance = fleet.instance
        self.day = Rules(instance)
        depots = {node for own in fleet.vehicles for node in ends_of(instance, own)}
        self.stops = [stop for stop in self.day.stops if stop not in depots]
        self.vehicles = [VehicleRules(fleet, own, self.stops) for own in fleet.vehicles]

    def parted(self, some: Collection[int], others: Collection[int]) -> Iterator[tuple[int, int]]:
        """The precedences and shipments that have a stop on either side."""
        for a, b in self.day.precedences:
            if (a in some and b in others) or (b in some and a in others):
                yield a, b
