"""A random fleet, written as two tables in random headers, units and orders, keeps its optimum."""

import csv
import io
import random
from dataclasses import replace
from decimal import Decimal

import pytest

import tsptw_rs as tw

pytestmark = pytest.mark.filterwarnings("ignore:.*(columns not used|no vehicle uses)")
KILOGRAMS = {"kg": Decimal(1), "t": Decimal(1000), "tonnes": Decimal(1000), "g": Decimal("0.001")}
KILOGRAMS["lb"] = Decimal("0.45359237")
MILE = Decimal("1.609344")
STYLES = [
    str.lower,
    str.upper,
    str.title,
    lambda header: header.replace(" ", "_"),
    lambda header: header.title().replace(" ", ""),
]


def draw(rng):
    """Two depots, then the orders. Weights are whole in a unit that is drawn too."""
    unit = KILOGRAMS[rng.choice(["kg", "lb"])]
    places = [
        {
            "name": name,
            "x": rng.randrange(60),
            "y": rng.randrange(60),
            "is_depot": index < 2,
            "open": (opens := 15 * rng.randrange(32, 48)),
            "close": opens + 15 * rng.randrange(6, 20),
            "service": 15 * rng.randrange(1, 3),
            "weight": unit * 100 * rng.randrange(1, 5),
            "pallets": rng.randrange(1, 3),
            "cold": rng.random() < 0.25,
            "collects": rng.random() < 0.25,
        }
        for index, name in enumerate(["North", "South", "Mill", "Forge", "Quay", "Inn"])
    ]
    for depot in places[:2]:
        depot.update(open=None, close=None, service=0, weight=0, pallets=0, cold=0, collects=0)
    vans = [
        {
            "name": name,
            "count": rng.randrange(1, 3),
            "available": index == 0 or rng.random() < 0.7,
            "weight": unit * 100 * rng.randrange(4, 9),
            "pallets": rng.randrange(2, 6),
            "depot": rng.randrange(2),
            "shift": (15 * rng.randrange(28, 40), 15 * rng.randrange(52, 72)),
            "cost": rng.randrange(40),
            "cold": index == 0 or rng.random() < 0.3,
        }
        for index, name in enumerate(["Red", "Blue", "Green"])
    ]
    return places, vans, unit


def draw_rules(rng, places, vans):
    """Each rule is in about half of the fleets, where some rows go without it."""

    def rule(rows, key, value, share=0.7):
        is_used = rng.random() < 0.5
        for row in rows:
            row[key] = value() if is_used and rng.random() < share else None

    rule(vans, "per km", lambda: Decimal(rng.randrange(1, 9)) / 4, share=1)
    rule(vans, "per hour", lambda: 6 * rng.randrange(1, 6), share=1)
    rule(vans, "max_duration", lambda: 15 * rng.randrange(10, 30))
    rule(vans, "max_driving", lambda: 15 * rng.randrange(6, 14))
    rule(vans, "max_distance", lambda: MILE * rng.randrange(55, 120))
    rule(vans, "max_stops", lambda: rng.randrange(1, 4))
    rule(vans, "speed_factor", lambda: Decimal(rng.randrange(3, 8)) / 4)
    rule(vans, "reloads", lambda: rng.randrange(3))
    has_trips = any(van["reloads"] for van in vans)
    rule(vans, "reload_time", lambda: 15 * rng.randrange(1, 3), share=0.7 * has_trips)
    rule(places[2:], "release", lambda: 15 * rng.randrange(30, 42), share=0.5)
    names = [van["name"] for van in vans if van["available"]]
    rule(places[2:], "assigned", lambda: rng.choice(names), share=0.3)


def with_rules(fleet, places, vans):
    km = fleet.instance.travel_times
    by_km, by_hour = (vans[0][key] is not None for key in ("per km", "per hour"))
    instance = replace(
        fleet.instance,
        costs=km if by_km else None,
        distances=km,
        release_times=[p.get("release") for p in places],
    )
    vehicles = list(fleet.vehicles)
    for index, van in enumerate(vans):
        keys = ("max_duration", "max_driving", "max_distance", "speed_factor", "reload_time")
        given = {key: float(van[key]) for key in keys if van[key]}
        given |= {key: van[key] for key in ("max_stops", "reloads") if van[key]}
        if by_km or by_hour:
            given["travel_cost"] = float(van["per km"] or 0)
            given["time_cost"] = (van["per hour"] or 0) / 60
        vehicles[index] = replace(vehicles[index], name=van["name"], **given)
    assigned = {node: p["assigned"] for node, p in enumerate(places) if p.get("assigned")}
    return tw.Fleet(instance, vehicles, skills=fleet.skills, assigned=assigned)


