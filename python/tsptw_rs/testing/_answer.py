"""Check a heuristic's answer to one instance against brute force."""

import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Literal, get_args

from tsptw_rs._checks import Objective
from tsptw_rs._errors import InstanceError, OptionError
from tsptw_rs.testing._brute_force import BRUTE_FORCE_NODES, Optimum, brute_force
from tsptw_rs.testing._checker import check_tour
from tsptw_rs.testing._rules import Rules, require_objective

if TYPE_CHECKING:
    from tsptw_rs._model.instance import Instance

Requirement = Literal["sound", "complete", "optimal"]

_STATUSES = (None, "optimal", "feasible", "infeasible", "unknown")


def require_known(require: str) -> None:
    if require not in (known := get_args(Requirement)):
        raise OptionError(f"require must be one of {', '.join(known)}, not {require!r}")


def check_answer(
    instance: "Instance",
    answer: object,
    *,
    objective: Objective = "travel",
    require: Requirement = "sound",
) -> tuple[str, ...]:
    """What is wrong with an answer to an instance; empty if nothing is.

    A tour and its value are checked at any size. A claim about every tour, such as a lower bound,
    takes brute force, and so is refused past ten nodes unless the answer is wrong already.

    Args:
        instance: The instance that was solved.
        answer: A tour, None for no tour, or an object with a ``tour``, such as a `Result`. Its
            ``value``, ``lower_bound`` and ``status`` are checked too, where it has them.
        objective: What the value, the bound and the optimum measure.
        require: ``"sound"``: all that the answer says is true. ``"complete"``: it also has a
            tour whenever there is one. ``"optimal"``: that tour is also a best one.
    """
    require_known(require)
    require_objective(objective)
    if len(instance) <= BRUTE_FORCE_NODES:
        return judge(instance, answer, objective, require, brute_force(instance, objective))[0]
    problems, value = judge(instance, answer, objective, require, None)
    if value is not None:  # The answer's own tour may refute what it says of every tour.
        own = Optimum(tuple(getattr(answer, "tour", ())), value, math.nan)
        problems = tuple(_false_claims(instance, answer, value, require, own))
    if not problems and (claim := _claim_about_every_tour(answer, value, require)):
        raise InstanceError(
            f"checking {claim} takes brute force, which takes at most {BRUTE_FORCE_NODES} nodes, "
            f"not {len(instance)}; a tour alone is checked at any size"
        )
    return problems


def _claim_about_every_tour(answer: object, value: float | None, require: str) -> str | None:
    status, bound = getattr(answer, "status", None), getattr(answer, "lower_bound", None)
    if value == 0:  # No value is negative, so this one is the optimum.
        return None
    if require == "optimal" or (require == "complete" and value is None):
        return f"require={require!r}"
    if status in ("optimal", "infeasible"):
        return f"the status {status}"
    return "the lower bound" if bound is not None and bound > 0 else None


def judge(
    instance: "Instance",
    answer: object,
    objective: Objective,
    require: str,
    optimum: Optimum | None,
) -> tuple[tuple[str, ...], float | None]:
    """The answer's faults, and the true value of its tour if it has a feasible one."""
    tour: Any = getattr(answer, "tour", answer)
    if tour is None:
        return tuple(_false_claims(instance, answer, None, require, optimum)), None
    if not isinstance(tour, Iterable):
        return (f"{tour!r} is not a tour",), None
    check = check_tour(instance, tour)
    if not check.feasible:
        return check.problems, None
    value = check.value(objective)
    return tuple(_false_claims(instance, answer, value, require, optimum)), value


def _false_claims(
    instance: "Instance", answer: object, value: float | None, require: str, optimum: Optimum | None
) -> Iterator[str]:
    status, claimed, bound = (
        getattr(answer, name, None) for name in ("status", "value", "lower_bound")
    )
    if status not in _STATUSES:
        yield f"the status {status!r} is none of {', '.join(map(str, _STATUSES[1:]))}"
    if value is None and status in ("optimal", "feasible"):
        yield f"the status is {status}, but there is no tour"
    if value is not None and claimed is not None and not agree(instance, claimed, value):
        yield f"the value is given as {claimed}, but the tour's is {value}"
    if optimum is None:
        return
    witness = f"{optimum.tour} has the value {optimum.value}"
    if bound is not None and not (bound <= optimum.value or agree(instance, bound, optimum.value)):
        yield f"the lower bound is {bound}, but {witness}"
    if status == "infeasible":
        yield f"the status is infeasible, but {optimum.tour} is feasible"
    elif value is None:
        if require != "sound":
            yield f"no tour was found, but {optimum.tour} is feasible"
    elif "optimal" in (status, require) and is_worse(instance, value, optimum.value):
        yield f"the tour's value {value} is not optimal: {witness}"


def agree(instance: "Instance", claimed: float, true: float) -> bool:
    """Whether a claimed value is the true one, but for rounding. Feasibility has no allowance."""
    return claimed == true or Rules(instance).numbers.agree(claimed, true, len(instance))


def is_worse(instance: "Instance", value: float, optimum: float) -> bool:
    """Whether a tour's true value is above the optimum, by more than rounding can hide."""
    if value <= optimum:
        return False
    numbers = Rules(instance).numbers
    return numbers.are_exact or not numbers.agree(value, optimum, len(instance))
