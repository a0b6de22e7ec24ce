"""VRPLIB's fleets. The stops are three corners of a rectangle whose fourth is the depot."""

import re

import pytest

import tsptw_rs as tw

PLACES = (
    "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 0 30\n3 40 30\n4 40 0\n"
)


def section(name, *rows):
    return f"{name}_SECTION\n" + "".join(f"{id} {row}\n" for id, row in enumerate(rows, 1))


DEMANDS = section("DEMAND", 0, 6, 6, 6)
WINDOWS = section("TIME_WINDOW", "0 500", "100 200", "0 500", "0 500")
SMALL = f"CAPACITY: 12\n{DEMANDS}"
TWO_DEPOTS = "DEPOT_SECTION\n1\n4\n-1\n"
PAIRED = "PICKUP_AND_DELIVERY"
RELOADING = f"CAPACITY: 6\n{DEMANDS}" + section("VEHICLES_RELOAD_DEPOT", 1)
# A vehicle that goes round drives for 140 and waits for 50.
APART = section("TIME_WINDOW", "0 500", "0 30", "0 500", "150 500")
EARLY = section("TIME_WINDOW", "0 500", "0 50", "0 500", "0 500")


@pytest.fixture
def fleet(save):
    return lambda text, **options: tw.read_fleet(save(PLACES + text), **options)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (SMALL, 180),
        ("TYPE: OVRP\n" + SMALL, 30 + 70),
        ("TYPE: HFVRP\nVEHICLES: 3\n" + DEMANDS + section("CAPACITY", 6, 6, 12), 180),
        (DEMANDS + section("CAPACITY", 6, 6, 6), 240),
        (section("DEMAND", "0 0", "1 6", "1 6", "1 6") + section("CAPACITY", "9 6", "9 12"), 180),
        (SMALL + section("VEHICLES_FIXED_COST", 100, 5, 7), 192),
        (SMALL + "VEHICLES_FIXED_COST: 10\nVEHICLES_UNIT_DISTANCE_COST: 2\n", 380),
        (SMALL + section("VEHICLES_UNIT_DISTANCE_COST", 3, 3), 540),
        (SMALL + section("VEHICLES_ALLOWED_CLIENTS", "2 4", "3"), 220),
        (SMALL + section("VEHICLES_ALLOWED_CLIENTS", "2 4", "2 4"), None),
        (SMALL + section("PRIZE", 0, 0, 70, 50), 120 + 50),
        (TWO_DEPOTS, 120),
        (TWO_DEPOTS + section("VEHICLES_DEPOT", 4, 4), 120),
        (TWO_DEPOTS + "DISTANCE: 60\n", 120),
        ("DISTANCE: 120\n", 180),
        ("DISTANCE: 120\nSERVICE_TIME: 1\n", 240),
        ("VEHICLES_MAX_DISTANCE: 119\n", 240),
        (section("VEHICLES_MAX_DURATION", 60, 120), 180),
        (section("VEHICLES_MAX_DURATION", 59, 120), None),
        (WINDOWS + "VEHICLES_MAX_DURATION: 140\n", 140),
        (APART + "VEHICLES_MAX_DURATION: 190\n", 140),
        (APART + "VEHICLES_MAX_DURATION: 189\n", 180),
        (APART + "VEHICLES_MAX_DURATION: 190\nDISTANCE: 189\n", 180),
        (APART + "SERVICE_TIME: 1\nVEHICLES_MAX_DISTANCE: 140\n", 140),
        (section("VEHICLES_MAX_DISTANCE", 60, 120) + "SERVICE_TIME: 1\n", 180),
        (SMALL + section("VEHICLES_UNIT_DISTANCE_COST", 3, 1), 3 * 60 + 120),
        ("TYPE: MTVRP\n" + RELOADING, 240),
        (RELOADING + "VEHICLES_MAX_RELOADS: 2\n", 240),
        (RELOADING + section("VEHICLES_MAX_RELOADS", 1), None),
        (RELOADING + section("SERVICE_TIME", 5, 0, 0, 0) + "VEHICLES_MAX_DURATION: 250\n", 240),
        (RELOADING + section("SERVICE_TIME", 5, 0, 0, 0) + "VEHICLES_MAX_DURATION: 249\n", None),
        (f"CAPACITY: 6\n{DEMANDS}" + section("VEHICLES_RELOAD_DEPOT", "", ""), None),
        ("VEHICLES: 2\n" + EARLY + section("RELEASE_TIME", 0, 0, 20, 0), 140),
        ("VEHICLES: 2\n" + EARLY + section("RELEASE_TIME", 0, 0, 21, 0), 180),
        ("VEHICLES: 2\nRELEASE_TIME: 21\n" + EARLY, None),
        ("TYPE: VRPB\n" + SMALL + "BACKHAUL_SECTION\n3 -1\n", 160),
        ("TYPE: VRPB\n" + SMALL + "BACKHAUL_SECTION\n2 3 4 -1\n", None),
        ("TYPE: VRPBTW\n" + SMALL + WINDOWS + "BACKHAUL_SECTION\n2 3 4 -1\n", 180),
        (
            "TYPE: VRPB\nCAPACITY: 12\n"
            + section("DEMAND", 0, 6, 0, 6)
            + section("BACKHAUL", 0, 0, 6, 0),
            160,
        ),
        (
            "TYPE: VRPSPD\nCAPACITY: 12\n"
            + section("LINEHAUL", 0, 6, 0, 6)
            + section("BACKHAUL", 0, 0, 7, 0),
            160,
        ),
        (
            "TYPE: VRPSPD\nCAPACITY: 12\n"
            + section(PAIRED, *(f"0 0 0 0 {both}" for both in ("0 0", "0 6", "7 0", "0 6"))),
            160,
        ),
        (
            "TYPE: PDPTW\nCAPACITY: 5\n"
            + section(PAIRED, "0 0 999 0 0 0", "5 0 99 1 0 4", "0 0 50 1 0 0", "-5 0 200 1 2 0"),
            50 + 40 + 50 + 40,
        ),
    ],
)
def test_each_rule_holds(fleet, text, value):
    plan = tw.solve_fleet(fleet(text))
    assert (plan.status, plan.value) == ("infeasible" if value is None else "optimal", value)


