"""Headers and windows as people write them."""

import pytest


@pytest.mark.parametrize(
    "pair",
    [
        "Appointment from,Appointment to",
        "Open_From,Open_To",
        "unloading_window_start,unloading_window_end",
        "deliverAfter,deliverBy",
    ],
)
def test_longer_headers_are_read(load, pair):
    text = f"order_id,point.lat,point.lon,{pair}\nA,0,0,8:00,18:00\nB,0,1,9:00,10:00\n"
    day = load(text, speed=30)
    assert list(day.names) == ["A", "B"]
    assert [day.clock.format(t) for t in day.time_windows[1]] == ["09:00", "10:00"]


@pytest.mark.parametrize(
    ("window", "opening"),
    [("1:00-3:00 PM", "13:00"), ("11:00-1:00 PM", "11:00"), ("9:00-5:00 PM", "09:00")],
)
def test_a_pm_is_shared_where_it_fits(load, window, opening):
    day = load(f"lat,lon,window\n0,0,8:00-18:00\n0,1,{window}\n", speed=30)
    assert day.clock.format(day.time_windows[1][0]) == opening
