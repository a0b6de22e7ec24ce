"""Solving one fleet."""

import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import groupby
from time import perf_counter
from typing import Any, Literal, Never, TypeAlias, get_args

from tsptw_rs import _checks
from tsptw_rs._checks import Leave, Node
from tsptw_rs._containers import unwrapped
from tsptw_rs._errors import InstanceError, OptionError
from tsptw_rs._fleet import routes
from tsptw_rs._fleet.fleet import Fleet, require_fleet
from tsptw_rs._fleet.names import Member
from tsptw_rs._fleet.plan import Plan, PlanProgress
from tsptw_rs._solving import solve as single
from tsptw_rs._solving.conflict import rounding_note
from tsptw_rs._solving.options import Options, Signal
from tsptw_rs._solving.result import Stats, Status
from tsptw_rs._text import brief, label

Method: TypeAlias = Literal["auto", "cluster_first"]
Start: TypeAlias = Plan | Iterable[Iterable[Node]] | None


def solve_fleet(
    fleet: Fleet,
    *,
    method: Method = "auto",
    time_limit: float | None = 10.0,
    stall_limit: float | None = None,
    work_limit: int | None = None,
    gap: float = 0.0,
    memory_limit: int = 2**30,
    seed: int = 0,
    threads: int = 1,
    initial_plan: Start = None,
    on_progress: Callable[[PlanProgress], object] | None = None,
    cancel: Signal | None = None,
    leave: Leave | None = None,
    **unknown: Never,
) -> Plan:
    """Find the best plan and a lower bound, stopping at a proof or at the first limit reached.

    The limits, ``seed``, ``threads``, the callbacks and ``leave`` are those of `solve`.

    Args:
        method: ``"auto"``, or ``"cluster_first"`` for clusters solved as single routes.
        initial_plan: A `Plan` to start from, or a tour for each vehicle in turn. A feasible one
            is never made worse. If it breaks a rule, stops are removed until it is feasible, and
            then inserted again.

    Raises:
        OptionError: An option is unknown or invalid.

    Example:
        >>> import tsptw_rs as tw
        >>> day = tw.Instance.from_coordinates([(0, 0), (0, 3), (4, 0)], deliveries=[0, 5, 5])
        >>> plan = tw.solve_fleet(tw.Fleet(day, [tw.Vehicle(count=2, capacity=8)]), time_limit=5)
        >>> print(plan.status, plan.value, sorted(route.tour for route in plan.routes))
        optimal 14.0 [(0, 1, 0), (0, 2, 0)]
    """
    began = perf_counter()
    given = locals()
    options, runner = prepare({name: given[name] for name in _DEFAULTS} | unknown)
    return runner(fleet, options, began)


_DEFAULTS = solve_fleet.__kwdefaults__ or {}


def prepare(keywords: Mapping[str, Any]) -> tuple[Options, Callable[..., Plan]]:
    """The keywords of `solve_fleet` that `solve` has too, checked, and `run` with the others."""
    if unknown := [name for name in keywords if name not in _DEFAULTS]:
        raise _checks.unknown_option(unknown, solve_fleet)
    shared = {**_DEFAULTS, **keywords}
    method = _checks.choice("method", shared.pop("method"), get_args(Method))
    start = checked_start(shared.pop("initial_plan"))
    return single.options_from(shared), partial(run, method=method, start=start)


def checked_start(start: Any) -> Start:
    """An ``initial_plan``, as a plan or as lists that can be read many times."""
    if (start := unwrapped(start)) is None or isinstance(start, Plan):
        return start
    if isinstance(start, str | bytes | Mapping) or not isinstance(start, Iterable):
        raise OptionError(f"initial_plan must be a Plan or a list of tours, not {brief(start)}")
    tours = (getattr(tour, "tour", tour) for tour in start)
    return [_checks.listed_nodes("a tour of initial_plan", own, OptionError) for own in tours]


