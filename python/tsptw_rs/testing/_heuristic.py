"""Search for an instance on which a heuristic goes wrong."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from tsptw_rs._checks import Objective
from tsptw_rs._errors import OptionError
from tsptw_rs._model.instance import Instance
from tsptw_rs.testing._answer import Requirement, is_worse, judge, require_known
from tsptw_rs.testing._brute_force import brute_force
from tsptw_rs.testing._counterexample import CounterexampleError
from tsptw_rs.testing._hypothesis import hypothesis, st
from tsptw_rs.testing._rules import require_objective
from tsptw_rs.testing._strategies import instances


@dataclass(frozen=True)
class HeuristicReport:
    """Counts of the instances: tried, with a feasible tour, given one, and given a best one."""

    examples: int
    feasible: int
    solved: int
    optimal: int


def check_heuristic(
    heuristic: Callable[[Instance], object],
    strategy: st.SearchStrategy[Instance] | None = None,
    *,
    objective: Objective = "travel",
    require: Requirement = "sound",
    max_examples: int = 300,
    seed: int = 0,
) -> HeuristicReport:
    """Run a heuristic on generated instances and check each answer as `check_answer` does.

    Args:
        heuristic: Takes an instance and returns an answer. It must be deterministic.
        strategy: Instances of up to ten nodes; ``instances()`` by default.
        objective: What the heuristic minimises.
        require: ``"sound"``, ``"complete"`` or ``"optimal"``, as in `check_answer`.
        max_examples: How many instances to try.
        seed: The same seed tries the same instances.

    Raises:
        CounterexampleError: With the smallest instance found on which the heuristic is wrong
            or raises.
    """
    require_objective(objective)
    require_known(require)
    if not callable(heuristic):
        raise OptionError(f"heuristic must be a function of an instance, not {heuristic!r}")
    if not isinstance(max_examples, int) or max_examples < 1:
        raise OptionError(f"max_examples must be a whole number of 1 or more, not {max_examples!r}")
    counts = Counter[str]()

    @hypothesis.seed(seed)
    @hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=max_examples,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        verbosity=hypothesis.Verbosity.quiet,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(instances() if strategy is None else strategy)
    def run(instance: Instance) -> None:
        optimum = brute_force(instance, objective)
        try:
            answer = heuristic(instance)
        except Exception as error:
            problem = f"the heuristic raised {error!r}"
            raise CounterexampleError(instance, None, (problem,)) from error
        problems, value = judge(instance, answer, objective, require, optimum)
        if problems:
            raise CounterexampleError(instance, answer, problems)
        counts["examples"] += 1
        if optimum is not None:
            is_best = value is not None and not is_worse(instance, value, optimum.value)
            counts.update(feasible=1, solved=value is not None, optimal=is_best)

    run()
    return HeuristicReport(
        counts["examples"], counts["feasible"], counts["solved"], counts["optimal"]
    )
