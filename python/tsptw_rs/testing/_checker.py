"""Check one tour."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any

from tsptw_rs._checks import Node, node_indices
from tsptw_rs._errors import InputError
from tsptw_rs.testing._rules import OBJECTIVES, Rules

if TYPE_CHECKING:
    from tsptw_rs._model.instance import Instance


@dataclass(frozen=True)
class TourCheck:
    """A tour's values, and a sentence for each rule that it breaks.

    The values are exact sums rounded once to a float. They are ``inf`` if the tour is not a
    visit to every node in some order, or takes a forbidden arc.
    """

    travel: float
    makespan: float
    duration: float
    problems: tuple[str, ...]

    @property
    def feasible(self) -> bool:
        """Whether the tour breaks no rule."""
        return not self.problems


def check_tour(instance: "Instance", tour: Iterable[Node]) -> TourCheck:
    """Check a tour in exact arithmetic, without the solver's core, in O(n).

    The tour lists both ends, or ends at its last stop on an open route, by index or by name.
    Whatever is wrong with it is reported in ``problems``, not raised.
    """
    rules = Rules(instance)
    entries: list[Any] = list(tour)
    if instance.names is not None and any(isinstance(entry, str) for entry in entries):
        try:
            entries = node_indices("tour", entries, rules.size, InputError, instance.names)
        except InputError as error:
            return TourCheck(math.inf, math.inf, math.inf, (str(error),))
    if problems := _shape_problems(rules, entries):
        return TourCheck(math.inf, math.inf, math.inf, tuple(problems))
    nodes = [int(entry) for entry in entries]

    def label(node: int) -> str:
        return f"node {node}" + (f" ({instance.names[node]})" if instance.names else "")

    position = {node: index for index, node in enumerate(nodes)} | {rules.start: 0}
    problems = [
        f"{label(before)} must come before {label(after)}"
        for before, after in rules.precedences
        if position[before] > position[after]
    ]
    step = rules.depart()
    for node in nodes[1:]:
        following = rules.extend(step, node)
        if following is None:
            problems.append(f"the arc from {label(step.node)} to {label(node)} is forbidden")
            return TourCheck(math.inf, math.inf, math.inf, tuple(problems))
        step = following
        if rules.is_late(step):
            problems.append(
                f"{label(node)} is reached at {step.arrival} but closes at {rules.closes[node]}"
            )
    travel, makespan, duration = (float(rules.value(step, name)) for name in OBJECTIVES)
    return TourCheck(travel, makespan, duration, tuple(problems))


def _shape_problems(rules: Rules, tour: list[int]) -> list[str]:
    problems = [
        f"{entry!r} is not a node"
        for entry in tour
        if isinstance(entry, bool) or not isinstance(entry, Integral) or not 0 <= entry < rules.size
    ]
    if problems:
        return problems
    if tour[:1] != [rules.start]:
        problems.append(f"the tour must start at node {rules.start}")
    if rules.finish and tour[1:][-1:] != [rules.end]:
        problems.append(f"the tour must end at node {rules.end}")
    visits, wanted = Counter(tour), Counter([rules.start, *rules.stops, *rules.finish])
    problems += [f"node {node} is never visited" for node in rules.stops if not visits[node]]
    problems += [f"node {node} is visited too often" for node in visits - wanted]
    return problems