def run(
    fleet: Fleet, options: Options, began: float | None = None, *, method: str, start: Start
) -> Plan:
    """`solve_fleet` with checked options. The time limit counts from ``began``, or from now."""
    began = perf_counter() if began is None else began
    size, limit = len(require_fleet(fleet).instance), options.time_limit
    if fleet._refusal is not None:
        raise InstanceError(fleet._refusal)
    initial = [] if start is None else _initial(fleet, start)
    if limit is not None:
        limit -= perf_counter() - began  # The core keeps back time for making the schedules.
    raw = fleet._problem.solve(
        method=method,
        time_limit=limit,
        stall_limit=options.stall_limit,
        work_limit=options.work_limit,
        gap=options.gap,
        memory_limit=options.memory_limit,
        seed=options.seed,
        threads=options.threads,
        initial=initial,
        on_progress=options.on_progress and partial(_report, options.on_progress, size),
        is_cancelled=None if options.cancel is None else options.cancel.is_set,
        check_signals=threading.get_ident() == threading.main_thread().ident,
    )
    found = sorted(raw["routes"])
    driven = sorted(zip(routes.members_of(fleet, [kind for kind, _ in found]), found, strict=True))
    vehicles = tuple(vehicle for (vehicle, _), _ in driven)
    leave = options.leave or "earliest"
    schedules = tuple(routes.schedule_of(fleet, *route, leave) for _, route in driven)
    travel, time_cost, fixed_cost = raw["parts"]
    used = (fleet.vehicles[vehicle] for vehicle in vehicles)
    has_prices = any((own.travel_cost, own.time_cost) != (1, 0) for own in used)
    omissions = routes.omissions_of(fleet, raw["reasons"])
    if raw["may_be_rounding"]:
        note = rounding_note(*fleet._problem.rounding)
        omissions = tuple(replace(own, message=own.message + note) for own in omissions)
    is_complete, seconds = raw["value"] is not None, perf_counter() - began
    return Plan(
        Status(raw["status"]),
        method,
        raw["value"],
        raw["lower_bound"],
        schedules if is_complete else None,
        None if is_complete else schedules,
        Stats(seconds, raw["iterations"], raw["work"], raw["stop_reason"], raw["history"]),
        vehicles,
        tuple(fleet._names.of(*member) for member, _ in driven),
        omissions,
        fixed_cost,
        raw["skip_cost"],
        time_cost,
        travel if has_prices else None,
    )


def _initial(fleet: Fleet, start: Plan | Iterable[Iterable[Node]]) -> list[tuple[int, list[int]]]:
    """The core's kind and the calls of each route to start from. Its start is a reload."""
    size, names = len(fleet.instance), fleet.instance.names
    members: list[Member] = []
    if isinstance(start, Plan):
        tours: list[Iterable[Node]] = [route.tour for route in start._shown]
        for vehicle, name in zip(start.vehicles, start.names, strict=True):
            named = fleet._names.member(name) if fleet.assigned else None
            members.append(named if named and named.kind == vehicle else Member(vehicle))
    else:
        tours = list(start)
        for index, own in enumerate(fleet.vehicles):
            members += [
                Member(index, k + 1) for k in range(min(own.count, len(tours) - len(members)))
            ]
    if len(members) < len(tours) or any(own.kind >= len(fleet.vehicles) for own in members):
        raise OptionError("initial_plan has a route for a vehicle that the fleet lacks")
    # The last kind of a vehicle stands for those of its members that are no kind of their own.
    kinds = {Member(kind.member.kind): index for index, kind in enumerate(fleet._kinds)}
    kinds |= {kind.member: index for index, kind in enumerate(fleet._kinds)}
    initial, seen = [], set()
    for member, tour in zip(members, tours, strict=True):
        kind = fleet._kinds[index := kinds.get(member, kinds[Member(member.kind)])]
        nodes = _checks.node_indices("initial_plan", tour, size, OptionError, names)
        stops = [node for node in nodes if node not in fleet._depots]
        for stop in stops:
            if stop in seen:
                raise OptionError(f"initial_plan visits {label(stop, names)} more than once")
            seen.add(stop)
        if stops:
            calls = [node for node in nodes if node not in fleet._depots or node == kind.start]
            initial.append((index, calls if kind.reloads else stops))
    return initial


def _report(
    on_progress: Callable[[PlanProgress], object],
    separator: int,
    seconds: float,
    value: float | None,
    bound: float,
    nodes: list[int] | None,
) -> None:
    runs = groupby(nodes or (), lambda node: node != separator)
    tours = tuple(tuple(tour) for is_tour, tour in runs if is_tour)
    on_progress(PlanProgress(seconds, value, bound, None, None if nodes is None else tours))
