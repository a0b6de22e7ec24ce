"""Resumed days, offers and the reasons for skipping, with every feature, against brute force."""

import itertools
import math
import random

import pytest

import tsptw_rs as tw

from .test_day import DAYS, drive, price, random_day, tours, values

SEEDS = range(DAYS)


def feasible(day):
    return {tour: value for tour in tours(day) if (value := values(day, tour))}


def ending_value(day, tour, count, now, taken):
    """Of the part after ``tour[count]``, under travel, or None if the whole is not feasible."""
    timeless = {"time_windows": [(0, 0)] + [[(0, math.inf)]] * 5, "breaks": []}
    if not values(day | timeless | {"late_penalty": [0] * 5}, tour):
        return None
    ending, left = tour[count:], day | {"breaks": day.get("breaks", [])[taken:]}
    places = itertools.combinations_with_replacement(range(1, len(ending) + 1), len(left["breaks"]))
    runs = [run[1] for at in places if (run := drive(left, ending, now, at))]
    costs = day.get("costs", day["travel_times"])
    return min(runs) + sum(costs[a][b] for a, b in itertools.pairwise(ending)) if runs else None


def test_the_rest_of_a_day_has_the_best_ending_that_its_beginning_allows():
    tried = 0
    for seed in SEEDS:
        day, rng = random_day(seed), random.Random(seed)
        instance, ends = tw.Instance(**day), 1 if day.get("open_route") else 2
        if not (
            plans := [t for t in tours(day) if len(t) > ends and tw.evaluate(instance, t).feasible]
        ):
            continue
        plan = rng.choice(plans)
        schedule, count = tw.evaluate(instance, plan), rng.randint(1, len(plan) - ends)
        now = schedule.stops[count].departure + rng.choice([0, 0, 3])
        taken = sum(pause.position <= count for pause in schedule.breaks)
        if any(close < now for _, close, _ in instance.breaks[taken:]):
            continue
        # Goods that stayed behind cannot be delivered, but without loads any stop can come back.
        gone = schedule.skipped if "capacity" in day else ()
        rest = instance.resume(plan[: count + 1], time=now, breaks_taken=taken, skipped=gone)
        options = [
            value
            + sum(
                price(day, "skip_penalty", k) for k in {*plan, *schedule.skipped} - {*tour, *gone}
            )
            for tour in tours(day)
            if tour[: count + 1] == plan[: count + 1] and not {*tour} & {*gone}
            if (value := ending_value(day, tour, count, now, taken)) is not None
        ]
        result = tw.solve(rest)
        assert result.status == ("optimal" if options else "infeasible"), seed
        assert result.value == min(options, default=None), seed
        tried += 1
    assert tried > len(SEEDS) / 4


def test_an_offered_stop_is_served_on_time_whatever_its_penalties():
    answers = set()
    for seed in SEEDS[::2]:
        day, rng = random_day(seed), random.Random(seed)
        size = len(day["travel_times"])
        if not (stops := [k for k in range(1, size) if k != day.get("end")]):
            continue
        stop, opens = rng.choice(stops), rng.randrange(35)
        slot, booked = (opens, opens + rng.randrange(8)), dict(day)
        for key, entry in (
            ("time_windows", [slot]),
            *((k, math.inf) for k in day if "penalty" in k),
        ):
            booked[key] = [entry if node == stop else own for node, own in enumerate(day[key])]
        possible = feasible(booked)
        for plan in (None, rng.choice(list(tours(day)))):
            (offer,) = tw.offer_slots(tw.Instance(**day), stop, [slot], plan, time_limit=None)
            assert offer.available is bool(possible), seed
            assert offer.tour in (possible or [None]), seed
            answers.add(offer.available)
    assert answers == {True, False}


def test_every_reason_for_leaving_a_stop_out_is_true():
    seen = set()
    for seed in SEEDS:
        day = random_day(seed)
        if "skip_penalty" not in day:
            continue
        instance, plans = tw.Instance(**day), feasible(day)
        for plan in list(plans)[:6]:
            for stop, reason in tw.evaluate(instance, plan).why_skipped.items():
                with_it = [tour for tour in plans if stop in tour]
                added = [t for t in with_it if tuple(k for k in t if k != stop) == plan]
                if "penalty" in reason:
                    assert min(plans[t]["travel"] for t in added) >= plans[plan]["travel"], seed
                elif "no arc" in reason or "capacity" in reason:
                    assert not with_it, seed
                elif "direct" in reason:
                    assert all(tour[1] != stop for tour in with_it), seed
                elif "even alone" in reason:
                    assert (0, stop, plan[-1]) not in plans, seed
                elif reason:
                    assert not added, seed
                seen.add(reason.partition(" with ")[0])
    assert len(seen) >= 5, seen


@pytest.mark.parametrize(
    ("day", "reason"),
    [
        ({"travel_times": [[0, 1, math.inf]] * 3}, "no arc leads to it"),
        ({"capacity": 1, "pickups": [0, 0, 2]}, "its load alone is more than the capacity"),
        ({"skip_penalty": 1}, "serving it would cost at least its penalty"),
        ({"skip_penalty": 1.5}, ""),
        (
            {"capacity": 1, "pickups": [0, 0, 1], "deliveries": [0, 1, 0]}
            | {"time_windows": [None, None, (0, 1)]},
            "wherever there is time for it, there is no room",
        ),
    ],
)
def test_the_rarer_reasons(day, reason):
    instance = tw.Instance(**{"travel_times": [[1] * 3] * 3, "skip_penalty": 9, **day})
    assert tw.evaluate(instance, [0, 1]).why_skipped == {2: reason}


@pytest.mark.parametrize(("skipped", "cause"), [([1], "served or an end"), ([2], "a shipment")])
def test_a_stop_that_cannot_be_given_up_is_named(skipped, cause):
    instance = tw.Instance([[1] * 4] * 4, shipments=[(2, 3, 1)])
    with pytest.raises(tw.InstanceError, match=cause):
        instance.resume([1], time=5, skipped=skipped)
