"""Headers and windows as people write them."""

from math import inf

import pytest

import tsptw_rs as tw

pytestmark = pytest.mark.filterwarnings("ignore:.*columns not used")
PLANE = {"speed": 1, "time_unit": "min"}


def table(header, *cells, base="name,x,y"):
    return f"{base},{header}\nDepot,0,0,{cells[0]}\nB,3,4,{cells[-1]}\n"


@pytest.mark.parametrize(
    "pair",
    [
        "Appointment from,Appointment to",
        "Open_From,Open_To",
        "Open from,Open until",
        "unloading_window_start,unloading_window_end",
        "deliverAfter,deliverBy",
        "DELIVERYSTART,DELIVERYEND",
        "timeWindow.start,timeWindow.end",
        "Window (start),Window (end)",
        "earliest_delivery,latest_delivery",
        "Earliest start time,Latest start time",
        "No earlier than,No later than",
        "tw_min,tw_max",
        "TW early,TW late",
        "tw1_start,tw1_end",
        "Open 1,Close 1",
        "pharmacy_opens,pharmacy_closes",
        "Available from,Available till",
        "Slot Start (HH:MM),Slot End (HH:MM)",
        "start_hour,end_hour",
        "Zeitfenster von,Zeitfenster bis",
        "hora_inicio,hora_fin",
        "first_receive_tm,last_receive_tm",
        "confirmed_window_start,confirmed_window_end",
    ],
)
def test_the_sides_of_a_window(load, pair):
    assert load(table(pair, "8:00,18:00", "9:00,10:00"), **PLANE).windows(1) == ((540, 600),)


@pytest.mark.parametrize(
    ("pair", "scale"),
    [
        ("window_start_min,window_end_min", 1),
        ("startMinute,endMinute", 1),
        ("ready_time_s,due_time_sec", 1 / 60),
        ("open_hour,close_hour", 60),
        ("Earliest (minutes after midnight),Latest (minutes after midnight)", 1),
        ("min_time,max_time", 1),
        ("tw_lb,tw_ub", 1),
        ("early,late", 1),
        ("begin,finish", 1),
        ("t_start,t_end", 1),
        ("available_from,deliver_by", 1),
        ("release_date,due_date", 1),
    ],
)
def test_sides_in_numbers(load, pair, scale):
    day = load(table(pair, "0,600", "9,12"), **PLANE)
    assert day.time_windows[1] == pytest.approx([9 * scale, 12 * scale])


@pytest.mark.parametrize(
    "header",
    ["Delivery slot", "Business Hours", "preferredTimeWindow", "Time", "TW", "booked_slot"],
)
def test_a_window_in_one_column(load, header):
    assert load(table(header, "", "9:00-10:00"), **PLANE).windows(1) == ((540, 600),)


@pytest.mark.parametrize(
    ("cell", "opens", "closes"),
    [
        ("1:00-3:00 PM", 13, 15),
        ("11:00-1:00 PM", 11, 13),
        ("9:00-5:00 PM", 9, 17),
        ("12-2pm", 12, 14),
        ("9-11am", 9, 11),
        ("11 AM - 1", 11, 13),
        ("2 PM to 4:30", 14, 16.5),
        ("10 - noon", 10, 12),
        ("0900-1230", 9, 12.5),
        ("09:00~12:00", 9, 12),
        ("9h-12h30", 9, 12.5),
        ("9:00 - 12:00 Uhr", 9, 12),
        ("between 9:00 and 12:00", 9, 12),
        ("\"('09:00', '12:00')\"", 9, 12),
        ('"[540, 720]"', 9, 12),
        ("by 10:30", -inf, 10.5),
        ("After 2pm", 14, inf),
        ("from 14:00", 14, inf),
        ("9:00-EOD", 9, inf),
        ("Anytime", -inf, inf),
    ],
)
def test_windows_as_people_write_them(load, cell, opens, closes):
    assert load(table("window", "", cell), **PLANE).windows(1) == ((opens * 60, closes * 60),)


@pytest.mark.parametrize(
    "cell", ["2025-03-21 09:00-12:00", "2025-03-21T09:00/2025-03-21T12:00", "21.03.2025 9-12 pm"]
)
def test_a_dated_window_in_one_cell(load, cell):
    day = load(table("window", "", cell), **PLANE)
    assert (day.windows(1), day.clock.origin.day) == (((540, 720),), 21)


def test_half_of_the_day_in_doubt(load, refused):
    refused(table("open,close", ",", "1:00,3:00 PM"), "could be AM or PM", 3, **PLANE)
    with pytest.warns(UserWarning, match="closes the next day"):
        load(table("window", "8:00-18:00", "11:00-1:00"), **PLANE)


@pytest.mark.parametrize("cell", ["9-12", "540-720", "0900-1200"])
def test_opening_hours_need_not_be_in_hours(load, cell):
    assert load(table("Opening hours", "", cell), **PLANE).windows(1) == ((540, 720),)


