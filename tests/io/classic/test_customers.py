"""The Dumas and Solomon formats."""

import itertools
import math
import random

import pytest


def test_dumas_rounds_down(load, samples):
    instance = load(samples["dumas"])
    # 5 by the direct way, but 1 + 3 by way of the last customer.
    assert instance.travel_times.tolist() == [[0, 4, 1], [4, 0, 3], [1, 3, 0]]
    assert instance.time_windows.tolist() == [[0, 100], [10, 20], [0, 50]]
    assert instance.service_times.tolist() == [0, 2, 3]
    assert instance.coordinates.tolist() == [[0, 0], [3, 4], [1, 1]]


@pytest.mark.parametrize("spread", [15, 40, 11_000, 10**5, 10**8])
@pytest.mark.parametrize("seed", range(2))
def test_dumas_makes_exactly_one_pass(load, seed, spread):
    rng = random.Random(seed)
    points = [(rng.randrange(spread), rng.randrange(15 + spread // 999)) for _ in range(45)]
    d = [[math.floor(math.dist(a, b)) for b in points] for a in points]
    for i, j, k in itertools.product(range(45), repeat=3):
        d[i][j] = min(d[i][j], d[i][k] + d[k][j])
    text = "".join(f"{i} {x} {y} 0 0 99 0\n" for i, (x, y) in enumerate(points, 1))
    assert load(text).travel_times.tolist() == d


def test_a_real_customer_999_does_not_end_the_file(load):
    assert len(load("".join(f"{i} {i} 0 0 0 9 0\n" for i in range(1001)))) == 1001


def test_no_break_spaces(load, samples):
    assert load(samples["dumas"].replace(" ", "\u00a0")) == load(samples["dumas"])


def test_solomon_is_exact_unless_told_otherwise(load, samples):
    assert load(samples["solomon"]).travel_times[1, 2] == pytest.approx(math.sqrt(13))
    assert load(samples["solomon"], rounding="floor", decimals=1).travel_times[1, 2] == 3.6


@pytest.mark.parametrize(
    ("old", "new", "cause", "line"),
    [
        ("  2  3.00", "  5  3.00", "expected id 2 but found 5", 5),
        ("10  20  2", "10  20", "needs 7 numbers but has 6", 5),
        ("0  100  0", "0  1OO  0", "'1OO' is not a number", 4),
        ("10  20  2", "30  20  2", "customer 2 closes at 20", 5),
        ("10  20  2", "10  20  -2", "service time of customer 2", 5),
        ("3.00", "nan", "coordinates of customer 2", 5),
        ("999 0 0 0 0 0 0", "999 0 0 0 0 0 0\n4 0 0 0 0 9 0", "follows the closing row", 8),
    ],
)
def test_faults_name_the_line(refused, samples, old, new, cause, line):
    refused(samples["dumas"].replace(old, new), cause, line)
