"""Every column and every row of a fleet's tables is honoured, refused or named."""

import io
import math
import re
import warnings

import openpyxl
import pytest

import tsptw_rs as tw

pytestmark = pytest.mark.filterwarnings("ignore:.*columns not used")
TIMED = "name,lat,lon,open,close|Yard,53.8,-1.55,,|A,53.83,-1.5,9:00,12:00|B,53.77,-1.49,,"
KG = "name,capacity_kg|V,1000"


def read(stops, vehicles, **options):
    """A bar in either table ends a line."""
    stops, vehicles = (io.StringIO(text.replace("|", "\n")) for text in (stops, vehicles))
    return tw.read_fleet(stops, vehicles=vehicles, **options)


def orders(header, a, b):
    return f"name,x,y,{header}|Yard,0,0,{',' * header.count(',')}|A,0,30,{a}|B,40,30,{b}"


def served(fleet):
    return [fleet.instance.names[stop] for stop in fleet.stops]


def ignoring_what_is_offered(stops, vehicles, **options):
    """The refusal, once it is shown that the option which it offers settles it."""
    with pytest.raises(tw.FormatError) as caught:
        read(stops, vehicles, **options)
    *_, (option, header) = re.findall(
        r"the (\w+) option to [^;]*'ignore=([^']*)'", str(caught.value)
    )
    read(stops, vehicles, **options, **{option: {"ignore": header}})
    return str(caught.value)


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        *((h, "3", {"count": 3}) for h in ("No. of vans", "n_vehicles", "Fleet size", "Available")),
        *(
            (header, cells, {"shift": (480, 720)})
            for header, cells in [
                ("Availability", "8:00-12:00"),
                ("Hours", "8-12"),
                ("Working hours", "8am-noon"),
                ("available_from,available_until", "8:00,12:00"),
                ("Start,End", "8:00,12:00"),
                ("tw_early,tw_late", "8:00,12:00"),
                ("Earliest departure,Latest return", "8:00,12:00"),
                ("start_hour,end_hour", "8,12"),
                ("starttime,finishtime", "0800,1200"),
            ]
        ),
        ("shift", "22:00-6:00", {"shift": (1320, 1800)}),
        ("Break start,Break end", "12:00,12:30", {"breaks": [(720, 720, 30)]}),
        ("break_from,break_to,break_mins", "12:00,13:00,30", {"breaks": [(720, 780, 30)]}),
        (
            "shift,lunch,lunch length",
            "22:00-6:00,2:00-3:00,0:30",
            {"shift": (1320, 1800), "breaks": [(1560, 1620, 30)]},
        ),
        ("Day rate", "£60", {"fixed_cost": 60}),
        ("fixed cost", '"$1,060.50"', {"fixed_cost": 1060.5}),
        ("StartDepotName,EndDepotName", "yard,B", {"start": 0, "end": 2}),
        ("Return to depot", "no", {"open_route": True}),
        ("Working today", "yes", {}),
        ("Max stops", "unlimited", {}),
        ("Colour,Phone,Plate,Year,MOT due", "red,0117 496,AB1,2020,2025-01-02", {}),
        ("Fuel capacity (l),Max gross weight,Seats,Tail lift", "70,3500,3,Y", {}),
    ],
)
def test_a_vehicles_columns(header, cells, expected):
    fleet = read(TIMED, f"name,{header}|V,{cells}", speed=30)
    assert fleet.vehicles == (tw.Vehicle(name="V", **expected),)


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("Max height", "2.5", "may hold a rule"),
        ("Days", "Mon-Fri", "on which days"),
        ("Works on", "Tue and Thursday", "on which days"),
        ("Number", "3", "how many"),
        ("Clock in", "8:00", "holds times"),
        ("Kept", "Yard", "may hold depots"),
        ("Status", "Leased", "neither yes nor no"),
    ],
)
def test_a_vehicles_rule_is_never_dropped(header, cell, cause):
    assert cause in ignoring_what_is_offered(TIMED, f"name,{header}|V,{cell}", speed=30)


