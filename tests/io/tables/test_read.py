"""A table of stops as text: its forms, its columns and its units."""

from math import inf
from unicodedata import normalize

import pytest

import tsptw_rs as tw

HEADER = "name,latitude,longitude,open,close,service (min)"


def semicolons(text):
    return text.replace(",", ";").replace(".", ",")


FORMS = {
    "semicolons and decimal commas": semicolons,
    "semicolons and decimal points": lambda t: t.replace(",", ";"),
    "quoted decimal commas": lambda t: t.replace("7.5", '"7,5"').replace("48.15", '"48,15"'),
    "tabs": lambda t: t.replace(",", "\t"),
    "bars": lambda t: t.replace(",", "|"),
    "a declared delimiter": lambda t: "sep=:\n".replace(":", ";") + semicolons(t),
    "padding": lambda t: t.replace(",", " ,\u00a0"),
    "all quoted": lambda t: "".join('"' + r.replace(",", '","') + '"\n' for r in t.splitlines()),
    "a title": lambda t: "Deliveries, Monday\nVan 3,,,,,\n\n" + t,
    "a year for a title": lambda t: "2025\n" + t,
    "a comment": lambda t: "# exported\n" + t + "# end\n",
    "empty rows": lambda t: t.replace("\n", "\n,,,,,\n"),
    "empty columns": lambda t: "".join(f",{row},,\n" for row in t.splitlines()),
    "columns reversed": lambda t: "\n".join(",".join(r.split(",")[::-1]) for r in t.splitlines()),
    "capitals": lambda t: t.replace(HEADER, HEADER.upper()),
    "synonyms": lambda t: t.replace(HEADER, "Customer,Lat,Lng,Earliest,Due time,ServiceMinutes"),
    "snake case": lambda t: t.replace(HEADER, "stop_name,lat,lon,tw_start,tw_end,service_time_min"),
    "notes": lambda t: t.replace(HEADER, "Stop,Lat (°N),Long,From (hh:mm),To,Dwell [in minutes]"),
    "twelve hours": lambda t: t.replace("14:15", "2:15 PM").replace("12:00", "12\u202fp.m."),
    "seconds and zeros": lambda t: t.replace("9:30", "09:30:00").replace("14:15", "14h15"),
    "units in cells": lambda t: (
        t.replace(" (min)", "").replace("7.5", "7.5 min").replace(",10\n", ",0:10\n")
    ),
}


@pytest.fixture
def table(samples):
    return samples["table"]


def test_the_sample(load, table):
    instance = load(table, speed=30)
    assert instance.names == ("Depot", "Café Müller", "Florist")
    assert instance.time_windows.tolist() == [[480, 1080], [570, 855], [-inf, 720]]
    assert instance.service_times.tolist() == [0, 7.5, 10]
    assert instance.clock == tw.Clock("clock", "minutes")
    assert instance.geographic


def test_a_degree_of_latitude_at_60_km_an_hour_takes_111_minutes(load):
    text = "lat,lon\n0,0\n1,0\n"
    assert load(text, speed=60).travel_times[0, 1] == pytest.approx(111.2, abs=0.05)
    assert load(text, speed=60, time_unit="hours", rounding="ceil").travel_times[0, 1] == 2


@pytest.mark.parametrize("form", FORMS)
def test_forms(load, table, form):
    assert FORMS[form](table) != table
    assert load(FORMS[form](table), speed=30) == load(table, speed=30)


def test_names_stay_as_typed(load):
    text = 'name,x,y\n007,0,0\n"Smith, ""J""\nand Co",1,1\nNA,2,2\n# 5,3,3\n,4,4\n'
    assert load(text).names == ("007", 'Smith, "J"\nand Co', "NA", "# 5", "4")


def test_accents_match_however_they_are_stored(load, table):
    assert load(normalize("NFD", table), speed=30) == load(table, speed=30)
    assert load(table, speed=30, start=normalize("NFD", "Café Müller")).start == 1


@pytest.mark.parametrize("window", ["45717.375,45717.5", "0.375,0.5"])
def test_times_that_lost_their_format(refused, window):
    refused(f"x,y,open,close\n0,0,{window}\n", "count of days", 2, time_unit="minutes", speed=1)