@pytest.mark.parametrize(
    ("header", "cell"),
    [("service (mm:ss)", "5:30"), ("close (15 min slots)", "4"), ("window (days)", "1-2")],
)
def test_a_unit_that_is_not_understood(refused, header, cell):
    refused(table(header, "", cell), "unit of the column", 1, **PLANE)


def test_times_without_a_colon(load):
    assert load(table("open,close", "0800,1800", "0850,900"), **PLANE).windows(1) == ((530, 540),)
    assert load(table("close (HHMM)", "1800", "900"), **PLANE).windows(1) == ((-inf, 540),)
    assert load(table("close", "0480", "0090"), **PLANE).windows(1) == ((-inf, 90),)
    with pytest.warns(UserWarning, match=r"1800 is read as minutes.*close \(hhmm\)"):
        load(table("open,close", "800,1800", "850,900"), **PLANE)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("time", "9:00"),
        ("Appointment", "2025-03-21T09:00"),
        ("delivery_time", "540"),
        ("visit_time", "9:00 AM"),
        ("Preferred time", "Morning"),
        ("Requested window", "first thing"),
        ("tw_a", "540"),
        ("deadline_days", "2"),
        ("配送時間", "9:00-12:00"),
        ("t1", "9:00"),
        ("hours", "Mon-Fri 9:00-17:00"),
        ("sla_minutes", "90"),
        ("max_delivery_time", "90"),
        ("finish", "90"),
        ("assigned_time", "9:00"),
        ("shift_start", "9:00"),
        ("first_receive_tm", "9:00"),
        ("Delivery deadline", "2025-03-21"),
        ("pickup_time", "around 9am"),
    ],
)
def test_what_may_be_a_window_is_not_left_out(load, refused, header, cell):
    text = table(header, "", cell)
    refused(text, f"'{header}' may be a time window.*columns option.*'ignore={header}'", 1, **PLANE)
    assert load(text, columns={"ignore": header}, **PLANE).details == {header: ("", cell)}


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("lunch_start", "12:00"),
        ("Appointment", "9:30"),
    ],
)
def test_nor_is_another_window(refused, header, cell):
    text = table(f"open,close,{header}", ",,", f"9:00,17:00,{cell}")
    refused(text, f"'ignore={header}'", 1, **PLANE)


def test_nor_are_a_few_times_among_other_cells(refused):
    rows = "".join(f"0,0,class {n}\n" for n in range(300))
    refused(f"x,y,promise\n{rows}1,1,9:00\n", "'promise' may be a time window", **PLANE)
    refused("x,y,ET,LT\n0,0,0,9\n", "'ET' may be a time window")
    refused(
        table("window", '"9:00-12:00, 13:00-17:00"'), "the start, which has one window", **PLANE
    )


def test_doubtful_times_bring_a_warning(load):
    with pytest.warns(UserWarning, match="12.30 is read as a number"):
        load(table("window", "9.00-12.30"), **PLANE)
    with pytest.warns(UserWarning, match="'date' has several dates"):
        load(table("date,close", "2025-03-21,9:00", "2025-03-22,9:00"), **PLANE)


