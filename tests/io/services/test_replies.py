"""Each service's reply, in the forms that its documentation gives."""

from math import inf

import numpy as np
import pytest

import tsptw_rs as tw

STOPS = "name,lat,lon\nA,48.1,11.5\nB,48.11,11.5\nC,48.2,11.5\n"
POINTS = [[11.5003, 48.1], [11.5, 48.1102], [11.5, 48.2]]
SECONDS = [[0, 60, 120], [90, 0, None], [150, 180, 0]]
TIMES = [[0, 60, 120], [90, 0, inf], [150, 180, 0]]


def table(order, scale=1):
    return [[SECONDS[i][j] and SECONDS[i][j] * scale for j in order] for i in order]


def osrm(order=(0, 1, 2)):
    points = [{"location": POINTS[i], "distance": 25} for i in order]
    tables = {"durations": table(order), "distances": table(order, 10)}
    return {"code": "Ok", **tables, "sources": points, "destinations": points}


def openrouteservice(order=(0, 1, 2)):
    points = [{"location": POINTS[i], "snapped_distance": 25} for i in order]
    tables = {"durations": table(order), "distances": table(order, 0.01)}
    metadata = {"service": "matrix", "query": {"units": "km"}}
    return {**tables, "sources": points, "destinations": points, "metadata": metadata}


def valhalla(order=(0, 1, 2)):
    points = [{"lon": POINTS[i][0], "lat": POINTS[i][1]} for i in order]
    rows = [
        [
            {"from_index": i, "to_index": j, "time": t, "distance": t and t / 100}
            for j, t in enumerate(row)
        ][::-1]
        for i, row in enumerate(table(order))
    ]
    return {
        "sources_to_targets": rows,
        "sources": points,
        "targets": [points],
        "units": "kilometers",
    }


def concise_valhalla():
    tables = {"durations": SECONDS, "distances": table(range(3), 0.01 / 1.609344)}
    return {"sources_to_targets": tables, "units": "miles"}


def distance_matrix(order=(0, 1, 2)):
    def element(time):
        if time is None:
            return {"status": "ZERO_RESULTS"}
        values = {"duration": 1, "duration_in_traffic": time, "distance": 10 * time}
        return {"status": "OK"} | {key: {"value": value} for key, value in values.items()}

    names = ["ABC"[i] for i in order]
    rows = [{"elements": list(map(element, row))} for row in table(order)]
    return {"status": "OK", "origin_addresses": names, "destination_addresses": names, "rows": rows}


def route_matrix():
    def element(i, j, time):
        keys = {"originIndex": i, "destinationIndex": j, "distanceMeters": time and 10 * time}
        found = {"condition": "ROUTE_EXISTS", "duration": f"{time}s"}
        keys |= {"condition": "ROUTE_NOT_FOUND"} if time is None else found
        return {"status": {}} | {key: value for key, value in keys.items() if value}

    return [element(i, j, SECONDS[i][j]) for j in (2, 0, 1) for i in (1, 2, 0)]


PLACED = [osrm, openrouteservice, valhalla, distance_matrix]


@pytest.mark.parametrize("reply", [*PLACED, concise_valhalla, route_matrix])
def test_as_a_file_as_objects_and_on_its_own(load, save, reply):
    path = save(reply(), "reply")
    for instance in (load(STOPS, matrix=path), load(STOPS, matrix=reply()), tw.read(path)):
        assert instance.travel_times.tolist() == TIMES
        assert instance.clock.unit == "seconds"
        np.testing.assert_allclose(instance.distances, np.array(TIMES) / 100)


@pytest.mark.parametrize("reply", PLACED)
def test_places_are_matched(load, reply):
    assert load(STOPS, matrix=reply((2, 0, 1))).travel_times.tolist() == TIMES
    fewer = load(STOPS.replace("B,48.11,11.5\n", ""), matrix=reply((2, 0, 1)))
    assert fewer.travel_times.tolist() == [[0, 120], [150, 0]]


def test_stops_at_one_address(load):
    stops = STOPS + "D,48.1,11.5\n"
    for order in ((0, 1, 2), (0, 1, 2, 0), (1, 0, 0, 2)):
        assert load(stops, matrix=osrm(order)).travel_times[3].tolist() == [0, 60, 120, 0]


def test_a_reply_for_other_places_is_refused(refused):
    refused(STOPS.replace("48.2", "48.3"), "no point of the matrix is at 'C'", matrix=osrm())
    refused(STOPS.replace("lat,lon", "lon,lat"), "were not swapped", matrix=valhalla())
    refused(STOPS.replace("48.2", "48.113"), "one point for both 'B' and 'C'", matrix=valhalla())
    refused(STOPS.replace("C", "D"), "in another order", matrix=distance_matrix((1, 0, 2)))


def test_destinations_in_another_order(load):
    reply = osrm() | {"durations": [row[::-1] for row in SECONDS], "distances": None}
    reply["destinations"] = reply["sources"][::-1]
    assert load(reply).travel_times.tolist() == TIMES


