import math

import pytest

import tsptw_rs as tw
from tsptw_rs import plot


def names(ax):
    return [text.get_text() for text in ax.texts if text.get_text()]


def test_the_line_follows_the_tour_and_late_stops_are_marked(ax, day, drawn):
    assert plot.route(day(), ax=ax) is ax
    artists = drawn(ax)
    assert artists["_route"].get_xydata().tolist() == [[0, 0], [3, 0], [3, 4], [0, 0]]
    assert artists["late"].get_xydata().tolist() == [[3, 4]]
    assert "end" not in artists
    assert names(ax) == ["Depot", "1 Mill", "2 Quay"]


def test_longitude_runs_across_and_does_not_jump_at_the_date_line(ax, drawn):
    places = [(60, 179.5), (60, -179.5)]
    instance = tw.Instance.from_coordinates(places, metric="haversine", speed=1, open_route=True)
    artists = drawn(plot.route(tw.evaluate(instance, (0, 1)), ax=ax))
    assert artists["_route"].get_xydata().tolist() == [[179.5, 60], [180.5, 60]]
    assert artists["end"].get_xydata().tolist() == [[180.5, 60]]
    assert ax.get_aspect() == pytest.approx(2)


def test_a_forbidden_arc_is_marked(ax, drawn):
    instance = tw.Instance([[0, 1], [math.inf, 0]], [None, None], coordinates=[(0, 0), (1, 2)])
    artists = drawn(plot.route(tw.evaluate(instance, (0, 1, 0)), ax=ax))
    assert artists["forbidden arc"].get_xydata().tolist() == [[1, 2], [0, 0]]


def test_without_coordinates(ax):
    with pytest.raises(tw.InputError, match="needs coordinates"):
        plot.route(tw.evaluate(tw.Instance([[0]], [None]), (0, 0)), ax=ax)
