import pandas as pd
import pytest

import tsptw_rs as tw

TIMES = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
FRAME = pd.DataFrame(TIMES, list("abc"), list("abc"))


@pytest.mark.parametrize(
    "frame",
    [
        FRAME.loc[list("cab"), list("cab")],
        FRAME.loc[list("cab"), list("bca")],
        FRAME.loc[list("cab"), list("cab")].reset_index(drop=True),
        pd.DataFrame(TIMES),
        pd.DataFrame(TIMES, list("xyz"), list("xyz")),
    ],
)
def test_a_matrix_is_matched_to_the_names(frame):
    instance = tw.Instance(frame, costs=frame, names=list("abc"))
    assert instance.travel_times.tolist() == instance.costs.tolist() == TIMES


def test_polars_columns_are_matched():
    pl = pytest.importorskip("polars")
    frame = pl.DataFrame(FRAME.loc[list("cab"), list("cab")].to_dict("list"))
    assert tw.Instance(frame, names=list("abc")).travel_times.tolist() == TIMES


def test_numbers_are_labels_unless_they_are_the_default_index():
    assert tw.Instance(pd.DataFrame(TIMES), names=[2, 0, 1]).travel_times.tolist() == TIMES
    by_id = pd.DataFrame(TIMES, [7, 8, 9], [7, 8, 9])
    assert tw.Instance(by_id, names=[9, 7, 8]).travel_times[0].tolist() == [0, 5, 6]


def test_windows_and_service_are_matched():
    stops = pd.DataFrame({"open": [3, 1, 2], "close": 9, "service": [6, 4, 5]}, list("cab"))
    instance = tw.Instance(TIMES, stops[["open", "close"]], stops["service"], names=list("abc"))
    assert instance.time_windows[:, 0].tolist() == [1, 2, 3]
    assert instance.service_times.tolist() == [4, 5, 6]


def test_labels_that_contradict_the_names_are_refused():
    with pytest.raises(tw.InstanceError, match="another order than the names, and none is 'd'"):
        tw.Instance(FRAME, names=list("bad"))
