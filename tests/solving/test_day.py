"""True days against a brute force that tries every order, departure and place for a break."""

import itertools
import math
import os
import pickle
import random
from dataclasses import replace

import pytest

import tsptw_rs as tw

OBJECTIVES = ("travel", "makespan", "duration", "penalty")
DAYS = int(os.environ.get("TSPTW_CASES", "60"))
INF = math.inf


def random_day(seed):
    rng = random.Random(seed)
    n = rng.randint(1, 5)
    maybe = lambda: rng.random() < 0.45  # noqa: E731
    matrix = lambda: [[rng.choice([*range(7)] * 3 + [INF]) for _ in range(n)] for _ in range(n)]  # noqa: E731

    def windows(most):
        times = sorted(rng.sample(range(45), 2 * rng.randint(1, most)))
        return list(zip(times[::2], times[1::2], strict=True))

    most, first = rng.choice([1, 3]), rng.randint(0, 6)
    day = {
        "travel_times": matrix(),
        "time_windows": [(first, rng.choice([first + 2, 30, 50, 50]))]
        + [windows(most) for _ in range(1, n)],
        "service_times": [rng.randint(0, 4) for _ in range(n)],
        **rng.choice([{}, {}, {"open_route": True}, {"end": n - 1}]),
    }
    stops = [node for node in range(1, n) if node != day.get("end")]
    pairs = list(itertools.combinations(stops, 2))
    if maybe():
        day["costs"] = matrix()
    if maybe():
        day["skip_penalty"] = [rng.choice([0, 2.5, 7, 20, INF]) for _ in range(n)]
    if maybe():
        day["late_penalty"] = [rng.choice([0, 0.25, 0.5, 3, INF]) for _ in range(n)]
    if maybe():
        amount = lambda: (rng.randint(0, 3), rng.randint(0, 4) / 2)  # noqa: E731
        day["capacity"] = (rng.randint(3, 9), rng.choice([3.5, 5, INF]))
        day |= {key: [amount() for _ in range(n)] for key in ("deliveries", "pickups")}
        day["shipments"] = [(*pair, amount()) for pair in pairs if rng.random() < 0.2]
    if maybe():
        day["precedences"] = [pair for pair in pairs if rng.random() < 0.3]
    if maybe():
        opens = [rng.randint(0, 14), rng.randint(18, 28)][: rng.randint(1, 2)]
        day["breaks"] = [(t, t + rng.randint(0, 6), rng.randint(0, 4)) for t in opens]
    return day


def price(day, key, node):
    return day[key][node] if key in day else INF


def loads(day, tour):
    """What is on board on leaving each position."""
    stops = [node for node in tour if node not in (0, day.get("end"))]
    for position in range(len(tour)):
        done = [node for node in tour[: position + 1] if node in stops]
        aboard = [day["deliveries"][node] for node in stops if node not in done]
        aboard += [day["pickups"][node] for node in done]
        aboard += [load for a, b, load in day["shipments"] if a in done and b not in done]
        yield tuple(sum(amount[k] for amount in aboard) for k in (0, 1))


def drive(day, tour, clock, places):
    """The end and the price of lateness, if each break comes before the position in ``places``."""
    breaks = list(zip(day.get("breaks", ()), places, strict=True))
    free, cost = -INF, 0
    for position in range(len(tour) + 1):
        here = [pause for pause, place in breaks if place == position]
        inside = 0 < position < len(tour)
        a, b = tour[position - 1 : position + 1] if inside else (0, 0)
        left = day["travel_times"][a][b] if a != b else 0
        for opens, closes, length in here:
            begin = max(opens, free)
            if begin > closes:
                return None
            left, free = max(0, left - (begin - free)), begin + length
        if position == 0:
            if free > clock:
                return None
            free = clock
        elif inside:
            windows = day["time_windows"][b] if b else day["time_windows"][:1]
            arrival = free + left
            clock = min((max(arrival, o) for o, c in windows if arrival <= c), default=arrival)
            if clock > windows[-1][1]:
                cost += price(day, "late_penalty", b) * (clock - windows[-1][1])
            free = clock = clock + (day["service_times"][b] if b not in (0, day.get("end")) else 0)
    return (clock, cost) if cost < INF else None