def fleet_of(places, vans, unit):
    def amounts(collects):
        return [
            [int(p["weight"] / unit), p["pallets"]] if p["collects"] == collects else [0, 0]
            for p in places
        ]

    instance = tw.Instance.from_coordinates(
        [(p["x"], p["y"]) for p in places],
        [(p["open"], p["close"]) for p in places],
        [p["service"] for p in places],
        deliveries=amounts(False),
        pickups=amounts(True),
    )
    vehicles = [
        tw.Vehicle(
            van["count"] * van["available"],
            (int(van["weight"] / unit), van["pallets"]),
            start=van["depot"],
            shift=van["shift"],
            fixed_cost=van["cost"],
            skills=["cold"] * van["cold"],
        )
        for van in vans
    ]
    needs = [["cold"] * p["cold"] for p in places]
    return tw.Fleet(instance, [*vehicles, tw.Vehicle(0, start=1)], skills=needs)


class Writer:
    """One table, a column at a time."""

    def __init__(self, rng, rows, on_the_clock):
        self.rng, self.rows, self.columns = rng, rng.sample(rows, len(rows)), []
        self.style, self.on_the_clock = rng.choice(STYLES), on_the_clock
        self.delimiter = rng.choice(",;\t")
        self.mark = "," if self.delimiter == ";" else "."

    def add(self, headers, cell, unit=None):
        header = self.rng.choice(headers.split("|"))
        if unit:
            header += self.rng.choice([" ({})", " {}", " [{}]"]).format(unit)
        self.columns.append([self.style(header), *map(cell, self.rows)])

    def number(self, value):
        text = f"{round(Decimal(value), 12).normalize():f}"
        # One more place keeps 1.234 from looking like a thousand.
        return (text + "0" * (text[-4:-3] == ".")).replace(".", self.mark)

    def weights(self, headers, own):
        # Pounds in tonnes would have more decimal places than an instance keeps.
        units = ["lb", "kg", "g"] if own == KILOGRAMS["lb"] else ["kg", "g", "t", "tonnes"]

        def cell(row, unit):
            return self.number(row["weight"] / KILOGRAMS[unit])

        if self.rng.random() < 0.3:
            self.add(headers, lambda row: f"{cell(row, unit := self.rng.choice(units))} {unit}")
        else:
            unit = self.rng.choice(units)
            self.add(headers, lambda row: cell(row, unit), unit)

    def times(self, headers, value, *, is_length=False):
        if self.on_the_clock and not is_length:
            self.add(headers, lambda row: (t := value(row)) and f"{t // 60}:{t % 60:02}")
        else:
            unit, size = self.rng.choice([("min", 1), ("h", 60), ("s", Decimal(1) / 60)])
            self.add(
                headers,
                lambda row: (t := value(row)) and self.number(round(t / Decimal(size), 4)),
                unit,
            )

    def flags(self, headers, key):
        no, yes = self.rng.choice([("N", "Y"), ("0", "1"), ("FALSE", "TRUE"), ("no", "yes")])
        self.add(headers, lambda row: yes if row[key] else no)

    def file(self):
        text = io.StringIO()
        rows = list(zip(*self.rng.sample(self.columns, len(self.columns)), strict=True))
        above = [["Monday's run"], []] * (self.rng.random() < 0.3)
        below = [[], ["Ask Jo before changing this"]] * (self.rng.random() < 0.3)
        csv.writer(text, delimiter=self.delimiter).writerows([*above, *rows, *below])
        return io.BytesIO(text.getvalue().encode(self.rng.choice(["utf-8", "utf-8-sig", "utf-16"])))


