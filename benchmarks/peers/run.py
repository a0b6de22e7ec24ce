"""One run of a peer, in a worker: its model is built off the clock, and its search is timed."""

import importlib
import importlib.util
import time
from collections.abc import Callable
from typing import Any

import tsptw_rs as tw
from benchmarks import BenchmarkError
from benchmarks.panels.case import Case
from benchmarks.peers import FEATURES, PEERS
from benchmarks.peers.model import integer_model
from benchmarks.runs.record import Run, Setting
from benchmarks.runs.worker import OverrunError, Worker

BUILD_SECONDS = 120.0
# A peer that answers late keeps its solution, unless it is this late.
GRACE_SECONDS = 10.0

# In the worker, the search that has been built and not yet run. It returns fields of a Run.
_searches: list[Callable[[], dict[str, Any]]] = []


def require(solver: str) -> None:
    """Refuse a peer that is not installed."""
    if solver in PEERS and importlib.util.find_spec(package := PEERS[solver][1]) is None:
        raise BenchmarkError(f'{package} is not installed: run pip install ".[bench]"')


def run_peer(worker: Worker, case: Case, setting: Setting) -> Run:
    """The peer's unchecked answer. A peer that has to be ended has no solution."""
    assert setting.limit is not None
    longest = setting.limit + GRACE_SECONDS
    try:
        worker.call(_build, PEERS[setting.solver][0], case, setting, wait=BUILD_SECONDS)
        return Run(case, setting, **worker.call(_search, wait=longest))
    except BenchmarkError as error:
        return Run(case, setting, refusal=str(error))
    except OverrunError as error:
        return Run(case, setting, longest, note=str(error))


def _build(module: str, case: Case, setting: Setting) -> None:
    if case.fleet:
        if setting.solver != "pyvrp":
            raise BenchmarkError("of the peers, only pyvrp is modelled for fleets")
        prepare = importlib.import_module("benchmarks.peers.fleet_search").prepare
        _searches.append(prepare(case.fleet, setting.limit, setting.seed))
        return
    try:
        instance = case.load()
    except tw.InputError as error:
        raise BenchmarkError(str(error)) from None
    model = integer_model(instance, setting.objective)
    if lacking := sorted(model.features - FEATURES.get(setting.solver, set())):
        raise BenchmarkError(f"{setting.solver} is not modelled for {', '.join(lacking)}")
    search = importlib.import_module(module).prepare(model, setting.limit, setting.seed)
    end = [] if instance.open_route else [0]

    def answer() -> dict[str, Any]:
        stops, proved = search()
        return {} if stops is None else {"solution": (0, *stops, *end), "proved": proved}

    _searches.append(answer)


def _search() -> dict[str, Any]:
    # The search is freed before the reply, or that would compete with whatever is timed next.
    search = _searches.pop()
    began = time.perf_counter()
    return search() | {"seconds": time.perf_counter() - began}
