"""A random fleet, written as two tables in random headers, units and orders, keeps its optimum."""

import csv
import io
import random
from decimal import Decimal

import pytest

import tsptw_rs as tw

pytestmark = pytest.mark.filterwarnings("ignore:.*(columns not used|no vehicle uses)")
KILOGRAMS = {"kg": Decimal(1), "t": Decimal(1000), "tonnes": Decimal(1000), "g": Decimal("0.001")}
KILOGRAMS["lb"] = Decimal("0.45359237")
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
        text = f"{Decimal(value).normalize():f}"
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


def tables_of(rng, places, vans, unit):
    on_the_clock = rng.random() < 0.5
    stops = Writer(rng, places, on_the_clock)
    stops.add("name|customer|stop name|location", lambda p: p["name"])
    stops.add("x|x coord", lambda p: p["x"])
    stops.add("y|y coord", lambda p: p["y"])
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
    return stops.file(), fleet.file()


@pytest.mark.filterwarnings("ignore:.*as a note")
def test_two_tables_read_back_to_the_same_optimum():
    feasible = 0
    for seed in range(80):
        drawn = draw(rng := random.Random(seed))
        stops, vehicles = tables_of(rng, *drawn)
        read = tw.read_fleet(stops, vehicles=vehicles, speed=1, time_unit="min")
        found, expected = (tw.solve_fleet(fleet, threads=1) for fleet in (read, fleet_of(*drawn)))
        assert found.status == expected.status, seed
        assert found.value == pytest.approx(expected.value), seed
        feasible += expected.status == "optimal"
    assert feasible > 50
