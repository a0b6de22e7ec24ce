"""The settings of the Lagrangean method."""

from typing import Literal, Never

from tsptw_rs import _checks
from tsptw_rs._errors import OptionError
from tsptw_rs._record import Record

_MAX_ITERATIONS = 2**32 - 1


class LagrangeanConfig(Record):
    """The settings of the subgradient loop.

    Attributes:
        step_rule: ``"polyak"`` or ``"geometric"``.
        rho: The factor, between 0 and 1, that shrinks the step when the bound stops rising.
        zeta: A tour is built from the 1-tree when the squared norm of the subgradient is under
            this. None means half the number of nodes.
        iterations: The most subgradient steps to take.
    """

    step_rule: Literal["polyak", "geometric"]
    rho: float
    zeta: float | None
    iterations: int

    def __init__(
        self,
        step_rule: Literal["polyak", "geometric"] = "polyak",
        rho: float = 0.5,
        zeta: float | None = None,
        iterations: int = 1500,
        **unknown: Never,
    ) -> None:
        if unknown:
            raise _checks.unknown_option(unknown, LagrangeanConfig)
        rho = _checks.real("rho", rho, 0, 1)
        if rho in (0, 1):
            raise OptionError(f"rho must be strictly between 0 and 1, not {rho:g}")
        self.__dict__.update(
            step_rule=_checks.choice("step_rule", step_rule, ("polyak", "geometric")),
            rho=rho,
            zeta=None if zeta is None else _checks.real("zeta", zeta, 0),
            iterations=_checks.whole("iterations", iterations, 1, _MAX_ITERATIONS),
        )
