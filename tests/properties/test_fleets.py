"""`solve_fleet` against brute force, on small fleets with every feature."""

import math
import random

import pytest
from hypothesis import given, note
from hypothesis import strategies as st

import tsptw_rs as tw
from tsptw_rs import testing

ENOUGH_WORK = 100_000_000
# A vehicle that begins after 0 is on its break until the window of its start has closed.
BREAK_AT_ONCE = tw.Instance([[0, 1], [1, 0]], [(0, 5), (0, 5)], breaks=[(0, 0, 9)], open_route=True)


def scattered(seed):
    """Stops that follow no planted tour, with loads and hours that call for several vehicles."""
    rng = random.Random(seed)
    size = rng.randint(5, 7)

    def each(chance, make, otherwise):
        chance *= rng.random() < 0.5
        return [make() if rng.random() < chance else otherwise for _ in range(size)]

    def windows():
        opens = rng.randint(0, 40)
        closes = opens + rng.randint(15, 50)
        return [(opens, closes), (closes + 10, closes + 20)][: 1 + (rng.random() < 0.2)]

    a, b, c, d = rng.sample(range(1, size), 4)
    return tw.Instance(
        [[rng.randint(1, 20) * (i != j) for j in range(size)] for i in range(size)],
        [[(0, 120)], *(windows() for _ in range(1, size))],
        each(1, lambda: rng.randint(0, 8), 0),
        skip_penalty=each(0.5, lambda: rng.randint(0, 50), math.inf),
        late_penalty=each(0.4, lambda: rng.randint(0, 8) / 4, math.inf),
        capacity=12,
        deliveries=[rng.randint(0, 6) for _ in range(size)],
        pickups=each(0.5, lambda: rng.randint(0, 7), 0),
        shipments=[(a, b, rng.randint(0, 4))] * (rng.random() < 0.3),
        precedences=[(rng.choice([b, c]), d)] * (rng.random() < 0.3),
    )


FLEETS = {
    "planted": testing.fleets(),
    "scattered": testing.fleets(st.integers(0, 2**32).map(scattered)),
}
OPTIONS = st.fixed_dictionaries(
    {
        "method": st.sampled_from(["auto", "cluster_first"]),
        "work_limit": st.integers(2, 23).flatmap(lambda n: st.integers(2**n, 2 ** (n + 1))),
        "threads": st.integers(1, 3),
        "seed": st.integers(0, 1000),
    }
)


def solved_truly(fleet, best, **options):
    """The plan, once all that it and its progress say is found true."""
    note(f"{fleet.to_json()}\n{options}\n{best}")
    optimum, seen = math.inf if best is None else best.value, []
    plan = tw.solve_fleet(fleet, time_limit=None, on_progress=seen.append, **options)
    check = testing.check_plan(fleet, plan)
    if plan.routes is None:
        assert plan.status in ("infeasible", "unknown")
        assert check.problems
        assert all(problem.endswith("is never visited") for problem in check.problems), check
    else:
        assert check.problems == ()
        assert plan.value == check.value >= optimum
        assert plan.travel + plan.fixed_cost + plan.penalty == pytest.approx(plan.value)
    for moment in (plan, *plan.stats.history, *seen):
        assert moment.lower_bound <= optimum
        assert moment.value is None or moment.value >= optimum
    assert plan.status != "optimal" or plan.value == optimum
    assert plan.status != "infeasible" or best is None
    return plan


@given(testing.fleets(st.just(BREAK_AT_ONCE)))
def test_a_later_shift_is_not_drawn_with_a_break_that_it_cannot_take(fleet):
    for vehicle in fleet.vehicles:
        assert vehicle.breaks is not None or not vehicle.shift or vehicle.shift[0] == 0


@pytest.mark.parametrize("source", FLEETS)
@given(st.data())
def test_nothing_false_is_said_and_enough_work_gives_a_proof(source, data):
    fleet = data.draw(FLEETS[source])
    best = testing.brute_force_fleet(fleet)
    if best is not None:
        assert testing.check_plan(fleet, best.routes).value == best.value
    first = solved_truly(fleet, best, **data.draw(OPTIONS))
    again = solved_truly(fleet, best, initial_plan=first, **data.draw(OPTIONS))
    assert first.value is None or again.value <= first.value
    options = data.draw(OPTIONS) | {"method": "auto", "work_limit": ENOUGH_WORK}
    proved = solved_truly(fleet, best, **options)
    assert proved.status == ("infeasible" if best is None else "optimal")