def test_a_gross_limit_beside_loads_that_nothing_else_limits_is_asked_about():
    stops = "name,x,y,weight_kg|yard,0,0,|A,1,0,900"
    with pytest.raises(tw.FormatError, match="may hold the capacities"):
        read(stops, "name,Max gross weight|V,3500")


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [("Active", "TRUE", "FALSE"), ("Off road?", "", "Y"), ("Status", "OK", "In maintenance")],
)
def test_a_vehicle_that_is_not_available(header, yes, no):
    fleet = read(TIMED, f"name,{header},shift|V,{yes},8:00-17:00|W,{no},off", speed=30)
    assert [vehicle.count for vehicle in fleet.vehicles] == [1, 0]


@pytest.mark.parametrize(
    ("stops", "vehicles", "loads", "capacity"),
    [
        (("weight", "120 kg", "0.5 t"), KG, [120, 500], 1000),
        (("weight,unit", "1,t", "20,kg"), KG, [1000, 20], 1000),
        (("tonnes", "0.007", "1.001"), KG, [7, 1001], 1000),
        (("weight (lb)", "1", "2"), "Max kg|1.36077711", [1, 2], 3),
        (("weight (lb)", "1", "2"), "Max kg|1", [1, 2], 2.204622),
        (("kg", "1", "2"), "Payload (lbs)|2000", [1, 2], 907.18474),
        (("kg", "1", "2"), "name,capacity|,t|V,1.2", [1, 2], 1200),
        (("kg", "1", "2"), "capacity,capacity unit|1.2,t", [1, 2], 1200),
        (("tons", "1", "2"), "capacity_tons|3", [1, 2], 3),
        (("net_weight,gross_weight", "1,5", "2,6"), KG, [5, 6], 1000),
        (("items,weight,parcel no", "1,5,7", "2,6,8"), "capacity|9", [5, 6], 9),
        (("passengers", "1", "2"), "seats|3", [1, 2], 3),
        (("m³,Mass (kg)", "1,5", "2,6"), "Payload (t),Litres|1,9", [[1e3, 5], [2e3, 6]], (9, 1e3)),
        (
            ("demand 1,demand 2", "1,5", "2,6"),
            "capacity 2,capacity 1|7,8",
            [[1, 5], [2, 6]],
            (8, 7),
        ),
    ],
)
def test_loads_meet_capacities_by_meaning_and_unit(stops, vehicles, loads, capacity):
    fleet = read(orders(*stops), vehicles)
    assert (fleet.instance.deliveries[1:].tolist(), fleet.vehicles[0].capacity) == (loads, capacity)


@pytest.mark.parametrize(
    ("stops", "cause"),
    [
        (("weight_tons", "1", "2"), "tonnes, short tons or long tons"),
        (("pallets", "1", "2"), "which delivery goes with the capacity 'capacity_kg'"),
        (("qty,unit weight kg", "1,5", "2,6"), "size of one item"),
        (("weight", "1 kg", "2 m3"), "'2 m3' is in m3, which is no measure of weight"),
        (("kg,type", "1,pickup point", "2,delivery"), "neither 'pickup' nor 'delivery'"),
        (("kg,type,order_id", "8,pickup,7", "8,delivery,7"), "'shipment=order_id'"),
    ],
)
def test_unclear_loads_are_asked_about(stops, cause):
    with pytest.raises(tw.FormatError, match=cause):
        read(orders(*stops), KG)


def test_the_options_map_a_column_of_either_table():
    stops, vans = orders("demand,Bulky", "1,Y", "2,N"), "name,Holds,Two man|V,3,Y|W,4,N"
    with pytest.raises(tw.FormatError, match="'skills:two man=Bulky'"):
        read(stops, vans)
    with pytest.raises(tw.FormatError, match="vehicle_columns option to 'capacity=Holds'"):
        read(stops, vans, columns={"skills:two man": "Bulky"})
    fleet = read(
        stops, vans, columns={"skills:two man": "Bulky"}, vehicle_columns={"capacity": "Holds"}
    )
    assert fleet.vehicles == (
        tw.Vehicle(1, 3, skills="two man", name="V"),
        tw.Vehicle(1, 4, name="W"),
    )
    assert fleet.skills == (set(), {"two man"}, set())


@pytest.mark.parametrize(
    ("header", "pickup", "delivery"),
    [("Job type", "Collection", "Delivery"), ("P/D", "P", "D"), ("is_pickup", "1", "0")],
)
def test_a_row_that_is_a_pickup(header, pickup, delivery):
    day = read(orders(f"kg,{header}", f"8,{pickup}", f"5,{delivery}"), KG).instance
    assert (day.pickups.tolist(), day.deliveries.tolist()) == ([0, 8, 0], [0, 0, 5])


