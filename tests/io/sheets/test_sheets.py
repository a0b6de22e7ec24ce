import csv
import dataclasses
import re
from datetime import datetime, time
from math import inf
from xml.etree import ElementTree
from zoneinfo import ZoneInfo

import pytest
from openpyxl import load_workbook

import tsptw_rs as tw

KINDS = ["html", "xlsx", "sheet.csv"]
DAY = tw.Instance(
    [[0, 10.4, 50], [50, 0, 20.6], [30, 50, 0]],
    [(360, 1080), (540, 600), (600, None)],
    [0, 5, 10],
    names=["Shop", "=Café <b>", "007"],
    coordinates=[(51, 0), (51.1, 0), (51.3, 0)],
    geographic=True,
    clock=tw.Clock("clock", "minutes"),
    details={"Phone": ["", "+44 (0)100 1", "0100"], "Node": ["", "<script>\0", "a\nb"]},
)


@pytest.fixture
def written(tmp_path):
    def write(kind, instance=DAY, tour=(0, 1, 2)):
        path = tmp_path / f"day.{kind}"
        tw.write(tw.evaluate(instance, tour, leave="just_in_time"), path)
        return path

    return write


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def text_of(path):
    if path.suffix == ".xlsx":
        return str([list(sheet.values) for sheet in load_workbook(path)])
    return path.read_text(encoding="utf-8")


def test_the_csv(written):
    assert [",".join(row) for row in rows(written("sheet.csv"))] == [
        "Visit,Stop,Arrive,Start,Leave,Opens,Closes,Wait (min),Drive (min),Straight line (km),"
        "Phone,Node (own),Node",
        "0,Shop,,,08:49,06:00,18:00,,,,,,0",
        "1,'=Café <b>,09:00,09:00,09:05,09:00,10:00,,10,11.12,'+44 (0)100 1,<script>\0,1",
        "2,007,09:26,10:00,10:10,10:00,,34,21,22.24,0100,a\nb,2",
        "3,Shop,10:40,,,06:00,18:00,,30,33.36,,,0",
    ]


def test_the_plain_csv_keeps_its_columns(written):
    header = "node name arrival wait start departure lateness open close"
    assert rows(written("csv"))[0] == header.split()


def test_road_distances_replace_straight_lines(written):
    day = dataclasses.replace(DAY, distances=[[0, 12, 1], [1, 0, inf], [40.5, 1, 0]])
    column = [row[9] for row in rows(written("sheet.csv", day))]
    assert column == ["Distance (km)", "", "12", "", "40.5"]


def test_the_workbook_holds_times_as_times_and_text_as_text(written):
    visits, totals = load_workbook(written("xlsx"))
    assert [(cell.value, cell.data_type) for cell in visits[3][1:3]] == [
        ("=Café <b>", "s"),
        (time(9, 0), "d"),
    ]
    assert [cell.value for cell in visits["K"]] == ["Phone", None, "+44 (0)100 1", "0100", None]
    assert list(totals.values)[1:] == [
        ("Leave", "08:49"),
        ("Finish", "10:40"),
        ("Whole day", "1 h 50 min"),
        ("Driving", "1 h 01 min"),
        ("At stops", "15 min"),
        ("Waiting", "34 min"),
        ("Straight line", "66.7 km"),
    ]


def test_the_page_stands_alone_and_links_to_each_stop(written):
    page = text_of(written("html"))
    assert not re.search(r"<script|<link|<img|src=|url\(|Café <b>", page)
    assert re.findall(r'destination=([^"]*)', page) == ["51.1,0", "51.3,0", "51,0"]
    assert 'href="tel:+441001"' in page
    assert "09:26<small>wait until 10:00" in page
    picture = ElementTree.fromstring(re.search("<svg.*</svg>", page)[0])
    heights = {label.text: float(label.get("y")) for label in picture.iter("text")}
    assert sorted(heights, key=heights.get) == ["2", "1", "Start"]  # north is up


def test_without_coordinates_links_go_to_the_address(written):
    details = {"Street": ["", "1 A & B", ""], "Email address": ["", "x", ""], "City": ["", "Y", ""]}
    day = dataclasses.replace(DAY, coordinates=None, geographic=False, details=details)
    page = text_of(written("html", day))
    assert re.findall(r'destination=([^"]*)', page) == ["1%20A%20%26%20B%2C%20Y"]
    assert "<svg" not in page


