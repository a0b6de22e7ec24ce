"""Prices, limits, speeds, trips, release times and assigned vehicles in tables."""

import io
import math
from dataclasses import replace

import pytest

import tsptw_rs as tw
from tsptw_rs.io._tables.read import explained

pytestmark = pytest.mark.filterwarnings("ignore:.*columns not used")
TIMED = "name,lat,lon,open,close|Yard,53.8,-1.55,,|A,53.83,-1.5,9:00,12:00|B,53.77,-1.49,,"
PLANE = "name,x,y|Yard,0,0|A,0,30|B,40,30"
NAMES = "name|Yard|A"
ROADS = [["from", "to", "minutes", "km"], ["Yard", "A", 10, 8], ["A", "Yard", 12, 9]]
MILE = 1.609344


def file(text):
    """A bar ends a line."""
    return io.StringIO(text.replace("|", "\n"))


def read(stops, vehicles, **options):
    vehicles = file(vehicles) if isinstance(vehicles, str) else vehicles
    return tw.read_fleet(file(stops), vehicles=vehicles, **options)


def orders(header, a, b):
    return f"name,x,y,{header}|Yard,0,0,{',' * header.count(',')}|A,0,30,{a}|B,40,30,{b}"


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        *(
            (header, cell, {"max_duration": 510})
            for header, cell in [
                ("Max hours", "8.5"),
                ("Hours", "8.5"),
                ("maxhours", "8:30"),
                ("Shift length", "8 h 30 min"),
                ("Longest day (h)", "8.5"),
                ("MaxTotalTime (min)", "510"),
                ("max_route_duration_s", "30600"),
                ("Max working hours per day", "8.5"),
            ]
        ),
        ("max driving hours", "4.5", {"max_driving": 270}),
        ("max_travel_time", "4:30", {"max_driving": 270}),
        ("Range (km)", "200", {"max_distance": 200}),
        ("Battery range", "100 miles", {"max_distance": 160.9344}),
        ("Max mileage", "100", {"max_distance": 160.9344}),
        ("max_distance_m", "1500", {"max_distance": 1.5}),
        ("Max route length (km)", "90", {"max_distance": 90}),
        ("Max km,Max hours", "unlimited,n/a", {}),
        *((h, "4", {"max_stops": 4}) for h in ("MaxOrderCount", "Stops per day", "Stop limit")),
        *((h, "0.5", {"travel_cost": 0.5}) for h in ("£/km", "per_km", "Van cost (per mile)")),
        ("Distance cost", "$0.50/mi", {"travel_cost": 0.5}),
        ("Driving cost per hour", "30", {"travel_cost": 0.5}),
        ("Hourly rate", "£30", {"travel_cost": 0, "time_cost": 0.5}),
        ("Cost/km,Driver cost (€/h)", "2,30", {"travel_cost": 2, "time_cost": 0.5}),
        ("avg_speed_kmh", "45", {"speed_factor": 1.5}),
        ("Speed", "30 mph", {"speed_factor": MILE}),
        ("Speed (m/s)", "10", {"speed_factor": 1.2}),
        ("Speed factor", "80%", {"speed_factor": 0.8}),
        ("Trips,Reload mins", "3,20", {"reloads": 2, "reload_time": 20}),
        ("Max reloads,Turnaround", "1,15 min", {"reloads": 1, "reload_time": 15}),
        ("Trips", "1", {}),
        ("Can reload?", "N", {}),
    ],
)
def test_a_vehicles_rules(header, cells, expected):
    (vehicle,) = read(TIMED, f"name,{header}|V,{cells}", speed=30).vehicles
    found = {key: getattr(vehicle, key) for key in expected}
    assert found == pytest.approx(expected)
    assert vehicle == tw.Vehicle(name="V", **found)


