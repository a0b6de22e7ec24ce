"""Small fleets against a brute force that tries every way to share and to order the stops."""

import functools
import itertools
import math
import os
import pickle
import random

import pytest

import tsptw_rs as tw

FLEETS = int(os.environ.get("TSPTW_CASES", "60"))
INF = math.inf


def random_fleet(seed, most=5):
    """The keywords of an instance whose nodes 0 and 1 are depots, its vehicles and its skills."""
    rng = random.Random(seed)
    n = 2 + rng.randint(most // 3, most)
    stops = range(2, n)

    def maybe(chance=0.35):
        return rng.random() < chance

    def matrix():
        return [[rng.choice([*range(9)] * 3 + [INF]) for _ in range(n)] for _ in range(n)]

    def windows(count):
        times = sorted(rng.sample(range(4, 50), 2 * rng.randint(1, count)))
        return list(zip(times[::2], times[1::2], strict=True))

    def amount():
        return rng.randint(0, 3), rng.randint(0, 4) / 2

    count, pairs = rng.choice([1, 1, 3]), list(itertools.combinations(stops, 2))
    day = {
        "travel_times": matrix(),
        "time_windows": [[(rng.randint(0, 4), rng.choice([40, 70]))] for _ in range(2)]
        + [windows(count) for _ in stops],
        "service_times": [rng.randint(0, 4) for _ in range(n)],
        "end": 1,
        "deliveries": [amount() for _ in range(n)],
        "pickups": [amount() if seed % 3 == 0 else (0, 0) for _ in range(n)],
        "shipments": [(*pair, amount()) for pair in pairs if seed % 4 == 0 and maybe(1 / n)],
        "precedences": [pair for pair in pairs if seed % 5 == 0 and maybe(1.5 / n)],
        "skip_penalty": [rng.choice([0, 2.5, 7, 20, INF]) for _ in range(n)] if maybe() else INF,
        "late_penalty": [rng.choice([0, 0.25, 3, INF]) for _ in range(n)] if maybe() else INF,
    }
    if maybe():
        day["costs"] = matrix()
    vehicles = [
        tw.Vehicle(
            count=rng.randint(1, max(2, most // 3)),
            capacity=(rng.randint(3, 9), rng.choice([3.75, 5, INF])),
            start=rng.randint(0, 1),
            **rng.choice([{"end": 0}, {"end": 1}, {"open_route": True}]),
            shift=(rng.randint(0, 9), rng.choice([30.5, 60])) if maybe() else None,
            breaks=[(t := rng.randint(12, 22), t + rng.randint(0, 6), 3)] if maybe(0.25) else None,
            fixed_cost=rng.choice([0, 0, 1.125, 10]),
            skills=rng.choice([(), "cold", ("cold", 7)]),
        )
        for _ in range(rng.randint(1, 3))
    ]
    skills = [rng.choice([(), (), "cold", 7]) for _ in range(n)] if maybe() else None
    return tw.Fleet(tw.Instance(**day), vehicles, skills=skills)


def price(prices, node):
    return prices if isinstance(prices, float) else prices[node]


def lateness(instance, vehicle, tour, position):
    """The price of lateness if the break, if any, comes before the service at ``position``."""
    opens, closes = vehicle.shift or (0, INF)
    clock, cost = max(opens, instance.windows(tour[0])[0][0]), 0
    for at, (a, b) in enumerate(itertools.pairwise(tour), start=1):
        drive = 0 if b is None else instance.travel_times[a, b]
        if at == position:
            ((first, last, length),) = vehicle.breaks
            if clock > last:
                return INF
            begin = max(first, clock)
            drive, clock = max(0, drive - (begin - clock)), begin + length
        windows = [(0, INF)] if b is None else instance.windows(b)
        if at == len(tour) - 1:
            windows = [(o, min(c, closes)) for o, c in windows]
        arrival = clock + drive
        clock = min((max(arrival, o) for o, c in windows if arrival <= c), default=arrival)
        if clock > windows[-1][1]:
            cost += INF if b is None else price(instance.late_penalty, b) * (clock - windows[-1][1])
        clock += instance.service_times[b] if at < len(tour) - 1 else 0
    is_missed = vehicle.breaks and position == len(tour) and clock > vehicle.breaks[0][1]
    return INF if is_missed else cost


def route_value(fleet, vehicle, stops):
    instance = fleet.instance
    tour = [vehicle.start, *stops, vehicle.end]
    costs = instance.travel_times if instance.costs is None else instance.costs
    arcs = [(a, b) for a, b in itertools.pairwise(tour) if b is not None]
    ordered = [*instance.precedences, *(shipment[:2] for shipment in instance.shipments)]
    for count in range(len(stops) + 1):
        done = stops[:count]
        aboard = [instance.deliveries[stop] for stop in stops[count:]]
        aboard += [instance.pickups[stop] for stop in done]
        aboard += [load for a, b, load in instance.shipments if a in done and b not in done]
        if any(sum(load[k] for load in aboard) > vehicle.capacity[k] for k in (0, 1)):
            return INF
    if (
        any(costs[arc] + instance.travel_times[arc] == INF for arc in arcs)
        or any(a in stops and b in stops[: stops.index(a)] for a, b in ordered)
        or any((a in stops) != (b in stops) for a, b, _ in instance.shipments)
        or any(not fleet.skills[stop] <= vehicle.skills for stop in stops)
    ):
        return INF
    # A break that opens after every first departure gains nothing by coming before it.
    positions = range(1, len(tour) + 1) if vehicle.breaks else [None]
    late = min(lateness(instance, vehicle, tour, position) for position in positions)
    return vehicle.fixed_cost + late + sum(costs[arc] for arc in arcs)


def score(fleet, shares, value_of):
    """The stops missing and the value, if ``shares`` pairs each vehicle used with its stops."""
    owner = {stop: index for index, (_, stops) in enumerate(shares) for stop in stops}
    value = sum(value_of(vehicle, stops) for vehicle, stops in shares)
    pairs = [(a, b) for a, b in fleet.instance.precedences if a in owner and b in owner]
    if value == INF or any(owner[a] != owner[b] for a, b in pairs):
        return INF, INF
    prices = [price(fleet.instance.skip_penalty, stop) for stop in fleet.stops if stop not in owner]
    return prices.count(INF), value + sum(each for each in prices if each < INF)


def best_score(fleet):
    @functools.cache
    def best_order(vehicle, stops):
        return min(route_value(fleet, vehicle, order) for order in itertools.permutations(stops))

    def plans(stops, vehicles):
        if not vehicles:
            yield []
            return
        yield from plans(stops, vehicles[1:])
        for size in range(1, len(stops) + 1):
            for own in itertools.combinations(stops, size):
                if best_order(vehicles[0], own) < INF:
                    rest = tuple(stop for stop in stops if stop not in own)
                    yield from ([(vehicles[0], own), *more] for more in plans(rest, vehicles[1:]))

    vehicles = [vehicle for vehicle in fleet.vehicles for _ in range(vehicle.count)]
    return min(score(fleet, shares, best_order) for shares in plans(fleet.stops, vehicles))


def checked_score(fleet, plan):
    """The score of the routes that ``plan`` shows, which must keep every rule."""
    routes = plan.routes if plan.closest is None else plan.closest
    shares = []
    for index, route in zip(plan.vehicles, routes, strict=True):
        vehicle = fleet.vehicles[index]
        stops = route.tour[1 : None if vehicle.open_route else -1]
        assert route.tour == (vehicle.start, *stops, vehicle.end)[: len(route.tour)]
        assert (route.feasible, route.skipped) == (True, ())
        assert plan.vehicles.count(index) <= vehicle.count
        assert route.travel + route.penalty + vehicle.fixed_cost == route_value(
            fleet, vehicle, stops
        )
        shares.append((vehicle, stops))
    served = [stop for _, stops in shares for stop in stops]
    assert sorted([*served, *plan.skipped]) == list(fleet.stops)
    missing, value = score(fleet, shares, functools.partial(route_value, fleet))
    assert value == plan.travel + plan.fixed_cost + plan.penalty
    assert plan.value == (None if missing else value)
    return missing, value


@pytest.mark.parametrize("threads", [1, 2])
def test_small_fleets_are_proved(threads):
    statuses = set()
    for seed in range(threads, FLEETS, 2):
        fleet = random_fleet(seed)
        plan, best = tw.solve_fleet(fleet, threads=threads), best_score(fleet)
        assert checked_score(fleet, plan) == best, seed
        expected = ("infeasible", INF) if best[0] else ("optimal", best[1])
        assert (plan.status, plan.lower_bound) == expected, seed
        statuses.add(plan.status)

        rough = tw.solve_fleet(fleet, method="cluster_first")
        assert checked_score(fleet, rough) >= best, seed
        assert rough.lower_bound <= expected[1], seed
    assert statuses == {"optimal", "infeasible"}


def test_larger_plans_keep_every_rule_and_survive_storage():
    for seed in range(FLEETS // 5):
        fleet = random_fleet(seed, most=24)
        plan = tw.solve_fleet(fleet, work_limit=3_000_000, leave="latest" if seed % 2 else None)
        first = checked_score(fleet, plan)
        assert pickle.loads(pickle.dumps((fleet, plan))) == (fleet, plan)
        assert tw.Fleet.from_json(fleet.to_json()) == fleet

        again = tw.solve_fleet(fleet, initial_plan=plan, work_limit=0)
        assert checked_score(fleet, again) == first, seed
        shuffled = random.Random(seed).sample(fleet.stops, len(fleet.stops))
        checked_score(fleet, tw.solve_fleet(fleet, initial_plan=[shuffled], work_limit=0))
