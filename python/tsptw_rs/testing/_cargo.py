"""The rules that do not depend on the clock: precedences, shipments, the load and sums."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal

from tsptw_rs.testing._numbers import add, shown, subtract
from tsptw_rs.testing._rules import ZERO, Rules

Label = Callable[[int], str]


def untimed_problems(rules: Rules, nodes: Sequence[int], label: Label = str) -> Iterator[str]:
    """A sentence for each of these rules that the route breaks."""
    if rules.precedences:
        yield from _order_problems(rules, nodes, label)
    yield from _load_problems(rules, nodes, label)
    for name, used, limit, unit in rules.sums(nodes):
        if used > limit:
            yield f"it needs {name} of {shown(used, unit)}, but has {shown(limit, unit)}"


def _order_problems(rules: Rules, nodes: Sequence[int], label: Label) -> Iterator[str]:
    """A sentence for each precedence and shipment that the route breaks."""
    position = {node: index for index, node in enumerate(nodes)} | {rules.start: 0}
    for before, after in rules.precedences:
        if before in position and after in position and position[before] > position[after]:
            yield f"{label(before)} must come before {label(after)}"
    for pickup, delivery, _ in rules.shipments:
        if (pickup in position) != (delivery in position):
            yield f"{label(pickup)} and {label(delivery)} must be served both or neither"
        elif pickup in position and rules.reload in nodes[position[pickup] : position[delivery]]:
            yield f"{label(pickup)} and {label(delivery)} must be on one trip"


def _load_problems(rules: Rules, nodes: Sequence[int], label: Label) -> Iterator[str]:
    """A sentence for the first overload in each dimension."""
    for dimension, capacity in enumerate(rules.capacity):
        for node, load in zip(nodes, loads(rules, nodes, dimension), strict=True):
            if load > capacity:
                where = f" in dimension {dimension}" if len(rules.capacity) > 1 else ""
                unit = rules.numbers.loads[dimension].denominator
                figures = f"{shown(load, unit)}, over {shown(capacity, unit)}"
                yield f"the load{where} on leaving {label(node)} is {figures}"
                break


def loads(rules: Rules, nodes: Sequence[int], dimension: int) -> Iterator[Decimal]:
    """What is on board on leaving each node of the route, in one dimension."""
    for trip in rules.trips(nodes):
        yield from _trip_loads(rules, trip, dimension)


def _trip_loads(rules: Rules, nodes: Sequence[int], dimension: int) -> Iterator[Decimal]:
    load, change = ZERO, dict.fromkeys(nodes, ZERO)
    for stop in change.keys() & rules.stops:
        delivery, pickup = rules.deliveries[stop][dimension], rules.pickups[stop][dimension]
        load, change[stop] = add(load, delivery), subtract(pickup, delivery)
    for source, target, amount in rules.shipments:
        if source in change and target in change:
            change[source] = add(change[source], amount[dimension])
            change[target] = subtract(change[target], amount[dimension])
    for node in nodes:
        load = add(load, change[node])
        yield load
