import io
from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure

import tsptw_rs as tw
from tsptw_rs import plot


def town(stops):
    """Half of the stops crowd the centre, and two share a door."""
    random = np.random.default_rng(stops)
    points = random.normal(size=(stops + 1, 2)) * random.choice([0.3, 1], (stops + 1, 1))
    points[2] = points[1]
    names = [f"Customer no. {node}" for node in range(stops + 1)]
    instance = tw.Instance.from_coordinates(points, names=names)
    return tw.solve(instance, work_limit=10**7).schedule


def shown(texts):
    return [text for text in texts if text.get_visible() and text.get_text()]


def assert_apart(texts):
    boxes = [(text.get_text(), text.get_window_extent()) for text in texts]
    assert len(boxes) > 1
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []


@pytest.mark.parametrize("stops", [10, 30, 60, 200])
def test_visits_are_numbered_and_no_label_covers_another(stops):
    figure = Figure((12, 5.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    plot.route(schedule := town(stops), ax=left)
    plot.schedule(schedule, ax=right)
    figure.draw_without_rendering()
    labels = shown(left.texts)
    words = {text.get_text().split()[0]: text.xy for text in labels}
    places = {int(word): xy for word, xy in words.items() if word.isdecimal()}
    route = left.lines[0].get_xydata()
    assert all(xy == tuple(route[visit]) for visit, xy in places.items())
    assert len(places) == stops or (stops == 200 and len(places) > 120)  # The centre is too full.
    for texts in (labels, right.get_yticklabels(), right.get_xticklabels()):
        assert_apart(shown(texts))


def test_in_a_small_picture_names_give_way_and_come_back():
    figure = Figure((4.5, 4), layout="constrained")
    ax = plot.route(town(30), ax=figure.subplots())
    figure.savefig(io.BytesIO(), format="svg")
    figure.draw_without_rendering()
    assert [text.get_text() for text in shown(ax.texts)] == [str(n) for n in range(1, 31)]
    assert_apart(shown(ax.texts))
    figure.set_size_inches(24, 24)
    figure.draw_without_rendering()
    assert all("Customer" in text.get_text() for text in shown(ax.texts))


def test_rows_too_close_for_their_names_show_some():
    ax = plot.schedule(town(30), ax=Figure((6, 2.5), layout="constrained").subplots())
    ax.figure.draw_without_rendering()
    assert_apart(shown(ax.get_yticklabels()))