def test_nor_is_a_column_without_a_header(load, refused):
    text = "name,,x,y\nA,,0,0\nB,9:00,3,4\n"
    refused(text, "'column 2' may be a time window", **PLANE)
    assert load(text, columns={"close": "column 2"}, **PLANE).windows(1) == ((-inf, 540),)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("created_at", "2025-03-21T09:00"),
        ("lastUpdated", "2025-03-21 09:00:00"),
        ("Order Time", "9:00"),
        ("last_visit", "2025-03-21T09:00"),
        ("actual_arrival", "9:00"),
        ("ETA", "9:00"),
        ("booked_at", "9:00"),
        ("delivery_date", "2025-03-21 00:00:00"),
        ("Street", "Morning Lane"),
        ("delivery_date", "2025-03-21"),
        ("contract_end", "2025-03-21"),
        ("travel_time", "12"),
        ("amount_due", "12"),
        ("late_penalty", "12"),
        ("minutes_late", "12"),
        ("hard_window", "true"),
        ("window_id", "3"),
        ("slot", "3"),
        ("House", "10-12"),
        ("Phone", "555-1234"),
        ("Notes", "call at 9:00"),
        ("demand", "12"),
        ("priority", "1"),
        ("Service type", "Repair"),
        ("Service", "Repair"),
        ("To", "12 High Street"),
        ("Open", "yes"),
        ("timezone", "Europe/London"),
        ("depot_lat", "51.5"),
    ],
)
def test_what_plainly_is_none_is_carried_along(load, header, cell):
    with pytest.warns(UserWarning, match=f"columns not used: '{header}'"):
        day = load(table(header, "", cell), **PLANE)
    assert (day.windows(1), day.service_times[1]) == (((-inf, inf),), 0)
    assert day.details == {header: ("", cell)}


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("service_duration_s", "5400"),
        ("Unloading time (min)", "90"),
        ("estServiceMins", "90"),
        ("Time on site", "1 h 30 min"),
        ("visit_duration", "PT1H30M"),
        ("Job duration", "1:30:00"),
        ("stay_hours", "1.5"),
    ],
)
def test_service(load, header, cell):
    assert load(table(header, "", cell), **PLANE).service_times[1] == 90


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("point.lat,point.lon", "51.5,-2.25"),
        ("customerLongitude,customerLatitude", "-2.25,51.5"),
        ("GPS_LAT_DEG,GPS_LNG_DEG", "51.5,-2.25"),
        ("Latitud,Longitud", "51°30'N,2.25 W"),
        ("depot_lat,depot_lon,drop_lat,drop_lon", "1,1,51.5,-2.25"),
        ("Coordinates", '"51.500, -2.250"'),
        ("location", '"(51.500,-2.250)"'),
        ("lng_lat", "-2.250 51.500"),
        ("geometry", "POINT (-2.250 51.500)"),
    ],
)
def test_positions(load, header, cells):
    day = load(f"id,{header}\nA,{cells}\n", speed=30)
    assert (day.names, day.geographic, day.coordinates.tolist()) == (("A",), True, [[51.5, -2.25]])


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("order_id,customer_phone", ("1", "2")),
        ("order_id,Store Name", ("p", "q")),
        ("route_id,school_name", ("p", "q")),
        ("CUST NO.,driver_name", ("1", "2")),
        ("demand,City", ("p", "q")),
        ("demand,driver_name", None),
    ],
)
def test_names(load, header, names):
    assert load(f"{header},x,y\n1,p,0,0\n2,q,3,4\n").names == names


def test_a_benchmark_saved_as_csv(load):
    head = "CUST NO.,XCOORD.,YCOORD.,DEMAND,READY TIME,DUE DATE,SERVICE TIME"
    assert load(f"{head}\n1,0,0,0,0,99,0\n2,3,4,7,10,20,2\n").windows(1) == ((10, 20),)


def test_the_columns_option_settles_it(load, refused):
    pairs = "pickup_from,pickup_to,delivery_from,delivery_to"
    text = table(pairs, ",,,", "8:00,9:00,10:00,11:00")
    refused(text, "'pickup_from' and 'delivery_from' both mean open", **PLANE)
    day = load(text, columns={"ignore": ["pickup_from", "Pickup To"]}, **PLANE)
    assert day.windows(1) == ((600, 660),)
    day = load(table("due,promise", ",", "5,7"), columns={"close": "PROMISE"})
    assert (day.windows(1), day.details) == (((-inf, 7),), {"due": ("", "5")})
    assert load(table("due", "5"), columns={"close": None}).windows(1) == ((-inf, inf),)
    day = load("Title\na;b;c\nP;1;2\n", columns={"name": "a", "lat": "b", "lon": "c"}, speed=30)
    assert (day.names, day.coordinates.tolist()) == (("P",), [[1, 2]])


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"clos": "due"}, "no field 'clos' .did you mean 'close'"),
        ({"close": "dew"}, "no column is headed 'dew'.*the headers are 'name', 'x', 'y', 'due'"),
        (["close"], "must be a dictionary"),
    ],
)
def test_a_bad_choice(load, columns, cause):
    with pytest.raises(tw.InputError, match=cause):
        load(table("due", "5"), columns=columns)


def test_an_unknown_table_lists_its_headers(refused):
    text = "Monday\nfoo;bar;baz\n1;2;3\n"
    refused(text, "not recognised.*'foo', 'bar', 'baz'.*columns option", 2)
    refused(text, "no header row.*'foo', 'bar', 'baz'.*columns option", 2, format="csv")
    refused("name,open,foo\nA,1,2\n", "no travel times.*'name', 'open', 'foo'")


@pytest.mark.parametrize("title", ["VEHICLE", "[1] Monday", "{}", "NORTH_SECTION", "Dimension 3"])
def test_a_title_that_looks_like_another_format(load, title):
    assert load(f"{title}\nname,x,y\nA,0,0\n").names == ("A",)


def test_a_row_of_units_and_a_repeated_header(load):
    head = "name,x,y,close,service\n"
    day = load(f"{head},km,km,hh:mm,[s]\nA,0,0,,\n{head}B,3,4,9:00,90\n", **PLANE)
    assert (day.names, day.service_times[1]) == (("A", "B"), 1.5)


def test_own_columns_stay_as_typed(load):
    day = load(table("phone,zip,zip,empty", "+44 117,00501,1.50,"))
    expected = {"phone": "+44 117", "zip": "00501", "zip (column 6)": "1.50"}
    assert {header: texts[0] for header, texts in day.details.items()} == expected
