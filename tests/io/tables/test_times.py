"""Clock times, midnight and timestamps in a table of stops."""

import pytest

import tsptw_rs as tw


def table(*windows):
    return "lat,lon,open,close\n" + "".join(f"0,0,{window}\n" for window in windows)


def shown(instance, node):
    limits = instance.time_windows[node]
    return ",".join(instance.clock.format(t) if abs(t) < 1e99 else "" for t in limits)


@pytest.mark.parametrize(
    ("shift", "window", "expected"),
    [
        ("22:00,6:00", "23:00,1:00", "23:00,01:00 +1d"),
        ("22:00,6:00", "1:00,2:00", "01:00 +1d,02:00 +1d"),
        ("22:00,6:00", ",2:00", ",02:00 +1d"),
        ("22:00,6:00", "1:00,", "01:00 +1d,"),
        ("22:00,6:00", "21:00,", "21:00,"),
        ("22:00,6:00", "21:00,23:00", "21:00,23:00"),
        ("22:00,6:00", "25:00,26:30", "01:00 +1d,02:30 +1d"),
        ("22:00,6:00", "0:00 +0d,23:00", "00:00,23:00"),
        ("22:00,", "1:00,2:00", "01:00 +1d,02:00 +1d"),
        ("8:00,", "6:00,7:00", "06:00,07:00"),
        ("8:00,18:00", "6:00,7:00", "06:00,07:00"),
        ("8:00,18:00", "22:00,9:00", "00:00,09:00"),
        ("8:00,24:00", ",7:00", ",07:00"),
        ("8:00,24:00", "9:00,12:00 AM", "09:00,00:00 +1d"),
        ("8:00,24:00", "6:00,12:00 AM", "06:00,00:00 +1d"),
        ("8:00,24:00", ",12:00 AM", ",00:00 +1d"),
        (",", "6:00,0:00", "06:00,00:00 +1d"),
        (",", "22:00,2:00", "22:00,02:00 +1d"),
        (",", "14:00,13:00 +1d", "14:00,13:00 +1d"),
        (",", "12:15 am,12:15 pm", "00:15,12:15"),
        (",", "9:00:20,9.30am", "09:00:20,09:30"),
    ],
)
def test_each_window_falls_on_the_day_of_the_shift(load, shift, window, expected):
    assert shown(load(table(shift, window), speed=30), 1) == expected


def test_a_separate_end_closes_the_shift(load):
    instance = load(table("20:00,21:00", "9:00,10:00", ",11:00"), speed=30, end=2)
    assert [shown(instance, 1), shown(instance, 2)] == ["09:00 +1d,10:00 +1d", ",11:00 +1d"]


def test_a_window_in_one_cell(load):
    text = "lat,lon,time window\n0,0,8:00-18:00\n0,0,9 AM \u2013 2:15 PM\n0,0,-12:00\n0,0,\n"
    expected = table("8:00,18:00", "9:00,14:15", ",12:00", ",")
    assert load(text, speed=30) == load(expected, speed=30)


@pytest.mark.parametrize(
    "window",
    [
        "2025-03-21T22:00,2025-03-22T01:30",
        "2025-03-21 22:00:00,2025-03-22 01:30:00.000",
        "21.03.2025 22:00,22.03.2025 1:30",
        "21/03/2025 22:00,22/03/2025 01:30",
        "3/21/2025 10:00 PM,3/22/2025 1:30 AM",
        "2025/03/21 22:00,2025/03/22 1:30",
    ],
)
def test_timestamps(load, window):
    assert shown(load(table(window), speed=30), 0) == "2025-03-21T22:00:00,2025-03-22T01:30:00"


def test_offsets_count_when_the_clocks_change(load):
    instance = load(table("2025-03-30T01:00+01:00,2025-03-30T04:00+02:00"), speed=30)
    assert shown(instance, 0) == "2025-03-30T01:00:00+01:00,2025-03-30T03:00:00+01:00"


@pytest.mark.parametrize(
    ("shift", "window", "cause"),
    [
        ("8:00,18:00", "14:00,13:00", "closes before it opens; .* add \\+1d"),
        ("8:00,18:00", "9:00 +1d,8:00 +1d", "closes before it opens"),
        ("22:00,6:00", "0:00,23:59", "both before and after midnight"),
        (",", "13:00 PM,", "not a number, a clock time"),
        (",", "01/02/2025 9:00,", "day first or month first"),
        (",", "2025-03-21,2025-03-21", "its start or its end"),
        (",", "2025-03-21T10:00,2025-03-21T09:00", "closes before it opens"),
        ("2025-03-21T08:00Z,", "2025-03-21T10:00,", "UTC offset"),
        ("2025-03-21T08:00,", "10:00,", "write all windows in one way"),
    ],
)
def test_what_is_ambiguous_is_refused(refused, shift, window, cause):
    refused(table(shift, window), cause, 3, speed=30)


def test_one_day_in_minutes_epoch_seconds_and_epoch_milliseconds(load):
    day = [(0, 0, 480, 600), (30, 40, 540, 545), (30, 0, 500, 520), (0, 40, 480, 600)]
    found = set()
    for unit, scale, epoch in [("min", 1, 0), ("s", 60, 1.7e9), ("ms", 60_000, 1.7e12)]:
        rows = [f"{x},{y},{epoch + a * scale:.0f},{epoch + b * scale:.0f}" for x, y, a, b in day]
        instance = load("\n".join(["x,y,open,close", *rows]), time_unit=unit, speed=2 / scale)
        result = tw.solve(instance, objective="makespan")
        found.add((result.status, result.tour, round(result.value / scale, 6)))
    assert found == {("optimal", (0, 2, 3, 1, 0), 85)}
