"""Check one tour."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Integral
from typing import TYPE_CHECKING, Any

from tsptw_rs._checks import Node, Objective, node_indices
from tsptw_rs._containers import unwrapped
from tsptw_rs._errors import InputError
from tsptw_rs.testing._cargo import Label, untimed_problems
from tsptw_rs.testing._claims import entries_of
from tsptw_rs.testing._numbers import add, shown
from tsptw_rs.testing._rules import OBJECTIVES, Rules, Step, require_objective
from tsptw_rs.testing._timing import Price, endings, price

if TYPE_CHECKING:
    from tsptw_rs._instance.instance import Instance


@dataclass(frozen=True)
class TourCheck:
    """A tour's values, and a sentence for each rule that it breaks.

    The values are exact sums rounded once to a float. They are ``inf`` if the tour is not a
    visit to every node that must be served, or takes a forbidden arc. ``travel``, ``makespan`` and
    ``duration`` hold no penalties, and ``penalty`` is the least that the tour can pay. If no times
    keep the rules, the values leave out the breaks and the lateness that is forbidden.
    """

    travel: float
    makespan: float
    duration: float
    problems: tuple[str, ...]
    penalty: float = 0.0
    skipped: tuple[int, ...] = ()
    _values: dict[str, float] = field(default_factory=dict, repr=False, compare=False)

    @property
    def feasible(self) -> bool:
        """Whether the tour breaks no rule."""
        return not self.problems

    def value(self, objective: Objective = "travel") -> float:
        """The objective plus the penalties, at the times that make that sum least."""
        require_objective(objective)
        return self._values.get(objective, math.inf)


def check_tour(instance: "Instance", tour: Iterable[Node]) -> TourCheck:
    """Check a tour in exact arithmetic, without the solver's core.

    The tour lists its nodes from the start on, by index or by name, in a list, an array or a
    tensor. As for `evaluate`, the end may be left out. Whatever is wrong with the tour is reported
    in ``problems``, not raised.
    """
    rules = Rules(instance)
    nodes, problems = read_tour(instance, rules, tour)
    return _without_values(problems) if problems else judge_tour(instance, rules, nodes)


def read_tour(instance: "Instance", rules: Rules, tour: Any) -> tuple[list[int], list[str]]:
    """The tour's nodes with its end, or else the reasons why it is not a tour of the instance."""
    if not isinstance(unwrapped(tour), Iterable):
        return [], [f"{tour!r} is not a tour"]
    entries = entries_of(tour)
    if instance.names is not None and any(isinstance(entry, str) for entry in entries):
        try:
            entries = node_indices("tour", entries, rules.size, InputError, instance.names)
        except InputError as error:
            return [], [str(error)]
    if strangers := [entry for entry in entries if not is_index(entry, rules.size)]:
        return [], [f"{entry!r} is not a node" for entry in strangers]
    nodes = [int(entry) for entry in entries]
    if nodes and rules.end not in nodes[1:]:
        nodes += rules.finish
    return nodes, _shape_problems(rules, nodes)


def is_index(entry: Any, size: int) -> bool:
    """Whether ``entry`` is a whole number that is less than ``size`` and not negative."""
    return isinstance(entry, Integral) and not isinstance(entry, bool) and 0 <= int(entry) < size


def judge_tour(instance: "Instance", rules: Rules, nodes: Sequence[int]) -> TourCheck:
    """`check_tour`, for nodes in which `read_tour` found nothing wrong."""

    def label(node: int) -> str:
        return f"node {node}" + (f" ({instance.names[node]})" if instance.names else "")

    problems, route, lasts = check_route(rules, nodes, label)
    if not route:
        return _without_values(problems)
    latest = max(route[-1].latest_departure, route[0].ready)  # They differ only if it is late.
    last = route[-1]._replace(latest_departure=latest)
    prices = {
        name: price(rules, route, lasts, name) if lasts else Price.of(last, rules.value(last, name))
        for name in OBJECTIVES
    }
    skipped = tuple(sorted(set(rules.stops).difference(nodes)))
    skip_cost = rules.skip_cost(skipped)
    caller = rules.numbers.caller
    values = {name: caller(add(skip_cost, own.total)) for name, own in prices.items()}
    travel, makespan, duration, _ = (caller(prices[name].objective) for name in OBJECTIVES)
    return TourCheck(
        travel, makespan, duration, tuple(problems), values["penalty"], skipped, values
    )


def check_route(
    rules: Rules, nodes: Sequence[int], label: Label
) -> tuple[list[str], list[Step], list[Step]]:
    """The rules that a route breaks, its steps if it takes no break, and its `endings`.

    The route runs from the start to the end. Which stops it leaves out is not judged here. With a
    forbidden arc it has no steps.
    """

    def time(number: Decimal) -> str:
        return shown(number, rules.numbers.unit)

    problems = list(untimed_problems(rules, nodes, label))
    releases, close = rules.releases(nodes), rules.closes[rules.start]
    route, late = [rules.depart(releases[0])], []
    if releases[0] > close:
        stop = next(node for node in nodes if rules.release.get(node) == releases[0])
        released = f"{label(stop)} is released at {time(releases[0])}"
        late.append(f"{released} but the start closes at {time(close)}")
    for node, release in zip(nodes[1:], releases, strict=False):
        step = rules.extend(route[-1], node, release)
        if step is None:
            forbidden = f"the arc from {label(route[-1].node)} to {label(node)} is forbidden"
            return [*problems, *late, forbidden], [], []
        route.append(step)
        if rules.is_late(step):
            close = rules.closes[node]
            late.append(
                f"{label(node)} is reached at {time(step.arrival)} but closes at {time(close)}"
            )
    if not (lasts := endings(rules, nodes)) and not late:
        late.append("the breaks cannot all be taken with every stop on time")
    return problems + late, route, lasts


def _without_values(problems: Iterable[str]) -> TourCheck:
    return TourCheck(math.inf, math.inf, math.inf, tuple(problems), math.inf)


def _shape_problems(rules: Rules, tour: list[int]) -> list[str]:
    problems = []
    if tour[:1] != [rules.start]:
        problems.append(f"the tour must start at node {rules.start}")
    if rules.finish and tour[1:][-1:] != [rules.end]:
        problems.append(f"the tour must end at node {rules.end}")
    visits, wanted = Counter(tour), Counter([rules.start, *rules.stops, *rules.finish])
    problems += [f"node {node} is never visited" for node in sorted(rules.required - {*tour})]
    problems += [f"node {node} is visited too often" for node in visits - wanted]
    return problems
