from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

import tsptw_rs as tw


@pytest.mark.parametrize(
    ("unit", "t", "text"),
    [
        ("minutes", 570, "09:30"),
        ("minutes", 570.25, "09:30:15"),
        ("minutes", 1510, "01:10 +1d"),
        ("minutes", 1439.9999, "00:00 +1d"),
        ("hours", 14.25, "14:15"),
        ("seconds", 59.6, "00:01"),
        ("milliseconds", 1500, "00:00:01.500"),
        ("minutes", float("inf"), "inf"),
    ],
)
def test_times_of_day(unit, t, text):
    assert tw.Clock("clock", unit).format(t) == text


def test_numbers_are_plain():
    clock = tw.Clock("number", "seconds")
    assert [clock.format(t) for t in (0, 100, 0.1 + 0.2, 1.7e12)] == [
        "0",
        "100",
        "0.3",
        "1700000000000",
    ]


def test_timestamps_keep_their_offset_or_their_lack_of_one():
    epoch = tw.Clock("timestamp", "milliseconds", datetime(1970, 1, 1, tzinfo=UTC))
    assert epoch.format(1_700_000_000_250) == "2023-11-14T22:13:20.250+00:00"
    assert epoch.format(1e18) == "1000000000000000000"
    naive = tw.Clock("timestamp", "minutes", datetime(2025, 3, 1, 23))
    assert naive.format(90) == "2025-03-02T00:30:00"


def test_elapsed_time_is_right_when_the_clocks_change():
    paris = ZoneInfo("Europe/Paris")
    clock = tw.Clock("timestamp", "hours", datetime(2025, 3, 30, tzinfo=paris))
    assert datetime.fromisoformat(clock.format(4)) == datetime(2025, 3, 30, 5, tzinfo=paris)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("sundial", "hours"), "kind"),
        (("clock", "days"), "unit"),
        (("timestamp", "hours"), "needs a datetime"),
        (("clock", "hours", datetime(2025, 1, 1)), "takes an origin"),
    ],
)
def test_bad_clocks_are_refused(arguments, cause):
    with pytest.raises(tw.OptionError, match=cause):
        tw.Clock(*arguments)