def test_a_row_with_two_positions_is_a_shipment():
    stops = orders("origin_x,origin_y,origin_open,close,service,kg", "5,6,10,90,3,1", ",,,,4,2")
    day = read(stops, KG).instance
    assert (day.shipments, day.deliveries.tolist()) == (((3, 1, 1),), [0, 0, 2, 0])
    assert (day.names[3], day.coordinates[3].tolist()) == ("A pickup", [5, 6])
    assert (day.windows(3), day.windows(1)) == (((10, math.inf),), ((-math.inf, 90),))
    assert day.service_times.tolist() == [0, 3, 4, 3]


@pytest.mark.parametrize(
    ("stops", "vehicles"),
    [
        (("Chilled?", "Y", "N"), "Fridge?,name|Y,V|,W"),
        (("needs_tail_lift", "1", "0"), "name,has_liftgate|V,TRUE|W,FALSE"),
        (("refrigerated", "yes", "no"), "skills|Refrigerated|none"),
        (("needs", "Fridge", ""), "name,Fridge?|V,Y|W,N"),
        (("skill", "Tail-lift / GAS", "n/a"), 'skills|"tail lift, Gas"|gas'),
        (("Certification required", "gas", ""), "Certifications|gas|oil"),
        (("skill_ids", "1", ""), "skills|[1]|[2]"),
    ],
)
def test_only_the_first_vehicle_has_the_skills(stops, vehicles):
    fleet = read(orders(*stops), vehicles)
    able = [[fleet.skills[stop] <= own.skills for stop in (1, 2)] for own in fleet.vehicles]
    assert able == [[True, True], [False, True]]


@pytest.mark.parametrize(
    ("stops", "vehicles", "cause"),
    [
        (("Temperature", "chilled", "ambient"), "name,Fridge|V,Y|W,N", "'skills=Temperature'"),
        (("Chilled", "Y", "N"), "name,body|V,reefer|W,dry", "'skills=body'"),
        (("Requires crane", "Y", "N"), "name|V", "'skills:crane=Requires crane'"),
        (("Region", "North", "South"), "name,Region|V,North|W,South", "'skills=Region'"),
        (("needs", "gas", ""), "name,Trained in|V,gas|W,oil", "'skills=Trained in'"),
        (("depot", "1", "1"), "name,depot|V,Yard", "which depot serves"),
        (("Who", "V", "W"), "name|V|W", "which vehicles can serve"),
        (("depot", "Yard", "Other"), "name|V", "which depot serves"),
        (("pickup_address", "Mill St", ""), "name|V", "may hold a pickup"),
        (("open,release wave", "1,5", "2,6"), "name|V", "can leave the depot"),
        (("Preferred driver", "V", ""), "name|V", "'assigned=Preferred driver'"),
        (("Driver", "Zed", ""), "name|V", "names no vehicle"),
        (("status", "cancelled", "new"), "name|V", "not to be served"),
        (("note", "", ""), "name,Booked in|V,Y|W,N", "'available=Booked in'"),
    ],
)
def test_an_orders_rule_is_never_dropped(stops, vehicles, cause):
    assert cause in ignoring_what_is_offered(orders(*stops), vehicles)


def test_what_holds_no_rule_is_only_shown():
    stops = orders(
        "demand,priority,Paid,Driver notes,City,Branch,Order source",
        "1,2,Y,hi,Leeds,a,web",
        "2,1,N,,York,b,",
    )
    fleet = read(stops, "name,City,Fridge?|V,Leeds,Y|W,York,N")
    assert (fleet.instance._features, any(fleet.skills)) == ((), False)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("V,5,2|Total,,2", "looks like a total"),
        ("V,5,1|W,6,1|,11,2", "looks like a total"),
        ("V,5,1|All vans must be back by six", "says nothing about a vehicle"),
        ("North vans|V,5,1", "says nothing about a vehicle"),
        ("V,5,n/a", "'count' is 'n/a', which is not a number"),
        ("V,5,0", "no vehicle is available"),
    ],
)
def test_rows_that_are_no_vehicles(rows, cause):
    with pytest.raises(tw.FormatError, match=cause):
        read(TIMED, f"name,fixed cost,count|{rows}", speed=30)


