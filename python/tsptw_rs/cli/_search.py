"""The flags of `solve`."""

from argparse import ArgumentParser, Namespace

from tsptw_rs._checks import LEAVES, METHODS, OBJECTIVES
from tsptw_rs._solving.config import LagrangeanConfig
from tsptw_rs._solving.options import Options
from tsptw_rs._solving.solve import options_from, solve
from tsptw_rs.cli import _day, _values

LEAVE_HELP = f"when to set off: {', '.join(LEAVES)} (default: earliest, or latest under duration)"
_SEARCH: _values.Flags = {
    "objective": ("NAME", str, f"what to minimise: {', '.join(OBJECTIVES)} (default: {{}})"),
    "leave": ("WHEN", str, LEAVE_HELP),
    "method": ("NAME", str, f"{' or '.join(METHODS)} (default: {{}})"),
    "time_limit": ("SECONDS", _values.seconds, "for each file, or 'none' (default: {:g})"),
    "stall_limit": ("SECONDS", _values.seconds, "stop after so long without a better tour"),
    "work_limit": ("N", _values.whole, "a limit that gives the same answer on every run"),
    "gap": ("SHARE", _values.share, "stop once this gap is certified, such as 0.01 or 1%%"),
    "memory_limit": ("SIZE", _values.size, "for each search, such as 200MB (default: 1GiB)"),
    "seed": ("N", _values.whole, "fixes the random choices (default: {})"),
    "threads": ("N", _values.whole, "for each file (default: {})"),
}
FLEET: _values.Flags = {
    **{name: _SEARCH[name] for name in ("work_limit", "gap", "memory_limit", "seed")},
    "leave": ("WHEN", str, f"when to set off: {', '.join(LEAVES)} (default: earliest)"),
    "method": ("NAME", str, "auto or cluster_first (default: {})"),
    "time_limit": ("SECONDS", _values.seconds, "or 'none' (default: {:g})"),
    "threads": ("N", _values.whole, "to search with (default: {})"),
}
_LAGRANGEAN: _values.Flags = {
    "step_rule": ("NAME", str, "polyak or geometric (default: {})"),
    "rho": ("X", _values.number, "shrinks the step when the bound stalls (default: {})"),
    "zeta": ("X", _values.number, "try for a tour under this squared subgradient norm"),
    "iterations": ("N", _values.whole, "the most subgradient steps (default: {})"),
}


def add_arguments(parser: ArgumentParser) -> None:
    """Add a flag for each option of `solve` that is a plain value."""
    search = parser.add_argument_group("search")
    _values.add_flags(search.add_argument, _SEARCH, solve.__kwdefaults__)
    loop = parser.add_argument_group("subgradient loop")
    _values.add_flags(loop.add_argument, _LAGRANGEAN, vars(LagrangeanConfig()))


def add_fleet_arguments(parser: ArgumentParser) -> None:
    """Add a flag for each option of `solve_fleet` that is a plain value."""
    _values.add_flags(parser.add_argument_group("search").add_argument, FLEET, solve.__kwdefaults__)


def options(arguments: Namespace) -> Options:
    """The checked options that the flags give."""
    lagrangean = LagrangeanConfig(**_values.given(arguments, _LAGRANGEAN))
    given = _values.given(arguments, _SEARCH) | _day.objective(arguments)
    return options_from({**given, "lagrangean": lagrangean})
