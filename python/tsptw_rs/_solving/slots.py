"""Which slots a new order can still have."""

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from itertools import pairwise
from time import perf_counter
from typing import Any, Never

from tsptw_rs import _checks
from tsptw_rs._checks import Node
from tsptw_rs._containers import unwrapped
from tsptw_rs._core import CoreInputError
from tsptw_rs._errors import InputError, OptionError
from tsptw_rs._instance.instance import Instance, require_instance
from tsptw_rs._instance.moments import Moment, moment
from tsptw_rs._record import Record
from tsptw_rs._solving.options import Options, Signal
from tsptw_rs._solving.result import Result, Status
from tsptw_rs._solving.solve import options_from, require_solvable, run
from tsptw_rs._text import brief, core_message, label

Slot = tuple[float, float]
Tour = tuple[int, ...]

# The first tour that a search finds settles a slot, but overstates its travel. This much work,
# about 20 ms, then goes into shortening it.
_SHORTENING_WORK = 10_000_000
# An insertion reads the whole matrix. Those within this many cells, a few milliseconds in all,
# are made without a look at the time, so that even a limit of 0 settles the easy slots.
_FREE_CELLS = 50_000
_FIRST_PART = 0.125  # of a slot's share of the time, for its first search


class Offer(Record):
    """Whether a stop can have one slot.

    Attributes:
        slot: ``(open, close)``, as numbers on the instance's clock.
        available: True with a tour, False by proof, or None if the limit came first.
        tour: A feasible tour that serves the stop in the slot, or None.
        extra_travel: That tour's travel less that of the plan without the stop, or None if
            either is missing. It is negative if the new tour is the shorter.
    """

    slot: Slot
    available: bool | None
    tour: Tour | None
    extra_travel: float | None


def offer_slots(
    instance: Instance,
    stop: Node,
    slots: Iterable[Iterable[Moment | None]],
    tour: Iterable[Node] | None = None,
    time_limit: float | None = 1.0,
    *,
    memory_limit: int = 2**30,
    cancel: Signal | None = None,
    **unknown: Never,
) -> list[Offer]:
    """Try each slot as the window of ``stop``, and return an `Offer` for each, in order.

    Every slot is first tried by inserting the stop into the plan. Those that fail share the rest
    of the time equally, for a search that may reorder the whole day.

    Args:
        instance: The day, with the stop in it. The stop's own window is set aside.
        stop: An index or a name.
        slots: ``(open, close)`` pairs. None is no limit on that side.
        tour: The current plan, which need not hold the stop. By default one is made first.
        time_limit: Seconds for the whole call, or None to settle every slot.
        memory_limit: As for `solve`.
        cancel: A ``threading.Event``. Once it is set, the slots still open are left as None.

    Raises:
        InputError: The stop, a slot, the plan or an option is invalid.

    Example:
        >>> import tsptw_rs as tw
        >>> day = tw.Instance([[0, 4, 6], [4, 0, 3], [6, 3, 0]], [(0, 60), (10, 20), None])
        >>> offers = tw.offer_slots(day, 2, [(0, 5), (5, 10)], tour=[0, 1, 0])
        >>> [(offer.available, offer.extra_travel) for offer in offers]
        [(False, None), (True, 5.0)]
    """
    began = perf_counter()
    if unknown:
        raise _checks.unknown_option(unknown, offer_slots)
    size, names = len(require_instance(instance)), instance.names
    node = _checks.node_index("stop", stop, size, InputError, names)
    if node in (instance.start, instance.end):
        raise InputError(f"{label(node, names)} starts or ends the route, so it cannot take a slot")
    windows = _windows(slots, instance)
    given = {"time_limit": time_limit, "memory_limit": memory_limit, "cancel": cancel}
    limits = _Limits(options_from(given), began)
    plan: Tour | None
    if tour is not None:
        plan = _given_plan(instance, node, tour)
    else:
        plan = _new_plan(instance, node, limits) if windows else None

    settled: dict[Slot, Tour | None] = {}  # None is a proof that there is no tour
    waiting = list(dict.fromkeys(windows))
    if plan is not None:
        for count, slot in enumerate(waiting):
            if count * size**2 > _FREE_CELLS and limits.are_reached():
                break
            if found := _inserted(_with_slot(instance, node, slot), plan):
                settled[slot] = found
    # A failed insertion proves nothing: the other stops may fit in another order.
    waiting = [slot for slot in waiting if slot not in settled]
    settled |= _searched(instance, node, waiting, plan, limits)

    offers = []
    for slot in windows:
        found = settled.get(slot)
        extra = None if found is None or plan is None else _extra_travel(instance, found, plan)
        offers.append(Offer(slot, found is not None if slot in settled else None, found, extra))
    return offers