@pytest.mark.parametrize("below", ["|* hired", "||Prices exclude VAT,", "|Source: the office"])
def test_a_footnote_under_either_table_is_named(below):
    with pytest.warns(UserWarning, match="is left out, as a note") as caught:
        fleet = read(TIMED + below, "name,count|V,2" + below, speed=30)
    assert (len(caught), len(fleet.vehicles), served(fleet)) == (2, 1, ["A", "B"])


def test_an_order_without_a_position_is_no_footnote():
    with pytest.raises(tw.FormatError, match="'lat' of 'The Old Red Lion' is empty"):
        read(TIMED + "|The Old Red Lion,,,,", "name|V", speed=30)


def test_an_order_never_becomes_a_depot_in_silence():
    with pytest.warns(UserWarning, match="'A' has a load, but is not served"):
        read(orders("kg", "1", "2"), "start,max kg|A,5")
    with pytest.warns(UserWarning, match="first row, 'Mill', is taken for a depot"):
        assert served(read("name,x,y|Mill,0,0|A,1,1|West,2,2", "start|West")) == ["A"]
    assert served(read("name,x,y|Mill,0,0|A,1,1|West,2,2", "start|West", start="West")) == [
        "Mill",
        "A",
    ]


def test_a_first_row_whose_name_only_sounds_like_a_depot():
    stops = "name,x,y,service|Care Home,0,0,10|A,1,1,10"
    with pytest.warns(UserWarning, match="'Care Home', which has a service time but is not served"):
        read(stops, "name|V")
    assert served(read(stops, "name,x,y|V,5,5")) == ["Care Home", "A"]


def test_shipments_need_a_depot():
    with pytest.raises(
        tw.FormatError, match="'K' is part of a shipment, so it cannot be the depot"
    ):
        read("name,from_x,from_y,to_x,to_y|K,0,0,1,1", "name|V")


def test_one_vehicle_is_told_of_a_second_depot():
    with pytest.warns(UserWarning, match="'S' is marked as a depot, but is visited"):
        tw.read(io.StringIO("name,x,y,type\nN,0,0,depot\nS,1,1,depot\nA,2,2,\n"))


def test_a_number_under_start_is_an_index_or_an_id():
    stops = "id,name,x,y|1,West,0,0|2,East,9,0|3,Mill,5,5"
    with pytest.raises(tw.FormatError, match="'West' by the column 'id', but 'East' as an index"):
        read(stops, "start|1")
    assert read(stops, "start id|1").vehicles[0].start == 0
    assert [own.start for own in read(stops, "start|0|1").vehicles] == [0, 1]


def test_homes_may_be_shared_and_may_be_rows():
    fleet = read(orders("kg", "1", "2"), "driver,home_x,home_y|Ida,0,0|Jon,7,7|Kim,7,7")
    assert [own.start for own in fleet.vehicles] == [0, 3, 3]
    assert served(fleet) == ["A", "B"]


def test_a_depot_that_is_left_out_is_taken_from_the_matrix_too():
    stops = io.StringIO("name,type\nN,depot\nS,depot\nA,order\nE,depot\n")
    matrix = [[10 * a + b for b in range(4)] for a in range(4)]
    with pytest.warns(UserWarning, match="no vehicle uses the depot 'S'"):
        fleet = tw.read_fleet(stops, vehicles=[tw.Vehicle(end=3)], matrix=matrix)
    assert (fleet.vehicles[0].end, tw.solve_fleet(fleet).value) == (2, 2 + 23)


@pytest.mark.parametrize("vehicles", ["shift|22:00-6:00", "start time|22:00", "working hours|22-6"])
def test_the_small_hours_of_a_night_shift_are_on_the_next_day(vehicles):
    stops = "lat,lon,window|53.8,-1.55,0:00-23:59|53.83,-1.5,1:00-2:00"
    assert tw.solve_fleet(read(stops, vehicles, speed=30)).routes[0].stops[1].start == 1500


def test_a_night_shift_takes_the_break_option_on_its_own_day():
    fleet = read(TIMED, "shift|22:00-6:00", speed=30, breaks=[("2:00", "3:00", "30min")])
    assert fleet.vehicles[0].breaks == ((1560, 1620, 30),)