def values(day, tour):
    """The value of ``tour`` under each objective, or None if it is not feasible."""
    costs, times = day.get("costs", day["travel_times"]), day["travel_times"]
    arcs = [(a, b) for a, b in itertools.pairwise(tour) if a != b]
    skipped = sum(price(day, "skip_penalty", k) for k in range(len(times)) if k not in tour)
    ordered = [*day.get("precedences", ()), *(pair[:2] for pair in day.get("shipments", ()))]
    if (
        skipped + sum(costs[a][b] + times[a][b] for a, b in arcs) == INF
        or any(a in tour and b in tour[: tour.index(a)] for a, b in ordered)
        or any((a in tour) != (b in tour) for a, b, _ in day.get("shipments", ()))
        or (
            "capacity" in day
            and any(
                x > c
                for load in loads(day, tour)
                for x, c in zip(load, day["capacity"], strict=True)
            )
        )
    ):
        return None
    first, last = day["time_windows"][0]
    places = itertools.combinations_with_replacement(
        range(len(tour) + 1), len(day.get("breaks", ()))
    )
    tries = itertools.product(range(first, last + 1), places)
    runs = [(leave, *run) for leave, at in tries if (run := drive(day, tour, leave, at))]
    if not runs:
        return None
    penalty = skipped + min(cost for *_, cost in runs)
    return {
        "travel": penalty + sum(costs[a][b] for a, b in arcs),
        "makespan": skipped + min(end - first + cost for _, end, cost in runs),
        "duration": skipped + min(end - leave + cost for leave, end, cost in runs),
        "penalty": penalty,
    }


def tours(day):
    stops = [k for k in range(1, len(day["travel_times"])) if k != day.get("end")]
    end = () if day.get("open_route") else (day.get("end", 0),)
    for count in range(len(stops) + 1):
        for order in itertools.permutations(stops, count):
            if all(price(day, "skip_penalty", k) < INF for k in stops if k not in order):
                yield (0, *order, *end)


def value_of(schedule, objective):
    return schedule.penalty + (0 if objective == "penalty" else getattr(schedule, objective))


def check_times(day, schedule):
    """The times shown keep the rules, whichever of the equal ways they are."""
    for pause, (opens, closes, length) in zip(schedule.breaks, day.get("breaks", ()), strict=True):
        assert opens <= pause.start <= closes
        assert pause.end == pause.start + length
        assert all(pause.end <= visit.start for visit in schedule.stops[pause.position :])
        assert all(pause.start >= visit.departure for visit in schedule.stops[: pause.position])
    assert schedule.stops[0].open <= schedule.stops[0].departure <= schedule.stops[0].close
    for position, (a, b) in enumerate(itertools.pairwise(schedule.stops), 1):
        rest = sum(p.end - p.start for p in schedule.breaks if p.position == position)
        leg = day["travel_times"][a.node][b.node] if a.node != b.node else 0
        assert b.start == a.departure + leg + rest + b.wait
        assert b.wait >= 0
        assert b.open <= b.start <= b.close + b.lateness
    if "capacity" in day:
        assert [visit.load for visit in schedule.stops] == list(loads(day, schedule.tour))


def check_conflict(day, result):
    stops = result.conflict.stops
    eased = day | {
        "skip_penalty": [INF if k in stops else 0 for k in range(len(day["travel_times"]))]
    }
    assert not any(values(eased, tour) for tour in tours(eased)), day
    assert result.closest is None or not result.closest.feasible


def test_small_days_agree_with_brute_force():
    solved = 0
    for seed in range(DAYS):
        day = random_day(seed)
        try:
            instance = tw.Instance(**day)
        except tw.InstanceError as error:
            assert "cannot fit" in str(error)  # noqa: PT017
            continue
        known = {tour: values(day, tour) for tour in tours(day)}
        for objective in OBJECTIVES:
            best = (INF, INF)
            for tour, value in known.items():
                leave = ("earliest", "just_in_time", "latest")[(seed + len(tour)) % 3]
                schedule = tw.evaluate(instance, tour, objective=objective, leave=leave)
                assert schedule.feasible == (value is not None), (seed, tour)
                if value is not None:
                    assert value_of(schedule, objective) == value[objective], (seed, tour)
                    check_times(day, schedule)
                    best = min(best, (value[objective], schedule.travel))
            result = tw.solve(instance, objective=objective, threads=1 + (seed % 7 == 0))
            assert result.lower_bound == best[0], (seed, objective)
            if best[0] == INF:
                assert result.status == "infeasible"
                if objective == "travel":
                    check_conflict(day, result)
                continue
            solved += 1
            assert (result.status, result.value) == ("optimal", best[0])
            assert known[result.tour][objective] == best[0]
            assert objective == "travel" or result.schedule.travel == best[1], (seed, objective)
            assert set(result.skipped) == set(range(len(instance))) - set(result.tour)
    assert solved > 2 * DAYS


