"""Prices, limits, reloads, releases and assignments: cases worked by hand, and a ticking clock."""

import math
from dataclasses import replace
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

import tsptw_rs as tw
from tsptw_rs import testing
from tsptw_rs.testing._counterexample import as_code

LINE = np.array([[abs(a - b) for b in range(4)] for a in range(4)], float)
ONE, TRIPS = [[1, 2, 3]], [[1, 0, 2, 3]]
LOADED = {"capacity": 2, "deliveries": [0, 1, 1, 1]}


def fleet(vehicle=None, assigned=None, **day):
    return tw.Fleet(tw.Instance(LINE, **day), tw.Vehicle(**vehicle or {}), assigned=assigned)


def without(arc):
    matrix = LINE.copy()
    matrix[arc] = math.inf
    return matrix


@pytest.mark.parametrize(
    ("day", "routes", "value"),
    [
        (fleet({"travel_cost": 0.1, "time_cost": 1 / 3}, service_times=1), ONE, 3.6),
        (fleet({"speed_factor": 3}, time_windows=[(0, 2)] * 4), ONE, 2),
        (fleet({"speed_factor": 2, "time_cost": 1}, costs=10 * LINE), ONE, 63),
        (fleet({"travel_times": 3 * LINE, "speed_factor": 2}), ONE, 9),
        (fleet({"costs": 2 * LINE, "max_driving": 6}, costs=10 * LINE), ONE, 12),
        (fleet({"max_distance": 0.6, "max_stops": 3}, distances=LINE / 10), ONE, 6),
        (fleet({"max_distance": 3, "open_route": True}, distances=without((3, 0))), ONE, 3),
        (fleet({"time_cost": 1}, time_windows=[None, (0, 4), None, (10, 20)]), ONE, 16),
        (fleet({"reloads": 1, "max_stops": 3}, precedences=[(1, 3)], **LOADED), TRIPS, 8),
        (fleet({"reloads": 1}, capacity=2, pickups=[0, 2, 1, 1]), TRIPS, 8),
        (fleet({"reloads": 9, "reload_time": 5, "time_cost": 1}), TRIPS, 21),
        # The reload starts as the start closes, and the vehicle leaves after that.
        (
            fleet(
                {"reloads": 1, "open_route": True, "time_cost": 1},
                time_windows=[(0, 2), None, None, None],
                release_times=[99, 0, 0, 10],
            ),
            TRIPS,
            18,
        ),
    ],
)
def test_the_value_of_a_route(day, routes, value):
    assert testing.check_plan(day, routes) == testing.PlanCheck(value, (), ())


@pytest.mark.parametrize(
    ("day", "routes", "problem"),
    [
        (fleet({"max_duration": 8.9}, service_times=1), ONE, "within the max_duration of 8.9"),
        (fleet({"max_driving": 5.9999999}), ONE, "needs max_driving of 6.0, but has 5.9999999"),
        (fleet({"max_distance": 11}, distances=2 * LINE), ONE, "needs max_distance of 12.0"),
        (fleet({"max_distance": 99}, distances=without((1, 2))), ONE, "node 2 is forbidden"),
        (fleet({"costs": without((1, 2))}), ONE, "node 2 is forbidden"),
        (fleet({"max_stops": 2}), ONE, "needs max_stops of 3, but has 2"),
        (fleet({"reloads": 1}), [[1, 0, 2, 0, 3]], "needs reloads of 2, but has 1"),
        (fleet({"reloads": 2}), [[1, 0, 0, 2, 3]], "a trip serves no stop"),
        (fleet({"reloads": 2, "end": 3}), [[1, 2, 0, 3]], "a trip serves no stop"),
        (fleet({"reloads": 1}, shipments=[(1, 3, 0)]), TRIPS, "must be on one trip"),
        (fleet({"reloads": 1}, capacity=1, deliveries=[0, 1, 1, 1]), TRIPS, "for a reload, is 2"),
        (
            fleet({"reloads": 1, "shift": (0, 1)}, late_penalty=1),
            TRIPS,
            "the start, for a reload, is reached at 2.0 but closes at 1.0",
        ),
        (
            fleet({"shift": (0, 8)}, release_times=[0, 0, 9, 0], late_penalty=1),
            ONE,
            "node 2 is released at 9.0 but the start closes at 8.0",
        ),
    ],
)
def test_each_broken_rule_is_named(day, routes, problem):
    assert problem in testing.check_plan(day, routes).problems[0]


def test_the_best_departure_may_be_the_first_that_keeps_the_day_short_enough():
    # The day ends at 23. It must begin at 8, and so be 4 late, though no window turns there.
    day = fleet({"max_duration": 15}, time_windows=[None, (0, 5), None, (20, 30)], late_penalty=1)
    assert testing.check_plan(day, ONE).value == 6 + 4


@pytest.mark.parametrize(("opening", "day"), [(3, 16), (8, 17), (12, 19)])
def test_a_break_may_fall_in_the_wait_for_a_release(opening, day):
    vehicle = {"reloads": 1, "time_cost": 1, "travel_cost": 0, "breaks": [(opening, opening, 3)]}
    times = {"time_windows": [None, (0, 1), None, None], "release_times": [0, 0, 0, 10]}
    assert testing.check_plan(fleet(vehicle, **times), TRIPS).value == day


