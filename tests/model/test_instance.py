import dataclasses
from math import inf, nan

import numpy as np
import pytest

import tsptw_rs as tw

TIMES = [[0, 1, 2, 3], [4, 0, 5, 6], [7, 8, 0, 9], [10, 11, 12, 0]]
NAMES = ["Depot", "Bakery", "Clinic", "Yard"]


def with_arc(value):
    times = np.array(TIMES, float)
    times[1, 2] = value
    return times


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"travel_times": with_arc(nan)}, "Bakery.*Clinic"),
        ({"travel_times": with_arc(-1)}, "Bakery.*Clinic"),
        ({"travel_times": with_arc(-inf)}, "Bakery.*Clinic"),
        ({"travel_times": with_arc(1e300)}, "Bakery"),
        ({"travel_times": with_arc(2**53 + 1)}, "Bakery"),
        ({"costs": with_arc(nan)}, "Bakery.*Clinic"),
        ({"costs": np.ones((3, 3))}, r"costs has shape \(3, 3\)"),
        ({"time_windows": [None, None, (5, 4), None]}, "Clinic"),
        ({"time_windows": [None, None, (0, nan), None]}, "Clinic"),
        ({"time_windows": [None, None, (-3, -1), None]}, "Clinic"),
        ({"time_windows": [None, None, (inf, inf), None]}, "Clinic"),
        ({"time_windows": [None, None, (1, 2, 3), None]}, "Clinic.*length 3"),
        ({"time_windows": [None, None, ("9:30", 600), None]}, "Clinic.*'9:30'"),
        ({"time_windows": [(0, 1)] * 3}, "length 3, but for 4 nodes"),
        ({"service_times": [0, -1, 0, 0]}, "Bakery"),
        ({"service_times": [0, inf, 0, 0]}, "Bakery"),
        ({"service_times": [0, None, 0, 0]}, "Bakery.*missing"),
        ({"start": 4}, "start: 4 is not a node index from 0 to 3"),
        ({"start": -1}, "start: -1"),
        ({"end": 1.5}, "end: 1.5"),
        ({"end": True}, "end: True"),
        ({"end": 3, "open_route": True}, "end or open_route"),
        ({"precedences": [(1, 9)]}, "9 is not a node index"),
        ({"precedences": (1, 2)}, "sequence of node indices"),
        ({"precedences": [(1, 2, 3)]}, "a pair"),
        ({"precedences": [{1, 2}]}, "a pair"),
        ({"precedences": [(1, 0)]}, "Bakery"),
        ({"precedences": [(1, 2), (2, 3), (3, 1)]}, "(?=.*Bakery)(?=.*Clinic)(?=.*Yard)"),
        ({"names": "abcd"}, "a name for each node"),
        ({"names": ["a"]}, "length 1"),
        ({"names": ["a", None, "c", "d"]}, "stop 1: None"),
        ({"coordinates": [(0, 0), (0, nan), (0, 0), (0, 0)]}, "Bakery.*finite"),
        ({"coordinates": [(0, 0), (120, 0), (0, 0), (0, 0)], "geographic": True}, "latitude"),
        ({"geographic": True}, "none were given"),
    ],
)
def test_bad_data_is_refused_by_name(keywords, cause):
    with pytest.raises(tw.InstanceError, match=cause):
        tw.Instance(**{"travel_times": TIMES, "names": NAMES, **keywords})


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"precedence": []}, "did you mean 'precedences'"),
        ({"open_route": "false"}, "True or False"),
        ({"clock": "minutes"}, "a Clock"),
    ],
)
def test_bad_options_are_refused(keywords, cause):
    with pytest.raises(tw.OptionError, match=cause):
        tw.Instance(TIMES, **keywords)


def test_a_name_stays_text_in_an_error():
    with pytest.raises(tw.InstanceError) as caught:
        tw.Instance([[0, 1], [1, 0]], [None, (2, 1)], names=["a", "{0}\\1\n\x1b[2J"])
    assert r"{0}\1\n\x1b[2J" in str(caught.value)


def test_an_instance_is_immutable_and_can_be_copied_with_changes():
    instance = tw.Instance(TIMES, service_times=2, names=NAMES)
    with pytest.raises(AttributeError):
        instance.start = 1
    changed = dataclasses.replace(instance, open_route=True)
    assert changed == tw.Instance(TIMES, None, [2] * 4, names=NAMES, open_route=True)
    assert repr(changed) == "<Instance: 4 nodes, open route from stop 0 (Depot)>"


@pytest.mark.parametrize(
    "change",
    [
        {"travel_times": with_arc(inf)},
        {"time_windows": [(0, 99)] * 4},
        {"service_times": 1},
        {"costs": TIMES},
        {"start": 1},
        {"end": 1},
        {"open_route": True},
        {"precedences": [(1, 2)]},
        {"names": NAMES},
        {"coordinates": np.ones((4, 2))},
        {"clock": tw.Clock("clock", "hours")},
    ],
)
def test_equality_sees_every_field(change):
    plain = tw.Instance(TIMES)
    assert dataclasses.replace(plain, **change) != plain
    assert len({dataclasses.replace(plain, **change) for _ in range(2)}) == 1


def test_equality_ignores_how_the_same_thing_was_said():
    assert len({tw.Instance(TIMES), tw.Instance(TIMES + np.diag([nan, -1, inf, 7]), end=0)}) == 1


def test_a_subset_keeps_the_ends_and_each_stops_identity():
    whole = tw.Instance(
        np.arange(25).reshape(5, 5),
        [(0, 100 + node) for node in range(5)],
        range(5),
        costs=np.arange(25).reshape(5, 5).T,
        start=1,
        end=2,
        precedences=[(4, 0), (3, 4)],
        coordinates=[(node, 0) for node in range(5)],
        clock=tw.Clock("clock", "minutes"),
    )
    part = whole.subset([4, 2, 0, 1])
    assert part.names == ("1", "4", "0", "2")
    assert (part.start, part.end, part.precedences, part.clock) == (0, 3, ((1, 2),), whole.clock)
    assert part.travel_times[1].tolist() == part.costs[:, 1].tolist() == [21, 24, 20, 22]
    assert part.time_windows[:, 1].tolist() == [101, 104, 100, 102]
    assert part.service_times.tolist() == part.coordinates[:, 0].tolist() == [1, 4, 0, 2]
    assert part.subset([2]).names == ("1", "0", "2")


def test_a_subset_may_be_empty_but_may_not_repeat_or_invent_a_stop():
    instance = tw.Instance(TIMES, names=NAMES, open_route=True)
    assert tw.solve(instance.subset([])).tour == (0,)
    with pytest.raises(tw.InstanceError, match=r"Clinic.*more than once"):
        instance.subset([2, 1, 2])
    with pytest.raises(tw.InstanceError, match="-1 is not a node index"):
        instance.subset([-1])
