"""Prices, limits, own matrices, reloads, releases and assignments, against brute force."""

import math
import pickle
from itertools import pairwise
from random import Random

import pytest
from hypothesis import given, note, settings
from hypothesis import strategies as st

import tsptw_rs as tw
from tsptw_rs import testing
from tsptw_rs.testing._cargo import loads
from tsptw_rs.testing._checker import check_route
from tsptw_rs.testing._counterexample import as_code
from tsptw_rs.testing._fleet_rules import FleetRules
from tsptw_rs.testing._timing import can_end, departures, departures_to_try, onward

from .common import some_work_limit
from .sources import FEATURES, MODELLING, RULES, random_fleet
from .test_fleets import ENOUGH_WORK

DAYS = testing.instances(
    min_nodes=3, max_nodes=6, fractions=None, **dict.fromkeys(MODELLING + FEATURES)
)
# Each source, with its share of the examples. No fleet has over five stops.
FLEETS = {
    "drawn": (testing.fleets(DAYS, **dict.fromkeys(RULES)), 1),
    "uniform": (st.integers(0, 2**32).map(lambda seed: random_fleet(Random(seed))), 2),
}


def near(number):
    return pytest.approx(number, rel=1e-9, abs=1e-7)


def first_best_departure(rules, nodes):
    """The earliest departure that gives a route its least value within its longest day."""
    _, route, _ = check_route(rules, nodes, str)

    def value(time):
        steps = [step for step in departures(rules, time) if step.ready == time]
        for node, release in zip(nodes[1:], rules.releases(nodes), strict=False):
            steps = onward(rules, steps, node, release)
        values = (
            rules.cost(last.travel, last.ready - time) + last.late_cost
            for last in steps
            if can_end(rules, last) and last.ready - time <= rules.max_duration
        )
        return min(values, default=math.inf)

    return min(sorted(departures_to_try(rules, route, rules.max_duration)), key=value)


def value_shown(rules, vehicle, schedule, leave):
    """What a route costs at the times that it shows, once those are found to keep every rule."""
    time, visits = rules.numbers.caller, schedule.stops
    nodes = rules.nodes_of(schedule.tour[1 : None if rules.is_open else -1])
    releases = [time(release) for release in rules.releases(nodes)]
    for pause, own in zip(schedule.breaks, rules.breaks, strict=True):
        opens, closes, length = map(time, own)
        assert opens <= pause.start <= closes
        assert pause.end == near(pause.start + length)
        for position, visit in enumerate(visits):
            if position >= pause.position:
                assert pause.end <= visit.start
            elif nodes[position] == rules.reload:  # It may fall in the wait for a release.
                assert pause.start >= visit.start + vehicle.reload_time - 1e-6
            else:
                assert pause.start >= visit.departure
    assert all(first.end <= second.start for first, second in pairwise(schedule.breaks))
    departure = visits[0].departure
    assert max(time(rules.opens[rules.start]), releases[0]) <= departure
    assert departure <= time(rules.closes[rules.start])
    if leave is None and rules.minds_its_day:
        assert departure == near(time(first_best_departure(rules, nodes)))
    late_cost = 0
    for position, (last, visit) in enumerate(pairwise(visits), 1):
        node, leg = nodes[position], time(rules.arc(*nodes[position - 1 : position + 1])[0])
        pauses = [own for own in schedule.breaks if own.position == position]
        rest = sum(max(own.end - max(own.start, last.departure), 0) for own in pauses)
        assert visit.start >= last.departure + leg + rest - 1e-7
        ready = visit.start + time(rules.service[node])
        if node == rules.reload:
            assert visit.departure >= max(ready - 1e-7, releases[position])
        else:
            assert visit.departure == near(ready)
        lateness = max(0, visit.start - time(rules.closes[node]))
        assert lateness or any(time(a) <= visit.start <= time(b) for a, b in rules.windows[node])
        rate = float(rules.late_penalty[node]) / rules.numbers.late_rates.denominator
        late_cost += lateness and lateness * rate
    for k, kind in enumerate(rules.numbers.loads[: len(rules.capacity)]):
        expected = [float(load) / kind.denominator for load in loads(rules, nodes, k)]
        assert [visit.load[k] for visit in visits] == near(expected[: len(visits)])
    assert schedule.feasible
    assert schedule.late_cost == near(late_cost)
    assert schedule.service == near(sum(time(rules.service[node]) for node in nodes[1:]))
    day = visits[-1].departure - departure
    assert day <= time(rules.max_duration) + 1e-7
    return vehicle.travel_cost * schedule.travel + vehicle.time_cost * day + late_cost


