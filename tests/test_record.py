import dataclasses
import inspect
import pickle
import pydoc

import pytest

import tsptw_rs as tw


def test_a_record_acts_as_a_frozen_dataclass():
    progress = tw.Progress(1.0, lower_bound=3.0, value=4.0)
    assert repr(progress) == "Progress(seconds=1.0, value=4.0, lower_bound=3.0, tour=None)"
    assert len({progress, tw.Progress(2.0, 4.0, 3.0), pickle.loads(pickle.dumps(progress))}) == 1
    assert dataclasses.replace(progress, value=5.0) == tw.Progress(1.0, 5.0, 3.0) != progress
    assert progress != dataclasses.astuple(progress)
    with pytest.raises(dataclasses.FrozenInstanceError):
        progress.value = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        del progress.value


@pytest.mark.parametrize(
    ("values", "named"),
    [((1, 2), {}), ((1, 2, 3, None, 5), {}), ((1, 2, 3), {"value": 2}), ((1, 2, 3), {"x": 2})],
)
def test_wrong_arguments_are_refused(values, named):
    with pytest.raises(TypeError, match="Progress takes seconds, value"):
        tw.Progress(*values, **named)


def test_help_shows_the_fields():
    assert str(inspect.signature(tw.Progress)) == "(seconds, value, lower_bound, tour=None)"
    assert [*inspect.signature(tw.Plan).parameters][:2] == ["status", "method"]
    assert "travel_times" in inspect.signature(tw.Instance).parameters
    assert "Result(status, objective," in pydoc.render_doc(tw.Result, renderer=pydoc.plaintext)
