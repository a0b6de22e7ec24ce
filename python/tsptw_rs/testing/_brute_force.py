"""Solve a small instance by trying every order of every choice of stops."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tsptw_rs._checks import Objective
from tsptw_rs._errors import InstanceError
from tsptw_rs.testing._cargo import load_problems, order_problems
from tsptw_rs.testing._numbers import add
from tsptw_rs.testing._rules import NEVER, ZERO, Rules, Step, require_objective
from tsptw_rs.testing._timing import can_end, departures, onward, price

if TYPE_CHECKING:
    from tsptw_rs._model.instance import Instance

# 9! orders take seconds; each further node multiplies that by ten or more.
BRUTE_FORCE_NODES = 10

Route = tuple[Step, ...]


@dataclass(frozen=True)
class Optimum:
    """A best tour, its value with penalties, and the least travel among the tours of that value."""

    tour: tuple[int, ...]
    value: float
    travel: float


def brute_force(instance: "Instance", objective: Objective = "travel") -> Optimum | None:
    """The optimum of an instance of up to ten nodes, or None if it has no feasible tour."""
    require_objective(objective)
    if len(instance) > BRUTE_FORCE_NODES:
        raise InstanceError(
            f"brute force takes at most {BRUTE_FORCE_NODES} nodes, not {len(instance)}"
        )
    rules = Rules(instance)
    best, tour = (NEVER, NEVER), None
    for route, lasts in _feasible(rules):
        nodes = tuple(step.node for step in route)
        skip_cost = rules.skip_cost(set(rules.stops).difference(nodes))
        last = route[-1]
        floor = {"travel": last.travel, "penalty": ZERO}.get(objective, last.busy)
        if add(skip_cost, floor) > best[0]:
            continue  # No timing saves more than the waiting, the breaks and the lateness.
        found = add(skip_cost, price(rules, route, lasts, objective).total), last.travel
        if found < best:
            best, tour = found, nodes
    return None if tour is None else Optimum(tour, *map(rules.numbers.caller, best))


def feasible_routes(rules: Rules) -> Iterator[Route]:
    """Every feasible tour. A path is dropped only once it has broken a rule."""
    return (route for route, _ in _feasible(rules))


def _feasible(rules: Rules) -> Iterator[tuple[Route, list[Step]]]:
    """Each feasible tour as the soonest step at each node, and the ways in which it can end."""

    def completions(
        path: Route, steps: list[Step], left: frozenset[int]
    ) -> Iterator[tuple[Route, list[Step]]]:
        owed = left & rules.required
        if not owed:
            yield from ended(path, steps)
        blocked = {after for before, after in rules.precedences if before in owed}
        for node in sorted(left - blocked):
            if ways := onward(rules, steps, node):
                yield from completions((*path, ways[0]), ways, left - {node})

    def ended(path: Route, steps: list[Step]) -> Iterator[tuple[Route, list[Step]]]:
        for node in rules.finish:
            steps = onward(rules, steps, node)
            path = (*path, *steps[:1])
        if rules.precedences or rules.capacity:
            nodes = [step.node for step in path]
            if any(order_problems(rules, nodes)) or any(load_problems(rules, nodes)):
                return
        if lasts := [step for step in steps if can_end(rules, step)]:
            yield path, lasts

    first = departures(rules, rules.opens[rules.start])
    return completions((first[0],), first, frozenset(rules.stops))
