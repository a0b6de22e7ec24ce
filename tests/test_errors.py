import pickle
from pathlib import Path

import pytest

import tsptw_rs as tw


@pytest.mark.parametrize("kind", [tw.InputError, tw.InstanceError, tw.OptionError, tw.FormatError])
def test_errors_are_value_errors_that_pickle(kind):
    copy = pickle.loads(pickle.dumps(kind("the cause")))
    assert type(copy) is kind
    assert isinstance(copy, tw.InputError)
    assert isinstance(copy, ValueError)
    assert str(copy) == "the cause"


@pytest.mark.parametrize(
    ("path", "line", "text"),
    [
        (Path("day.csv"), 3, "day.csv, line 3: no window"),
        ("day.csv", None, "day.csv: no window"),
        (None, 3, "line 3: no window"),
    ],
)
def test_a_format_error_keeps_its_place(path, line, text):
    copy = pickle.loads(pickle.dumps(tw.FormatError("no window", path, line)))
    assert (str(copy), copy.message, copy.line) == (text, "no window", line)
