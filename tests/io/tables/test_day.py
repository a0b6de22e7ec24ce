"""Tables of real days: several windows, breaks, loads, shipments and penalties."""

import math
from pathlib import Path

import pytest

import tsptw_rs as tw

pytestmark = pytest.mark.filterwarnings("ignore:.*columns not used")
CASES = Path(__file__).parent / "cases"
PLANE = {"speed": 1, "time_unit": "min"}
CLOSURE = ((540, 750), (810, 1020))


def table(header, *rows):
    """A depot, then a stop for each row of cells under ``header``."""
    lines = [
        f"{name},{x},0,{row}" for x, (name, row) in enumerate(zip("ABCD", rows, strict=False), 1)
    ]
    return "\n".join([f"name,x,y,{header}", "Depot,0,0," + "," * header.count(","), *lines])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("window", '"9:00-12:30, 13:30-17:00"'),
        ("Opening hours", "13:30-17:00; 9:00-12:30"),
        ("Business hours", "9:00 AM - 12:30 PM and 1:30-5 PM"),
        ("window", "9:00-12:30 / 13:30-17:00"),
        ("window", "0900-1230 1330-1700"),
        ("time_windows", '"[[540, 750], [810, 1020]]"'),
        ("window", "540-750|810-1020"),
        ("open,close,open 2,close 2", "9:00,12:30,13:30,17:00"),
        ("tw1_start,tw1_end,tw2_start,tw2_end,tw3_start,tw3_end", "540,750,810,1020,,"),
        ("from_0,to_0,from_1,to_1,from_2,to_2", ",,9:00,12:30,13:30,17:00"),
        ("Window 1,Window 2", "9:00-12:30,13:30-17:00"),
        ("open,close,window 2", "9:00,12:30,13:30-17:00"),
    ],
)
def test_several_windows(load, header, cells):
    assert load(table(header, cells), **PLANE).windows("A") == CLOSURE


def test_each_window_finds_its_own_day_and_its_own_close(load):
    text = table("window,service", '"22:00-23:00, 01:00-02:00",10')
    night = load(text, shift="21:00-6:00", finish_by_close=True, **PLANE)
    assert night.windows("A") == ((1320, 1370), (1500, 1550))


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("window", '"9:00-12:30, 12:00-17:00"', "'A' is '12:00', .*overlap"),
        ("window", '"9:00-12:30, 1:30-5:00"', "AM or PM"),
        ("window", "540-750; 900-800", "closes before it opens"),
        ("window", '"9:00-12:30, later"', "'A' is '12:30, later'"),
        ("open,close,open 2,close 2", "9:00,12:30,13:30,soon", "'close 2' may be a later window"),
    ],
)
def test_bad_windows_name_their_stop(refused, header, cells, cause):
    refused(table(header, cells), cause, **PLANE)


def test_shops_that_shut_for_lunch():
    day = tw.read(CASES / "lunch_closures.csv", speed=30)
    assert day.windows("Order 06") == CLOSURE


def test_a_lunch_row_is_a_break():
    day = tw.read(CASES / "lunch_break.csv", speed=30)
    assert (len(day), day.breaks) == (6, ((720, 810, 30),))
    assert tw.solve(day).value == pytest.approx(98.878, abs=1e-3)
    assert tw.solve(day, objective="makespan").value == pytest.approx(479.934, abs=1e-3)


LISTED = "name,open,close,service\nDepot,,,\nLunch,60,90,30\nA,,,5\nB,,,5"


def test_a_row_that_the_matrix_knows_is_a_stop(load):
    units = {"matrix_unit": "min", "time_unit": "min", "end": "B"}
    day = load(LISTED, matrix=[[1] * 3] * 3, **units)
    assert (day.names, day.end, day.breaks) == (("Depot", "A", "B"), 2, ((60, 90, 30),))
    assert load(LISTED, matrix=[[1] * 4] * 4, **units).breaks == ()


def test_a_break_needs_a_length(refused):
    refused("name,x,y\nDepot,0,0\nA,1,1\nBreak,,", "'Break' needs its length", **PLANE)


def test_demand_and_priority_change_nothing_until_asked_for(load):
    text = table("demand,Priority", "4,2", "3,")
    with pytest.warns(UserWarning, match="to carry 'demand', set the capacity option"):
        assert load(text, **PLANE)._features == ()
    assert load(text, capacity=5, **PLANE).deliveries.tolist() == [0, 4, 3]
    day = load(text, columns={"skip_penalty": "Priority"}, **PLANE)
    assert (day.skip_penalty.tolist(), day.deliveries) == ([math.inf, 2, math.inf], None)


def test_loads_in_two_dimensions(load, refused):
    text = table("Weight (kg),Volume,Value", "4,0.5,9", "3,,9")
    assert load(text, capacity=(9, 1), **PLANE).deliveries[1].tolist() == [4, 0.5]
    chosen = load(text, columns={"pickup": ["Volume", "Value"]}, **PLANE)
    assert chosen.pickups[1].tolist() == [0.5, 9]
    refused(text, r"1 number, but 'Weight \(kg\)', 'Volume'", capacity=9, **PLANE)


def test_a_late_penalty_by_the_hour(load):
    day = load(table("Fine (h)", "30"), columns={"late_penalty": "Fine (h)"}, **PLANE)
    assert day.late_penalty[1] == 0.5


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("pickup,delivery", [",3", "3,", ",1"]),
        ("demand", ["-3", "3", "1"]),
        ("type,weight", ["drop,3", "Pickup,3", "drop,1"]),
    ],
)
def test_two_rows_with_one_id_are_a_shipment(load, header, rows):
    text = table(f"order,{header}", *map(",".join, zip(["S1", "S1", ""], rows, strict=True)))
    day = load(text, columns={"shipment": "order"}, capacity=9, **PLANE)
    assert (day.shipments, day.deliveries.tolist()) == (((2, 1, 3),), [0, 0, 0, 1])


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["S1,3,", ",,"], "1 rows have"),
        (["S1,,", "S1,,"], "nothing tells its pickup"),
        (["S1,3,", "S1,,4"], "different amounts"),
        ([",-1,"], "'pickup' of 'A' is '-1', which is negative"),
        ([",heavy,"], "not a number"),
    ],
)
def test_bad_loads_name_their_stop(refused, rows, cause):
    columns = {key: key for key in ("shipment", "pickup", "delivery")}
    refused(table("shipment,pickup,delivery", *rows), cause, columns=columns, **PLANE)
