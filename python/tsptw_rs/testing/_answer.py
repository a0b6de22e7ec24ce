"""Check a heuristic's answer to one instance against brute force."""

import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Literal, get_args

from tsptw_rs._errors import OptionError
from tsptw_rs.testing._brute_force import Optimum, brute_force
from tsptw_rs.testing._checker import check_tour
from tsptw_rs.testing._rules import DECIMALS

if TYPE_CHECKING:
    from tsptw_rs._model.instance import Instance

Requirement = Literal["sound", "complete", "optimal"]

# A claimed value may be a float sum. Feasibility gets no such allowance.
_RELATIVE_ERROR = 1e-12
_STATUSES = (None, "optimal", "feasible", "infeasible", "unknown")


def require_known(require: str) -> None:
    if require not in (known := get_args(Requirement)):
        raise OptionError(f"require must be one of {', '.join(known)}, not {require!r}")


def check_answer(
    instance: "Instance",
    answer: object,
    *,
    objective: str = "travel",
    require: Requirement = "sound",
) -> tuple[str, ...]:
    """What is wrong with an answer to an instance of up to ten nodes; empty if nothing is.

    Args:
        instance: The instance that was solved.
        answer: A tour, None for no tour, or an object with a ``tour``, such as a `Result`. Its
            ``value``, ``lower_bound`` and ``status`` are checked too, where it has them.
        objective: What the value, the bound and the optimum measure.
        require: ``"sound"``: all that the answer says is true. ``"complete"``: it also has a
            tour whenever there is one. ``"optimal"``: that tour is also a best one.
    """
    require_known(require)
    return judge(instance, answer, objective, require, brute_force(instance, objective))[0]


def judge(
    instance: "Instance", answer: object, objective: str, require: str, optimum: Optimum | None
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
    value: float = getattr(check, objective)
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
    if value is not None and claimed is not None and not _agree(instance, claimed, value):
        yield f"the value is given as {claimed}, but the tour's is {value}"
    if optimum is None:
        return
    witness = f"{optimum.tour} has the value {optimum.value}"
    if bound is not None and not (bound <= optimum.value or _agree(instance, bound, optimum.value)):
        yield f"the lower bound is {bound}, but {witness}"
    if status == "infeasible":
        yield f"the status is infeasible, but {optimum.tour} is feasible"
    elif value is None:
        if require != "sound":
            yield f"no tour was found, but {optimum.tour} is feasible"
    elif value > optimum.value and (status == "optimal" or require == "optimal"):
        yield f"the tour's value {value} is not optimal: {witness}"


def _agree(instance: "Instance", claimed: float, true: float) -> bool:
    arrays = (instance.travel_times, instance.time_windows, instance.service_times, instance.costs)
    numbers = (float(number) for array in arrays if array is not None for number in array.flat)
    # A heuristic may have summed the digits that the checker rounds away.
    rounded = any(abs(round(number, DECIMALS) - number) > 0 for number in numbers)
    allowance = (len(instance) + 1) / 10**DECIMALS if rounded else _RELATIVE_ERROR
    return math.isclose(claimed, true, rel_tol=_RELATIVE_ERROR, abs_tol=allowance)