@pytest.mark.parametrize("column", ["Trips|unlimited", "Multi-trip|1", "Reload?|Y"])
def test_any_number_of_trips(column):
    assert read(PLANE, column.replace("|", ",name|") + ",V").vehicles[0].reloads >= 1000


@pytest.mark.parametrize(
    "header",
    [
        *("Max stops per trip", "Min stops", "Orders", "Min hours", "Max hours per week"),
        *("Max trip duration", "Max length", "Max route length", "Travel time factor"),
        *("Overtime rate", "Cost per 100 km", "Cost per mile (pence)", "Fuel per km"),
        *("Top speed", "Loading time", "Reload", "Max continuous driving"),
        *("Charge time (h)", "Miles per charge", "Hire hours", "Km per van", "Speed min"),
    ],
)
def test_a_header_that_only_resembles_a_rule_is_refused(header):
    with pytest.raises(tw.FormatError, match="may hold a rule"):
        read(TIMED, f"name,{header}|V,4", speed=30)


@pytest.mark.parametrize(
    ("vehicles", "cause"),
    [
        ("name,Shift length|V,8", "needs a unit"),
        ("name,Max hours|V,-1", "not a length of time"),
        ("name,Range km|V,-1", "negative"),
        ("name,Range km|V,3 h", "where a distance is expected"),
        ("name,Hourly rate|V,3/km", "where a time is expected"),
        ("name,Cost per mile|V,45p", "in a known unit"),
        ("name,time_cost|V,20", "needs a unit"),
        ("name,Max stops|V,2.5", "not a whole number"),
        ("name,Trips|V,0", "1 or more"),
        ("name,Trips,Reloads|V,2,1", "both mean"),
        ("name,Cost per km,Fuel cost per km|V,2,1", "both mean travel_cost"),
        ("name,Reload mins|V,20", "a column for the trips"),
        ("name,Speed|V,1.2", "'speed_factor=Speed'"),
        ("name,mph|V,0", "above 0"),
        ("name,Cost per km,count|V,1,1|W,,1", "'W' would run for nothing"),
        ("name,Cost per km,Range,mph|V,1,90,30", "'Range' states no unit, beside km and miles"),
    ],
)
def test_a_rule_that_is_unclear(vehicles, cause):
    with pytest.raises(tw.FormatError, match=cause):
        read(TIMED, vehicles, speed=30)


@pytest.mark.parametrize("column", ["Max hours|8", "Hourly rate|20", "Speed (km/h)|30"])
def test_hours_need_the_stops_to_have_a_unit(column):
    with pytest.raises(tw.FormatError, match="set the time_unit option"):
        read(PLANE, column)


@pytest.mark.filterwarnings("ignore:.*leaves as early")
def test_a_latest_start_is_refused_where_a_vehicle_may_leave_late():
    with pytest.raises(tw.FormatError, match="together with a longest day"):
        read(TIMED, "name,Latest start,Max hours|V,8:00,8", speed=30)
    with pytest.raises(tw.FormatError, match="together with a later release time"):
        read(orders("ready at depot", 9, 0), "name,Latest start time|V,8")


def test_the_value_is_money_once_anything_has_a_price():
    stops = PLANE.replace("x,y", "x_km,y_km")
    vans = "name;Cost per mile;Hourly rate;Day rate|V;0,5 €;30;7"
    with explained() as lines:
        fleet = read(stops, vans, speed=2, time_unit="min")
    assert tw.solve_fleet(fleet).value == pytest.approx(0.5 * 120 / MILE + 30 + 7)
    assert lines[-1].endswith("the price of miles driven, time worked and vehicles used")
    assert tw.solve_fleet(read(stops, "Hourly rate|30", speed=2, time_unit="min")).value == 30


def test_a_row_of_units():
    (van,) = read(TIMED, "name,Range,Speed|,miles,km/h|V,100,60", speed=30).vehicles
    assert (van.max_distance, van.speed_factor) == (160.9344, 2)