def test_a_total_is_not_a_stop(refused):
    refused("name,x,y\nA,1,2\nB,3,4\nTotal,4,6\n", "looks like a total", 4)


def test_unused_columns_are_named(load):
    with pytest.warns(UserWarning, match="line 1: columns not used: 'id', 'phone'"):
        assert load("id,name,x,y,phone\n4,A,0,0,555\n").names == ("A",)


def test_ends_by_name(load, table):
    instance = load(table, speed=30, start="Florist", end="Depot")
    assert (instance.start, instance.end) == (2, 0)
    assert load(table, speed=30, open_route=True).open_route


def test_plain_numbers_need_no_unit_while_nothing_has_one(load):
    instance = load("x,y,open,close,service\n0,0,0,99,\n3,4,,20,2\n")
    assert instance.travel_times[0, 1] == 5
    assert (instance.clock, instance.names, instance.service_times[1]) == (None, None, 2)


def test_units_convert(load):
    text = "x,y,open (h),close,service\n0,0,1,200,0\n3,4,1.5,100,90\n"
    instance = load(text, time_unit="minutes", service_unit="seconds", speed=0.5)
    assert instance.time_windows.tolist() == [[60, 200], [90, 100]]
    assert (instance.service_times[1], instance.travel_times[0, 1]) == (1.5, 10)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("lat,lon,open,service\n1,1,9:00,5\n", {"speed": 9}, "set the service_unit option"),
        ("lat,lon,open\n1,1,540\n", {"speed": 9}, "set the time_unit option"),
        ("lat,lon,open\n1,1,9:00\n", {}, "set the speed option, in km/h"),
        ("x,y,open\n1,1,9:00\n", {"speed": 9}, "set the time_unit option and the speed"),
        ("x,y,service (min)\n1,1,5\n", {"service_unit": "hours"}, "service_unit option says"),
        ("x,y,service (m)\n1,1,5\n", {}, "unit of the column"),
        ("x,y,service (min)\n1,1,5:30\n", {}, "h:mm or m:ss"),
        ("name,open\nA,5\n", {}, "no travel times"),
    ],
)
def test_units_are_never_guessed(refused, text, options, cause):
    refused(text, cause, **options)


@pytest.mark.parametrize(
    ("cell", "point", "comma"), [("1.234", 1.234, 1234), ("1,234", 1234, 1.234)]
)
def test_decimals_or_thousands(load, refused, cell, point, comma):
    text = f"x;y\n0;0\n{cell};0\n"
    refused(text, "set the decimal option", 3)
    assert load(text, decimal=".").coordinates[1, 0] == point
    assert load(text, decimal=",").coordinates[1, 0] == comma
    assert load(text + "0,5;1\u00a0000\n").coordinates[1:].tolist() == [[comma, 0], [0.5, 1000]]


@pytest.mark.parametrize(
    ("old", "new", "cause", "line"),
    [
        ("close", "clsoe", "'clsoe' is not known; call it 'close'", 1),
        ("open", "due", "'close' and 'due' both mean close", 1),
        ("name", "open 2", "later window", 1),
        ("longitude", "notes", "none for longitude", 1),
        ("7.5", "7,5", "header has 6 cells but this row has 7", 3),
        (",12:00,10", "", "this row has 4", 4),
        ("Florist", '"Florist', "check the quotes", 4),
        ("48.15", "148.15", "'latitude' of 'Café Müller' is '148.15', which is beyond 90", 3),
        ("48.15", "", "'latitude' of 'Café Müller' is empty", 3),
        ("9:30", "9:75", "'open' of 'Café Müller' is '9:75'", 3),
        ("9:30", "nan", "an empty cell means no limit", 3),
        ("9:30", "9.30", "line 2 has a clock time", 3),
        ("7.5", "-7.5", "negative", 3),
        ("7.5", "soon", "not a length of time", 3),
    ],
)
def test_faults_name_the_line(refused, table, old, new, cause, line):
    refused(table.replace(old, new), cause, line, speed=30)


def test_a_header_alone(refused):
    refused(HEADER, "no stops follow", 1)
