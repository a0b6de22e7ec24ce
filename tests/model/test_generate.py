import ast
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tsptw_rs as tw
from tsptw_rs.testing import brute_force, check_tour

SAMPLES = Path(__file__).parents[2] / "instances"


@given(
    n=st.integers(1, 7),
    window_width=st.sampled_from([0, 0.3, 2, 50]),
    window_share=st.floats(0, 1),
    asymmetry=st.sampled_from([0, 0.2, 10]),
    seed=st.integers(0, 2**64 - 1),
)
def test_there_is_always_a_tour(n, window_width, window_share, asymmetry, seed):
    instance = tw.generate(
        n, window_width=window_width, window_share=window_share, asymmetry=asymmetry, seed=seed
    )
    assert len(instance) == n
    assert brute_force(instance, "travel").value is not None


def test_windows_of_no_width_reveal_a_hidden_tour_that_is_good_and_shuffled():
    instance = tw.generate(300, window_width=0, seed=4)
    tour = [*np.argsort(instance.time_windows[:, 0], kind="stable").tolist(), 0]
    check = check_tour(instance, tour)
    assert check.feasible
    assert abs(np.corrcoef(tour[:-1], range(300))[0, 1]) < 0.2
    # The optimal tour of n uniform points in a square of area A is near 0.76 * sqrt(n * A) here.
    assert check.travel < 0.86 * np.sqrt(300 * np.ptp(instance.coordinates, axis=0).prod())


def test_the_windows_do_not_give_the_tour_away():
    instance = tw.generate(100, seed=4)
    by_middle = 1 + np.argsort(instance.time_windows[1:].mean(axis=1))
    assert not tw.evaluate(instance, [0, *by_middle, 0]).feasible


def test_each_argument_has_its_effect():
    def widths(**options):
        return np.diff(tw.generate(101, **options).time_windows[1:]).ravel()

    assert widths(window_width=20) == pytest.approx(2 * widths(window_width=10), abs=1)
    assert [np.isfinite(widths(window_share=share)).sum() for share in (0, 0.3, 1)] == [0, 30, 100]
    plain, skewed = (tw.generate(30, asymmetry=a).travel_times for a in (0, 0.5))
    assert np.array_equal(plain, plain.T)
    assert not np.array_equal(skewed, skewed.T)
    assert ((plain <= skewed) & (skewed <= 1.5 * plain + 0.5)).all()
    assert tw.generate(9, seed=1) == tw.generate(9, seed=1) != tw.generate(9, seed=2)


@pytest.mark.parametrize(
    "option",
    [{"n": 0}, {"window_width": -1}, {"window_share": 50}, {"asymmetry": np.nan}, {"width": 1}],
)
def test_a_bad_argument_is_refused_by_name(option):
    with pytest.raises(tw.OptionError, match=next(iter(option))):
        tw.generate(**{"n": 5, **option})


def test_the_samples_are_what_their_note_says():
    note = (SAMPLES / "README.md").read_text(encoding="utf-8")
    calls = dict(re.findall(r"`(\w+\.txt)` \| `(generate\(.*?\))`", note))
    assert set(calls) == {path.name for path in SAMPLES.glob("*.txt")}
    assert "sample_20.txt" in calls
    for name, text in calls.items():
        call = ast.parse(text, mode="eval").body
        options = {keyword.arg: keyword.value.value for keyword in call.keywords}
        made = tw.generate(call.args[0].value, **options)
        assert tw.read(SAMPLES / name) == made
