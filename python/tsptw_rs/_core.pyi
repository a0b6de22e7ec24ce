"""The Rust core. Private: everything here may change between releases.

Nodes are the caller's indices and numbers are in the caller's units. A tour lists both ends;
on an open route it ends at the last stop. Arrays are C-contiguous float64.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

from tsptw_rs._fleet.kinds import Kind, Roads
from tsptw_rs._instance.day import CoreDay
from tsptw_rs._solving.options import Options

__version__: str
MAX_NODES: int

class CoreInputError(ValueError):
    """``args`` is ``(template, nodes)``; ``{0}``, ``{1}``... stand for the nodes' labels."""

def parse_numbers(text: str) -> NDArray[np.float64] | None:
    """The numbers between ASCII white space, or None if a word is not one."""

def shortened_once(distances: NDArray[np.float64]) -> NDArray[np.float64]:
    """The Dumas pass over a symmetric matrix of whole numbers. The rows come back end to end."""

def widen(arrays: Sequence[NDArray[np.float64]], sizes: Sequence[int]) -> None:
    """Rewrite and freeze those arrays of one kind that came from floats of fewer than 8 bytes."""

@type_check_only
class RawSchedule(TypedDict):
    # Packed floats on the caller's clock: for each position of the tour, the arrival, wait, start,
    # departure and lateness.
    timings: bytes
    travel: float  # the objective: costs if given, else travel times
    travel_time: float
    service: float
    waiting: float
    total_lateness: float
    makespan: float
    duration: float  # with the best departure, whichever departure the timings show
    forbidden_arcs: list[tuple[int, int]]  # times from such an arc onwards are inf
    broken_precedences: list[tuple[int, int]]
    feasible: bool
    # Only for a true day. Lists by position end at a forbidden arc, and may hold an open end.
    waits: list[float]
    windows: list[int]  # which of its windows each position uses
    late_costs: list[float]
    loads: list[list[float]]  # for each dimension, on leaving each position
    breaks: list[tuple[float, float, int]]  # start, end, and the position that it comes before
    skip_cost: float
    late_cost: float
    penalty: float
    overloads: list[int]  # positions
    broken_shipments: list[tuple[int, int]]

@type_check_only
class RawResult(TypedDict):
    status: str  # optimal | feasible | infeasible | unknown
    tour: list[int] | None
    schedule: RawSchedule | None  # of the tour, if the problem is plain
    value: float | None
    lower_bound: float  # inf when infeasible
    stop_reason: str  # as in Stats
    iterations: int  # subgradient steps plus local-search rounds
    work: int
    history: list[tuple[float, float | None, float]]  # seconds, value, lower bound
    closest: list[int] | None  # the least-late tour, when there is no feasible one
    conflict: list[int] | None  # when infeasible; empty if start to end alone is impossible
    conflict_minimal: bool
    may_be_rounding: bool  # that alone may have made it infeasible

@final
class Answer:
    """It holds no matrix."""

    def whole(self) -> RawResult: ...

# The status, the tour, the value and the lower bound, which every caller reads, and then it all.
Headline: TypeAlias = tuple[str, tuple[int, ...] | None, float | None, float, Answer]

@type_check_only
class RawOneTree(TypedDict):
    arcs: list[tuple[int, int]]
    bound: float  # of the unrepaired tree, even when `arcs` is the repaired one
    earliness: list[float]  # per node; zeros unless repaired

