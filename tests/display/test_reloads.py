"""A day of two trips, in every view of a route and of a plan."""

import csv
import json
import random
import re
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

import pytest
from matplotlib.figure import Figure
from openpyxl import load_workbook

import tsptw_rs as tw
from tsptw_rs import plot
from tsptw_rs._schedule import trips
from tsptw_rs.io._sheets.content import RunSheet

# The van takes half of these times. It has reloaded by 08:45, rests from 09:20 to 09:40, and
# leaves again when the quay's goods are released at 10:00.
DAY = tw.Instance(
    [[0, 30, 40], [30, 0, 50], [40, 50, 0]],
    [(480, 720), (None, 500), None],
    [0, 5, 5],
    names=["Depot", "Mill", "Quay"],
    coordinates=[(51, 0), (51.1, 0), (51, 0.2)],
    geographic=True,
    clock=tw.Clock("clock", "minutes"),
    deliveries=[0, 8, 7],
    release_times=[0, 0, 600],
)
VAN = tw.Vehicle(
    1, 10, name="Van", speed_factor=2, reloads=1, reload_time=10, breaks=[(560, 570, 20)]
)


def planned(day=DAY, **changes):
    return tw.solve_fleet(tw.Fleet(day, [replace(VAN, **changes)]))


@pytest.fixture(scope="module")
def plan():
    return planned()


@pytest.fixture
def route(plan):
    return plan.routes[0]


def drawn(draw, answer):
    ax = draw(answer, ax=Figure(layout="constrained").subplots())
    ax.figure.draw_without_rendering()
    return ax, {artist.get_label(): artist for artist in [*ax.lines, *ax.collections]}


def spans(bars):
    boxes = [path.get_extents() for path in bars.get_paths()]
    return [((box.y0 + box.y1) / 2, box.x0, box.x1) for box in boxes]


def test_the_table(route):
    assert str(route).splitlines() == [
        "node  name             open  close  arrival  wait  start  departure  load",
        "   0  Depot           08:00  12:00    08:00        08:00      08:00     8",
        "   1  Mill                -  08:20    08:15        08:15      08:20     0",
        "   0  Depot (reload)  08:00  12:00    08:35    55  08:35      10:00     7",
        "      break                                        09:20      09:40",
        "   2  Quay                -      -    10:20        10:20      10:25     0",
        "   0  Depot           08:00  12:00    10:45        10:45      10:45     0",
        "",
        "travel 70, service 10, reloading 10, waiting 55, breaks 20, makespan 165,"
        " duration 160 if leaving later (times in minutes)",
    ]
    assert "<td>Depot (reload)</td>" in route._repr_html_()
    assert "\n0 (reload) " in str(planned(replace(DAY, names=None)).routes[0])


def test_a_stored_plan_reads_the_same(plan):
    assert str(tw.Plan.from_json(plan.to_json())) == str(plan)


def test_records_and_their_files(route):
    marks = [(False, 0), (False, 0), (True, 55), (False, 0), (False, 0)]
    assert [(row["reload"], row["release_wait"]) for row in route.to_records()] == marks
    assert route.to_records(datetimes=True)[2]["release_wait"] == timedelta(minutes=55)
    assert route.to_csv().splitlines()[3].endswith(",True,55")
    _, *points = json.loads(route.to_geojson())["features"]
    assert [point["properties"]["reload"] for point in points] == [mark for mark, _ in marks]


def test_one_trip_has_no_columns_for_reloads():
    (route,) = planned(replace(DAY, release_times=None), capacity=15).routes
    assert "reload" not in route.to_csv() + str(route)


def test_fractions_leave_no_noise_for_a_wait():
    day = replace(DAY, service_times=[0, 0.1, 0.7], release_times=None)
    (route,) = planned(day, reload_time=0.3, breaks=[]).routes
    assert [row["release_wait"] for row in route.to_records()] == [0] * 5


def test_the_sheet_numbers_only_the_stops_and_shows_the_vans_own_drives(plan, tmp_path):
    tw.write(plan, tmp_path / "day.sheet.csv")
    rows = csv.DictReader((tmp_path / "day-Van.sheet.csv").read_text("utf-8-sig").splitlines())
    headers = "Visit", "Stop", "Arrive", "Leave", "Wait (min)", "Drive (min)", "Load"
    assert [",".join(row[header] for header in headers) for row in rows] == [
        "0,Depot,,08:00,,,8",
        "1,Mill,08:15,08:20,,15,0",
        "Reload,Depot,08:35,10:00,55,15,7",
        "Break,Break,,09:40,,,",
        "2,Quay,10:20,10:25,,20,0",
        "3,Depot,10:45,,,20,0",
    ]


def test_the_totals_add_up_to_the_day(plan, tmp_path):
    tw.write(plan, tmp_path / "day.xlsx")
    assert list(load_workbook(tmp_path / "day-Van.xlsx")["Totals"].values)[4:11] == [
        ("Trips", "2"),
        ("Whole day", "2 h 45 min"),
        ("Driving", "1 h 10 min"),
        ("At stops", "10 min"),
        ("Reloading", "10 min"),
        ("Waiting", "55 min"),
        ("Breaks", "20 min"),
    ]