def test_timestamps_are_local_across_a_change_of_the_clocks(written):
    origin = datetime(2025, 3, 29, 15, 30, tzinfo=ZoneInfo("Europe/London"))
    day = dataclasses.replace(DAY, clock=tw.Clock("timestamp", "minutes", origin))
    assert rows(written("sheet.csv", day))[3][2:4] == [
        "2025-03-30 00:56+00:00",
        "2025-03-30 02:30+01:00",
    ]
    assert load_workbook(written("xlsx", day)).active["D4"].value == datetime(2025, 3, 30, 2, 30)


@pytest.mark.parametrize("kind", KINDS)
def test_a_sheet_that_cannot_be_driven_says_so(written, tmp_path, kind):
    assert "NOT FEASIBLE" not in text_of(written(kind))
    result = tw.solve(dataclasses.replace(DAY, precedences=[(2, 1)]))
    tw.write(result, path := tmp_path / f"closest.{kind}")
    assert result.tour is None
    assert "NOT FEASIBLE: 1 late stop" in text_of(path)
    assert "LATE by 60 min" in text_of(path)
    cut = tw.Instance([[0, 1, inf], [1, 0, 1], [1, 1, 0]], precedences=[(1, 2)])
    assert "Must come after 1; No way here from 0" in text_of(written(kind, cut, (0, 2, 1)))


@pytest.mark.parametrize("kind", [*KINDS, "csv"])
@pytest.mark.parametrize(
    "names", [DAY.names, None, ["a", "a", "a"], ["", "x\ny", "'z"], ["2", "0", "1"], "Aa "]
)
def test_each_sheet_reads_back_as_its_tour(written, kind, names):
    day = dataclasses.replace(DAY, names=names and list(names), details=None)
    assert tw.read_tour(written(kind, day, (0, 2, 1)), day) == (0, 2, 1, 0)


def test_moved_rows_are_a_new_tour_and_names_outlast_indices(written):
    book = load_workbook(path := written("xlsx"))
    book.active.insert_rows(3)
    book.active.move_range("A5:M5", rows=-2)
    book.active["B3"] = 7  # as a spreadsheet retypes 007
    book.active.insert_rows(1)
    book.active["A1"] = "Monday"
    book.save(path)
    assert tw.read_tour(path, DAY) == (0, 2, 1, 0)
    assert tw.read_tour(path, DAY.subset([2, 1])) == (0, 1, 2, 0)


NAMED = tw.Instance([[1] * 4] * 4, names=["Depot", "Mill, The", "#2 Quay", "1001"])


@pytest.mark.parametrize(
    "text",
    [
        "Depot\n#2 Quay\nMill, The\n1001\nDepot\n",
        "# mine\n#2 quay\n  MILL,  THE\n1001",
        'Depot, #2 Quay, "Mill, The", 1001',
        "Depot -> #2 Quay -> Mill, The -> 1001",
        '["#2 Quay", "Mill, The", "1001"]',
        "Notes;Name\n;#2 Quay\nx;Mill, The\n;1001\n",
    ],
)
def test_a_list_of_names(save, text):
    assert tw.read_tour(save(text), NAMED) == (0, 2, 1, 3, 0)


def test_numbers_are_names_only_where_they_are_no_tour_of_indices(save):
    day = tw.Instance([[1] * 3] * 3, names=[3, 2, 1])
    assert tw.read_tour(save("1 2"), day) == (0, 1, 2, 0)
    assert tw.read_tour(save("3 1 2"), day) == (0, 2, 1, 0)


@pytest.mark.parametrize(
    ("text", "names", "cause"),
    [
        ("Depot\nMil\n", ["Depot", "Mill"], "line 2: no stop is named 'Mil'; did you mean 'Mill'"),
        ("stop,node\nQuay,1\n", ["Depot", "Mill"], "line 2: no stop is named 'Quay'"),
        ("a\na\n", ["a", "a"], "line 1: 'a' is the name of nodes 0, 1"),
        ("stop\nMill\nMill\n", ["Depot", "Mill"], "repeats node 1"),
        ("<html><p>hello", None, "not a run sheet"),
    ],
)
def test_faults(save, text, names, cause):
    with pytest.raises(tw.FormatError, match=cause):
        tw.read_tour(save(text), tw.Instance([[0, 1], [1, 0]], names=names))
