"""Check all that a heuristic's answer says about one instance or one fleet."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal, NamedTuple, get_args

from tsptw_rs._checks import Objective, whole
from tsptw_rs._errors import InstanceError, OptionError
from tsptw_rs.testing._cases import Case, Checked, agrees, case_of, is_worse
from tsptw_rs.testing._claims import Claims, Figure, read_claims
from tsptw_rs.testing._oracle import Knowledge, consult
from tsptw_rs.testing._rules import require_objective

if TYPE_CHECKING:
    from tsptw_rs._fleet.fleet import Fleet
    from tsptw_rs._instance.instance import Instance

Requirement = Literal["sound", "complete", "optimal"]

_STATUSES = ("optimal", "feasible", "infeasible", "unknown")


class Verdict(NamedTuple):
    """What is wrong with an answer, and what was found out on the way."""

    problems: tuple[str, ...]
    own: Checked | None = None  # the answer's solution, if it has a feasible one
    known: Knowledge = Knowledge(None)
    open_claim: str | None = None  # a claim that was neither confirmed nor refuted


def require_known(require: str) -> None:
    if require not in (known := get_args(Requirement)):
        raise OptionError(f"require must be one of {', '.join(known)}, not {require!r}")


def check_answer(
    instance: "Instance | Fleet",
    answer: object,
    *,
    objective: Objective = "travel",
    require: Requirement = "sound",
    work_limit: int = 2_000_000_000,
) -> tuple[str, ...]:
    """A sentence for each thing that is wrong with an answer; empty if nothing is.

    The tour and its value are checked by the kit's own code. A claim about every tour, such as a
    lower bound, is checked by brute force up to ten nodes, and against the solver above that.

    Args:
        instance: The instance or the fleet that was solved.
        answer: A tour, None for no tour, a pair ``(tour, value)``, or an object or a dict with a
            ``tour``, such as a `Result`. Its ``value``, ``lower_bound`` and ``status`` are checked
            too, where it has them. For a fleet, ``routes`` take the place of the tour.
        objective: What the value, the bound and the optimum measure.
        require: ``"sound"``: all that the answer says is true. ``"complete"``: it also has a
            tour whenever there is one. ``"optimal"``: that tour is also a best one.
        work_limit: The solver's limit, as in `solve`. The default is several seconds' work.

    Raises:
        InstanceError: No fault was found, but a claim was not confirmed within ``work_limit``.
    """
    require_known(require)
    require_objective(objective)
    work_limit = whole("work_limit", work_limit, 1)
    verdict = judge(case_of(instance, objective), answer, require, work_limit)
    if verdict.open_claim and not verdict.problems:
        raise InstanceError(
            f"{verdict.open_claim} could be neither confirmed nor refuted: the solver found no "
            f"proof within work_limit={work_limit:_}, and nothing else is wrong with the answer"
        )
    return verdict.problems


def judge(
    case: Case, answer: object, require: str, work_limit: int, *, needs_optimum: bool = False
) -> Verdict:
    """Judge an answer, with no more search than its claims need.

    With ``needs_optimum``, the search goes on to a proof if the answer has no fault.
    """
    claims = read_claims(answer, case.key)
    own = None if claims.solution is None else case.check(claims.solution)
    if own and own.problems:
        return Verdict(own.problems)
    misreported = tuple(_misreported(case, claims, own))
    for known in consult(case, own, work_limit):
        refuted = tuple(_refuted(case, claims, own, require, known))
        open_claim = _open_claim(case, claims, own, require, known)
        # Brute force is quick, so it may add to the faults of an answer that is wrong already.
        is_over = refuted or (misreported and not case.suits_brute_force)
        if is_over or not (open_claim or (needs_optimum and not misreported)):
            break
    return Verdict((*misreported, *refuted), own, known, open_claim)


def _misreported(case: Case, claims: Claims, own: Checked | None) -> Iterator[str]:
    """What the answer says falsely about its own solution."""
    if claims.status not in (None, *_STATUSES):
        yield f"the status {claims.status!r} is none of {', '.join(_STATUSES)}"
    if own is None and claims.status in ("optimal", "feasible"):
        yield f"the status is {claims.status}, but there is no {case.noun}"
    if own and claims.value and not agrees(case, claims.value, own.value):
        yield f"the value is given as {claims.value.text}, but the {case.noun}'s is {own.value}"


def _refuted(
    case: Case, claims: Claims, own: Checked | None, require: str, known: Knowledge
) -> Iterator[str]:
    """The claims that the best solution known shows to be false."""
    if (best := known.best) is None:
        return
    witness = f"{best.solution} has the value {best.value}"
    if claims.bound and not _is_at_most(case, claims.bound, best.value):
        yield f"the lower bound is {claims.bound.text}, but {witness}"
    if claims.status == "infeasible":
        yield f"the status is infeasible, but {best.solution} is feasible"
    elif own is None:
        if require != "sound":
            yield f"no {case.noun} was found, but {best.solution} is feasible"
    elif "optimal" in (claims.status, require) and is_worse(case, own.value, best.value):
        yield f"the {case.noun}'s value {own.value} is not optimal: {witness}"


def _open_claim(
    case: Case, claims: Claims, own: Checked | None, require: str, known: Knowledge
) -> str | None:
    """The name of a claim about every solution that the known bound does not confirm."""
    if known.proof:
        return None
    if own is None or is_worse(case, own.value, known.bound):
        if require == "optimal" or (require == "complete" and own is None):
            return f"require={require!r}"
        if claims.status in ("optimal", "infeasible"):
            return f"the status {claims.status}"
    if claims.bound and not _is_at_most(case, claims.bound, known.bound):
        return "the lower bound"
    return None


def _is_at_most(case: Case, bound: Figure, value: float) -> bool:
    return bound.number <= value or agrees(case, bound, value)