def test_the_page_leads_back_to_the_depot(plan, tmp_path):
    tw.write(plan, tmp_path / "day.html")
    page = (tmp_path / "day-Van.html").read_text("utf-8")
    (row,) = re.findall('<tr class="reload".*', page)
    for text in ("<b>Reload at Depot</b>", "10:00<small>after a wait of 55 min<", "=51,0"):
        assert text in row
    assert re.findall("<text[^>]*>([^<]*)", page) == ["Start, reload", "1", "2"]


@pytest.mark.parametrize("kind", ["html", "xlsx", "sheet.csv"])
def test_a_sheet_with_a_reload_is_not_read_as_one_trip(plan, tmp_path, kind):
    tw.write(plan, tmp_path / f"day.{kind}")
    with pytest.raises(tw.FormatError, match="reload"):
        tw.read_tour(tmp_path / f"day-Van.{kind}", DAY)


def test_the_maps_ring_the_depot_and_number_only_the_stops(plan, route):
    ax, artists = drawn(plot.routes, plan)
    assert [text.get_text() for text in ax.texts] == ["1", "2"]
    assert artists["reload"].get_xydata().tolist() == [[0, 51]]
    ax, artists = drawn(plot.route, route)
    assert [text.get_text() for text in ax.texts if text.get_text()] == [
        "Depot",
        "1 Mill",
        "2 Quay",
    ]
    assert artists["reload"].get_xydata().tolist() == [[0, 51]]
    assert len(artists["stop"].get_xydata()) == 2


def test_the_charts_tell_reloading_from_service_and_from_the_wait(plan, route):
    ax, artists = drawn(plot.schedule, route)
    labels = [text.get_text() for text in ax.get_yticklabels()]
    assert labels == ["Depot", "1 Mill", "reload at Depot", "2 Quay", "Depot"]
    assert spans(artists["service"]) == [(1, 495, 500), (3, 620, 625)]
    assert spans(artists["reload"]) == [(2, 515, 525)]
    assert spans(artists["waiting"]) == [(2, 525, 600)]
    assert spans(artists["break"]) == [(2, 560, 580)]
    ax, _ = drawn(plot.shifts, plan)
    assert [[span[1:] for span in spans(bars)] for bars in ax.collections[1:]] == [
        [(525, 600)],
        [(495, 500), (620, 625)],
        [(560, 580)],
        [(515, 525)],
    ]


def test_a_plan_shows_the_parts_of_its_value_if_there_are_several(plan):
    assert "made of" not in str(plan)
    priced = planned(travel_cost=2, time_cost=0.5, fixed_cost=30)
    parts = "travel 140 + time 80 + fixed costs 30"
    assert f"value        250\nmade of      {parts}\n" in str(priced)
    assert parts in priced._repr_html_()
    assert "travel 30 + penalties 1\n" in str(planned(replace(DAY, skip_penalty=[0, 99, 1])))


@pytest.mark.parametrize("rule", [{"time_cost": 1}, {"max_duration": 160}])
def test_the_totals_of_a_route_that_leaves_late(rule):
    (route,) = planned(**rule).routes
    assert "waiting 50, breaks 20, makespan 165 from 08:00, duration 160 (" in str(route)


def random_fleet(rng):
    def matrix():
        return [[rng.randint(1, 12) * (a != b) for b in range(6)] for a in range(6)]

    day = tw.Instance(
        matrix(),
        [(0, 200), *((at := rng.randrange(70), at + 60) for _ in range(4)), None],
        [rng.choice([0, 2.5]) for _ in range(6)],
        deliveries=[0, 2, 2, 1, 1, 0],
        release_times=[rng.choice([0, rng.randrange(90)]) for _ in range(6)],
        skip_penalty=500,
    )
    van = tw.Vehicle(
        1,
        3,
        reloads=3,
        reload_time=rng.choice([0, 3.5]),
        speed_factor=rng.choice([1, 2]),
        travel_times=rng.choice([None, matrix()]),
        time_cost=rng.choice([0, 1]),
        max_duration=rng.choice([90, 300]),
        breaks=[(at := rng.randrange(80), at + rng.randrange(15), 8)][: rng.randrange(2)],
        **rng.choice([{}, {"end": 5}, {"open_route": True}]),
    )
    return tw.Fleet(day, [van])


def test_the_parts_of_any_day_add_up():
    waits = 0
    for seed in range(100):
        fleet = random_fleet(rng := random.Random(seed))
        (van,) = fleet.vehicles
        own = fleet.instance.travel_times if van.travel_times is None else van.travel_times
        leave = rng.choice([None, "just_in_time", "latest"])
        for route in tw.solve_fleet(fleet, leave=leave, work_limit=200_000).routes or ():
            sheet, reloads = RunSheet(route), trips.reloads(route).values()
            drives = [line.drive for line in sheet.lines if line.drive is not None]
            assert drives == [own[arc] / van.speed_factor for arc in pairwise(route.tour)], seed
            assert {reload.length for reload in reloads} <= {van.reload_time}, seed
            assert sum(line.wait or 0 for line in sheet.lines) == route.waiting, seed
            totals = dict(sheet.totals())
            parts = "Driving", "At stops", "Reloading", "Waiting", "Breaks"
            assert sum(float(totals.get(part, 0)) for part in parts) == float(totals["Whole day"])
            waits += any(reload.wait for reload in reloads)
    assert waits > 10
