import ast
import re
from dataclasses import replace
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


@given(
    n=st.integers(1, 6),
    window_width=st.sampled_from([0, 0.3, 2]),
    window_share=st.sampled_from([0, 0.5, 1]),
    closure_share=st.sampled_from([0, 1]),
    spare_capacity=st.sampled_from([None, 0]),
    breaks=st.integers(0, 4),
    squeeze=st.sampled_from([None, None, "skip_penalty", "late_penalty"]),
    seed=st.integers(0, 2**32),
)
def test_a_real_day_always_has_a_tour(n, squeeze, seed, **options):
    options |= {squeeze: 1, "overbooking": 0.5} if squeeze else {}
    assert brute_force(tw.generate(n, shipments=seed % ((n + 1) // 2), seed=seed, **options))


def test_each_feature_has_its_effect():
    day = tw.generate(41, closure_share=0.25, shipments=3, breaks=2, spare_capacity=0)
    assert sum(len(day.windows(node)) for node in range(41)) == 51
    assert (len(day.shipments), len(day.breaks)) == (3, 2)
    assert ((day.deliveries > 0) != (day.pickups > 0))[1:].all()
    assert np.array_equal(day.travel_times, tw.generate(41).travel_times)
    tight, roomy = (tw.generate(41, spare_capacity=share).capacity for share in (0, 1))
    assert roomy == 2 * tight
    for penalty in ("skip_penalty", "late_penalty"):
        days = (tw.generate(7, window_width=1, overbooking=x, **{penalty: 1}) for x in (0, 1))
        assert [brute_force(day, "penalty").value > 0 for day in days] == [False, True]


def test_the_hidden_tour_just_fits_the_capacity_and_the_breaks():
    day = tw.generate(60, window_width=0, spare_capacity=0, shipments=20, breaks=3)
    tour = [*np.argsort(day.time_windows[:, 0], kind="stable").tolist(), 0]
    assert check_tour(day, tour).feasible
    assert "the load" in check_tour(replace(day, capacity=day.capacity - 1), tour).problems[0]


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
    [
        *(
            {"n": 0},
            {"window_width": -1},
            {"window_share": 50},
            {"asymmetry": np.nan},
            {"width": 1},
        ),
        *({"closure_share": 2}, {"skip_penalty": -1}, {"late_penalty": "x"}, {"overbooking": 0.1}),
        *({"spare_capacity": -1}, {"shipments": 3}, {"breaks": 0.5}, {"width": 1}),
    ],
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
