import math
import random
import threading
from dataclasses import replace
from itertools import pairwise, permutations
from types import SimpleNamespace

import pytest

import tsptw_rs as tw
from tsptw_rs._solving import slots

# Stops on a line, at 10, 20 and 30 from the depot.
LINE = tw.Instance.from_coordinates(
    [(0, 0), (10, 0), (20, 0), (30, 0)],
    [(0, 100), None, (0, 45), (0, 0)],
    names=["Depot", "Near", "Middle", "New"],
    clock=tw.Clock("clock", "minutes"),
)
PLAN = (0, 1, 2, 0)
# The new stop fits at 30 only ahead of the others, and then only if those two swap places.
SWAP = replace(LINE, service_times=[0, 5, 5, 0])


def test_offers_come_in_order_and_set_the_stops_own_window_aside():
    offers = tw.offer_slots(LINE, "New", [("00:30", "00:40"), (None, 29), (71, None)], PLAN)
    assert offers == [
        tw.Offer((30, 40), True, (0, 1, 3, 2, 0), 20),
        tw.Offer((-math.inf, 29), False, None, None),
        tw.Offer((71, math.inf), False, None, None),
    ]


@pytest.mark.parametrize("plan", [None, (0, 1, 2), (0, 1, 2, 3, 0), (0,)])
def test_the_plan_may_be_missing_or_partial_or_hold_the_stop(plan):
    [offer] = tw.offer_slots(LINE, 3, [(60, 70)], plan)
    assert (offer.available, offer.extra_travel) == (True, 20)


def test_a_failed_insertion_proves_nothing():
    hurried = tw.offer_slots(SWAP, 3, [(30, 30), (40, 50)], PLAN, time_limit=0)
    assert [offer.available for offer in hurried] == [None, True]
    [offer] = tw.offer_slots(SWAP, 3, [(30, 30)], PLAN, time_limit=None)
    assert (offer.available, offer.tour) == (True, (0, 3, 2, 1, 0))


def test_cancel_leaves_the_searches_undone():
    cancel = threading.Event()
    cancel.set()
    [offer] = tw.offer_slots(SWAP, 3, [(30, 30)], PLAN, time_limit=None, cancel=cancel)
    assert offer.available is None


@pytest.mark.parametrize(
    ("needs", "answers"),
    [
        ([99, 99, 99], [None, None, None]),
        ([99, 99, 3], [None, None, False]),
        ([3, 3, 3], [False, False, False]),
        ([99, 0, 5], [None, False, False]),
        ([10, 0.5, 0.5], [False, False, False]),
    ],
)
def test_the_searches_share_one_limit(monkeypatch, needs, answers):
    """On a clock that moves only by the seconds that each slot's proof needs."""
    now = [0.0]

    def run(day, options, began):
        need = needs[int(day.time_windows[3, 1])]
        now[0] += min(need, options.time_limit)
        status = "infeasible" if need <= options.time_limit else "unknown"
        return SimpleNamespace(status=status, tour=None)

    monkeypatch.setattr(slots, "perf_counter", lambda: now[0])
    monkeypatch.setattr(slots, "run", run)
    offers = tw.offer_slots(LINE, 3, [(0, 0), (0, 1), (0, 2)], PLAN, time_limit=12)
    assert [offer.available for offer in offers] == answers
    assert now[0] == 12 if None in answers else now[0] <= 12


def test_the_limit_also_ends_insertions_on_a_large_day():
    day = tw.generate(300, window_share=0)
    offers = tw.offer_slots(day, 1, [(0, None), (1, None)], range(300), time_limit=0)
    assert [offer.available for offer in offers] == [True, None]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"stop": "Depot"}, "starts or ends the route"),
        ({"stop": 4}, "not a node index"),
        ({"slots": (0, 5)}, r"slots\[0\] must be a pair"),
        ({"slots": "09:00"}, "slots must list"),
        ({"slots": [(0, 5), (9, 8)]}, r"slots\[1\] closes \(8\) before it opens \(9\)"),
        ({"slots": [(0, math.nan)]}, r"the close of slots\[0\]"),
        ({"slots": [(math.inf, None)]}, "never opens"),
        ({"tour": [0, 1, 1]}, r"stop 1 \(Near\) more than once"),
        ({"time_limit": -1}, "time_limit"),
        ({"timelimit": 1}, "did you mean 'time_limit'"),
    ],
)
def test_bad_input_names_its_cause(change, cause):
    with pytest.raises(tw.InputError, match=cause):
        tw.offer_slots(LINE, **{"stop": 3, "slots": [(0, 50)]} | change)


def test_offers_wait_for_every_release():
    answers = set()
    for seed in range(60):
        rng = random.Random(seed)
        times = [[rng.randint(1, 9) for _ in range(4)] for _ in range(4)]
        releases = [0, *(rng.choice([0, rng.randrange(25)]) for _ in range(3))]
        slot = (opens := rng.randrange(35), opens + 5)
        windows = [(0, 20), (0, rng.randrange(15, 50)), (0, 99), slot]

        def is_on_time(order, times=times, releases=releases, windows=windows):
            now = max(releases)
            for a, b in pairwise(order):
                now = max(now + times[a][b], windows[b][0])
                if now > windows[b][1]:
                    return False
            return max(releases) <= 20

        orders = [(0, *order) for order in permutations((1, 2, 3))]
        possible = list(filter(is_on_time, orders))
        day = tw.Instance(times, [*windows[:3], None], open_route=True, release_times=releases)
        for plan in (None, (0, 1, 2)):
            [offer] = tw.offer_slots(day, 3, [slot], plan, time_limit=None)
            assert offer.available is bool(possible), seed
            assert offer.tour in (possible or [None]), seed
        answers.add(offer.available)
    assert answers == {True, False}