@final
class Problem:
    """Checks every value (NaN, sign, window order, overflow, precedences) and scales it."""

    def __new__(
        cls,
        travel_times: NDArray[np.float64],  # (n, n)
        time_windows: NDArray[np.float64],  # (n, 2); -inf opens and inf closes without limit
        service_times: NDArray[np.float64],  # (n,)
        costs: NDArray[np.float64] | None,
        start: int,
        end: int | None,  # `start` for a round trip, None for an open route
        precedences: Sequence[tuple[int, int]],
        day: CoreDay | None,  # with one, `time_windows` is not read
    ) -> Problem: ...
    @property
    def resolution(self) -> float: ...
    @property
    def cost_resolution(self) -> float: ...
    @property
    def warning(self) -> CoreInputError | None: ...  # that rounding is coarse
    @property
    def rounding(self) -> tuple[float, list[float]]: ...  # the steps of times and loads; 0 if exact
    def refusal(self, objective: str) -> CoreInputError | None: ...  # too coarse to solve
    # `leave` is earliest | just_in_time | latest.
    def schedule(self, tour: Sequence[int], leave: str, objective: str) -> RawSchedule: ...
    # The tour in which each stop that `path` lacks is least late, and then adds least travel.
    # On a true day, only the required ones are put in.
    def complete(self, path: Sequence[int]) -> list[int]: ...
    def solve(
        self,
        options: Options,  # of which it reads the plain values and `lagrangean`
        seconds_spent: float,  # of the time limit
        initial_tour: Sequence[int] | None,  # it may lack stops
        watchers: tuple[
            # Called on the calling thread with seconds, value, lower bound and the best tour.
            Callable[[float, float | None, float, list[int] | None], object] | None,
            # Called after each stage with turn, stage, work, seconds, value, bound and arcs left.
            Callable[[int, str, int, float, float | None, float, int], object] | None,
            Callable[[], bool] | None,  # whether it is cancelled
            bool,  # check signals; true on the main thread only, as it takes the GIL now and then
        ],
    ) -> Headline: ...
    # Paths are feasible and start at `start`; the end is listed only once they are complete.
    def nearest_feasible_neighbour(self, objective: str) -> list[int]: ...
    def insertion(self, path: Sequence[int], rule: str) -> list[int]: ...  # cheapest | waiting
    def one_tree(
        self, u: Sequence[float], v: Sequence[float], w: Sequence[float], repair: bool
    ) -> RawOneTree | None: ...  # None: the arcs that the windows allow hold no 1-tree
    # For tests. Tightened windows per node and the arcs kept, or None if there is no tour.
    def preprocess(self) -> tuple[list[tuple[float, float]], list[tuple[int, int]]] | None: ...

@final
class Queue:
    """Hands out the items of one batch, in order, to the threads that call `solve`."""

    @property
    def taken(self) -> int: ...  # how many have been handed out
    def cancel(self) -> None: ...
    # Solves those of `items`, which begin at the index `first`, that no other thread takes. It
    # takes no new one after so many seconds. Each answer has its index and the seconds it took.
    def solve(
        self,
        first: int,  # at most `taken`
        items: Sequence[tuple[Problem, Sequence[int] | None]],  # each with its warm start
        options: Options,
        seconds: float,
    ) -> list[tuple[int, float, Headline | Exception]]: ...

@type_check_only
class RawPlan(RawResult):
    routes: list[tuple[int, list[int]]]  # the kind and the calls; partial if there is no value
    # Each stop left out, with skills | capacity | time | room, or the name of a limit.
    reasons: list[tuple[int, str]]
    parts: list[float]  # the price of the routes' travel, of their time, and their fixed costs
    skip_cost: float

@final
class FleetProblem:
    """Takes nodes that `Problem` has checked. A route lists each stop at most once.

    It lists neither end, but the vehicle's start stands for each reload.
    """

    def __new__(
        cls,
        shared: Roads,
        service_times: NDArray[np.float64],
        precedences: Sequence[tuple[int, int]],
        day: CoreDay,  # its capacity only gives the number of dimensions
        depots: Sequence[int],
        kinds: Sequence[Kind],
        own_roads: Sequence[Roads],
        distances: NDArray[np.float64] | None,
    ) -> FleetProblem: ...
    @property
    def warning(self) -> CoreInputError | None: ...
    @property
    def refusal(self) -> CoreInputError | None: ...
    @property
    def rounding(self) -> tuple[float, list[float]]: ...  # the steps of times and loads; 0 if exact
    def schedule(self, route: tuple[int, Sequence[int]], rule: str) -> RawSchedule: ...
    def solve(
        self,
        *,
        method: str,
        time_limit: float | None,
        stall_limit: float | None,
        work_limit: int | None,
        gap: float,
        memory_limit: int,
        seed: int,
        threads: int,
        initial: Sequence[tuple[int, Sequence[int]]],
        # As for `Problem`, but the list holds every tour, each after the number of nodes.
        on_progress: Callable[[float, float | None, float, list[int] | None], object] | None,
        is_cancelled: Callable[[], bool] | None,
        check_signals: bool,
    ) -> RawPlan: ...
