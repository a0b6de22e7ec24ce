import sys
import tracemalloc
from decimal import Decimal
from fractions import Fraction
from math import inf, nan

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tsptw_rs as tw

TIMES = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
LAYOUTS = {
    "tuples": lambda: tuple(map(tuple, TIMES)),
    "rows of arrays": lambda: [np.array(row, np.int16) for row in TIMES],
    "fortran": lambda: np.asfortranarray(TIMES, float),
    "fortran float32": lambda: np.asfortranarray(TIMES, np.float32),
    "strided": lambda: np.repeat(np.repeat(np.array(TIMES, float), 2, 0), 2, 1)[::2, ::2],
    "reversed": lambda: np.array(TIMES, float)[::-1, ::-1].copy()[::-1, ::-1],
    "decimal": lambda: [[Decimal(x) for x in row] for row in TIMES],
    "fraction": lambda: np.array([[Fraction(x) for x in row] for row in TIMES]),
    "frame": lambda: pd.DataFrame(TIMES, list("abc"), list("abc")),
    "nullable frame": lambda: pd.DataFrame(TIMES, dtype="Int64"),
    "masked diagonal": lambda: np.ma.array(TIMES, mask=np.eye(3)),
    "odd diagonal": lambda: [[None, 1, 2], [3, "-", 4], [5, 6, nan]],
}


@pytest.mark.parametrize(
    "dtype", ["i1", "u1", "i4", "u8", "f2", "f4", ">f4", ">f8", ">i2", "g", "O"]
)
def test_every_numeric_type_gives_the_same_instance(dtype):
    assert tw.Instance(np.array(TIMES, dtype)).travel_times.tolist() == TIMES


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_instance(layout):
    instance = tw.Instance(LAYOUTS[layout]())
    assert instance == tw.Instance(TIMES)
    assert tw.evaluate(instance, (0, 1, 2, 0)).travel == 10


@given(st.integers(0, 999_999), st.integers(0, 6))
def test_a_float32_means_the_decimal_that_it_prints_as(digits, places):
    decimal = digits / 10**places
    assert tw.Instance(np.full((2, 2), decimal, np.float32)).travel_times[0, 1] == decimal


def test_float32_is_read_as_a_decimal_wherever_it_hides():
    narrow = np.float32(45.1774)
    frame = pd.DataFrame({"open": [0, 0], "close": np.array([inf, narrow], np.float32)})
    for windows in (frame, [(0, inf), (0.0, narrow)]):
        instance = tw.Instance([[0, 45.1774], [1, 0]], windows, pd.Series([0, narrow], dtype="f4"))
        assert instance.time_windows[1, 1] == instance.service_times[1] == 45.1774
        assert tw.evaluate(instance, (0, 1, 0)).feasible


def test_an_empty_side_of_a_window_has_no_limit():
    expected = [[-inf, inf], [-inf, 5], [2, inf]]
    masked = np.ma.array([[0, 0], [0, 5], [2, 0]], mask=[[1, 1], [1, 0], [0, 1]])
    for windows in ([None, (None, 5), (2, None)], masked, pd.Series([None, (None, 5), (2, inf)])):
        assert tw.Instance(TIMES, windows).time_windows.tolist() == expected


def test_a_huge_close_is_no_deadline_but_a_huge_opening_would_lose_digits():
    assert tw.evaluate(tw.Instance(TIMES, [(0, sys.maxsize)] * 3), (0, 1, 2, 0)).feasible
    for windows in ([(2**53 + 1, inf)] * 3, np.full((3, 2), 2**60 + 1)):
        with pytest.raises(tw.InstanceError, match=r"stop 0.*too large to hold exactly"):
            tw.Instance(TIMES, windows)


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([], "at least one node"),
        (None, "a row for each node"),
        ("0 1", "a row for each node"),
        ({0: [0]}, "a row for each node"),
        (np.float64(3), "a row for each node"),
        ([[0, 1], [1]], "stop 1: the row has length 1"),
        ([[0, 1, 2], [1, 0, 2]], "stop 0: the row has length 3"),
        ([0, 1], "stop 0: the row is 0"),
        (np.zeros((2, 3)), r"shape \(2, 3\).*square"),
        (np.zeros((2, 2, 2)), "square"),
        ([[0, [1]], [1, 0]], "stop 0 to stop 1.*not a real number"),
        ([[0, "1"], [1, 0]], "stop 0 to stop 1: '1' is not a real number"),
        ([[0, 1], [True, 0]], "stop 1 to stop 0: True"),
        ([[0, 1j], [1, 0]], "1j is not a real number"),
        ([[0, None], [1, 0]], "missing; inf forbids"),
        ([[0, 10**400], [1, 0]], "does not fit"),
        (np.ma.array(np.ones((2, 2)), mask=[[0, 0], [1, 0]]), "stop 1 to stop 0.*missing"),
        (np.ones((2, 2), bool), "not bool"),
        (np.ones((2, 2), complex), "not complex"),
        (np.ones((2, 2), str), "not str"),
        (np.ones((2, 2), "m8[s]"), "divide by a unit"),
        (pd.DataFrame({0: [0, 1], 1: [True, False]}), "stop 0 to stop 1.*True"),
        (pd.DataFrame([[1, 0], [0, 2]], list("ab"), list("ba")), "different orders"),
    ],
)
def test_what_is_not_a_square_of_real_numbers_is_refused(matrix, cause):
    with pytest.raises(tw.InstanceError, match=cause):
        tw.Instance(matrix)


def test_the_callers_arrays_are_neither_shared_nor_frozen():
    given = {
        "travel_times": np.array(TIMES, float),
        "time_windows": np.array([[0.0, 99.0]] * 3),
        "service_times": np.ones(3),
        "costs": np.ones((3, 3)),
        "coordinates": np.ones((3, 2)),
    }
    instance = tw.Instance(**given)
    for name, array in given.items():
        before = array.copy()
        array += 1
        assert np.array_equal(getattr(instance, name), before)
        assert not getattr(instance, name).flags.writeable


@pytest.mark.parametrize(
    "build",
    [
        lambda n: tw.Instance(np.broadcast_to(1, (n, n))),
        lambda n: tw.Instance([[1] * n] * n),
        lambda n: tw.Instance(np.broadcast_to(1, (2, n * n))),
        lambda n: tw.Instance([[0]], costs=np.broadcast_to(1, (n, n))),
        lambda n: tw.Instance([[0]] * (n - 1)),
        lambda n: tw.Instance.from_coordinates(np.broadcast_to(1, (n, 2))),
        lambda n: tw.generate(n),
    ],
)
def test_sizes_are_refused_before_anything_is_allocated(build):
    assert tw.MAX_NODES >= 5000
    tracemalloc.start()
    try:
        with pytest.raises(tw.InputError, match=r"limit is|shape|row has length|from 1 to"):
            build(tw.MAX_NODES + 1)
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()