def write_rules(rng, stops, fleet):
    def has(writer, key):
        return any(row.get(key) is not None for row in writer.rows)

    def add(headers, key, size=1, unit=None, more=0):
        def cell(van):
            return None if van[key] is None else fleet.number(van[key] / Decimal(size) + more)

        if has(fleet, key) and unit and rng.random() < 0.3:
            fleet.add(headers, lambda van: cell(van) and f"{cell(van)} {unit}")
        elif has(fleet, key):
            fleet.add(headers, cell, unit)

    size, unit = rng.choice([(1, "km"), (MILE, "mile")])
    add(f"cost per {unit}|€/{unit}|rate (per {unit})", "per km", 1 / Decimal(size))
    add(*rng.choice([("hourly rate|cost per hour", "per hour"), ("cost per min", "per hour", 60)]))
    add("range|max distance", "max_distance", *rng.choice([(1, "km"), (MILE, "miles")]))
    add("max stops|max orders|stops per day", "max_stops")
    if rng.random() < 0.5:
        add("speed|average speed", "speed_factor", 1 / Decimal(60), "km/h")
    else:
        add("speed factor|relative speed", "speed_factor")
    add(*rng.choice([("trips|max trips", "reloads", 1, None, 1), ("reloads", "reloads")]))
    for key, headers in {
        "max_duration": "max duration|shift length|max working time",
        "max_driving": "max driving|max travel time|driving limit",
        "reload_time": "reload time|turnaround time",
    }.items():
        if has(fleet, key):
            fleet.times(headers, lambda van, key=key: van[key], is_length=rng.random() < 0.7)
    if has(stops, "release"):
        stops.times("release time|ready at depot|goods ready", lambda p: p.get("release"))
    if has(stops, "assigned"):
        stops.add("driver|assigned vehicle|van|assigned to", lambda p: p.get("assigned"))


def tables_of(rng, places, vans, unit):
    on_the_clock = rng.random() < 0.5
    stops = Writer(rng, places, on_the_clock)
    stops.add("name|customer|stop name|location", lambda p: p["name"])
    stops.add("x|x coord", lambda p: p["x"], "km")
    stops.add("y|y coord", lambda p: p["y"], "km")
    kinds = rng.choice([("delivery", "pickup", "depot"), ("Drop-off", "Collection", "DEPOT")])
    stops.add("type|stop type|kind", lambda p: kinds[2 if p["is_depot"] else p["collects"]])
    stops.times("open|earliest|window start", lambda p: p["open"])
    stops.times("close|latest|window end", lambda p: p["close"])
    stops.times("service|service time|duration", lambda p: p["service"], is_length=True)
    stops.weights("weight|gross weight|load|demand", unit)
    stops.add("pallets|no of pallets|demand pallets", lambda p: p["pallets"])
    if rng.random() < 0.5:
        stops.flags("chilled?|needs fridge|refrigerated", "cold")
    else:
        stops.add("skills|required skill|needs", lambda p: "Fridge" * p["cold"])
    stops.add("phone|notes", lambda p: "ring first")

    fleet = Writer(rng, vans, on_the_clock)
    fleet.add("name|vehicle|van|vehicle id|driver", lambda v: v["name"])
    fleet.add("count|quantity|number of vehicles|num available", lambda v: v["count"])
    fleet.flags("available|is available|active|in service", "available")
    fleet.weights("capacity|max load|payload|max weight|weight limit", unit)
    fleet.add("max pallets|pallet capacity|capacity (pallets)", lambda v: v["pallets"])
    fleet.add(
        "depot|start|home depot|start location|depot id", lambda v: places[v["depot"]]["name"]
    )
    fleet.times("shift start|start time|available from|earliest start", lambda v: v["shift"][0])
    fleet.times("shift end|finish time|available until|latest end", lambda v: v["shift"][1])
    currency = rng.choice(["{}", "${}", "{} €"])
    fleet.add("fixed cost|cost per day|daily cost", lambda v: currency.format(v["cost"]))
    if rng.random() < 0.5:
        fleet.flags("fridge?|has fridge|reefer", "cold")
    else:
        fleet.add("skills|equipment|capabilities", lambda v: "fridge" * v["cold"])
    fleet.add("colour|driver phone|make", lambda v: "unknown")
    write_rules(rng, stops, fleet)
    return stops.file(), fleet.file()


@pytest.mark.filterwarnings("ignore:.*as a note")
@pytest.mark.parametrize("has_rules", [False, True])
def test_two_tables_read_back_to_the_same_optimum(has_rules):
    feasible = 0
    for seed in range(80):
        places, vans, _ = drawn = draw(rng := random.Random(seed))
        fleet = fleet_of(*drawn)
        if has_rules:
            draw_rules(rng, places, vans)
            fleet = with_rules(fleet, places, vans)
        stops, vehicles = tables_of(rng, *drawn)
        read = tw.read_fleet(stops, vehicles=vehicles, speed=1, time_unit="min")
        found, expected = (tw.solve_fleet(each, threads=1) for each in (read, fleet))
        assert found.status == expected.status, seed
        assert found.value == pytest.approx(expected.value), seed
        feasible += expected.status == "optimal"
    assert feasible > 50
