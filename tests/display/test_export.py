import csv
import io
import json
from math import inf

import pandas as pd
import pytest

import tsptw_rs as tw

TIMES = [[0, 10.5], [20, 0]]


def round_trip(times=TIMES, **keywords):
    return tw.evaluate(tw.Instance(times, [(540, None), (570, 1500)], 5, **keywords), (0, 1, 0))


def test_records_make_a_data_frame_of_numbers():
    frame = pd.DataFrame(round_trip().to_records())
    assert frame["arrival"].tolist() == [540, 550.5, 595]
    assert frame["wait"].sum() == 19.5
    assert frame["close"].isna().tolist() == [True, False, True]


def test_csv_gives_times_in_the_kind_that_they_came_in():
    schedule = round_trip(names=["Depot", "Café"], clock=tw.Clock("clock", "minutes"))
    assert schedule.to_csv().splitlines() == [
        "node,name,arrival,wait,start,departure,lateness,open,close",
        "0,Depot,09:00,0,09:00,09:00,0,09:00,",
        "1,Café,09:10:30,19.5,09:30,09:35,0,09:30,01:00 +1d",
        "0,Depot,09:55,0,09:55,09:55,0,09:00,",
    ]
    stop = json.loads(schedule.to_json())["stops"][1]
    assert (stop["arrival"], stop["times"]["arrival"]) == (550.5, "09:10:30")


@pytest.mark.parametrize(
    ("name", "prefix"),
    [(name, "'") for name in ("=1+1", "+1", "-1", "@SUM(A1)", "\t1", "\r=1", "  =1", "\uff1d1")]
    + [(name, "") for name in ('a,"b"', "a\n=1", "a\r=1", "A-1", "")],
)
def test_a_name_stays_text_in_a_spreadsheet(name, prefix):
    schedule = round_trip(names=["Depot", name])
    rows = list(csv.DictReader(io.StringIO(schedule.to_csv(), newline="")))
    assert [row["name"] for row in rows] == ["Depot", prefix + name, "Depot"]
    assert schedule.to_records()[1]["name"] == name


@pytest.mark.parametrize(("geographic", "point"), [(True, [4.8, 45.7]), (False, [45.7, 4.8])])
@pytest.mark.filterwarnings("ignore:GeoJSON")
def test_geojson_puts_longitude_first(geographic, point):
    schedule = round_trip(coordinates=[(0, 0), (45.7, 4.8)], geographic=geographic)
    line, *points = json.loads(schedule.to_geojson())["features"]
    assert line["geometry"] == {"type": "LineString", "coordinates": [[0, 0], point, [0, 0]]}
    assert points[1]["geometry"] == {"type": "Point", "coordinates": point}
    assert (points[1]["properties"]["position"], points[1]["properties"]["start"]) == (1, 570)


@pytest.mark.filterwarnings("ignore:GeoJSON")
def test_geojson_has_no_infinity_and_no_line_of_one_point():
    broken = round_trip([[0, inf], [1, 0]], coordinates=[(0, 0), (1, 1)])
    assert json.loads(broken.to_geojson())["features"][0]["properties"]["travel"] is None
    alone = tw.evaluate(tw.Instance.from_coordinates([(1, 2)], open_route=True), (0,))
    assert [f["geometry"]["type"] for f in json.loads(alone.to_geojson())["features"]] == ["Point"]


def test_geojson_needs_coordinates():
    with pytest.raises(tw.InputError, match="needs coordinates"):
        round_trip().to_geojson()


def test_geojson_cuts_the_line_at_the_180th_meridian():
    day = tw.Instance.from_coordinates([(10, 179), (14, -177)], metric="haversine", speed=1)
    line = json.loads(tw.evaluate(day, (0, 1, 0)).to_geojson())["features"][0]["geometry"]
    assert line["type"] == "MultiLineString"
    assert line["coordinates"] == [
        [[179, 10], [180, 11]],
        [[-180, 11], [-177, 14], [-180, 11]],
        [[180, 11], [179, 10]],
    ]


def test_geojson_warns_of_coordinates_that_are_not_degrees():
    day = tw.Instance.from_coordinates([(325000, 673000), (326000, 674000)])
    with pytest.warns(UserWarning, match="these coordinates are x and y"):
        tw.evaluate(day, (0, 1, 0)).to_geojson()