def test_a_single_route_waits_for_the_stops_that_it_serves():
    day = tw.Instance(LINE, [(2, 50), None, None, None], release_times=[99, 0, 5, 30])
    check = testing.check_tour(day, [0, 1, 2, 3])
    assert (check.travel, check.makespan, check.duration) == (6, 34, 6)
    optional = replace(day, skip_penalty=[0, 9, 9, 9])
    assert testing.brute_force(optional, "makespan") == testing.Optimum((0, 1, 2, 0), 16, 4)
    assert testing.brute_force(replace(day, time_windows=[None, (0, 30), None, None])) is None


@pytest.mark.parametrize(
    ("routes", "vans"),
    [
        ([(0, (0, 1, 0, 2, 0)), (0, (0, 3))], 2),
        (np.array([[0, 1, 0, 2, 0], [0, 3, 0, 0, 0]]), 2),
        ([0, 1, 0, 2, 0, 3, 0], 2),
        ([0, 1, 0, 0, 2, 0, 3, 0], 2),
        ([1, 2, 0, 3], 1),
    ],
)
def test_each_form_of_a_plan_may_hold_reloads(routes, vans):
    check = testing.check_plan(fleet({"count": 2, "reloads": 1, "fixed_cost": 100}), routes)
    assert check.value // 100 == vans


def test_the_form_of_a_plan_says_which_vehicle_drove():
    day = fleet({"count": 3, "name": "Van"}, {1: "Van 2", 2: "Van 2", 3: "Van 3"})
    assert testing.check_plan(day, [[], [1, 2], [3]]).feasible
    assert testing.check_plan(day, [(0, (0, 3)), (0, (0, 1, 2))]).feasible
    for routes, problem in (
        ([[3], [1, 2]], "route 0: node 3 is assigned to Van 3"),
        ([(0, (0, 1, 2, 3))], "route 0: node 3 is assigned to Van 3"),
        ([(0, (0, 1)), (0, (0, 2)), (0, (0, 3))], "route 1: node 2 is assigned to Van 2"),
    ):
        assert testing.check_plan(day, routes).problems == (problem,)
    plan = tw.solve_fleet(day)
    assert testing.check_plan(day, plan).value == testing.brute_force_fleet(day).value == 10
    assert not testing.check_plan(day, replace(plan, names=plan.names[::-1])).feasible


@pytest.mark.parametrize("choice", [1, "Lorry", "Lorry 2"])
def test_a_stop_may_be_assigned_to_a_kind(choice):
    vehicles = [tw.Vehicle(name="Van"), tw.Vehicle(2, name="Lorry", fixed_cost=10)]
    day = tw.Fleet(tw.Instance(LINE), vehicles, assigned={2: choice})
    assert "node 2 is assigned to" in testing.check_plan(day, ONE).problems[0]
    assert testing.brute_force_fleet(day) == testing.FleetOptimum(((1, (0, 1, 2, 3, 0)),), 16)


def by_the_tick(day, tour):
    """The least value of the fleet's one vehicle on this tour, by every act at every tick."""
    instance, (van,) = day.instance, day.vehicles
    last, rates = len(tour) - 1, np.broadcast_to(instance.late_penalty, len(instance)).tolist()
    legs = [0, *instance.travel_times[tour[:-1], tour[1:]].tolist()]
    service = [instance.service_times[node] if node else van.reload_time for node in tour[:-1]]
    releases, trip = [0] * len(tour), []
    for position in range(last, 0, -1):
        trip = [*trip, instance.release_times[tour[position]]] if tour[position] else []
        releases[position] = max(trip, default=0)

    @cache
    def best(departure, time, position, driven, taken):
        left = instance.breaks[taken:]
        if time > 70 or (left and time > left[0][1]):
            return math.inf
        if position > last and not left:
            return 0
        if position == 0 and time >= departure:
            return best(departure, time, 1, 0, taken) if time == departure else math.inf
        is_out = 0 < position <= last
        is_released = is_out and time >= releases[position]
        drives = is_released and driven < legs[position]
        options = [best(departure, time + 1, position, driven + drives, taken)]
        if left and time >= left[0][0]:
            options.append(best(departure, time + left[0][2], position, driven, taken + 1))
        if is_released and not drives:
            windows, node = instance.windows(tour[position]), tour[position]
            late = max(0, time - windows[-1][1])
            if late or any(opens <= time <= closes for opens, closes in windows):
                price = late and late * (rates[node] if node or position == last else math.inf)
                if position == last:
                    length = time - departure
                    price += van.time_cost * length if length <= van.max_duration else math.inf
                done = time + (0 if position == last else service[position])
                options.append(price + best(departure, done, position + 1, 0, taken))
        return min(options)

    first, final = map(int, instance.windows(0)[0])
    leaving = range(max(first, int(releases[1])), final + 1)
    return sum(legs) + min((best(time, 0, 0, 0, 0) for time in leaving), default=math.inf)


