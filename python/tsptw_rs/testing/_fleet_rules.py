"""The rules of a fleet, as those of a single route for each vehicle."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from decimal import Decimal
from functools import partial, reduce
from itertools import pairwise
from typing import TYPE_CHECKING

from tsptw_rs._fleet.names import vehicles_named
from tsptw_rs.testing._numbers import Numbers, add, matrices_of
from tsptw_rs.testing._rules import NEVER, ZERO, Rules, Step, Sum
from tsptw_rs.testing._timing import price, price_of_day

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
    A reload is at a second extra node, which has the arcs and the window of the start.
    """

    def __init__(
        self, fleet: "Fleet", vehicle: "Vehicle", stops: Sequence[int], numbers: Numbers
    ) -> None:
        super().__init__(instance := fleet.instance, numbers)
        self._times, self._costs = matrices_of(instance, vehicle)
        self._distances = instance.distances if vehicle.max_distance < math.inf else None
        self.start, end = ends_of(instance, vehicle)
        self.is_open = end is None
        self.fixed_cost = numbers.fixed.read(vehicle.fixed_cost, numbers.unit)
        self._travel_rate = numbers.travel_rates.rate(vehicle.travel_cost)
        self._time_rate = numbers.time_rates.rate(vehicle.time_cost)
        self.max_duration = numbers.time(vehicle.max_duration)
        self.minds_its_day = self._time_rate > 0 or self.max_duration < NEVER
        driving = vehicle.max_driving
        self._max_driving = numbers.times.limit(driving, numbers.time(driving), numbers.unit)
        self._max_distance = numbers.distances.capacity(vehicle.max_distance)
        self._max_stops, self.reloads = vehicle.max_stops, vehicle.reloads
        self.end = self.size if end is None else end
        self.finish, self.required = (self.end,), frozenset()
        self.stops = [stop for stop in stops if fleet.skills[stop] <= vehicle.skills]
        self.precedences = tuple(pair for pair in self.precedences if {*pair} <= {*stops})
        self.release = {stop: self.release[stop] for stop in stops if self.release}
        self.service = [*self.service, ZERO, numbers.time(vehicle.reload_time)]
        self.service[self.end] = ZERO
        self.late_penalty = [*self.late_penalty, NEVER, NEVER]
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
        self.windows.append(self.windows[self.start])
        self.opens = [windows[0][0] for windows in self.windows]
        self.closes = [windows[-1][1] for windows in self.windows]

    def place(self, node: int) -> int:
        """The node as a tour shows it, where a reload is at the start."""
        return self.start if node == self.reload else node

    def nodes_of(self, between: Sequence[int]) -> list[int]:
        """The route through what a tour shows between its ends."""
        return [self.start, *(self.reload if n == self.start else n for n in between), self.end]

    def arc(self, tail: int, head: int) -> tuple[Decimal, Decimal] | None:
        """The arc's time and cost, or None if it is forbidden."""
        if head == self.size:
            return ZERO, ZERO
        if self._distances is not None and self._distance(tail, head) == NEVER:
            return None
        return super().arc(self.place(tail), self.place(head))

    def _distance(self, tail: int, head: int) -> Decimal:
        if self._distances is None or head == self.size:
            return ZERO
        return self.numbers.distances.amount(self._distances[self.place(tail), self.place(head)])

    def sums(self, nodes: Sequence[int]) -> Iterator[Sum]:
        """What the route uses up of each limit that does not depend on the clock or the load."""
        if self.reloads:
            yield Sum("reloads", Decimal(nodes.count(self.reload)), Decimal(self.reloads))
        if self._max_stops is not None:
            count = sum(node not in (self.start, self.reload, self.end) for node in nodes)
            yield Sum("max_stops", Decimal(count), Decimal(self._max_stops))
        arcs = {leg: arc for leg in pairwise(nodes) if (arc := self.arc(*leg))}
        if self._max_driving < NEVER:
            driving = reduce(add, (time for time, _ in arcs.values()), ZERO)
            yield Sum("max_driving", driving, self._max_driving, self.numbers.unit)
        if self._max_distance < NEVER:
            distance = reduce(add, (self._distance(*leg) for leg in arcs), ZERO)
            unit = self.numbers.distances.denominator
            yield Sum("max_distance", distance, self._max_distance, unit)

    def cost(self, travel: Decimal, day: Decimal) -> Decimal:
        """What the vehicle costs for so much travel and so long a day, without penalties."""
        travel_cost = self.numbers.travel_rates.cost(travel, self._travel_rate)
        time_cost = self.numbers.time_rates.cost(day, self._time_rate)
        return add(self.fixed_cost, add(travel_cost, time_cost))

    def price(self, route: Sequence[Step], lasts: Sequence[Step]) -> Decimal:
        """The least that a route adds to the value, or infinity if its day must be too long."""
        travel = route[-1].travel
        if not self.minds_its_day:
            return add(self.cost(travel, ZERO), price(self, route, lasts, "penalty").total)
        cost = partial(self.cost, travel)
        return price_of_day(self, route, lasts, cost, self.max_duration).total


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
        self.assigned = {
            stop: vehicles_named(fleet.vehicles, value) for stop, value in fleet.assigned.items()
        }

    def misassigned(self, kind: int, number: int | None, stops: Iterable[int]) -> list[int]:
        """Those of `stops` that are not for this vehicle. None is one that no stop names."""
        own = {(kind, None), (kind, number)}
        return [s for s in stops if s in self.assigned and own.isdisjoint(self.assigned[s])]

    def named(self, kind: int, stops: Iterable[int]) -> list[int]:
        """The numbers of the single vehicles of this kind to which some of `stops` are assigned."""
        chosen = (member for stop in stops for member in self.assigned.get(stop, ()))
        return sorted({number for own, number in chosen if own == kind and number is not None})

    def parted(self, some: Collection[int], others: Collection[int]) -> Iterator[tuple[int, int]]:
        """The precedences and shipments that have a stop on either side."""
        for a, b in self.day.precedences:
            if (a in some and b in others) or (b in some and a in others):
                yield a, b
