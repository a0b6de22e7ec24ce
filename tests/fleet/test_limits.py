"""A fleet's solve obeys its limits in every stage, and the clock does not steer its answer."""

import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest

import tsptw_rs as tw
from tsptw_rs.testing import check_plan

SIZE = 300
STOPS = list(range(1, SIZE))
SCRAMBLED = np.random.default_rng(1).permutation(STOPS).tolist()
STAR = [(1, stop, 1) for stop in STOPS[1:]]


def long_routes(**rules):
    """Two vehicles for stops that may be late, so that judging one place times a whole route."""
    points = np.random.default_rng(0).integers(0, 1000, (SIZE, 2))
    windows = [None] + [(0, 3000)] * len(STOPS)
    instance = tw.Instance.from_coordinates(
        points, windows, 20, rounding="nearest", late_penalty=1, **rules
    )
    return tw.Fleet(instance, tw.Vehicle(2))


def small_fleet(size):
    rng = np.random.default_rng(1)
    points, amounts = rng.uniform(0, 1000, (size, 2)), rng.integers(1, 10, size)
    instance = tw.Instance.from_coordinates(points, rounding="nearest", deliveries=amounts)
    return tw.Fleet(instance, tw.Vehicle(size // 3, 25))


def after_a_pause(fleet, pause, **options):
    """The pause, at the first report, stands for a loaded machine."""
    pauses = [pause]
    return tw.solve_fleet(
        fleet, on_progress=lambda _: time.sleep(pauses.pop() if pauses else 0), **options
    )


@pytest.mark.parametrize("method", ["auto", "cluster_first"])
@pytest.mark.parametrize(
    ("rules", "start"),
    [
        ({"shipments": STAR}, None),
        ({"shipments": STAR}, [STOPS[:100], STOPS[100:]]),
        ({"precedences": [(stop, stop + 1) for stop in STOPS[:-1]]}, None),
        ({"capacity": SIZE // 2, "deliveries": [1] * SIZE}, [SCRAMBLED]),
    ],
    ids=["bundle", "split bundle", "chain", "overloaded"],
)
def test_a_limit_on_work_ends_a_long_insertion_or_repair(method, rules, start):
    fleet, options = long_routes(**rules), {"method": method, "initial_plan": start}
    plan = tw.solve_fleet(fleet, work_limit=100_000, **options)
    assert (plan.status, plan.stats.stop_reason) == ("unknown", "work_limit")
    assert 100_000 <= plan.stats.work < 200_000
    assert all(route.feasible for route in plan.closest)
    plan = tw.solve_fleet(fleet, work_limit=10_000_000, **options)
    assert plan.status == "feasible"
    assert not check_plan(fleet, plan).problems


def test_cancelling_ends_a_repair():
    cancel = threading.Event()
    cancel.set()
    fleet = long_routes(capacity=SIZE // 2, deliveries=[1] * SIZE)
    plan = tw.solve_fleet(fleet, initial_plan=[SCRAMBLED], cancel=cancel)
    assert (plan.status, plan.stats.stop_reason) == ("unknown", "cancelled")


@pytest.mark.parametrize("limit", [{"time_limit": 1e-9}, {"work_limit": 1}])
def test_no_limit_is_too_short_to_keep_a_feasible_plan_or_route(limit):
    fleet = long_routes(capacity=200, deliveries=[1] * SIZE)
    tours = [SCRAMBLED[:150], SCRAMBLED[150:]]
    plan = tw.solve_fleet(fleet, initial_plan=tours, **limit)
    assert plan.value <= check_plan(fleet, [(0, [0, *tour, 0]) for tour in tours]).value
    plan = tw.solve_fleet(fleet, initial_plan=[SCRAMBLED[:250], SCRAMBLED[250:]], **limit)
    assert (0, *SCRAMBLED[250:], 0) in [route.tour for route in plan.closest]


def test_a_repair_keeps_the_order_of_the_stops_that_fit():
    fleet = long_routes(capacity=SIZE - 2, deliveries=[1] * SIZE)
    seen = []
    tw.solve_fleet(fleet, initial_plan=[SCRAMBLED], work_limit=1_000_000, on_progress=seen.append)
    first = next(progress.tours for progress in seen if progress.tours)
    assert sorted(first, key=len) == [(0, SCRAMBLED[-1], 0), (0, *SCRAMBLED[:-1], 0)]


def test_a_poor_plan_that_breaks_a_rule_is_no_worse_a_start_than_none():
    fleet = long_routes(capacity=SIZE - 2, deliveries=[1] * SIZE)
    limits = {"method": "cluster_first", "work_limit": 20_000_000}
    warm, cold = (tw.solve_fleet(fleet, initial_plan=own, **limits) for own in ([SCRAMBLED], None))
    assert warm.value <= 1.05 * cold.value


def test_a_route_whose_matrices_exceed_the_memory_is_not_copied():
    options = {"method": "cluster_first", "initial_plan": [SCRAMBLED]}
    fleet = tw.Fleet(tw.generate(SIZE, window_width=10**6), tw.Vehicle())
    roomy, starved = (
        tw.solve_fleet(fleet, memory_limit=size, **options) for size in (2**30, 2**20)
    )
    assert starved.routes[0].tour == (0, *SCRAMBLED, 0) != roomy.routes[0].tour


@pytest.mark.parametrize(("size", "gap", "reason"), [(26, 0.35, "gap"), (12, 0.0, "proof")])
def test_load_does_not_change_a_solve_that_ends_by_itself(size, gap, reason):
    fleet = small_fleet(size)
    unlimited = tw.solve_fleet(fleet, gap=gap, time_limit=None)
    assert unlimited.stats.stop_reason == reason
    assert after_a_pause(fleet, 0.3, gap=gap, time_limit=5) == unlimited
    for pause in (0.0, 0.1, 0.15, 0.18, 0.19, 0.195):
        plan = after_a_pause(fleet, pause, gap=gap, time_limit=0.2)
        if plan.status == "optimal":
            assert (plan.stats.stop_reason, plan.value) == ("proof", unlimited.value)
        else:
            assert plan == unlimited or plan.stats.stop_reason == "time_limit"


def test_a_proof_by_the_first_bound_is_noticed_before_the_clock_steers():
    points = np.arange(2 * SIZE).reshape(-1, 2) * 100
    fleet = tw.Fleet(tw.Instance.from_coordinates(points, skip_penalty=1), tw.Vehicle())
    plan = tw.solve_fleet(fleet, time_limit=None)
    assert (plan.stats.stop_reason, plan.stats.iterations) == ("proof", 0)


def test_a_search_for_the_closest_plan_that_is_cut_short_does_not_end_by_proof():
    points = np.random.default_rng(0).integers(0, 100, (SIZE, 2))
    fleet = tw.Fleet(tw.Instance.from_coordinates(points, deliveries=[1] * SIZE), tw.Vehicle(9, 9))
    # The third look at the flag comes long before the search is over.
    cancel = SimpleNamespace(is_set=iter([False, False, True]).__next__)
    plan = tw.solve_fleet(fleet, cancel=cancel, time_limit=None)
    assert plan.stats.stop_reason == "cancelled"