def test_a_unit_of_length_is_never_assumed_in_silence():
    with pytest.warns(UserWarning, match="x and y state no unit of length, so miles"):
        assert tw.solve_fleet(read(PLANE, "Cost per mile,Range|2,120")).value == pytest.approx(240)
    with pytest.warns(UserWarning, match="'Range' states no unit of length, so km"):
        assert read(TIMED, "Range|50", speed=30).vehicles[0].max_distance == 50
    fleet = read(PLANE.replace("x,y", "easting,northing"), "Cost per km|100")
    assert tw.solve_fleet(fleet).value == pytest.approx(12)


def test_a_limit_of_nothing_is_named():
    with pytest.warns(UserWarning, match="'V' has a max_stops of 0"):
        read(PLANE, "name,max stops|V,0|W,5")


def test_a_missing_price_is_named():
    with pytest.warns(UserWarning, match="'W' has no 'Cost per km', so that is 0"):
        fleet = read(TIMED, "name,Cost per km,Hourly rate|V,1,6|W,,6", speed=30)
    assert [own.travel_cost for own in fleet.vehicles] == [1, 0]


def test_a_matrix_brings_its_own_distances():
    assert tw.solve_fleet(read(NAMES, "Cost per km|2", matrix=ROADS)).value == 34
    assert tw.solve_fleet(read(NAMES, "Max km|16", matrix=ROADS)).status == "infeasible"
    assert tw.solve_fleet(read(NAMES, "Speed factor|2", matrix=ROADS)).value == 11
    for column, cause in [("Max km|16", "needs distances"), ("mph|30", "are given already")]:
        with pytest.raises(tw.FormatError, match=cause):
            read(NAMES, column, matrix=[row[:3] for row in ROADS])


def test_stops_that_are_no_table():
    day = tw.Instance.from_coordinates([(0, 0), (3, 4)], release_times=[0, 7])
    fleet = tw.read_fleet(file(day.to_json()), vehicles=file("Cost per distance,Max time|3,10"))
    plan = tw.solve_fleet(fleet)
    assert (plan.value, plan.routes[0].stops[0].departure) == (30, 7)
    priced = replace(day, costs=[[0, 1], [1, 0]])
    with pytest.raises(tw.FormatError, match="would replace the file's costs"):
        tw.read_fleet(file(priced.to_json()), vehicles=file("Cost per distance|3"))


def test_speeds_stand_in_for_the_option():
    vans = "name,km/h|Bike,15|Van,45"
    assert [own.speed_factor for own in read(TIMED, vans).vehicles] == [1, 3]
    assert read(TIMED, vans).instance == read(TIMED, "name|V", speed=15).instance
    with pytest.raises(tw.FormatError, match="fill it in, or set the speed option"):
        read(TIMED, "count,km/h|1,15|1,")
    with pytest.raises(tw.FormatError, match="for one speed only"):
        read(TIMED, vans, rounding="ceil")


def test_a_free_start_has_no_distance_and_no_depot():
    plan = tw.solve_fleet(read(PLANE, "Distance cost,Max distance|2,70", free_start=True))
    assert plan.value == 140
    with pytest.raises(tw.OptionError, match="no depot to reload at"):
        read(PLANE, "Trips|2", free_start=True)


def test_options_keep_the_rules():
    van = tw.Vehicle(start=0, name="V", max_distance=500, time_cost=2, reloads=1, max_stops=5)
    stops = orders("ready at depot,driver", "5,V", ",")
    fleet = read(stops, [van], shift=(1, 900), skip_penalty=999, end="B")
    assert fleet.vehicles == (replace(van, shift=(1, 900)),)
    assert (fleet.instance.release_times[1], dict(fleet.assigned)) == (5, {1: "V"})
    stored = tw.read_fleet(file(fleet.to_json()), skip_penalty=1)
    assert stored == replace(fleet, instance=replace(fleet.instance, skip_penalty=1))


