"""A frame, a tensor or a list of NumPy scalars means the same as the array that it holds."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import tsptw_rs as tw
from tsptw_rs import testing


class Tensor:
    """As in PyTorch: its entries are tensors, and it gives no array while it tracks gradients."""

    def __init__(self, array, tracks=True):
        self.array, self.tracks, self.shape = np.asarray(array), tracks, np.shape(array)

    def detach(self):
        return Tensor(self.array, tracks=False)

    def __array__(self, dtype=None, copy=None):
        if self.tracks:
            raise RuntimeError("detach it first")
        return self.array

    def __len__(self):
        return len(self.array)

    def __iter__(self):
        return map(Tensor, self.array)


def frame_or_series(library):
    def hold(array):
        if array.ndim == 1:
            return library.Series(array)
        return library.DataFrame({f"c{k}": column for k, column in enumerate(array.T)})

    return hold


HOLDERS = {
    "pandas": frame_or_series(pd),
    "polars": frame_or_series(pl),
    "tensor": Tensor,
    "tensors": lambda array: list(Tensor(array)),
    "scalars": lambda array: [list(row) if row.ndim else row for row in array],
}
# Square, so that reading any of them by columns would pass unnoticed.
NUMBERS = {
    "travel_times": np.array([[0, 4, 6], [5, 0, 3], [7, 2, 0]]) / 7,
    "time_windows": np.array([[0, 600], [10, 200], [0, 80]]) / 7,
    "service_times": np.array([0, 1, 2]) / 7,
    "breaks": np.array([[1, 20, 3], [30, 50, 4], [60, 90, 5]]) / 7,
    "costs": np.array([[0, 0.1, 0.2], [0.3, 0, 0.4], [0.5, 0.6, 0]]),
    "distances": np.array([[0, 1.1, 1.2], [1.3, 0, 1.4], [1.5, 1.6, 0]]),
    "coordinates": np.array([[45.1774, 4.5], [45.2, 4.6], [45.3, 4.7]]),
    "skip_penalty": np.array([np.inf, 50.1, np.inf]),
    "late_penalty": np.array([np.inf, 1, 2]) / 60,
    "capacity": np.array([1, 10.5, 10]),
    "deliveries": np.array([[0, 0, 0], [1 / 3, 1.1, 1], [1 / 6, 1, 2]]),
    "pickups": np.array([[0, 0, 0], [1 / 3, 0, 0], [0, 0, 3]]),
}


@pytest.mark.parametrize("kind", [np.float64, np.float32])
@pytest.mark.parametrize("holder", HOLDERS)
def test_every_array_of_numbers(holder, kind):
    held = {name: HOLDERS[holder](array.astype(kind)) for name, array in NUMBERS.items()}
    assert tw.Instance(**held) == tw.Instance(**NUMBERS)
    own = {
        "capacity": NUMBERS["capacity"],
        "breaks": NUMBERS["breaks"],
        "shift": np.array([0.1, 9]),
    }
    held = {name: HOLDERS[holder](array.astype(kind)) for name, array in own.items()}
    assert tw.Vehicle(**held) == tw.Vehicle(**own)


@pytest.mark.parametrize("holder", HOLDERS)
def test_every_array_of_nodes(holder):
    hold = HOLDERS[holder]
    day = tw.Instance(
        np.ones((5, 5)),
        precedences=hold(np.array([[1, 2], [3, 4]])),
        shipments=hold(np.array([[1, 2, 0.5], [1, 3, 2], [3, 4, 1]])),
        names=hold(np.arange(10, 15)),
    )
    assert day.precedences == ((1, 2), (3, 4))
    assert day.shipments == ((1, 2, 0.5), (1, 3, 2), (3, 4, 1))
    assert day.names[1] == "11"
    tour = hold(np.array([0, 1, 2, 3, 4, 0]))
    assert tw.evaluate(day, tour).feasible
    assert testing.check_tour(day, tour).feasible
    assert tw.solve(day, initial_tour=tour, work_limit=0).tour == (0, 1, 2, 3, 4, 0)
    offers = tw.offer_slots(day, 4, hold(np.array([[0, 1], [4, 9]])), tour)
    assert [offer.slot for offer in offers] == [(0, 1), (4, 9)]
    fleet = tw.Fleet(tw.Instance(np.ones((5, 5))), tw.Vehicle(2, 9))
    plan = tw.solve_fleet(fleet, initial_plan=hold(np.array([[1, 2], [4, 3]])), work_limit=0)
    assert [route.tour for route in plan.routes] == [(0, 1, 2, 0), (0, 4, 3, 0)]


@pytest.mark.parametrize("library", [pd, pl])
def test_each_column_of_a_frame_keeps_its_type(library):
    closes = np.array([60.1, 20.2], np.float32)
    day = tw.Instance(np.ones((2, 2)), library.DataFrame({"open": [0, 10], "close": closes}))
    assert day.time_windows.tolist() == [[0, 60.1], [10, 20.2]]
    with pytest.raises(tw.InstanceError, match="is not a real number"):
        tw.Instance(np.ones((2, 2)), library.DataFrame({"open": [False, True], "close": closes}))


def test_a_null_of_polars_is_none():
    windows = pl.DataFrame({"open": [None, 1.5], "close": [9.0, None]})
    day = tw.Instance(np.ones((2, 2)), windows, deliveries=pl.Series([None, 2]))
    assert day == tw.Instance(np.ones((2, 2)), [(None, 9), (1.5, None)], deliveries=[0, 2])


def test_one_entry_of_a_tensor_is_a_number():
    tenth = Tensor(np.float32(0.1))
    day = tw.Instance(np.ones((2, 2)), None, tenth, capacity=tenth, late_penalty=tenth)
    assert day == tw.Instance(np.ones((2, 2)), None, 0.1, capacity=0.1, late_penalty=0.1)
    assert tw.Vehicle(fixed_cost=tenth).fixed_cost == 0.1


def test_a_batch_is_called_one():
    with pytest.raises(tw.InstanceError, match=r"shape \(10000, 20, 2\).* batch"):
        tw.Instance.from_coordinates(np.zeros((10_000, 20, 2)))
