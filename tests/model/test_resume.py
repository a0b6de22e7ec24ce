import math
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

import tsptw_rs as tw

DAY = tw.Instance(
    [[0, 20, 25, 30], [20, 0, 15, 25], [25, 15, 0, 10], [30, 25, 10, 0]],
    [(450, 720), (540, 570), (None, 600), None],
    [0, 10, 5, 15],
    names=["Depot", "Bakery", "Clinic", "School"],
    clock=tw.Clock("clock", "minutes"),
    details={"Phone": ["0", "1", "2", "3"]},
)


def now_of(instance, now):
    return instance.resume([3], time=now).time_windows[0, 0]


def test_the_rest_runs_from_the_last_stop_served_to_the_depot():
    rest = DAY.resume(["Bakery"], time=560)
    assert rest == DAY.resume([0, 1], time=560)
    assert rest.details == {"Phone": ("1", "2", "3", "0")}
    visits = [(visit.name, visit.start) for visit in tw.solve(rest).schedule.stops]
    assert visits == [("Bakery", 560), ("Clinic", 575), ("School", 590), ("Depot", 635)]


def test_waiting_counts_since_the_day_is_running():
    assert tw.solve(DAY.resume([2, 3], time=500), objective="duration").value == 70


@pytest.mark.parametrize(("now", "stops"), [(590, ["Clinic"]), (900, [])])
def test_running_late_is_a_conflict_and_not_an_error(now, stops):
    rest = DAY.resume([1], time=now)
    assert [rest.names[stop] for stop in tw.solve(rest).conflict.stops] == stops


def test_before_the_first_stop_the_departure_is_still_free():
    assert DAY.resume([], time=400) == DAY
    assert DAY.resume([0], time=500).time_windows[0].tolist() == [500, 720]


@pytest.mark.parametrize(
    ("shape", "served", "names", "value"),
    [
        ({}, [1, 2, 3], ("School", "Depot"), 30),
        ({"end": 0}, [1, 2, 3], ("School", "Depot"), 30),
        ({"end": 3}, [1, 2], ("Clinic", "School"), 10),
        ({"open_route": True}, [1, 2, 3], ("School",), 0),
    ],
)
def test_with_every_stop_served_only_the_way_to_the_end_is_left(shape, served, names, value):
    rest = replace(DAY, **shape).resume(served, time=600)
    assert (rest.names, tw.solve(rest).value) == (names, value)


def test_precedences_hold_among_the_stops_left():
    rest = replace(DAY, precedences=[(0, 2), (3, 2)]).resume([1], time=500)
    assert [(rest.names[a], rest.names[b]) for a, b in rest.precedences] == [("School", "Clinic")]


@pytest.mark.parametrize(
    ("served", "now", "cause"),
    [
        ([1, 1], 600, r"stop 1 \(Bakery\) more than once"),
        ([0, 1, 0], 600, "where the route ends"),
        ([2], 600, r"not stop 3 \(School\), which must come before"),
        ("Bakery", 600, "must be a sequence"),
        ([], 800, "closed at 12:00"),
        ([1], math.nan, "time must be a number"),
        ([1], math.inf, "time must be finite"),
        ([1], "soon", "a time of day such as"),
        ([1], datetime(2025, 6, 2), "a time of day such as"),
    ],
)
def test_bad_input_names_its_cause(served, now, cause):
    with pytest.raises(tw.InputError, match=cause):
        replace(DAY, precedences=[(3, 2)]).resume(served, time=now)


@pytest.mark.parametrize("now", ["9:30", "09:30:00", time(9, 30), timedelta(hours=9.5)])
def test_a_time_of_day(now):
    assert now_of(DAY, now) == 570
    with pytest.raises(tw.OptionError, match="must be a number for this instance"):
        now_of(replace(DAY, clock=None), now)


def test_the_small_hours_of_a_night_shift_are_the_next_days():
    night = replace(DAY, time_windows=[(1320, 1800), None, None, None])
    times = ("21:50", "23:00", "01:10", "01:10 +1d", "06:30")
    assert [now_of(night, now) for now in times] == [1310, 1380, 1510, 1510, 1830]


def test_a_datetime_counts_elapsed_time_across_a_change_of_the_clocks():
    origin = datetime(2025, 3, 30, tzinfo=ZoneInfo("Europe/London"))
    day = replace(DAY, clock=tw.Clock("timestamp", "minutes", origin))
    forms = datetime(2025, 3, 30, 10), datetime(2025, 3, 30, 9, tzinfo=UTC), "2025-03-30T09:00Z"
    assert [now_of(day, now) for now in forms] == [540] * 3
    with pytest.raises(tw.OptionError, match="before the instance's clock starts"):
        now_of(day, datetime(2025, 3, 29))
    naive = replace(DAY, clock=tw.Clock("timestamp", "minutes", datetime(2025, 3, 30)))
    with pytest.raises(tw.OptionError, match="has a time zone"):
        now_of(naive, forms[1])


def test_what_is_on_board_stays_on_board():
    loaded = replace(
        DAY,
        capacity=(10, 0.3),
        pickups=[0, (4, 0.1), 0, 0],
        deliveries=[0, 0, 0, (1, 0)],
        shipments=[(1, 3, (2, 0.1))],
        skip_penalty=7,
    )
    rest = loaded.resume([1], time=560)
    assert (rest.capacity, rest.shipments) == ((6, 0.2), ())
    assert (rest.deliveries[2].tolist(), rest.skip_penalty[1:3].tolist()) == (
        [3, 0.1],
        [7, math.inf],
    )
    with pytest.raises(tw.InstanceError, match="which must come before"):
        loaded.resume([3], time=560)
    with pytest.raises(tw.InstanceError, match="more than the capacity"):
        replace(loaded, capacity=(3, 1)).resume([1], time=560)


def test_an_optional_stop_that_was_overtaken_is_skipped():
    rest = replace(DAY, precedences=[(3, 1)], skip_penalty=100).resume([1], time=560)
    assert [rest.names[node] for node in tw.solve(rest).skipped] == ["School"]


@pytest.mark.parametrize(
    ("close", "taken", "end"), [(600, None, 655), (600, 1, 635), (559, None, 635), (560, 0, 655)]
)
def test_a_break_is_still_to_come_until_it_closes_or_is_said_to_be_taken(close, taken, end):
    rest = replace(DAY, breaks=[(500, close, 20)]).resume([1], time=560, breaks_taken=taken)
    assert 560 + tw.solve(rest, objective="makespan").value == end


def test_a_missed_break_is_named():
    with pytest.raises(tw.InstanceError, match="break 0 is not taken, and had to start by 09:00"):
        replace(DAY, breaks=[(500, 540, 20)]).resume([1], time=560, breaks_taken=0)
