"""The files in version_1/ were written by the first release. Never regenerate them."""

import copy
import dataclasses
import json
import pickle
from datetime import datetime, timedelta, timezone
from math import inf, nan
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tsptw_rs as tw
from tsptw_rs.testing import instances

STORED = Path(__file__).parent / "version_1"
KINDS = {
    "instance": tw.Instance,
    "schedule": tw.Schedule,
    "result": tw.Result,
    "infeasible": tw.Result,
}


def day(clinic_closes=90):
    """An instance that uses every field of version 1."""
    return tw.Instance(
        [[nan, 10, 20.5, 30], [10, 0, 5.25, inf], [20, 5, 0, 12], [30, 8, 12, 0]],
        [(0, 60), (30, None), (None, clinic_closes), None],
        [0, 4, 6, 0],
        costs=[[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]],
        end=3,
        precedences=[(1, 2)],
        names=["Depot", "Café", "Clinic", "Yard"],
        coordinates=[(45.75, 4.85), (45.76, 4.83), (45.77, 4.87), (45.73, 4.88)],
        geographic=True,
        clock=tw.Clock(
            "timestamp", "minutes", datetime(2025, 6, 2, 8, tzinfo=timezone(timedelta(hours=2)))
        ),
    )


def day_2():
    """An instance that uses every field."""
    return dataclasses.replace(
        day(),
        details={"Phone": ["", "007", 12, None], "Notes": ["", "Ring", "", ""]},
        distances=[[0, 1.5, 2, 3], [1, 0, inf, 5], [2, 4, 0, 6], [3, 5, 6, 0]],
    )


def assert_round_trips(value):
    text = value.to_json()
    json.loads(text, parse_constant=pytest.fail)
    for other in (type(value).from_json(text), pickle.loads(pickle.dumps(value)), copy.copy(value)):
        assert other == value
        assert hash(other) == hash(value)
        assert (str(other), other.to_json()) == (str(value), text)


@given(instances(), st.sampled_from(["travel", "makespan", "duration"]))
def test_instances_and_results_round_trip(instance, objective):
    assert_round_trips(instance)
    assert_round_trips(tw.solve(instance, objective=objective))


def test_every_field_round_trips():
    assert_round_trips(day())
    assert_round_trips(tw.solve(day()))
    assert_round_trips(tw.solve(day(clinic_closes=35)))
    assert_round_trips(tw.evaluate(day(), (0, 2, 1, 3)))
    assert not pickle.loads(pickle.dumps(day())).travel_times.flags.writeable


def test_an_instance_is_stored_with_each_of_its_fields():
    keys = [field.name for field in dataclasses.fields(tw.Instance)]
    loads = {"capacity": 9, "deliveries": 1, "pickups": 1, "shipments": [(1, 2, 1)]}
    rest = {"skip_penalty": 1, "late_penalty": 1, "breaks": [(0, None, 1)], "precedences": ()}
    full = dataclasses.replace(day_2(), start=0, end=None, release_times=1, **loads, **rest)
    assert list(json.loads(full.to_json())) == ["format", "version", *keys]


def test_what_uses_nothing_new_is_stored_as_version_1_stored_it():
    assert day().to_json() == (STORED / "instance.json").read_text().strip()
    schedule = tw.evaluate(day(), (0, 2, 1, 3))
    assert schedule.to_json() == (STORED / "schedule.json").read_text().strip()


def test_details_and_distances_are_stored():
    result = tw.solve(day_2())
    assert_round_trips(day_2())
    assert_round_trips(result)
    assert json.loads(day_2().to_json())["version"] == 2
    stored = json.loads(result.to_json())
    assert stored["version"] == 1
    assert [stop["distance"] for stop in stored["schedule"]["stops"]] == [0, 1.5, None, 6]
    assert stored["schedule"]["stops"][1]["details"] == {"Phone": "007", "Notes": "Ring"}


def test_a_pickled_result_does_not_grow_with_the_matrix():
    instance = tw.generate(400, window_share=0)
    result = tw.solve(instance, initial_tour=[*range(400), 0], work_limit=10**6)
    assert result.schedule is not None
    assert len(pickle.dumps(result)) < instance.travel_times.nbytes / 10


@pytest.mark.parametrize("suffix", ["json", "pickle"])
def test_version_1_still_opens(suffix):
    def load(name):
        content = (STORED / f"{name}.{suffix}").read_bytes()
        return KINDS[name].from_json(content) if suffix == "json" else pickle.loads(content)

    assert load("instance") == day()
    assert load("schedule") == tw.evaluate(day(), (0, 2, 1, 3))
    result, infeasible = load("result"), load("infeasible")
    assert (result.status, result.value, result.gap) == (tw.Status.OPTIMAL, 11, 0)
    assert result.schedule == tw.evaluate(day(), (0, 1, 2, 3))
    assert result.stats.history[-1].value == 11
    assert (infeasible.lower_bound, infeasible.conflict.stops) == (inf, (1, 2))
    assert infeasible.closest.lateness == 4.25


HEAD = '{"format": "tsptw_rs.instance", "version": 1'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{\n"format": ', "line 2: not valid JSON"),
        (b"\xff\xff\xff", "not valid JSON"),
        ("[" * 100_000, "not valid JSON"),
        (None, "expected JSON text"),
        ("[]", "'format' must be 'tsptw_rs.instance', but it is missing"),
        ('{"format": "tsptw_rs.result", "version": 1}', "but it is 'tsptw_rs.result'"),
        ('{"format": "tsptw_rs.instance", "version": 4}', "'version' is 4"),
        (HEAD + "}", "lacks the key 'travel_times'"),
        (HEAD + ', "travel_times": [[NaN]]}', "NaN is not a JSON number"),
        (HEAD + ', "travel_times": [[0]], "windows": []}', "unknown key 'windows'"),
        (HEAD + ', "travel_times": [[0]], "start": 0, "start": 0}', "'start' appears twice"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_bad_document_is_refused_with_its_cause(text, cause):
    with pytest.raises(tw.FormatError, match=cause):
        tw.Instance.from_json(text)


def places(value):
    """Each container and key in a JSON document."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


@pytest.mark.parametrize("name", KINDS)
def test_any_damaged_field_gives_a_usable_object_or_a_clear_error(name):
    document = json.loads((STORED / f"{name}.json").read_bytes())
    refused = 0
    for container, key in list(places(document)):
        original = container[key]
        for damage in (None, "x", -1, 10**400, 1.5, True, [], [[9]], {}):
            container[key] = damage
            try:
                value = KINDS[name].from_json(json.dumps(document))
            except tw.InputError:
                refused += 1
            else:
                assert str(value)
                assert KINDS[name].from_json(value.to_json()) == value
        container[key] = original
    assert refused
