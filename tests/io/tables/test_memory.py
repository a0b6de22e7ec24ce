"""Tables and documents that are not files."""

import copy
import io
import json
import subprocess
import sys
from datetime import datetime, time, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pytest

import tsptw_rs as tw

pytestmark = pytest.mark.filterwarnings("ignore:.*(columns|keys) not used")
LONDON = ZoneInfo("Europe/London")


def records(cells):
    return [dict(zip(cells[0], row, strict=True)) for row in cells[1:]]


def columns(cells):
    return {header: list(values) for header, *values in zip(*cells, strict=True)}


FORMS = {
    "rows": lambda cells: cells,
    "records": records,
    "a generator": lambda cells: iter(records(cells)),
    "records under a key": lambda cells: {"day": "Monday", "stops": records(cells)},
    "records by name": lambda cells: {stop.pop("name"): stop for stop in records(cells)},
    "columns": columns,
    "arrays": lambda cells: {key: np.array(values) for key, values in columns(cells).items()},
    "pandas": lambda cells: pd.DataFrame(records(cells)),
    "pandas, reordered": lambda cells: pd.DataFrame(records(cells), index=[7, 3, 5]),
    "pandas, indexed": lambda cells: pd.DataFrame(records(cells)).set_index("name"),
    "pandas, nullable": lambda cells: pd.DataFrame(records(cells)).convert_dtypes(),
    "pandas, float32": lambda cells: pd.DataFrame(records(cells)).astype({"latitude": "float32"}),
    "polars": lambda cells: pl.DataFrame(columns(cells), strict=False),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_in_memory_reads_like_its_file(load, samples, cells, form):
    assert tw.read(FORMS[form](cells), speed=30) == load(samples["table"], speed=30)


def test_open_files(load, save, samples, workbook):
    text, expected = samples["table"], load(samples["table"], speed=30)
    for file in (io.StringIO(text), io.BytesIO(text.encode("utf-16")), io.BytesIO(workbook())):
        assert tw.read(file, speed=30) == expected
        assert not file.closed
    with save("x,y\n1,a\n").open() as file, pytest.raises(tw.FormatError, match="sample, line 2"):
        tw.read(file)


@pytest.mark.parametrize("format", ["vroom", "osrm", "json"])
def test_parsed_json_reads_like_its_file_and_is_left_alone(load, samples, format):
    document = json.loads(samples[format])
    before = copy.deepcopy(document)
    assert tw.read(document) == load(samples[format])
    assert document == before


def test_a_fault_in_a_json_file_names_the_record(refused):
    refused([{"x": 0, "y": 0}, {"x": 0}], "sample: record 2: the column 'y'")


def test_nested_records(load):
    stops = [
        {"id": 7, "at": {"lat": 1, "lng": 2}, "timeWindow": None},
        {"id": 8, "at": {"lat": 1, "lng": 3}, "timeWindow": {"start": "9:00", "end": "10:00"}},
    ]
    day = tw.read(stops, speed=30)
    assert (day.names, day.windows(1)) == (("7", "8"), ((540, 600),))
    assert load(stops, speed=30) == day
    assert load({"depot": stops[0], "orders": stops[1:]}, speed=30).names == day.names


@pytest.mark.parametrize("window", [(time(9), time(10)), [[540, 600]], pd.Interval(540, 600)])
def test_a_pair_as_a_window(window):
    day = tw.read([{"x": 0, "y": Decimal("0.5"), "time_windows": window}], speed=1, time_unit="min")
    assert day.windows(0) == ((540, 600),)


def test_several_windows_are_not_cut_to_one():
    day = tw.read([{"x": 0, "y": 0}, {"x": 1, "y": 0, "time_windows": [[0, 5], [7, 9]]}])
    assert day.windows(1) == ((0, 5), (7, 9))


@pytest.mark.parametrize("kind", [list, pd.DataFrame, pl.DataFrame])
def test_the_night_when_the_clocks_go_forward(kind):
    def at(hour, minute=0):
        return datetime(2025, 3, 30, hour, minute, tzinfo=LONDON)

    stops = [
        {"name": "Depot", "open": at(0, 30), "close": at(6), "service": None},
        {"name": "Dairy", "open": None, "close": at(2, 45), "service": timedelta(minutes=10)},
    ]
    day = tw.read(kind(stops), matrix=[[0, 60], [60, 0]], matrix_unit="min")
    assert (day.clock.zone, day.time_windows[:, 1].tolist()) == ("Europe/London", [300, 105])
    assert day.service_times[1] == 10
    assert day.clock.format(tw.solve(day).schedule.stops[1].arrival) == "2025-03-30T02:30:00+01:00"


def test_the_hour_that_comes_twice():
    first, second = (datetime(2025, 10, 26, 1, 30, tzinfo=LONDON, fold=fold) for fold in (0, 1))
    day = tw.read([{"lat": 0, "lon": 0, "open": first, "close": second}], speed=30)
    assert day.windows(0) == ((90, 150),)


def test_numpy_times():
    close = np.array(["2025-03-21T09:30", "NaT"], "datetime64[ns]")
    service = np.array([0, 90], "timedelta64[s]")
    day = tw.read({"lat": [0, 0], "lon": [0, 1], "close": close, "service": service}, speed=30)
    assert (day.time_windows[:, 1].tolist(), day.service_times[1]) == ([34200, np.inf], 90)


def test_own_columns():
    own = {"zip": [501, None], "phone": ["+44", "007"], "ref": [2**60, 1], "read": [True, False]}
    day = tw.read(pd.DataFrame({"x": [0, 1], "y": [0, 1], **own}))
    assert [texts[0] for texts in day.details.values()] == ["501", "+44", str(2**60), "True"]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ([], "no header row"),
        (7, "not a path, a file, a frame or a list"),
        ([{"x": 0, "y": 0}, 7], "line 3: a stop must be a dictionary"),
        ({"x": [0, 1], "y": [0]}, "differ in length"),
        ({"x": 0, "y": 0}, "a list for each column"),
        ([{"x": 0, "y": 0}, {"x": 0}], "the table, line 3: the column 'y' of stop 1 is empty"),
        (pd.DataFrame({"foo": [1], "bar": [2]}), "the headers found are 'foo', 'bar'"),
        ({"jobs": [object()]}, "what JSON cannot"),
        (({"x": 0, "y": 0} for _ in iter(int, 1)), "more stops than the limit"),
    ],
)
def test_faults(table, cause):
    with pytest.raises(tw.FormatError, match=cause):
        tw.read(table)


def test_no_frame_library_is_imported():
    code = "import sys, tsptw_rs; tsptw_rs.read([{'x': 0, 'y': 0}]); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert {"pandas", "polars", "openpyxl"}.isdisjoint(done.stdout.split())