def solved_truly(fleet, optimum, **options):
    """The plan, once all that it and its progress say is found true."""
    note(str({name: value for name, value in options.items() if name != "initial_plan"}))
    rules, seen = FleetRules(fleet), []
    # Proofs are about the rounded numbers, and values are summed from the real ones.
    slack = 0 if rules.numbers.are_exact else 1e-4
    plan = tw.solve_fleet(fleet, time_limit=None, on_progress=seen.append, **options)
    check = testing.check_plan(fleet, plan)
    if plan.routes is None:
        assert check.problems
        assert all(problem.endswith("is never visited") for problem in check.problems), check
    else:
        assert check.problems == ()
        assert plan.value == near(check.value)
        assert check.value >= optimum
        assert plan.travel + plan.time_cost + plan.fixed_cost + plan.penalty == near(plan.value)
    shown = sum(
        value_shown(rules.vehicles[kind], fleet.vehicles[kind], route, options.get("leave"))
        for kind, route in zip(plan.vehicles, plan.routes or plan.closest or (), strict=True)
    )
    assert plan.routes is None or shown + plan.fixed_cost + plan.skip_cost == near(plan.value)
    assert len(set(plan.names)) == len(plan.names)
    for moment in (plan, *plan.stats.history, *seen):
        assert moment.lower_bound <= optimum * (1 + 1e-12) + slack
        assert moment.value is None or moment.value >= optimum * (1 - 1e-12) - slack
    assert plan.status != "optimal" or check.value <= optimum + slack
    assert plan.status != "infeasible" or optimum == math.inf
    return plan


def assert_solved(fleet, random):
    def options(**fixed):
        return {
            "method": random.choice(["auto", "auto", "cluster_first"]),
            "work_limit": some_work_limit(random),
            "threads": random.choice([1, 1, 2]),
            "seed": random.randrange(1000),
            "leave": random.choice([None, "earliest", "just_in_time", "latest"]),
        } | fixed

    best = testing.brute_force_fleet(fleet)
    note(f"{as_code(fleet)}\n{best}")
    optimum = math.inf if best is None else best.value
    assert best is None or testing.check_plan(fleet, best.routes).value == optimum
    first = solved_truly(fleet, optimum, **options())
    again = solved_truly(fleet, optimum, initial_plan=first, **options())
    assert first.value is None or again.value <= first.value + 1e-4 * (again.value != first.value)
    proved = solved_truly(
        fleet, optimum, **options(method="auto", work_limit=ENOUGH_WORK, leave=None)
    )
    assert proved.status == ("infeasible" if best is None else "optimal")
    kept = solved_truly(fleet, optimum, initial_plan=proved, **options(work_limit=1))
    assert best is None or kept.value == pytest.approx(proved.value, abs=1e-4)
    for record in (fleet, proved):
        assert type(record).from_json(record.to_json()) == record
        assert pickle.loads(pickle.dumps(record)) == record
    assert tw.Plan.from_json(proved.to_json()).time_cost == proved.time_cost


@pytest.mark.parametrize("source", FLEETS)
def test_nothing_false_is_said_and_five_stops_are_proved(source):
    strategy, share = FLEETS[source]
    count = settings(max_examples=settings().max_examples * share)
    count(given(strategy, st.randoms(use_true_random=True))(assert_solved))()
