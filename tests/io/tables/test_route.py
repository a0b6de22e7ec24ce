"""A depot that is not a row, a shift, a free start, and service that ends by the close."""

from math import inf

import pytest

import tsptw_rs as tw

pytestmark = pytest.mark.filterwarnings("ignore:.*columns not used")
PLANE = {"speed": 1, "time_unit": "min"}
# Along a line, so that each tour can be worked out by eye.
ORDERS = "name,x,y,close,service,note\nB,20,0,,5,b\nA,10,0,,5,a\nC,40,0,9:00,5,c\n"


def best(day):
    result = tw.solve(day)
    return result.tour and ("".join(day.names[node][0] for node in result.tour), result.value)


@pytest.mark.parametrize("depot", [(0, 0), "0, 0"])
@pytest.mark.parametrize("shift", ["8:00-17:00", ("8:00", "5 PM")])
def test_a_depot_as_an_option_reads_like_a_row(load, depot, shift):
    rows = "name,x,y,open,close,service,note\nDepot,0,0,8:00,17:00,,\n"
    rows += "B,20,0,,,5,b\nA,10,0,,,5,a\nC,40,0,,9:00,5,c\n"
    assert load(ORDERS, depot=depot, shift=shift, **PLANE) == load(rows, **PLANE)


@pytest.mark.parametrize(
    ("options", "tours", "value"),
    [
        ({"free_start": True}, ("SABC", "SCBA"), 30),
        ({"free_start": True, "shift": "8:50-"}, ("SCBA",), 30),
        ({"free_start": True, "shift": "8:50-9:35"}, ("SCBAE",), 30),
        ({"free_start": True, "end": "B"}, ("SCAB",), 40),
        ({"free_start": True, "depot": (0, 0)}, ("SCBAD",), 40),
        ({"depot": (0, 0), "open_route": True}, ("DABC",), 40),
        ({"depot": (0, 0), "open_route": True, "shift": "8:00-8:55"}, ("DABCE",), 40),
        ({"depot": (0, 0), "start": "C"}, ("CBAD",), 40),
        ({"depot": "A", "open_route": True}, ("ABC",), 30),
    ],
)
def test_ends(load, options, tours, value):
    assert best(load(ORDERS, **options, **PLANE)) in [(tour, value) for tour in tours]


def test_the_shift_bounds_the_last_service_of_an_open_route(load):
    assert best(load(ORDERS, free_start=True, shift="8:50-9:34", **PLANE)) is None


def test_a_free_start_is_drawn_at_the_first_stop(load, save):
    day = load("lat,lon,close\n1,1,\n1,1.1,8:00\n", free_start=True, shift="8:00-17:00", speed=30)
    tw.write(tw.solve(day), path := save("", "free.geojson"))
    assert day.names == ("Start", "1", "2", "End")
    assert "[[1.1,1.0],[1.1,1.0],[1.0,1.0],[1.0,1.0]]" in "".join(path.read_text().split())


def test_a_shift_replaces_the_window_of_a_row(load):
    day = load("x,y,window\n0,0,6:00-20:00\n1,1,\n", shift="8:00-17:00", **PLANE)
    assert day.windows(0) == ((480, 1020),)


def test_a_shift_among_timestamps_is_on_their_day(load):
    day = load("x,y,close\n1,1,2025-03-21T23:00+01:00\n", depot=(0, 0), shift="22:00-6:00", **PLANE)
    assert day.time_windows.tolist() == [[1320, 1800], [-inf, 1380]]


@pytest.mark.parametrize(("header", "no", "yes"), [("is_depot", 0, 1), ("Type", "drop", "Depot")])
def test_a_row_that_is_marked_as_the_depot(load, header, no, yes):
    text = f"x,y,{header}\n0,0,{no}\n1,1,{yes}\n"
    assert (load(text).start, load(text, start=0).start) == (1, 0)


def test_a_depot_further_down_is_pointed_out(load):
    with pytest.warns(UserWarning, match="starts at the first row, not at 'Depot'"):
        assert load("name,x,y\nA,0,0\nDepot,1,1\n").start == 0


def test_service_that_ends_by_the_close(load, refused):
    text = "x,y,open,close,service\n0,0,0,99,7\n1,1,10,30,5\n2,2,0.1,0.3,0.2\n"
    assert load(text, finish_by_close=True).time_windows.tolist() == [[0, 99], [10, 25], [0.1, 0.1]]
    refused(text.replace("30,5", "30,21"), "longer than its window", 3, finish_by_close=True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"depot": "Yard"}, "depot option must be coordinates"),
        ({"depot": (1, 2, 3)}, "depot option must be a pair"),
        ({"depot": (float("nan"), 2)}, "depot option must be a pair"),
        ({"shift": "early"}, "shift option must be of the form"),
        ({"shift": "8:00-late"}, "shift option holds 'late'"),
        ({"shift": (480, 900)}, "shift option holds '480', a number time"),
        ({"free_start": True, "start": 1}, "start option does not apply"),
    ],
)
def test_bad_options(load, options, cause):
    with pytest.raises(tw.OptionError, match=cause):
        load(ORDERS, **options, **PLANE)
