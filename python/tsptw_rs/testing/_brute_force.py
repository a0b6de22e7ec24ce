"""Solve a small instance by trying every order of every choice of stops."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tsptw_rs._checks import Objective
from tsptw_rs._errors import InstanceError
from tsptw_rs.testing._cargo import untimed_problems
from tsptw_rs.testing._numbers import add
from tsptw_rs.testing._rules import NEVER, ZERO, Rules, Step, require_objective
from tsptw_rs.testing._shortcuts import Dominance, Floor, misses_a_deadline
from tsptw_rs.testing._timing import can_end, departures, onward, price, walk

if TYPE_CHECKING:
    from tsptw_rs._instance.instance import Instance

# Where no shortcut applies, 9! orders take seconds, and each further node is ten times as slow.
BRUTE_FORCE_NODES = 10

Route = tuple[Step, ...]
# Whether to go on from a path, given the ways to be at its last node and the stops that are left.
Filter = Callable[[Route, list[Step], frozenset[int]], bool]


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
    return best_tour(Rules(instance), objective)


def best_tour(rules: Rules, objective: str) -> Optimum | None:
    """`brute_force`, for an instance that has been read."""
    best, tour = (NEVER, NEVER), None
    bound, dominance = Floor(rules, objective), Dominance(rules, objective)

    def may_be_best(path: Route, steps: list[Step], left: frozenset[int]) -> bool:
        return (
            not misses_a_deadline(rules, steps[0], left)
            and (bound.of(steps, left), path[-1].travel) < best
            and dominance.is_new(path, steps, left)
        )

    for route, lasts in routes_and_endings(rules, may_be_best):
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


def feasible_routes(rules: Rules, is_wanted: Filter | None = None) -> Iterator[Route]:
    """Every feasible tour. A path is dropped only once it has broken a rule, or is not wanted."""
    return (route for route, _ in routes_and_endings(rules, is_wanted))


def routes_and_endings(
    rules: Rules, is_wanted: Filter | None
) -> Iterator[tuple[Route, list[Step]]]:
    """Each feasible tour as the soonest step at each node, and the ways in which it can end."""

    def completions(
        path: Route, steps: list[Step], left: frozenset[int]
    ) -> Iterator[tuple[Route, list[Step]]]:
        if is_wanted and not is_wanted(path, steps, left):
            return
        owed = left & rules.required
        has_reloaded = path[-1].node == rules.reload
        if not owed and not has_reloaded:
            yield from ended(path, steps)
        blocked = {after for before, after in rules.precedences if before in owed}
        blocked |= {
            before for before, after in rules.precedences if after in stops and after not in left
        }
        nodes = [step.node for step in path]
        trip = rules.trips(nodes)[-1]
        release, choices = rules.release_of(trip), sorted(left - blocked)
        may_reload = len(trip) > 1 and nodes.count(rules.reload) < rules.reloads
        if choices and may_reload and not any(untimed_problems(rules, nodes)):
            choices.append(rules.reload)
        for node in choices:
            if rules.release.get(node, ZERO) > release:  # The whole trip must leave later.
                ways = list(walk(rules, [*nodes, node]))
                if ways[-1]:
                    yield from completions(tuple(own[0] for own in ways), ways[-1], left - {node})
            elif further := onward(rules, steps, node):
                yield from completions((*path, further[0]), further, left - {node})

    def ended(path: Route, steps: list[Step]) -> Iterator[tuple[Route, list[Step]]]:
        for node in rules.finish:
            steps = onward(rules, steps, node)
            path = (*path, *steps[:1])
        lasts = [step for step in steps if can_end(rules, step)]
        if lasts and not any(untimed_problems(rules, [step.node for step in path])):
            yield path, lasts

    first = departures(rules, ZERO)
    stops = frozenset(rules.stops)
    return completions((first[0],), first, stops)