@pytest.mark.parametrize(
    ("header", "cells", "release", "opens"),
    [
        ("Ready at depot", "9:00", 540, -math.inf),
        ("available_at_warehouse_h,due", "9,700", 540, -math.inf),
        ("open,release_time", "10:00,9:00", 540, 600),
        ("Release,Deliver from,Deliver by", "0900,1000,1100", 540, 600),
        ("window,Goods ready", "10:00-11:00,9:00", 540, 600),
        ("release,open 1,close 1", "9:00,10:00,11:00", 540, 600),
        ("open,Release time", "2025-03-21 10:00,2025-03-21 09:00", 540, 600),
        ("open,Release time", "2025-03-21 10:00,2025-03-19 09:00", None, 600),
        ("open,close,released_at", "10:00,11:00,2025-03-19 09:00", None, 600),
        ("ready time,due", "9:00,11:00", None, 540),
        ("release_time,due", "9:00,11:00", None, 540),
        ("release_time", "9:00", None, 540),
    ],
)
def test_a_release_time_or_an_opening(header, cells, release, opens):
    day = tw.read(file(orders(header, cells, "," * header.count(","))), speed=1, time_unit="min")
    found = None if day.release_times is None else day.release_times[1]
    assert (found, day.windows("A")[0][0]) == (release, opens)


def test_a_fleets_release_time():
    assert read(orders("release_time", 50, ""), 2).instance.release_times.tolist() == [0, 50, 0]
    stops = orders("release,due", "50,200", ",")
    with pytest.warns(UserWarning, match="read as the opening.*'release_time=release'"):
        assert read(stops, 2).instance.release_times is None
    plan = tw.solve_fleet(read(stops, 2, columns={"release_time": "release"}))
    assert plan.routes[0].stops[0].departure == 50


def test_a_release_in_the_small_hours_of_a_night_shift():
    stops = orders("ready at depot", "1:00", "21:00")
    day = read(stops, "shift|22:00-6:00", speed=1, time_unit="min").instance
    assert day.release_times.tolist() == [0, 1500, 1260]


@pytest.mark.parametrize(
    ("header", "cell", "name"),
    [
        ("Van", "transit  2", "Transit 2"),
        ("Assigned to", "LUTON", "Luton"),
        ("Driver", "Zoë", "Luton"),
        ("Vehicle reg", "ab1", "Transit 1"),
    ],
)
def test_an_orders_vehicle(header, cell, name):
    vans = "Van,count,Driver,Reg,fixed cost|Caddy,1,Ida,XY9,0|Transit,2,,AB1,5|Luton,1,Zoë,CD2,9"
    assert tw.solve_fleet(read(orders(header, cell, "any"), vans)).names == (name,)


@pytest.mark.parametrize(
    ("stops", "cause"),
    [
        (orders("Driver", "Idaa", ""), r"names no vehicle \(did you mean 'Ida'"),
        (orders("Van", "Red 2", ""), "names no vehicle"),
        (orders("Driver", "Jon", ""), "several rows"),
        (orders("Driver,service", ",", ",") + "|Lunch,,,Ida,30", "every vehicle's"),
    ],
)
def test_an_orders_vehicle_that_is_unclear(stops, cause):
    with pytest.raises(tw.FormatError, match=cause):
        read(stops, "Van,Driver|Red,Ida|Blue,Jon|Green,Jon")


def test_an_order_for_a_vehicle_that_is_off_the_road():
    plan = tw.solve_fleet(read(orders("Van", "Red", ""), "Van,available|Red,N|Blue,Y"))
    assert (plan.status, [each.stop for each in plan.omissions]) == ("infeasible", [1])


def test_drivers_beside_a_mere_count_are_only_shown():
    assert not read(orders("Driver", "Ida", "Jon"), 2).assigned
    assert dict(read(orders("Van", "Vehicle 2", ""), 2).assigned) == {1: "vehicle 2"}