def test_vehicles_keep_the_files_order_and_no_depot_is_a_stop(fleet):
    found = fleet(TWO_DEPOTS + section("VEHICLES_DEPOT", 4, 1, 1, 4))
    assert [(own.count, own.start) for own in found.vehicles] == [(1, 3), (2, 0), (1, 3)]
    assert fleet(TWO_DEPOTS + section("VEHICLES_DEPOT", 1)).stops == (1, 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("VEHICLES_MAX_DURATION: -1\n", "VEHICLES_MAX_DURATION must be zero or more"),
        (section("RELEASE_TIME", 0, -9, 0, 0), "release time of node 2 must be zero or more"),
        (RELOADING + "VEHICLES_MAX_RELOADS: 1.5\n", "VEHICLES_MAX_RELOADS must be a whole number"),
        ("VEHICLES_MAX_RELOADS: 1\n", "without VEHICLES_RELOAD_DEPOT_SECTION"),
        ("TYPE: MTVRP\n" + SMALL, "without VEHICLES_RELOAD_DEPOT_SECTION"),
        (
            TWO_DEPOTS + section("VEHICLES_DEPOT", 1) + section("VEHICLES_RELOAD_DEPOT", "1 4"),
            "vehicle 1 reload at node 4, which is not supported",
        ),
        (section("MUTUALLY_EXCLUSIVE_GROUP", "2 3"), "supported: MUTUALLY_EXCLUSIVE_GROUP"),
        (section("PENALTY", 0, 1, 1, 1), "'PENALTY_SECTION' is not supported$"),
        ("TYPE: VRPB\n" + SMALL + section("BACKHAUL", 0, 0, 1, 0), "BACKHAUL_SECTION .* marks"),
        ("TYPE: SDVRP\n" + SMALL, "without VEHICLES_ALLOWED_CLIENTS_SECTION"),
        ("TYPE: CCVRP\n" + SMALL, "'CCVRP' is not supported"),
        ("CAPACITY: 5\n", "without DEMAND_SECTION"),
        ("VEHICLES: 2\n" + TWO_DEPOTS, "VEHICLES_DEPOT_SECTION must say where"),
        (section("VEHICLES_DEPOT", 2), "vehicle 1 one of the depots"),
        ("VEHICLES: 3\n" + DEMANDS + section("CAPACITY", 6, 6), "has 2 of the 3 vehicles"),
        (SMALL + section("CAPACITY", 6), "CAPACITY_SECTION gives again what CAPACITY gives"),
        (section(PAIRED, *["0 0 9 0 0 0"] * 4), "needs the TYPE"),
    ],
)
def test_refusals_by_name(fleet, text, cause):
    with pytest.raises(tw.FormatError, match=cause):
        fleet(text)