def unplaced(durations):
    """Each service's reply with these times, and with nothing that tells its places apart."""
    cells = [(i, j, time) for i, row in enumerate(durations) for j, time in enumerate(row)]
    rows = [{"elements": [{"duration": {"value": time}} for time in row]} for row in durations]
    return [
        {"code": "Ok", "durations": durations},
        {"code": "Ok", "durations": durations, "sources": osrm()["sources"][: len(durations)]},
        {"durations": durations, "metadata": {}},
        {"sources_to_targets": {"durations": durations}},
        {"sources_to_targets": [[{"time": time} for time in row] for row in durations]},
        {"status": "OK", "rows": rows},
        [{"originIndex": i, "destinationIndex": j, "duration": f"{time}s"} for i, j, time in cells],
    ]


@pytest.mark.parametrize(
    "reply",
    [
        *unplaced([[900, 100, 200], [110, 800, 120], [210, 130, 700]]),
        *unplaced([[0, 100, 200], [110, 0, 120], [210, 130, 45]]),
        *unplaced([[0, 100, 200], [110, 0, 120]]),
    ],
)
def test_origins_that_are_not_the_destinations_are_refused(refused, save, reply):
    refused(STOPS, "the origins are not the destinations", matrix=save(reply, "reply"))
    refused(reply, "the origins are not the destinations")


@pytest.mark.parametrize("reply", unplaced([[0, 100, 200], [110, 4, 120], [210, 130, 0]]))
def test_a_few_seconds_from_a_point_to_itself_pass(load, reply):
    assert tw.solve(load(STOPS, matrix=reply)).value == 430


@pytest.mark.parametrize(
    ("duration", "seconds"),
    [
        ({"seconds": "100", "nanos": 0}, 100),
        ({"seconds": 100, "nanos": 500_000_000}, 100.5),
        ({"seconds": {"low": 100, "high": 0, "unsigned": False}}, 100),
        ({}, 0),
    ],
)
def test_durations_as_googles_client_libraries_write_them(load, duration, seconds):
    reply = [{"destinationIndex": 1, "duration": duration}, {"originIndex": 1, "duration": "9s"}]
    assert load(reply).travel_times.tolist() == [[0, seconds], [9, 0]]


def test_windows_and_seconds_meet_in_one_unit(load):
    stops = "name,open,close\nA,8:00,18:00\nB,9:00,10:00\nC,,\n"
    assert load(stops, matrix=osrm()).time_windows[1].tolist() == [9 * 3600, 10 * 3600]
    assert load(stops, matrix=osrm(), time_unit="minutes").travel_times[1, 0] == 1.5


@pytest.mark.parametrize(
    ("change", "warning", "first_row"),
    [
        ({"durations": [[0] * 3] * 3}, "every travel time is 0", [0, 0, 0]),
        ({"distances": [[0]]}, "distances are left out", TIMES[0]),
        ({"fallback_speed_cells": [[0, 2]]}, "no road for 1 pairs", TIMES[0]),
        ({"durations": [[0, -0.1, 9]] * 3}, "down to -0.1, which are read as 0", [0, 0, 9]),
        ({"sources": [{"location": p, "distance": 900} for p in POINTS]}, "0.9 km", TIMES[0]),
    ],
)
def test_doubtful_replies_warn(load, change, warning, first_row):
    with pytest.warns(UserWarning, match=warning):
        assert load(osrm() | change).travel_times[0].tolist() == first_row


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ({"code": "TooBig", "message": "Too many"}, "'TooBig': 'Too many'"),
        ({"code": "Ok", "distances": [[0]]}, "distances only; ask OSRM"),
        ({"metadata": {}, "distances": [[0]]}, "distances only; ask openrouteservice"),
        ({"code": "Ok", "routes": [{"duration": 5}]}, "a route, not a table"),
        ({"trip": {}}, "a route, not a table"),
        (osrm() | {"durations": [[0, 1]] * 3}, "not square"),
        (osrm() | {"durations": [[0, -60, 1]] * 3}, "zero or more"),
        (osrm() | {"sources": [{"location": [0, 0]}] * 3}, "sources are not the destinations"),
        (openrouteservice() | {"sources": [None] * 3}, r"no road near sources\[0\]"),
        ({"durations": [[0]]}, "there are 3 stops"),
        ({"error_code": 171, "error": "No suitable edges"}, "No suitable edges"),
        ({"error": {"code": 6004, "message": "Too large"}}, "Too large"),
        ([{"error": {"code": 400, "message": "Bad mask"}}], "Bad mask"),
        ({"status": "REQUEST_DENIED", "error_message": "No key", "rows": []}, "DENIED': 'No key"),
        ({"status": "OK", "rows": [{"elements": [{"status": "NOT_FOUND"}]}]}, "is unknown"),
        (route_matrix()[1:], "from 1 to 2 is missing"),
        ([{"originIndex": 1, "duration": {"seconds": -5}}], "must be like '90s'"),
        ([{"originIndex": 1, "duration": {"minutes": 5}}], "must be like '90s'"),
        (route_matrix() * 2, "appears twice"),
        ([{"originIndex": 1, "status": {"code": 5, "message": "No place"}}], "No place"),
        ([{"originIndex": 1, "distanceMeters": 5}], "field mask"),
    ],
)
def test_refusals(refused, save, reply, cause):
    refused(STOPS, cause, matrix=save(reply, "reply"))
