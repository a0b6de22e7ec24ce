"""Search for an instance or a fleet on which a heuristic goes wrong."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import fmean
from typing import TypeVar

from tsptw_rs._checks import Objective, whole
from tsptw_rs._errors import OptionError
from tsptw_rs._fleet.fleet import Fleet
from tsptw_rs._instance.instance import Instance
from tsptw_rs._text import brief
from tsptw_rs.testing._answer import Requirement, Verdict, judge, require_known
from tsptw_rs.testing._cases import Case, case_of, is_worse
from tsptw_rs.testing._counterexample import CounterexampleError
from tsptw_rs.testing._hypothesis import hypothesis, st
from tsptw_rs.testing._rules import require_objective
from tsptw_rs.testing._strategies import instances

_Problem = TypeVar("_Problem", bound=Instance | Fleet)

# Shrinking stops once the large examples that it has tried add up to so many nodes.
_SHRINK_NODES = 30_000
# A smaller example is of use only if its fault is quick to show, so the solver gets less work.
_SHRINK_WORK_DIVISOR = 8


@dataclass(frozen=True)
class HeuristicReport:
    """How a heuristic did on the examples. Equality compares the first four counts.

    Attributes:
        examples: The instances or fleets that were tried.
        feasible: Those that are known to have a feasible tour or plan.
        solved: Those for which the heuristic gave one.
        optimal: Those for which the heuristic's is proved to be a best one.
        by_brute_force: Those whose optimum, or lack of any tour, brute force established.
        by_solver: Those for which the solver proved it.
        unjudged: Those for which neither did. Their tours and values were still checked, and their
            other claims were held against the best tour known.
        mean_gap: The mean of ``value / optimum - 1`` over the solved examples, or None if there
            are none. An unjudged example counts the best value known as its optimum, and an
            example whose optimum is 0 is left out.
        worst_gap: The largest of those gaps.
    """

    examples: int
    feasible: int
    solved: int
    optimal: int
    # Stored reports may lack these fields, so each needs a default and takes no part in equality.
    by_brute_force: int = field(default=0, compare=False)
    by_solver: int = field(default=0, compare=False)
    unjudged: int = field(default=0, compare=False)
    mean_gap: float | None = field(default=None, compare=False)
    worst_gap: float | None = field(default=None, compare=False)


def check_heuristic(
    heuristic: Callable[[_Problem], object],
    strategy: st.SearchStrategy[_Problem] | None = None,
    *,
    objective: Objective = "travel",
    require: Requirement = "sound",
    max_examples: int = 300,
    seed: int = 0,
    work_limit: int = 200_000_000,
) -> HeuristicReport:
    """Run a heuristic on generated examples, and check each answer as `check_answer` does.

    Args:
        heuristic: Takes an instance or a fleet, and returns an answer.
        strategy: Instances or fleets of any size; ``instances()`` by default.
        objective: What the heuristic minimises.
        require: ``"sound"``, ``"complete"`` or ``"optimal"``, as in `check_answer`.
        max_examples: How many examples to try.
        seed: The same seed tries the same examples, and so gives a deterministic heuristic the
            same outcome.
        work_limit: The solver's limit, as in `solve`, on each example that is too large for brute
            force. The default is about half a second's work.

    Raises:
        CounterexampleError: With the smallest example found on which the heuristic is wrong
            or raises.

    Example:
        >>> from tsptw_rs import testing
        >>> def in_order(instance):
        ...     tour = [*range(len(instance)), 0]
        ...     return tour if testing.check_tour(instance, tour).feasible else None
        >>> testing.check_heuristic(in_order, max_examples=10).examples
        10
    """
    require_objective(objective)
    require_known(require)
    if not callable(heuristic):
        raise OptionError(f"heuristic must be a function of an instance, not {heuristic!r}")
    if not isinstance(strategy, st.SearchStrategy | None):
        raise OptionError(
            f"strategy must be a strategy, such as instances() or fleets(), not {brief(strategy)}"
        )
    if not isinstance(max_examples, int) or max_examples < 1:
        raise OptionError(f"max_examples must be a whole number of 1 or more, not {max_examples!r}")
    trial = _Trial(heuristic, objective, require, whole("work_limit", work_limit, 1))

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
    def run(problem: Instance | Fleet) -> None:
        if not trial.passes(problem):
            raise _FaultError

    try:
        run()
    except (_FaultError, _ShrunkEnough, hypothesis.errors.Flaky):
        # A heuristic that samples may pass when its failure is replayed. The failure still stands.
        if not trial.smallest:
            raise
    if trial.smallest:
        raise trial.smallest
    return trial.report()


class _FaultError(Exception):
    """Tells Hypothesis that an example failed."""


class _ShrunkEnough(BaseException):
    """Ends the shrinking. Hypothesis lets it through, since it is not an `Exception`."""


class _Trial:
    """Counts the examples that pass, and from the first failure on keeps the smallest."""

    def __init__(
        self, heuristic: Callable[..., object], objective: Objective, require: str, work_limit: int
    ) -> None:
        self._heuristic, self._objective = heuristic, objective
        self._require, self._work_limit = require, work_limit
        self._counts = Counter[str]()
        self._gaps: list[float] = []
        self._seen: set[int] = set()
        self._nodes_left = _SHRINK_NODES
        self.smallest: CounterexampleError | None = None

    def passes(self, problem: Instance | Fleet) -> bool:
        """Run the heuristic on one example, and judge its answer."""
        if self.smallest and problem == self.smallest.instance:
            return False
        case = case_of(problem, self._objective)
        if not case.suits_brute_force:
            self._admit_large(problem)
        try:
            self._try(problem, case)
        except CounterexampleError as error:
            if not self.smallest or _size(problem) <= _size(self.smallest.instance):
                self.smallest = error
            return False
        return True

    def _admit_large(self, problem: Instance | Fleet) -> None:
        """Large examples are slow to judge, so none is counted twice and shrinking has a limit."""
        if self.smallest:
            self._nodes_left -= _size(problem)
            if self._nodes_left < 0:
                raise _ShrunkEnough
        else:
            digest = hash(problem.to_json())
            hypothesis.assume(digest not in self._seen)
            self._seen.add(digest)

    def _try(self, problem: Instance | Fleet, case: Case) -> None:
        try:
            answer = self._heuristic(problem)
        except Exception as error:
            raise CounterexampleError(
                problem, None, (f"the heuristic raised {error!r}",)
            ) from error
        work = self._work_limit // (_SHRINK_WORK_DIVISOR if self.smallest else 1)
        verdict = judge(case, answer, self._require, work, needs_optimum=not self.smallest)
        if verdict.problems:
            raise CounterexampleError(problem, answer, verdict.problems)
        self._count(case, verdict)

    def _count(self, case: Case, verdict: Verdict) -> None:
        own, (best, _, proof) = verdict.own, verdict.known
        self._counts.update(["examples", f"by_{proof}" if proof else "unjudged"])
        self._counts["feasible"] += best is not None
        if own and best:
            is_best = not is_worse(case, own.value, best.value)
            self._counts["solved"] += 1
            self._counts["optimal"] += is_best and proof is not None
            if best.value > 0:
                self._gaps.append(0.0 if is_best else own.value / best.value - 1)

    def report(self) -> HeuristicReport:
        """The figures of the examples so far."""
        counts = dict.fromkeys(("examples", "feasible", "solved", "optimal"), 0) | self._counts
        mean, worst = (fmean(self._gaps), max(self._gaps)) if self._gaps else (None, None)
        return HeuristicReport(**counts, mean_gap=mean, worst_gap=worst)


def _size(problem: Instance | Fleet) -> int:
    return len(problem.instance if isinstance(problem, Fleet) else problem)