@pytest.mark.parametrize(
    "text",
    [
        "TYPE: CVRP\n",
        TWO_DEPOTS,
        "DISTANCE: 9\n",
        section("VEHICLES_RELOAD_DEPOT", 1),
        section("PRIZE", 0, 1, 1, 1),
        DEMANDS + section("CAPACITY", 6),
        DEMANDS + "BACKHAUL_SECTION\n3 -1\n",
    ],
)
def test_one_route_refuses_a_fleets_rules(refused, text):
    refused(PLACES + text, "read_fleet")


def test_a_file_needs_no_type(load):
    assert tw.solve(load(PLACES + "CAPACITY: 18\n" + DEMANDS)).value == 140


def test_one_route_waits_for_its_release(load):
    assert tw.solve(load(PLACES + EARLY + "RELEASE_TIME: 20\n")).value == 140
    assert tw.solve(load(PLACES + EARLY + "RELEASE_TIME: 21\n")).status == "infeasible"


def test_a_number_of_vehicles_keeps_the_files_prices_and_limits(fleet):
    text = "VEHICLES: 9\nVEHICLES_UNIT_DISTANCE_COST: 2\nDISTANCE: 120\n"
    assert fleet(text, vehicles=2).vehicles == (tw.Vehicle(2, travel_cost=2, max_duration=120),)
    with pytest.raises(tw.OptionError, match="must be a number"):
        fleet(text, vehicles=tw.Vehicle(2, fixed_cost=5))


def routes_and_cost(path):
    text = path.read_text()
    routes = [list(map(int, line.split())) for line in re.findall("Route.*:(.*)", text)]
    return routes, float(re.search(r"Cost:? (\S+)", text)[1])


def test_a_solution_has_each_vehicle_in_its_place_and_its_reloads(fleet, tmp_path):
    reloading = section("VEHICLES_DEPOT", 1, 1, 4) + section("VEHICLES_RELOAD_DEPOT", "", "", 4)
    prices = section("VEHICLES_UNIT_DISTANCE_COST", 9, 9, 1)
    found = fleet("CAPACITY: 6\n" + section("DEMAND", 0, 6, 6, 0) + TWO_DEPOTS + reloading + prices)
    tw.write(tw.solve_fleet(found), tmp_path / "plan.sol")
    routes, cost = routes_and_cost(tmp_path / "plan.sol")
    assert (routes in ([[], [], [1, 3, 2]], [[], [], [2, 3, 1]]), cost) == (True, 160)


TENTHS, THOUSANDTHS = {"rounding": "floor", "decimals": 1}, {"rounding": "nearest", "decimals": 3}


@pytest.mark.parametrize(
    ("name", "options", "factor"),
    [
        ("capacity/X-n110-k13.vrp", {}, 1),
        ("prizes/C1_10_4.vrp", TENTHS, 10),
        ("mixed/X110-HD.vrp", THOUSANDTHS, 0.01),
        ("mixed/X148-HVRP.vrp", THOUSANDTHS, 1000),
        ("depots/PR11A.vrp", THOUSANDTHS, 1000),
        ("sites/PR02.vrp", THOUSANDTHS, 1000),
        ("trips/C201R0.5.vrp", TENTHS, 10),
    ],
)
def test_a_published_plan_has_its_cost(public_data, name, options, factor):
    path = public_data / "fleets" / name
    tours, cost = routes_and_cost(path.with_suffix(".sol"))
    plan = tw.solve_fleet(tw.read_fleet(path, **options), initial_plan=tours, work_limit=1)
    assert plan.value * factor == pytest.approx(cost, abs=0.02)
