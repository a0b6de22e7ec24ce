"""Other people's files give the values published with them."""

import json

import numpy as np
import pytest

import tsptw_rs as tw
from tsptw_rs.io import vroom_solution


@pytest.fixture
def formats(public_data):
    return public_data / "formats"


@pytest.mark.parametrize(
    ("name", "published", "scale"),
    [
        ("dumas/n20w20.001.txt", "Dumas/n20w20.001.txt", 1),
        ("dumas/n60w60.001.txt", "Dumas/n60w60.001.txt", 1),
        ("dumas/n20w140.001_hash_header.txt", "GendreauDumasExtended/n20w140.001.txt", 1),
        ("dumas/n150w140.001_hash_header.txt", "OhlmannThomas/n150w140.001.txt", 1),
        ("lkh/n20w20.001.tsptw", "Dumas/n20w20.001.txt", 1),
        ("lkh/rbg010a.tsptw", "AFG/rbg010a.tw", 1),
        ("lkh/rc_201.1.tsptw", "SolomonPotvinBengio/rc_201.1.txt", 10_000),
    ],
)
def test_the_published_matrices(public_data, formats, name, published, scale):
    ours, theirs = tw.read(formats / name), tw.read(public_data / "benchmarks" / published)
    # The scaled file was rounded on its own, to a unit either way.
    assert np.abs(ours.travel_times - theirs.travel_times * scale).max() <= 1.001 * (scale > 1)
    assert np.array_equal(ours.time_windows, theirs.time_windows * scale)


def test_da_silva_in_both_forms(formats):
    points = tw.read(formats / "dumas/n200w100.001_no_terminator.txt")
    matrix = tw.read(formats / "lkh/n200w100.001.tsptw")
    assert np.array_equal(points.travel_times, matrix.travel_times)
    assert np.array_equal(points.time_windows, matrix.time_windows)
    assert tw.solve(matrix).value == 9836


def test_an_lkh_tour(formats):
    instance = tw.read(formats / "lkh/n20w20.001.tsptw")
    schedule = tw.evaluate(instance, tw.read_tour(formats / "lkh/n20w20.001.378.tour", instance))
    assert (schedule.travel, schedule.feasible) == (378, True)


@pytest.mark.parametrize(
    ("options", "cost"), [({}, 1265.56), ({"rounding": "floor", "decimals": 1}, 1261.8)]
)
def test_solomon_routes(formats, options, cost):
    fleet = tw.read(formats / "solomon/RC201.txt", **options)
    solution = formats / "solomon/RC201.sol"
    lines = [line for line in solution.read_text().splitlines() if line.startswith("Route")]
    routes = [fleet.subset([int(word) for word in line.split()[2:]]) for line in lines]
    total = sum(tw.evaluate(route, [*range(len(route)), 0]).travel for route in routes)
    assert round(total, 2) == cost
    with pytest.raises(tw.FormatError, match="9 routes"):
        tw.read_tour(solution, fleet)


def test_vroom_answers(formats):
    path = formats / "vroom/example_2.json"
    result = tw.solve(tw.read(path))
    assert result.value == 5461
    published = json.loads((formats / "vroom/example_2_sol.json").read_text())
    answer = vroom_solution(path, result)
    del answer["summary"]["computing_times"]  # which the published answer leaves out
    assert answer == published
    with pytest.raises(tw.FormatError, match=r"a fleet.*no matrix"):
        tw.read(formats / "vroom/example_1.json")


def test_osrm_replies(formats):
    assert tw.read(formats / "osrm/table_5x5.json").travel_times[0, 1] == 1559.9
    with pytest.raises(tw.FormatError, match="not square"):
        tw.read(formats / "osrm/table_5x4.json")
