"""Travel times for a table of stops, from CSV or from OSRM."""

import json
from math import inf

import pytest

import tsptw_rs as tw

STOPS = "name,open,close\nA,8:00,18:00\nB,9:00,10:00\nC,,\n"
TIMES = [[0, 1.5, 2], [3, 0, inf], [5, 6, 0]]
FORMS = {
    "bare": "0,1.5,2\n3,0,inf\n5,6,0\n",
    "empty diagonal": ",1.5,2\n3,,inf\n5,6,\n",
    "labelled": "from/to,A,B,C\nA,0,1.5,2\nB,3,-,inf\nC,5,6,0\n",
    "labelled, empty diagonal": ",A,B,C\nA,,1.5,2\nB,3,,inf\nC,5,6,\n",
    "header only": "A,B,C\n0,1.5,2\n3,0,inf\n5,6,0\n",
    "row labels only": "A,0,1.5,2\nB,3,0,inf\nC,5,6,0\n",
    "numbered": ",0,1,2\n0,0,1.5,2\n1,3,0,inf\n2,5,6,0\n",
    "another order": ",c,a,b\nb,inf,3,0\nc,0,5,6\na,2,0,1.5\n",
    "more places": ",A,Z,B,C\nA,0,9,1.5,2\nZ,9,0,9,9\nB,3,9,0,inf\nC,5,9,6,0\n",
    "a total": ",A,B,C\nA,0,1.5,2\nB,3,0,inf\nC,5,6,0\nTotal,8,7.5,2\n",
    "a column of notes": ",A,B,C,note\nA,0,1.5,2,ok\nB,3,0,inf,\nC,5,6,0,\n",
    "semicolons": "Minutes, by van\r\n\r\n0;1,5;2;\r\n3;0;inf;\r\n5;6;0;\r\n;;;\r\n",
    "a closing comment": "0,1.5,2\n3,0,inf\n5,6,0\n# end\n",
    "utf-16": "0\t1.5\t2\n3\t0\tinf\n5\t6\t0\n".encode("utf-16"),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(load, save, form):
    instance = load(STOPS, matrix=save(FORMS[form], "times"), matrix_unit="minutes")
    assert instance.travel_times.tolist() == TIMES


def test_a_workbook(load, save, workbook):
    rows = [[None, "A", "B", "C"], ["A", 0, 1.5, 2], ["B", 3, 0, "inf"], ["C", 5, 6]]
    instance = load(STOPS, matrix=save(workbook(rows), "times"), matrix_unit="minutes")
    assert instance.travel_times.tolist() == TIMES


def test_the_unit_is_stated(load, refused, save):
    matrix = save(FORMS["bare"], "times")
    refused(STOPS, "set the matrix_unit option", matrix=matrix)
    assert load(STOPS, matrix=matrix, matrix_unit="hours").travel_times[0, 1] == 90
    assert load("name,close\nA,9\nB,9\nC,9\n", matrix=matrix).travel_times[0, 1] == 1.5


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,1\n1,0\n", "times: the matrix has 2 rows and 2 columns, but there are 3 stops"),
        ("0,1,1,1\n1,0,1,1\n1,1,0,1\n1,1,1,0\n", "4 rows and 4 columns"),
        ("0,1,1\n1,0,1\n1,1,0\n1,1,1\n", "does not fit the 3 stops"),
        (FORMS["labelled"].replace("C", "D"), "no label is 'C'"),
        ("0,1,2\n3,0,\n5,6,0\n", "times, line 2: an empty cell is not a travel time"),
        ("0,1,2\n3,0,4\n-5,6,0\n", "line 3: '-5' is not a travel time"),
        ("0,1,2\n3\n5,6,0\n", "line 2: this row has 1 cells"),
    ],
)
def test_faults(refused, save, text, cause):
    refused(STOPS, cause, matrix=save(text, "times"), matrix_unit="minutes")


def test_osrm_is_in_seconds_and_null_is_unreachable(load, save, samples):
    matrix = save(samples["osrm"].replace("240", "null"), "reply")
    instance = load(STOPS, matrix=matrix)
    assert instance.clock == tw.Clock("clock", "seconds")
    assert instance.travel_times[1].tolist() == [330, 0, inf]
    assert instance.time_windows[1].tolist() == [9 * 3600, 10 * 3600]
    assert load(STOPS, matrix=matrix, time_unit="minutes").travel_times[1, 0] == 5.5
    assert tw.read(matrix).coordinates[0].tolist() == [48.1, 11.5]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"code": "TooBig", "message": "Too many"}, "'TooBig': 'Too many'"),
        ({"durations": None, "distances": [[0]]}, "distances only"),
        ({"durations": [[0, 1]] * 3}, "not square"),
        ({"sources": [{"location": [0, 0]}] * 3}, "sources are not the destinations"),
        ({"durations": [[0]], "sources": None, "destinations": None}, "there are 3 stops"),
    ],
)
def test_osrm_refusals(refused, save, samples, change, cause):
    reply = {k: v for k, v in (json.loads(samples["osrm"]) | change).items() if v is not None}
    refused(STOPS, cause, matrix=save(reply, "reply"))
