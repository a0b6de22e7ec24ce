"""The files in version_2/ were written by the second release. Never regenerate them."""

import json
import pickle
import pkgutil
from datetime import datetime
from math import inf
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

import tsptw_rs as tw
from tsptw_rs import testing

STORED = Path(__file__).parent / "version_2"
KINDS = {
    "day": tw.Instance,
    "result": tw.Result,
    "schedule": tw.Schedule,
    "infeasible": tw.Result,
    "fleet": tw.Fleet,
    "plan": tw.Plan,
    "partial_plan": tw.Plan,
    # These pass limits that were stated after the release.
    "many_breaks": tw.Instance,
    "many_windows": tw.Instance,
    "fleet_with_many_breaks": tw.Fleet,
    "fleet_with_coarse_rates": tw.Fleet,
}


def day(capacity=(12, 4.5)):
    """An instance that uses every field of version 2."""
    return tw.Instance(
        [[abs(a - b) * 7.5 + (a != b) for b in range(6)] for a in range(6)],
        [(0, 600), [(10, 40), (90, 120)], (None, 20), (30, None), None, (0, 5)],
        [0, 4, 6, 2, 1, 3],
        costs=[[abs(a - b) for b in range(6)] for a in range(6)],
        precedences=[(2, 1)],
        names=["Depot", "Café", "Clinic", "Mill", "Quay", "Kiosk"],
        coordinates=[(45.75 + k / 100, 4.85) for k in range(6)],
        geographic=True,
        clock=tw.Clock(
            "timestamp", "minutes", datetime(2025, 6, 2, tzinfo=ZoneInfo("Europe/Paris"))
        ),
        details={"Phone": ["", "007", "12", "", "", ""]},
        distances=[[abs(a - b) * 1.5 for b in range(6)] for a in range(6)],
        skip_penalty=[inf, inf, inf, inf, inf, 25],
        late_penalty=[inf, inf, 0.5, inf, inf, inf],
        capacity=capacity,
        deliveries=[(0, 0), (3, 1), (2, 0.5), (0, 0), (0, 0), (1, 1)],
        pickups=[(0, 0), (1, 0), (0, 0), (0, 0), (0, 0), (0, 0)],
        shipments=[(3, 4, (4, 2))],
        breaks=[(50, 100, 15)],
    )


def fleet(needs="cold"):
    """A fleet that uses every field of version 2."""
    van = tw.Vehicle(2, (6, 2), shift=(0, 400), fixed_cost=2.5, skills=["cold", 3], name="Van")
    bike = tw.Vehicle(1, (4, None), start="Depot", open_route=True, breaks=[(None, 60, 5)])
    return tw.Fleet(day(), [van, bike, tw.Vehicle(0, end=0)], skills={"Café": needs})


def values():
    """One of each public value that the second release added, and that is not stored as JSON."""
    pair = tw.Fleet(tw.Instance([[0, 1], [2, 0]]), tw.Vehicle())
    return {
        "vehicle": fleet().vehicles[0],
        "break": tw.Break(50.0, 65.0, 2),
        "omission": tw.Omission(5, "time", "Stop 5 is left out."),
        "progress": tw.PlanProgress(0.5, 12.0, 11.0, None, ((0, 1, 0),)),
        "clock": day().clock,
        "offers": tw.offer_slots(pair.instance, 1, [(0, 5), (0, 0)]),
        "optimum": testing.brute_force_fleet(pair),
        "check": testing.check_plan(pair, [(0, (0, 1, 0))]),
        "tour_check": testing.check_tour(day(), (0, 2, 1, 3, 4, 0)),
    }


def unpickled(name):
    return pickle.loads((STORED / f"{name}.pickle").read_bytes())


@pytest.mark.filterwarnings("ignore:.*are rounded")
@pytest.mark.parametrize("name", KINDS)
def test_a_stored_value_opens_whole(name):
    text = (STORED / f"{name}.json").read_text()
    value = KINDS[name].from_json(text)
    assert json.loads(value.to_json()) == json.loads(text)
    assert unpickled(name) == value == pickle.loads(pickle.dumps(value))


def test_stored_problems_are_those_that_were_written():
    assert (unpickled("day"), unpickled("fleet")) == (day(), fleet())
    assert tw.read(STORED / "day.json") == day()
    assert tw.read_fleet(STORED / "fleet.json") == fleet()


def test_stored_answers_are_still_the_answers():
    result, plan = unpickled("result"), unpickled("plan")
    assert tw.solve(day()).value == result.value
    assert tw.evaluate(day(), result.tour) == result.schedule == unpickled("schedule")
    assert tw.solve_fleet(fleet()).value == plan.value == testing.check_plan(fleet(), plan).value
    assert unpickled("partial_plan").omissions[0].reason == "skills"
    assert unpickled("infeasible").status == "infeasible"


def test_other_values_still_open():
    assert unpickled("values") == values()


def test_every_public_class_and_function_is_still_found():
    stored = unpickled("names")
    assert len(stored) > 55
    assert stored == {name: pkgutil.resolve_name(name) for name in stored}


@pytest.mark.parametrize("name", ["result", "schedule", "infeasible"])
def test_the_pickles_of_version_3_hold_the_same(name):
    later = STORED.with_name("version_3") / f"{name}.pickle"
    assert pickle.loads(later.read_bytes()).to_json() == unpickled(name).to_json()
