"""Runs a peer in a process of its own, so that libraries cannot clash and overruns can be ended."""

import importlib
import importlib.util
import multiprocessing
import time
from collections.abc import Sequence
from multiprocessing.connection import Connection
from typing import Any, cast

import tsptw_rs as tw
from benchmarks._cases import BenchmarkError, Case
from benchmarks._runs import Run, checked, progress
from benchmarks.peers import FEATURES, PEERS
from benchmarks.peers.model import Model, integer_model
from tsptw_rs.testing import check_tour

BUILD_SECONDS = 120.0
# A peer that answers late keeps its tour, unless it is this late.
GRACE_SECONDS = 10.0


class PeerError(Exception):
    """The peer gave no answer."""


class OverrunError(PeerError):
    """The peer was still at work when its time and its grace ran out."""


class PeerProcess:
    """A worker for the ``prepare`` of ``module``, started on demand and again after a failure."""

    def __init__(self, module: str, grace: float = GRACE_SECONDS) -> None:
        self._module = module
        self._grace = grace
        self._worker: tuple[multiprocessing.process.BaseProcess, Connection] | None = None

    def run(self, case: Case, limit: float, seed: int = 0, objective: str = "travel") -> Run:
        """The peer's checked answer. A failure is a run with no tour, and a note of the cause."""
        instance = case.load()
        try:
            model = integer_model(instance, objective)
        except BenchmarkError as error:
            raise BenchmarkError(f"{case.name}: {error}") from None
        try:
            answer, seconds = self._ask(model, limit, seed)
        except PeerError as error:
            self.close()
            broken = not isinstance(error, OverrunError)
            seconds = limit if broken else limit + self._grace
            return Run(case, objective, seconds, note=str(error), broken=broken)
        if answer.stops is None:
            return Run(case, objective, seconds)
        tour = (0, *answer.stops, *([] if instance.open_route else [0]))
        value = check_tour(instance, tour).value(cast(tw.Objective, objective))
        return checked(Run(case, objective, seconds, tour, value, proved=answer.proved), instance)

    def close(self) -> None:
        """End the worker."""
        if self._worker:
            process, pipe = self._worker
            process.kill()
            process.join()
            pipe.close()
            self._worker = None

    def _ask(self, model: Model, limit: float, seed: int) -> Any:
        if self._worker is None:
            context = multiprocessing.get_context("spawn")
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(self._module, theirs), daemon=True)
            process.start()
            theirs.close()
            self._worker = process, ours
        pipe = self._worker[1]
        try:
            pipe.send((model, limit, seed))
            _receive(pipe, BUILD_SECONDS, "building its model")
            return _receive(pipe, limit + self._grace, "searching")
        except (EOFError, ConnectionError):
            raise PeerError("crashed") from None


def _receive(pipe: Connection, seconds: float, activity: str) -> Any:
    if not pipe.poll(seconds):
        raise OverrunError(f"ended after {seconds:g} s of {activity}")
    message = pipe.recv()
    if isinstance(message, PeerError):
        raise message
    return message


def _serve(module: str, pipe: Connection) -> None:
    while True:
        request = pipe.recv()
        try:
            search = importlib.import_module(module).prepare(*request)
            pipe.send("built")
            began = time.perf_counter()
            answer = search()
            seconds = time.perf_counter() - began
            # Freed before the reply, or it would compete with whatever is timed next.
            del search
            pipe.send((answer, seconds))
        except Exception as error:
            pipe.send(PeerError(f"{type(error).__name__}: {error}"))


def require(name: str) -> None:
    """Refuse a peer that is not installed."""
    package = PEERS[name][1]
    if importlib.util.find_spec(package) is None:
        raise BenchmarkError(f'{package} is not installed: run pip install ".[bench]"')


def refusal(name: str, cases: Sequence[Case], objective: str) -> str | None:
    """Why the peer cannot be run on all of ``cases``, if it cannot."""
    for case in cases:
        try:
            features = integer_model(case.load(), objective).features
        except BenchmarkError as error:
            return f"{case.name}: {error}"
        if lacking := sorted(features - FEATURES.get(name, set())):
            return f"{case.name}: {name} is not modelled for {', '.join(lacking)}"
    return None


def run_peer(
    name: str, cases: Sequence[Case], limit: float, seed: int = 0, objective: str = "travel"
) -> list[Run]:
    """One peer's answers on ``cases``."""
    require(name)
    if reason := refusal(name, cases, objective):
        raise BenchmarkError(reason)
    peer = PeerProcess(f"benchmarks.peers.{PEERS[name][0]}")
    try:
        shown = progress(cases, f"{name}, {limit:g} s")
        return [peer.run(case, limit, seed, objective) for case in shown]
    finally:
        peer.close()
