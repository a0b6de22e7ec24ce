"""Solve a small instance by trying every order."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tsptw_rs._checks import Objective
from tsptw_rs._errors import InstanceError
from tsptw_rs.testing._rules import Rules, Step, require_objective

if TYPE_CHECKING:
    from tsptw_rs._model.instance import Instance

# 9! orders take seconds; each further node multiplies that by ten or more.
BRUTE_FORCE_NODES = 10


@dataclass(frozen=True)
class Optimum:
    """A best tour, its value, and its travel: the least among the tours of that value."""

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
    best = min(
        feasible_routes(rules),
        key=lambda route: (rules.value(route[-1], objective), route[-1].travel),
        default=None,
    )
    if best is None:
        return None
    tour = tuple(step.node for step in best)
    return Optimum(tour, float(rules.value(best[-1], objective)), float(best[-1].travel))


def feasible_routes(rules: Rules) -> Iterator[tuple[Step, ...]]:
    """Every feasible tour, in lexical order. A path is dropped only once it has broken a rule."""

    def completions(path: tuple[Step, ...], left: frozenset[int]) -> Iterator[tuple[Step, ...]]:
        if len(path) == 1 + len(rules.stops) + len(rules.finish):
            yield path
            return
        blocked = {after for before, after in rules.precedences if before in left}
        for node in sorted(left - blocked) if left else rules.finish:
            step = rules.extend(path[-1], node)
            if step is not None and not rules.is_late(step):
                yield from completions((*path, step), left - {node})

    return completions((rules.depart(),), frozenset(rules.stops))