@pytest.mark.parametrize("seed", range(40, 60))
def test_a_day_and_its_result_survive_storage(seed):
    day = random_day(seed)
    instance = tw.Instance(**day, names=list("abcde")[: len(day["travel_times"])])
    copies = [
        replace(instance),
        instance.subset(range(len(instance))),
        tw.Instance.from_json(instance.to_json()),
        pickle.loads(pickle.dumps(instance)),
    ]
    assert copies == [instance] * 4
    assert {hash(copy) for copy in copies} == {hash(instance)}
    result = tw.solve(instance, objective="penalty")
    assert tw.Result.from_json(result.to_json()) == result


TIMES = [[0, 10, 10], [10, 0, 10], [10, 10, 0]]


def test_fractions_are_exact():
    instance = tw.Instance(
        TIMES,
        [None, (0, 9.9), (0, 0)],
        late_penalty=[None, 0.001, None],
        skip_penalty=[0, 1, 0.2],
        capacity=0.3,
        deliveries=[0, 0.1 + 0.2, 0],
    )
    assert tw.solve(instance, objective="penalty").value == 0.2001


def test_defaults_spelled_out_leave_an_instance_plain():
    spelled = tw.Instance(TIMES, [[(0, 99)]] * 3, skip_penalty=[INF] * 3, breaks=[], shipments=[])
    assert spelled.to_json() == tw.Instance(TIMES, [(0, 99)] * 3).to_json()
    assert spelled.time_windows.shape == (3, 2)
    assert '"version": 1' in spelled.to_json()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"time_windows": [None, [(0, 5), (4, 9)], None]}, "windows of .*Bakery.* overlap"),
        ({"time_windows": [None, [(0, 5), (0, 5)], None]}, "Bakery.* overlap"),
        ({"time_windows": [None, [(0, 5), (9, 7)], None]}, "Bakery.* closes .* before it opens"),
        ({"time_windows": [None, [(0, 5), (7, math.nan)], None]}, "Bakery.* NaN"),
        ({"time_windows": [None, [], None]}, "Bakery.* empty"),
        ({"time_windows": [[(0, 5), (7, 9)], None, None]}, "Depot.* is the start"),
        ({"skip_penalty": [0, -1, 0]}, "skip_penalty of .*Bakery.* negative"),
        ({"late_penalty": [0, math.nan, 0]}, "late_penalty of .*Bakery.* NaN"),
        ({"skip_penalty": [0, 1e30, 0]}, "skip_penalty of .*Bakery.* overflow"),
        ({"late_penalty": [0, 1e17, 0]}, "late_penalty of .*Bakery.* overflow"),
        ({"deliveries": [0, (1, 2), (1, 2, 3)]}, "one length.*Bakery.*Clinic"),
        ({"deliveries": [0, (1, 2), 0], "capacity": 3}, "capacity has 1 and deliveries has 2"),
        ({"pickups": [0, -1, 0]}, "pickup at .*Bakery.* negative"),
        ({"pickups": [0, 1e20, 0]}, "Bakery.* overflow"),
        ({"capacity": -1}, "capacity is negative"),
        ({"shipments": [(1, 1, 2)]}, "Bakery.* both"),
        ({"shipments": [(0, 1, 2)]}, "Depot.* touches the start"),
        ({"shipments": [(1, 2, 1), (2, 1, 1)]}, "cycle"),
        ({"shipments": [(1, 2)]}, r"\(pickup, delivery, amount\)"),
        ({"breaks": (1, 2, 3)}, r"list of \(open, close, length\)"),
        ({"breaks": [(5, 2, 3)]}, "break 0 closes"),
        ({"breaks": [(5, 9, 3), (2, 7, 1)]}, "break 1 cannot start"),
        ({"breaks": [(0, 1, 30)], "time_windows": [(5, 9), None, None]}, "break 0 cannot fit"),
    ],
)
def test_bad_input_is_named(keywords, message):
    with pytest.raises(tw.InstanceError, match=message):
        tw.Instance(TIMES, names=["Depot", "Bakery", "Clinic"], **keywords)


def test_what_cannot_honour_a_feature_names_it(tmp_path):
    instance = tw.Instance(TIMES, skip_penalty=3, breaks=[(0, 9, 1)])
    for attempt in (
        lambda: tw.solve(instance, method="lagrangean"),
        lambda: tw.heuristics.insertion(instance),
        lambda: tw.heuristics.one_tree(instance),
        lambda: tw.heuristics.nearest_feasible_neighbour(instance),
        lambda: tw.write(instance, tmp_path / "day.txt"),
    ):
        with pytest.raises(tw.InputError, match="skip_penalty or breaks"):
            attempt()
    with pytest.raises(tw.OptionError, match="penalty"):
        tw.solve(tw.Instance(TIMES), method="lagrangean", objective="penalty")


