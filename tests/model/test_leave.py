import pickle
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

import tsptw_rs as tw

TIMES = [[0, 10, 90], [90, 0, 10], [10, 90, 0]]
DAY = tw.Instance(TIMES, [(5, 500), (100, 130), (200, 210)])


@pytest.mark.parametrize(
    ("leave", "departures", "totals"),
    [
        (None, [5, 100, 200], "waiting 175, makespan 205, duration 90 if leaving at 120"),
        ("earliest", [5, 100, 200], "waiting 175, makespan 205, duration 90 if leaving at 120"),
        ("just_in_time", [90, 100, 200], "90, makespan 205 from 5, duration 90 if leaving at 120"),
        ("latest", [120, 130, 200], "waiting 60, makespan 205 from 5, duration 90"),
    ],
)
def test_the_departure_and_the_totals_under_it(leave, departures, totals):
    result = tw.solve(DAY, leave=leave)
    assert (result.tour, result.value) == ((0, 1, 2, 0), 30)
    assert [visit.departure for visit in result.schedule.stops[:3]] == departures
    assert str(result).endswith(totals)
    assert result.schedule == tw.evaluate(DAY, result.tour, leave=leave)


def test_leave_overrides_the_objectives_own_departure():
    assert tw.solve(DAY, objective="duration").schedule.stops[0].departure == 120
    result = tw.solve(DAY, objective="duration", leave="earliest")
    assert (result.value, result.schedule.stops[0].departure) == (90, 5)


def test_a_misspelt_rule_is_refused():
    with pytest.raises(tw.OptionError, match="leave must be 'earliest'"):
        tw.solve(DAY, leave="late")
    with pytest.raises(tw.OptionError, match="leave must be 'earliest'"):
        tw.evaluate(DAY, (0, 1, 2, 0), leave="")


def test_a_tour_may_leave_out_its_end():
    assert tw.evaluate(DAY, [0, 1, 2]) == tw.evaluate(DAY, [0, 1, 2, 0])
    assert tw.evaluate(tw.Instance(TIMES, end=1), [0, 2]).tour == (0, 2, 1)
    assert tw.evaluate(tw.Instance(TIMES, open_route=True), [0, 2, 1]).tour == (0, 2, 1)
    assert tw.evaluate(tw.Instance([[0]]), [0]).tour == (0, 0)


def test_times_follow_a_change_of_the_clocks_into_pandas_and_storage(tmp_path):
    origin = datetime(2025, 3, 30, tzinfo=ZoneInfo("Europe/London"))
    day = tw.Instance(TIMES, DAY.time_windows, clock=tw.Clock("timestamp", "minutes", origin))
    result = pickle.loads(pickle.dumps(tw.solve(day)))
    assert tw.Instance.from_json(day.to_json()) == day
    tw.write(day, tmp_path / "day.txt")
    assert tw.read(tmp_path / "day.txt") == day
    assert '"version": 2' in result.to_json()
    assert result.schedule.to_records()[1]["start"] == "2025-03-30T02:40:00+01:00"
    frame = pd.DataFrame(result.schedule.to_records(datetimes=True))
    assert str(frame["start"].dt.tz) == "Europe/London"
    assert frame["start"][1] == pd.Timestamp("2025-03-30T01:40Z")
    assert frame["wait"].sum() == timedelta(minutes=175)


def test_without_an_origin_moments_are_lengths_since_midnight():
    day = tw.Instance(TIMES, clock=tw.Clock("clock", "hours"))
    last = tw.evaluate(day, (0, 1, 2)).to_records(datetimes=True)[-1]
    assert (last["arrival"], last["close"], last["node"]) == (timedelta(hours=30), None, 0)
    with pytest.raises(tw.InputError, match="need a clock"):
        tw.evaluate(DAY, (0, 1, 2)).to_records(datetimes=True)