@pytest.mark.parametrize("shift", ["8:00-17:00", "2025-03-21 08:00 - 2025-03-21 17:00"])
def test_a_shift_among_timestamps(shift):
    fleet = read(TIMED.replace("9:00,12:00", ",2025-03-21T12:00"), f"shift|{shift}", speed=30)
    assert fleet.vehicles[0].shift == (480, 1020)


def test_a_shift_of_a_few_minutes_is_asked_about():
    with pytest.raises(tw.FormatError, match=r"add \(h\) to the header"):
        read("lat,lon|53.8,-1.5|53.9,-1.5", "shift start,shift end|8,16", speed=30)


def test_the_decimal_option_settles_only_what_the_vehicles_leave_open():
    stops = "name;x;y;kg|Yard;0;0;|A;1,5;1;2"
    tables = ["name;capacity|V;1.500", "name,capacity|V,1.500", "name;capacity|V;1.5"]
    found = [read(stops, table, decimal=",").vehicles[0].capacity for table in tables]
    assert found == [1500, 1.5, 1.5]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.split("|"):
            sheet.append([float(c) if c.isdecimal() else c or None for c in line.split(",")])
    book.save(data := io.BytesIO())
    return io.BytesIO(data.getvalue())


ORDERS = "order id,x,y,kg|1,0,30,5|2,40,30,5|3,200,30,5"
VANS = "van,depot,capacity|Red,1,20|Blue,East,20"
DEPOTS = "depot id,name,x,y,open,close|1,West,0,0,10,900|2,East,200,0,,"


@pytest.mark.parametrize(
    ("titles", "options"),
    [
        (("Orders", "Vans", "Depots"), {}),
        (("Sheet1", "Sheet2", "Sheet3"), {}),
        (
            ("Vans", "Depots", "Orders"),
            {"sheet": "Vans", "vehicle_sheet": "Depots", "depot_sheet": "Orders"},
        ),
    ],
)
@pytest.mark.parametrize("step", [1, -1])
def test_one_workbook_holds_everything(titles, options, step):
    sheets = list(zip(titles, (ORDERS, VANS, DEPOTS), strict=True))[::step]
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*(sheets not read|left out)")
        fleet = tw.read_fleet(workbook(Notes="Ring Jo", **dict(sheets)), **options)
    assert (served(fleet), fleet.instance.windows("West")) == (["1", "2", "3"], ((10, 900),))
    assert tw.solve_fleet(fleet).value == 180


def test_a_depot_and_an_order_may_share_a_number():
    book = workbook(Orders=ORDERS, Vans="van,depot|Red,1|Blue,2", Depots="id,x,y|1,0,0|2,200,0")
    assert tw.solve_fleet(tw.read_fleet(book)).value == 180


def test_a_depot_on_two_sheets_is_one_node():
    stops = ORDERS.replace("kg|", "kg|West,0,0,|")
    fleet = tw.read_fleet(workbook(Orders=stops, Vans=VANS, Depots=DEPOTS))
    assert sorted(fleet.instance.names) == ["1", "2", "3", "East", "West"]
    assert (fleet.instance.windows("West"), tw.solve_fleet(fleet).value) == (((10, 900),), 180)


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        (
            {"Vans": VANS, "Trucks": VANS},
            "all hold vehicles; pick one with the vehicle_sheet option",
        ),
        ({"Vans": VANS.replace("20|", "lots|"), "Depots": DEPOTS}, "line 2: in the sheet 'Vans'"),
        (
            {"Vans": VANS, "Depots": "name,x,y,max vans|West,0,0,1"},
            "'Depots', the column 'max vans'",
        ),
        ({}, "names no vehicles"),
    ],
)
def test_a_workbook_in_doubt(sheets, cause):
    with pytest.raises(tw.FormatError, match=cause):
        tw.read_fleet(workbook(Orders=ORDERS, **sheets))


def test_a_sheet_of_orders_is_never_its_own_vehicles():
    with pytest.raises(tw.FormatError, match="seems to hold the vehicles"):
        tw.read_fleet(book := workbook(Orders=ORDERS), vehicles=io.BytesIO(book.getvalue()))
