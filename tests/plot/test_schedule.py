import math
from datetime import datetime, timedelta, timezone

import pytest

import tsptw_rs as tw
from tsptw_rs import plot


def spans(bars):
    """Each bar's row and its two ends."""
    boxes = [path.get_extents() for path in bars.get_paths()]
    return [(round((box.y0 + box.y1) / 2), box.x0, box.x1) for box in boxes]


def test_each_part_of_the_day_is_where_it_happens(ax, day, drawn):
    assert plot.schedule(day(), ax=ax) is ax
    artists = drawn(ax)
    assert spans(artists["waiting"]) == [(1, 3, 5)]
    assert spans(artists["service"]) == [(1, 5, 6)]
    assert spans(artists["late"]) == [(2, 8, 10)]
    assert spans(artists["window"])[1:3] == [(1, 5, 9), (2, ax.get_xlim()[0], 8)]
    assert artists["travel"].get_xdata().tolist() == [0, 0, 3, 6, 10, 10, 15, 15]
    assert [text.get_text() for text in ax.get_yticklabels()] == [
        "Depot",
        "1 Mill",
        "2 Quay",
        "Depot",
    ]


def test_a_far_deadline_does_not_flatten_the_route(ax):
    instance = tw.Instance([[0, 5], [5, 0]], [(0, 10**6), None])
    assert plot.schedule(tw.evaluate(instance, (0, 1, 0)), ax=ax).get_xlim()[1] < 11


def test_what_follows_a_forbidden_arc_is_not_drawn(ax, drawn):
    instance = tw.Instance([[0, 5], [math.inf, 0]], [(0, 9), (0, 9)])
    times = drawn(plot.schedule(tw.evaluate(instance, (0, 1, 0)), ax=ax))["travel"].get_xdata()
    assert [math.isnan(time) for time in times] == [False] * 4 + [True] * 2


ORIGIN = datetime(2030, 3, 1, 22, 50, tzinfo=timezone(timedelta(hours=1)))


@pytest.mark.parametrize(
    ("clock", "label", "ticks"),
    [
        (tw.Clock("clock", "minutes"), "time of day", {0: "00:00", 5: "00:05", 10: "00:10"}),
        (tw.Clock("clock", "hours"), "time of day", {0: "00:00", 3: "03:00", 6: "06:00"}),
        (
            tw.Clock("timestamp", "hours", ORIGIN),
            "time on 2030-03-01 UTC+01:00",
            {7 / 6: "00:00\n+1d", 25 / 6: "03:00\n+1d", 43 / 6: "06:00\n+1d"},
        ),
    ],
)
def test_the_axis_reads_as_the_clock(ax, day, drawn, clock, label, ticks):
    drawn(plot.schedule(day(clock=clock), ax=ax))
    assert ax.get_xlabel() == label
    assert list(ax.get_xticks()[:3]) == pytest.approx(list(ticks))
    assert [text.get_text() for text in ax.get_xticklabels()[:3]] == list(ticks.values())


def test_the_date_is_that_of_the_departure(ax):
    clock = tw.Clock("timestamp", "hours", datetime(2030, 3, 2))
    instance = tw.Instance([[0, 5], [5, 0]], [(0, 12), None], clock=clock)
    assert plot.schedule(tw.evaluate(instance, (0, 1, 0)), ax=ax).get_xlabel().endswith("03-02")