class _Limits:
    """One call's limits, which its searches share."""

    def __init__(self, options: Options, began: float) -> None:
        self._options = options
        self._deadline = began + (math.inf if options.time_limit is None else options.time_limit)

    def are_reached(self) -> bool:
        cancel = self._options.cancel
        return perf_counter() >= self._deadline or (cancel is not None and cancel.is_set())

    def share(self, ways: int) -> float:
        """The seconds that are left, split so many ways."""
        return max(self._deadline - perf_counter(), 0.0) / ways

    def search(self, day: Instance, plan: Tour | None, seconds: float, seed: int = 0) -> Result:
        """Look for any tour or a proof that there is none, and briefly shorten a tour."""
        began = perf_counter()
        limit = None if seconds == math.inf else seconds
        options = self._options._replace(time_limit=limit, seed=seed)
        first = run(day, options._replace(initial_tour=plan, gap=1.0), began)
        if first.status != Status.FEASIBLE:
            return first
        options = options._replace(initial_tour=first.tour, work_limit=_SHORTENING_WORK)
        return run(day, options, began)


def _windows(slots: object, instance: Instance) -> list[Slot]:
    slots = unwrapped(slots)
    if isinstance(slots, str | bytes | Mapping | Set) or not isinstance(slots, Iterable):
        raise OptionError(f"slots must list (open, close) pairs, not be {brief(slots)}")
    windows = []
    for index, slot in enumerate(map(unwrapped, slots)):
        name = f"slots[{index}]"
        is_listed = isinstance(slot, Iterable) and not isinstance(slot, str | bytes | Mapping | Set)
        if not is_listed or len(pair := tuple(slot)) != 2:
            raise OptionError(f"{name} must be a pair (open, close), not {brief(slot)}")
        first, last = map(unwrapped, pair)
        has_opening = first is not None and not (_checks.is_real(first) and first < 0)
        opens = moment(f"the opening of {name}", first, instance) if has_opening else -math.inf
        closes = math.inf if last is None else moment(f"the close of {name}", last, instance)
        if opens == math.inf:
            raise OptionError(f"{name} never opens")
        if closes < opens:
            raise OptionError(f"{name} closes ({last}) before it opens ({first})")
        windows.append((opens, closes))
    return windows


def _given_plan(instance: Instance, stop: int, tour: object) -> Tour:
    """The caller's plan, with every stop that must be served but ``stop``."""
    path = _checks.node_indices("tour", tour, len(instance), InputError, instance.names)
    try:
        return tuple(node for node in instance._problem.complete(path) if node != stop)
    except CoreInputError as error:
        raise InputError(core_message(error, instance.names)) from None


def _new_plan(instance: Instance, stop: int, limits: _Limits) -> Tour | None:
    """A feasible plan for the other stops, if half the time finds one."""
    ends = (instance.start, instance.end)
    others = [node for node in range(len(instance)) if node != stop and node not in ends]
    tour = limits.search(instance.subset(others), None, limits.share(2)).tour
    old = [instance.start, *others, *([] if instance.end is None else [instance.end])]
    return None if tour is None else tuple(old[node] for node in tour)


def _with_slot(instance: Instance, stop: int, slot: Slot) -> Instance:
    """The day on which ``stop`` must be served, and on time, in ``slot``."""
    windows = instance.time_windows.copy()
    windows[stop] = slot
    changes: dict[str, Any] = {"time_windows": windows}
    for key in ("skip_penalty", "late_penalty"):
        if key in instance._features:
            changes[key] = getattr(instance, key).copy()
            changes[key][stop] = math.inf
    day = replace(instance, **changes)
    require_solvable(day, "travel")
    return day


def _inserted(day: Instance, plan: Tour) -> Tour | None:
    tour = tuple(day._problem.complete(plan))
    return tour if day._problem.schedule(tour, "earliest", "travel")["feasible"] else None


def _searched(
    instance: Instance, stop: int, slots: Sequence[Slot], plan: Tour | None, limits: _Limits
) -> dict[Slot, Tour | None]:
    """The slots that a search settles. Time that one does not need passes to the others."""
    settled: dict[Slot, Tour | None] = {}
    attempt = 0
    while waiting := [slot for slot in slots if slot not in settled]:
        # A search starts afresh. Short first ones clear the easy slots, so that a hard slot at the
        # head of the list gets their time too, and in one piece.
        part = _FIRST_PART if attempt == 0 and len(waiting) > 1 else 1
        for done, slot in enumerate(waiting):
            if limits.are_reached():
                return settled
            day = _with_slot(instance, stop, slot)
            result = limits.search(day, plan, part * limits.share(len(waiting) - done), attempt)
            if result.status != Status.UNKNOWN:
                settled[slot] = result.tour
        attempt += 1
    return settled


def _extra_travel(instance: Instance, tour: Tour, plan: Tour) -> float | None:
    costs = instance.travel_times if instance.costs is None else instance.costs
    new, old = set(pairwise(tour)), set(pairwise(plan))
    extra = math.fsum(
        [*(costs[arc] for arc in new - old), *(-costs[a, b] for a, b in old - new if a != b)]
    )
    steps = round(1 / instance.cost_resolution)  # in 1
    return round(extra * steps) / steps if math.isfinite(extra) else None
