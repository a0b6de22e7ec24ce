"""Offers, resumed days and partial plans against brute force."""

import math
from dataclasses import replace

import pytest

import tsptw_rs as tw
from tsptw_rs.testing import brute_force, check_tour
from tsptw_rs.testing._rules import Rules

from .common import OBJECTIVES, assert_sound, feasible_tours, solve_repeatably, some_order, value_of
from .sources import on_small_instances


@on_small_instances()
def test_no_offer_is_wrong(instance, random):
    if not (stops := Rules(instance).stops):
        return
    stop = random.choice(stops)
    order = random.choice(feasible_tours(instance) or [some_order(instance, random)])
    plan = [node for node in order if node != stop]
    # Slots that begin and end at the stop's very arrival, and about it.
    arrival = tw.evaluate(instance, order).stops[order.index(stop)].arrival
    arrival = arrival if math.isfinite(arrival) else 0
    times = [max(arrival + random.randint(-30, 30), 0) for _ in range(3)]
    slots = [(arrival, arrival), *((time, time + random.choice([0, 5, 40])) for time in times)]

    hurried = tw.offer_slots(instance, stop, slots, plan, time_limit=0)
    patient = tw.offer_slots(instance, stop, slots, plan, time_limit=None)
    unplanned = tw.offer_slots(instance, stop, slots, time_limit=None)
    for slot, *offers in zip(slots, hurried, patient, unplanned, strict=True):
        windows = instance.time_windows.copy()
        windows[stop] = slot
        day = replace(instance, time_windows=windows)
        possible = brute_force(day) is not None
        assert offers[0].available in (None, possible)
        assert offers[1].available is offers[2].available is possible
        for offer in offers:
            assert (offer.tour is not None) == bool(offer.available)
            assert offer.tour is None or check_tour(day, offer.tour).feasible
        others = [node for node in stops if node != stop]
        without = instance.subset(others)
        renumbered = [without.names.index(name_of(instance, node)) for node in plan]
        before = check_tour(without, renumbered)
        if possible and before.feasible and check_tour(instance, order).feasible:
            extra = check_tour(day, offers[1].tour).travel - before.travel
            assert offers[1].extra_travel == pytest.approx(extra, abs=1e-4)


def name_of(instance, node):
    return str(node) if instance.names is None else instance.names[node]


@on_small_instances()
def test_a_resumed_day_has_just_the_tours_that_begin_as_it_did(instance, random):
    tours, stops = feasible_tours(instance), Rules(instance).stops
    if not tours or not stops:
        return
    tour, count = random.choice(tours), random.randint(1, len(stops))
    now = tw.evaluate(instance, tour).stops[count].departure
    rest = replace(instance, names=None).resume(tour[: count + 1], time=now)
    endings = {tuple(int(rest.names[node]) for node in each) for each in feasible_tours(rest)}
    assert endings == {each[count:] for each in tours if each[: count + 1] == tour[: count + 1]}


@on_small_instances()
def test_a_plan_that_lacks_stops_leads_to_the_optimum(instance, random):
    plan = [instance.start, *(n for n in some_order(instance, random)[1:] if random.random() < 0.6)]
    objective = random.choice(OBJECTIVES)
    result = solve_repeatably(instance, objective=objective, initial_tour=plan)
    assert_sound(instance, result, value_of(brute_force(instance, objective)))
    assert result.stats.stop_reason == "proof"