def test_the_best_times_agree_with_a_clock_that_ticks():
    rng, feasible = np.random.default_rng(0), 0
    for _ in range(settings().max_examples):
        windows = [np.sort(rng.choice(top, 4, replace=False)).reshape(2, 2) for top in (14, 30)]
        opens = rng.integers(12, size=2).cumsum() + np.array([0, 4])
        instance = tw.Instance(
            rng.integers(4, size=(3, 3)),
            [(0, rng.integers(16, 30)), *windows],
            rng.integers(4, size=3),
            late_penalty=rng.choice([0.25, 2, math.inf], 3, p=[0.4, 0.4, 0.2]),
            breaks=[(at, at + rng.integers(6), rng.integers(5)) for at in opens][: rng.integers(3)],
            release_times=[0, rng.integers(1, 5), rng.integers(20) * rng.integers(2)],
        )
        van = tw.Vehicle(
            time_cost=rng.choice([0, 0.5, 1]),
            max_duration=rng.integers(8, 26),
            reloads=1,
            reload_time=rng.integers(3),
        )
        day, tour = tw.Fleet(instance, van), (0, 1, 0, 2, 0) if rng.integers(3) else (0, 1, 2, 0)
        check = testing.check_plan(day, [(0, tour)])
        assert check.value == by_the_tick(day, tour), as_code(day)
        feasible += check.feasible
    assert feasible > 20


def differs(name):
    plain = getattr(tw.Vehicle(), name)
    return lambda day: any(not np.array_equal(getattr(van, name), plain) for van in day.vehicles)


OF_VEHICLES = "travel_cost time_cost max_duration max_driving max_distance max_stops speed_factor"
TRAITS = {
    name: differs(name) for name in (*OF_VEHICLES.split(), "travel_times", "costs", "reloads")
}
TRAITS["release_times"] = lambda day: day.instance.release_times is not None
TRAITS["assigned"] = lambda day: bool(day.assigned)
FEWER = settings(max_examples=settings().max_examples // 2)


@FEWER
@given(st.fixed_dictionaries(dict.fromkeys(TRAITS, st.booleans())), st.data())
def test_each_trait_is_as_asked_and_a_counterexample_shows_it(wanted, data):
    day = data.draw(testing.fleets(**wanted))
    assert {name: shows(day) for name, shows in TRAITS.items()} == wanted
    names = {"Fleet": tw.Fleet, "Instance": tw.Instance, "Vehicle": tw.Vehicle, "inf": math.inf}
    assert eval(as_code(day), names) == day


@FEWER
@given(testing.fleets())
def test_no_trait_comes_unasked(day):
    assert not any(shows(day) for shows in TRAITS.values())


def test_a_trait_is_true_false_or_none():
    with pytest.raises(tw.OptionError, match="reloads must be True, False or None, not 2"):
        testing.fleets(reloads=2)


def test_fleets_shrink_to_the_one_rule_that_matters():
    strategy = testing.fleets(testing.instances(max_nodes=3), **dict.fromkeys(TRAITS))
    day = find(strategy, TRAITS["time_cost"], settings=settings())
    assert [name for name, shows in TRAITS.items() if shows(day)] == ["time_cost"]


def test_a_heuristic_that_ignores_a_limit_is_caught():
    def careless(day):
        unlimited = [replace(van, max_stops=None) for van in day.vehicles]
        best = testing.brute_force_fleet(replace(day, vehicles=unlimited))
        return best and best.routes

    strategy = testing.fleets(st.just(tw.Instance(LINE)), max_kinds=1, max_stops=None)
    with pytest.raises(testing.CounterexampleError, match=r"(?s)needs max_stops.*max_stops=\d"):
        testing.check_heuristic(careless, strategy)


def every_plan(day):
    """Every order of every choice of stops, with any reloads and changes of vehicle, as pairs."""
    kinds = [kind for kind, van in enumerate(day.vehicles) if van.count]
    for count in range(len(day.stops) + 1):
        joins = ["on", "reload", *kinds]
        for order in permutations(day.stops, count):
            for steps in product(*[kinds, *[joins] * count][:count]):
                routes = []
                for step, stop in zip(steps, order, strict=True):
                    if step in kinds:
                        start = day.vehicles[step].start
                        routes.append((step, [day.instance.start if start is None else start]))
                    tour = routes[-1][1]
                    tour += [tour[0], stop] if step == "reload" else [stop]
                yield routes


DAYS = dict.fromkeys(("skip_penalty", "late_penalty", "loads", "shipments", "breaks"))


@settings(max_examples=settings().max_examples // 5)
@given(
    testing.fleets(
        testing.instances(min_nodes=4, max_nodes=4, tight=False, **DAYS),
        max_kinds=2,
        **dict.fromkeys(TRAITS) | {"reloads": True},
    )
)
def test_brute_force_agrees_with_checking_every_plan(day):
    best = testing.brute_force_fleet(day)
    least = min(testing.check_plan(day, routes).value for routes in every_plan(day))
    assert (math.inf if best is None else best.value) == least
