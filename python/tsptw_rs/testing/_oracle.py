"""Find out what the optimum is: by brute force where that is possible, and else from the solver.

Only a tour that the kit's own code has checked ever counts against a heuristic. The solver's bound
is used only to confirm a claim, so a fault in the solver cannot fail a correct heuristic.
"""

import math
import warnings
from collections.abc import Iterator
from typing import Literal, NamedTuple

from tsptw_rs._errors import InstanceError
from tsptw_rs.testing._cases import Case, Checked, agrees, is_worse
from tsptw_rs.testing._claims import read_claims

# Most claims are settled by a short solve, so the work limit is divided by each of these in turn.
_WORK_DIVISORS = (64, 8, 1)


class Knowledge(NamedTuple):
    """What is known of the optimum: it lies between ``bound`` and the value of ``best``."""

    best: Checked | None  # the best feasible solution known
    bound: float = 0.0  # no value is negative
    proof: Literal["brute_force", "solver"] | None = (
        None  # that ``best`` is optimal, or none exists
    )


def consult(case: Case, own: Checked | None, work_limit: int) -> Iterator[Knowledge]:
    """More and more knowledge, each step at a higher cost. ``own`` is the heuristic's solution.

    The first step costs nothing. The last is a proof, unless the work runs out.
    """
    yield Knowledge(own)
    if case.suits_brute_force:
        best = case.brute_force()
        yield Knowledge(best, best.value if best else math.inf, "brute_force")
        return
    known = Knowledge(own)
    for divisor in _WORK_DIVISORS:
        try:
            answer = case.solve(max(work_limit // divisor, 1))
        except InstanceError:  # The instance is beyond one of the solver's stated limits.
            return
        if (learnt := _learn(case, known, answer)) is None:
            warnings.warn(
                "the solver's answer failed the testing kit's own check, so it was not used as an "
                "oracle; very large numbers can make the solver round more coarsely than the kit",
                RuntimeWarning,
                stacklevel=1,
            )
            return
        yield (known := learnt)
        if known.proof:
            return


def _learn(case: Case, known: Knowledge, answer: object) -> Knowledge | None:
    """Add the solver's answer to what is known. None if the kit's own checks contradict it."""
    claims = read_claims(answer, case.key)
    best, bound = known.best, max(known.bound, claims.bound.number if claims.bound else 0)
    if claims.solution is not None:
        found = case.check(claims.solution)
        if found.problems or not (claims.value and agrees(case, claims.value, found.value)):
            return None
        if best is None or found.value < best.value:
            best = found
        if claims.status == "optimal":
            bound = found.value
    if best is None:
        return Knowledge(None, bound, "solver" if claims.status == "infeasible" else None)
    if is_worse(case, bound, best.value):
        return None
    return Knowledge(best, bound, None if is_worse(case, best.value, bound) else "solver")