def feasible_tours(day):
    return [tour for tour in tours(day) if values(day, tour)]


def test_no_offer_is_wrong():
    answers = []
    for seed in range(DAYS):
        day, rng = random_day(seed), random.Random(seed)
        if len(day["travel_times"]) < 3:
            continue
        opens = rng.randint(0, 25)
        slot, booked = (opens, opens + rng.randint(0, 9)), dict(day)
        for key, own in (("time_windows", [slot]), ("skip_penalty", INF), ("late_penalty", INF)):
            if key in day:
                booked[key] = [day[key][0], own, *day[key][2:]]
        try:
            instance = tw.Instance(**day)
        except tw.InstanceError:  # a break that cannot fit
            continue
        feasible = feasible_tours(booked)
        for plan in (None, (0,), tw.solve(instance).tour):
            [offer] = tw.offer_slots(instance, 1, [slot], plan, time_limit=None)
            assert offer.tour in feasible if offer.available else not feasible, seed
            answers.append(offer.available)
    assert set(answers) == {True, False}


def test_a_resumed_day_keeps_every_tour_that_begins_as_it_did():
    resumed = 0
    for seed in range(DAYS):
        day = {key: value for key, value in random_day(seed).items() if key != "breaks"}
        instance, feasible = tw.Instance(**day), feasible_tours(day)
        for tour in [tour for tour in feasible if len(tour) > 2][-2:]:
            rest = instance.resume(tour[:2], time=tw.evaluate(instance, tour).stops[1].departure)
            assert tw.evaluate(rest, map(str, tour[1:])).feasible, seed
            # What was left behind at the start is not known, so only without skipping is it exact.
            if "skip_penalty" not in day:
                best = min(values(day, each)["travel"] for each in feasible if each[:2] == tour[:2])
                first = tw.evaluate(instance, tour).stops[1].penalty
                first += day.get("costs", day["travel_times"])[0][tour[1]]
                assert first + tw.solve(rest).value == best, seed
            resumed += 1
    assert resumed


def test_a_conflict_names_the_load_or_the_break_and_the_closest_plan_is_least_late():
    times = [[10 * (a != b) for b in range(5)] for a in range(5)]
    heavy = tw.solve(tw.Instance(times, capacity=10, deliveries=[0, 1, 6, 1, 5]))
    assert (heavy.conflict.stops, heavy.conflict.minimal) == ((2, 4), True)
    assert "the capacity is 10" in heavy.conflict.message
    assert heavy.closest.overloaded
    windows = [None, (0, 500), [(0, 5), (30, 40)], (0, 500), (25, 40)]
    assert tw.solve(tw.Instance(times, windows, breaks=[(20, 26, 10)])).status == "optimal"
    tired = tw.solve(tw.Instance(times, windows, breaks=[(20, 24, 15)]))
    assert (tired.conflict.stops, tired.conflict.minimal) == ((2, 4), True)
    assert "a break of 15 (starting 20 to 24)" in tired.conflict.message
    assert tired.closest.lateness == 5


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_larger_day_is_reproducible_and_keeps_to_its_limits(objective):
    loads = {"capacity": 50, "deliveries": 1, "pickups": 1, "shipments": [(1, 2, 1)]}
    rules = {"skip_penalty": 60, "late_penalty": 0.5, "breaks": [(300, 340, 45)]}
    day, seen = replace(tw.generate(60, window_width=15), **loads, **rules), []
    options = {"objective": objective, "work_limit": 20_000_000, "time_limit": None}
    result = tw.solve(day, on_progress=seen.append, **options)
    assert result == tw.solve(day, **options)
    assert result.stats.work < 20_200_000
    assert result.schedule.feasible
    assert result.lower_bound <= result.value == value_of(result.schedule, objective)
    assert (seen[-1].value, seen[-1].lower_bound) == (result.value, result.lower_bound)
    options |= {"work_limit": 3_000_000, "memory_limit": 1, "threads": 2}
    assert tw.solve(day, initial_tour=result.tour, **options).value <= result.value


def test_a_plan_is_completed_around_a_closure():
    times = [[abs(a - b) for b in (0, 10, 20, 15)] for a in (0, 10, 20, 15)]
    day = tw.Instance(times, [None, (10, 10), (20, 20), [(0, 5), (24, 30)]])
    assert day._problem.complete([0, 1, 2, 0]) == [0, 1, 2, 3, 0]
