"""Twelve slots for a new order on each road day of 40 stops."""

import statistics
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

import tsptw_rs as tw
from benchmarks import BenchmarkError
from benchmarks.checks.suite import Suite
from benchmarks.panels import select
from benchmarks.report.markdown import elapsed
from benchmarks.report.publish import Row
from tsptw_rs.testing import check_tour

SLOTS = 12
FULL_SOLVE_SECONDS = 10.0


def slots(suite: Suite) -> Iterator[Row]:
    """The new order is the day's last stop, and the slots divide the depot's hours equally."""
    inserted: list[float] = []
    calls: list[float] = []
    answers, verdicts = Counter[bool | None](), Counter[str]()
    for case in select("road"):
        if "_40_" not in case.name:
            continue
        day = case.load()
        stop = len(day) - 1
        plan = tw.solve(day.subset(range(stop)), work_limit=10**8).tour
        if plan is None:
            raise BenchmarkError(f"no plan was found for {case.name}")
        opens, closes = day.time_windows[day.start]
        edges = np.linspace(opens, closes, SLOTS + 1).round().tolist()
        windows = list(pairwise(edges))

        # With no time there is no search. Each slot has a call of its own, and bears its cost.
        for window in windows:
            seconds = []
            for _ in range(21 * suite.args.repeat):
                began = time.perf_counter()
                [offer] = tw.offer_slots(day, stop, [window], plan, time_limit=0)
                seconds.append(time.perf_counter() - began)
            if offer.available:
                inserted.append(statistics.median(seconds))

        began = time.perf_counter()
        offers = tw.offer_slots(day, stop, windows, plan)
        calls.append(time.perf_counter() - began)
        answers.update(offer.available for offer in offers)
        verdicts.update(_verdict(day, stop, offer) for offer in offers)

    total, worst = answers.total(), max(inserted)
    yield Row(
        f"An offer that insertion settles ({len(inserted)} of {total}): the median, and the worst",
        "under 1 ms",
        f"{elapsed(statistics.median(inserted))}, {elapsed(worst)}",
        worst < 1e-3,
    )
    yield Row(
        f"A call for {SLOTS} slots with a limit of 1 s: the median, and the worst",
        "1.052 s or less",
        f"{elapsed(statistics.median(calls))}, {elapsed(max(calls))}",
        max(calls) <= 1.052,
    )
    yield Row(
        "Offers that a full solve or the checker refutes",
        "none",
        f"{verdicts['wrong']} of {answers[True]} available and {answers[False]} not; "
        f"{answers[None]} left open, {verdicts['unconfirmed']} beyond the full solve",
        not verdicts["wrong"],
    )


def _verdict(day: tw.Instance, stop: int, offer: tw.Offer) -> str:
    if offer.available is None:
        return "open"
    windows = day.time_windows.copy()
    windows[stop] = offer.slot
    booked = replace(day, time_windows=windows)
    if offer.available and not check_tour(booked, offer.tour or ()).feasible:
        return "wrong"
    full = tw.solve(booked, gap=1, time_limit=FULL_SOLVE_SECONDS)
    if full.status == tw.Status.UNKNOWN:
        return "unconfirmed"
    return "right" if offer.available == (full.tour is not None) else "wrong"
