"""Travel times for a table of stops, as a square, a triangle, a list, or in memory."""

from datetime import timedelta
from math import inf

import numpy as np
import pandas as pd
import pytest

import tsptw_rs as tw

STOPS = "name,open,close\nA,8:00,18:00\nB,9:00,10:00\nC,,\n"
TIMES = [[0, 1.5, 2], [3, 0, inf], [5, 6, 0]]
PAIRS = "C,B,6\nA,B,1.5\nA,C,2\nB,A,3\nB,C,inf\nC,A,5\n"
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
    "numbered in another order": ",2,0,1\n1,inf,3,0\n2,0,5,6\n0,2,0,1.5\n",
    "a count above": "3\n0,1.5,2\n3,0,inf\n5,6,0\n",
    "a list": "origin,destination,minutes\n" + PAIRS,
    "a list without a header": PAIRS,
    "a list in German": "Fahrzeiten\nvon;nach;Dauer\n" + PAIRS.replace(",", ";").replace(".", ","),
    "a list with more places": "FromStop,ToStop,Travel time\nZ,A,x\nA,A,\n\n" + PAIRS + "a , b,1.5",
    "a list by number": "i,j,t\n" + PAIRS.translate(str.maketrans("ABC", "123")),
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


def test_a_workbook_with_other_sheets(load, refused, save, workbook):
    rows = [[0, 1.5, 2], [3, 0, "inf"], [5, 6, 0]]
    book = save(workbook(rows, lambda book: book.create_sheet("Notes", 0).append(["hi"])), "times")
    assert load(STOPS, matrix=book, matrix_unit="min").travel_times.tolist() == TIMES
    book = save(workbook(rows, lambda book: book.copy_worksheet(book.active)), "times")
    refused(STOPS, "several sheets hold a matrix", matrix=book, matrix_unit="min")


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
        (FORMS["labelled"].replace("C", "Cc"), "stops: no label is 'C', though one is 'Cc'"),
        (PAIRS.replace("C,A,5\n", ""), "no time from 'C' to 'A'"),
        (PAIRS + "A,B,9\n", "two times from 'A' to 'B'"),
        (PAIRS.replace("3", "x"), "line 4: 'x' is not a travel time"),
        ("from,to,km\n" + PAIRS, "no column of times"),
        ("from,to,car time,bike time\nA,B,1,2\n", "several columns of times"),
        ("0\n1,0\n", "the matrix has 1 rows"),
        ("0,1,2\n3,0,\n5,6,0\n", "times, line 2: an empty cell is not a travel time"),
        ("0,1,2\n3,0,4\n-5,6,0\n", "line 3: '-5' is not a travel time"),
        ("0,1,2\n3\n5,6,0\n", "line 2: this row has 1 cells"),
    ],
)
def test_faults(refused, save, text, cause):
    refused(STOPS, cause, matrix=save(text, "times"), matrix_unit="minutes")


@pytest.mark.parametrize(
    "text",
    [
        "0,,,\n1,0,,\n2,4,0,\n3,5,6,0\n",
        "0\n1,0\n2,4,0\n3,5,6,0\n",
        "Minutes\n1\n2;4\n3;5;6\n",
        "0,1,2,3\n,0,4,5\n,,0,6\n,,,0\n",
        "0;1;2;3\n0;4;5\n0;6\n0\n",
        ",1,2,3\n,,4,5\n,,,6\n,,,\n",
        ",A,B,C,D\nA,-\nB,1,-\nC,2,4,-\nD,3,5,6,-\n",
        ",D,C,B,A\nD,,6,5,3\nC,,,4,2\nB,,,,1\nA,,,,\n",
        ",A,B,C,D\nA,,,,\nB,1,,,\nC,2,4,,\nD,3,5,6,\n",
        ",d,b,a,c,note\nA,,,0,,ok\nB,,0,1,,\nC,,4,2,0,\nD,0,5,3,6,\n",
        "-\n1,-\n2,4,-\n3,5,6,0e0\n",
        "A,B,C,D\n0\n1,0\n2,4,0\n3,5,6,0\n",
        "A,0\nB,1,0\nC,2,4,0\nD,3,5,6,0\n",
        "from,to,time\nA,B,1\nA,C,2\nD,A,3\nB,C,4\nB,D,5\nC,D,6\n",
    ],
)
def test_half_a_matrix_is_mirrored(load, save, text):
    instance = load(STOPS + "D,,\n", matrix=save(text, "times"), matrix_unit="minutes")
    assert instance.travel_times.tolist() == [
        [0, 1, 2, 3],
        [1, 0, 4, 5],
        [2, 4, 0, 6],
        [3, 5, 6, 0],
    ]


def test_a_half_of_zeros_is_not_taken_in_silence(load):
    with pytest.warns(UserWarning, match="one half of the matrix is all 0"):
        load(STOPS, matrix=np.tril(TIMES), matrix_unit="minutes")


def test_a_square_may_have_places_called_start_and_end(load, save):
    matrix = save(",Start,B,End\nStart,0,1.5,2\nB,3,0,inf\nEnd,5,6,0\n", "times")
    assert load("name,close\nStart,9\nB,\nEnd,\n", matrix=matrix).travel_times.tolist() == TIMES


