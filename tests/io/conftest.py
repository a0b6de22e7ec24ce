"""Small samples of every format, written for these tests."""

import io
import json
from datetime import time

import openpyxl
import pytest

import tsptw_rs as tw

MATRIX = """\
3
0 5.5 7
5 0 4
7 4.25 0
0 100
10 20
0 50
# a comment
"""
CUSTOMERS = """\
CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME

  {0}  0.00  0.00  0  0  100  0
  {1}  3.00  4.00  7  10  20  2
  {2}  1.00  1.00  9  0  50  3
"""
LKH = """\
NAME : three
TYPE : TSPTW
DIMENSION : 3
EDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : FULL_MATRIX
EDGE_WEIGHT_SECTION
0 5.5 7
5 0 4
7 4.25 0
TIME_WINDOW_SECTION
1 0 100
2 10 20
3 0 50
DEPOT_SECTION
1
-1
EOF
"""
VRPLIB = """\
NAME: three
TYPE: VRPTW
DIMENSION: 3
VEHICLES: 1
CAPACITY: 20
SERVICE_TIME: 2
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 1 1
DEMAND_SECTION
1 0
2 7
3 9
TIME_WINDOW_SECTION
1 0 100
2 10 20
3 0 50
"""
LI_LIM = """\
2 10 1
0 0 0 0 0 500 0 0 0
1 0 30 8 0 100 5 0 2
2 40 30 -8 0 300 5 1 0
3 40 0 8 0 300 5 0 4
4 20 0 -8 0 400 5 3 0
"""
CORDEAU = """\
2 1 3 2
0 10
0 12
1 0 30 5 6 1 2 1 2
2 100 30 5 6 1 2 1 2
3 100 40 5 6 1 2 1 2
4 0 0 0 0 0 0
5 100 0 0 0 0 0
"""
DURATIONS = [[0, 300, 420], [330, 0, 240], [400, 250, 0]]
VROOM = {
    "vehicles": [{"id": 7, "start_index": 0, "end_index": 0, "time_window": [0, 9000]}],
    "jobs": [
        {"id": 11, "location_index": 1, "service": 60, "time_windows": [[500, 600]]},
        {"id": 12, "location_index": 2, "setup": 30, "description": "Café"},
    ],
    "shipments": [
        {"pickup": {"id": 1, "location_index": 1}, "delivery": {"id": 2, "location_index": 0}}
    ],
    "matrices": {"car": {"durations": DURATIONS}},
}
POINTS = [{"location": [11.5, 48.1 + i / 100]} for i in range(3)]
OSRM = {"code": "Ok", "durations": DURATIONS, "sources": POINTS, "destinations": POINTS}
TABLE = """\
name,latitude,longitude,open,close,service (min)
Depot,48.137,11.575,8:00,18:00,0
Café Müller,48.15,11.58,9:30,14:15,7.5
Florist,48.12,11.6,,12:00,10
"""
CELLS = [
    ["name", "latitude", "longitude", "open", "close", "service (min)"],
    ["Depot", 48.137, 11.575, time(8), time(18), 0],
    ["Café Müller", 48.15, 11.58, time(9, 30), time(14, 15), 7.5],
    ["Florist", 48.12, 11.6, None, time(12), 10],
]


@pytest.fixture(scope="session")
def samples():
    return {
        "matrix": MATRIX,
        "dumas": "!! three\n" + CUSTOMERS.format(1, 2, 3) + "999 0 0 0 0 0 0\n",
        "solomon": "T3\n\nVEHICLE\nNUMBER CAPACITY\n2 10\n\nCUSTOMER\n" + CUSTOMERS.format(0, 1, 2),
        "li_lim": LI_LIM,
        "cordeau": CORDEAU,
        "lkh": LKH,
        "vrplib": VRPLIB,
        "vroom": json.dumps(VROOM, indent=1, ensure_ascii=False),
        "osrm": json.dumps(OSRM, indent=1),
        "table": TABLE,
        "json": tw.Instance(
            DURATIONS,
            [(0, 9000), None, (5, None)],
            [0, 1, 2],
            names=["a", "b", "é"],
            precedences=[(1, 2)],
            coordinates=[(0, 0), (1, 2), (3, 4)],
            clock=tw.Clock("clock", "seconds"),
        ).to_json(),
    }


@pytest.fixture
def cells():
    """The sample table, as a workbook holds it."""
    return [list(row) for row in CELLS]


@pytest.fixture(scope="session")
def workbook():
    def build(rows=CELLS, edit=None):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        if edit:
            edit(book)
        data = io.BytesIO()
        book.save(data)
        return data.getvalue()

    return build


@pytest.fixture(scope="session")
def save(tmp_path_factory):
    """Write text, bytes or JSON to a file whose name says nothing of its format."""
    folder = tmp_path_factory.mktemp("files")

    def save(content, name="sample"):
        if not isinstance(content, str | bytes):
            content = json.dumps(content)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return folder / name

    return save


@pytest.fixture(scope="session")
def load(save):
    return lambda content, **options: tw.read(save(content), **options)


@pytest.fixture(scope="session")
def refused(load):
    """Assert that reading fails in one line that names the file, the line and the cause."""

    def refused(content, cause, line=None, **options):
        with pytest.raises(tw.FormatError, match=cause) as caught:
            load(content, **options)
        assert caught.value.path in str(caught.value)
        assert "\n" not in str(caught.value)
        if line is not None:
            assert caught.value.line == line

    return refused