def test_columns_follow_rows_where_the_stops_have_no_names(load, save):
    matrix = save(",C,A,B\nA,2,0,1.5\nB,inf,3,0\nC,0,5,6\n", "times")
    assert load("open,close\n0,9\n0,9\n0,9\n", matrix=matrix).travel_times.tolist() == TIMES


def test_a_list_states_its_units_and_may_hold_distances(load, save):
    text = "distance_m,duration (s),to,from\n1500,90,B,A\n2500,120,A,B\n"
    two = "name,close\nA,9:00\nB,\n"
    instance = load(two, matrix=save(text, "times"), time_unit="min")
    assert instance.travel_times.tolist() == [[0, 1.5], [2, 0]]
    assert instance.distances.tolist() == [[0, 1.5], [2.5, 0]]
    with pytest.raises(tw.OptionError, match="is in seconds"):
        load(two, matrix=save(text, "times"), matrix_unit="min")


def test_a_long_list(load, refused, save):
    stops = "name,close\n" + "".join(f"S{i},\n" for i in range(40))
    text = "from,to,time\n" + "".join(
        f"S{i},S{j},{i}.{j:02}\n" for i in range(40) for j in range(40)
    )
    assert load(stops, matrix=save(text, "times")).travel_times[38, 21] == 38.21
    refused(stops, "'x' is not", 38 * 40 + 23, matrix=save(text.replace("38.21", "x"), "times"))


def test_a_list_by_coordinates(load, save):
    text = "from_lat,from_lon,to_lat,to_lon,min\n48,9,47,9,2\n47,9,48,9,1\n"
    instance = load("lat,lon\n47,9\n48,9\n", matrix=save(text, "times"))
    assert instance.travel_times.tolist() == [[0, 1], [2, 0]]


FRAME = pd.DataFrame(TIMES, list("ABC"), list("ABC"))
LONG = FRAME.stack().rename_axis(["origin", "destination"]).rename("min")
OBJECTS = {
    "lists": TIMES,
    "an array": np.array(TIMES, np.float32),
    "a bare frame": pd.DataFrame(TIMES),
    "a frame in another order": FRAME.loc[list("CAB"), list("BCA")],
    "a frame with a column of names": FRAME.loc[list("CAB")].reset_index(),
    "a frame with a header only": FRAME.loc[list("CAB"), list("CAB")].reset_index(drop=True),
    "a long frame": LONG.reset_index(),
    "a series of pairs": LONG,
    "records": LONG.reset_index().to_dict("records"),
    "a dictionary of pairs": LONG.to_dict(),
    "dictionaries by name": FRAME.to_dict("index"),
}


@pytest.mark.parametrize("form", OBJECTS)
def test_in_memory(load, form):
    assert load(STOPS, matrix=OBJECTS[form], matrix_unit="min").travel_times.tolist() == TIMES


def test_polars(load):
    pl = pytest.importorskip("polars")
    named = {"stop": list("ABC"), **FRAME[list("CAB")].to_dict("list")}
    for data in (np.array(TIMES), named, LONG.reset_index().to_dict("list")):
        instance = load(STOPS, matrix=pl.DataFrame(data), matrix_unit="min")
        assert instance.travel_times.tolist() == TIMES


def test_lengths_of_time_bring_their_unit(load):
    gaps = [[timedelta(minutes=abs(i - j)) for j in range(3)] for i in range(3)]
    for matrix in (gaps, pd.DataFrame(gaps), np.array(gaps, "m8[ns]")):
        assert load(STOPS, matrix=matrix, time_unit="min").travel_times[0].tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (np.ones(3), "two dimensions"),
        (np.ones((4, 4)), "4 rows and 4 columns"),
        (-np.ones((3, 3)), "'-1' is not a travel time"),
        (FRAME.rename(index={"C": "D"}, columns={"C": "D"}), "no label is 'C'"),
        ({"hello": 1}, "must be a service's reply"),
        ([1, 2, 3], "a row must be a list"),
    ],
)
def test_faults_in_memory(refused, matrix, cause):
    refused(STOPS, f"the matrix option.*{cause}", matrix=matrix, matrix_unit="min")


@pytest.mark.parametrize(
    ("header", "cells"),
    [("distance (km)", ("2.5 km", "3 km", "3.5")), ("distance", ("2.5km", "3000 m", "3.5 km"))],
)
def test_distances_with_their_units(load, save, header, cells):
    pairs = f"from,to,minutes,{header}\nA,B,5,{{}}\nA,C,6,{{}}\nB,C,7,{{}}\n"
    day = load("name\nA\nB\nC\n", matrix=save(pairs.format(*cells), "pairs.csv"))
    assert day.distances.tolist() == [[0, 2.5, 3], [2.5, 0, 3.5], [3, 3.5, 0]]
    with pytest.warns(UserWarning, match="line 3: the distances are left out, as 'far'"):
        load("name\nA\nB\nC\n", matrix=save(pairs.format("1 km", "far", "1 km"), "pairs.csv"))
