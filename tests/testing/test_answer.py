from math import nan
from types import SimpleNamespace as Answer

import numpy as np
import pytest

from tsptw_rs import Instance, OptionError
from tsptw_rs.testing import check_answer

INSTANCE = Instance([[0, 0.1, 4], [4, 0, 0.1], [0.1, 4, 0]], [None] * 3)
BEST, WORSE = (0, 1, 2, 0), (0, 2, 1, 0)


class Tensor:
    """Like a tensor that tracks gradients, it gives its array only once it is detached."""

    def __init__(self, values, dtype=None):
        self._array = np.array(values, dtype)

    def detach(self):
        return self._array


@pytest.mark.parametrize(
    ("answer", "require"),
    [
        (None, "sound"),
        (iter(WORSE), "complete"),
        (list(BEST), "optimal"),
        (Answer(tour=None, status="unknown", value=None, lower_bound=0.3), "sound"),
        (Answer(tour=BEST, status="optimal", value=0.1 * 3, lower_bound=0.1 * 3), "optimal"),
    ],
)
def test_true_answers_pass(answer, require):
    assert check_answer(INSTANCE, answer, require=require) == ()


@pytest.mark.parametrize(
    ("answer", "require", "problem"),
    [
        (None, "complete", "no tour was found"),
        (None, "optimal", "no tour was found"),
        (WORSE, "optimal", "12.0 is not optimal"),
        ((0, 1, 0), "sound", "node 2 is never visited"),
        (12, "sound", "12 is not a tour"),
        (Answer(tour=WORSE, status="optimal"), "sound", "12.0 is not optimal"),
        (Answer(tour=BEST, value=0.300001), "sound", "given as 0.300001"),
        (Answer(tour=BEST, value=nan), "sound", "given as nan"),
        (Answer(tour=WORSE, lower_bound=0.300001), "sound", "lower bound is 0.300001"),
        (Answer(tour=None, lower_bound=nan), "sound", "lower bound is nan"),
        (Answer(tour=None, status="infeasible"), "sound", "status is infeasible"),
        (Answer(tour=None, status="feasible"), "sound", "there is no tour"),
        (Answer(tour=WORSE, status="OPTIMAL"), "sound", "'OPTIMAL' is none of"),
    ],
)
def test_each_false_answer_is_named(answer, require, problem):
    (found,) = check_answer(INSTANCE, answer, require=require)
    assert problem in found


def test_no_tour_is_the_best_answer_to_an_infeasible_instance():
    instance = Instance([[0, 2], [2, 0]], [None, (0, 1)])
    assert check_answer(instance, Answer(tour=None, status="infeasible"), require="optimal") == ()
    assert check_answer(instance, (0, 1, 0)) == ("node 1 is reached at 2.0 but closes at 1.0",)


def test_an_unknown_requirement_is_refused():
    with pytest.raises(OptionError, match="'best'"):
        check_answer(INSTANCE, BEST, require="best")


@pytest.mark.parametrize(("value", "faults"), [(2 / 3, 0), (0.666666, 0), (0.6667, 1)])
def test_a_value_may_keep_the_digits_past_six_places(value, faults):
    instance = Instance([[0, 1 / 3], [1 / 3, 0]])
    assert len(check_answer(instance, Answer(tour=(0, 1, 0), value=value))) == faults


@pytest.mark.parametrize(
    "answer",
    [
        BEST[:-1],
        np.array(BEST, np.uint8),
        np.array([BEST[:-1]]),
        [np.array(node) for node in BEST],
        Tensor(BEST[:-1]),
        (Tensor(BEST), Tensor([0.3], np.float32)),
        {"tour": BEST, "value": np.float16(0.3), "lower_bound": np.float32(0.3)},
        Answer(tour=BEST, value=np.float32(0.3).item()),
    ],
)
def test_answers_are_taken_as_learning_code_gives_them(answer):
    assert check_answer(INSTANCE, answer, require="optimal") == ()


@pytest.mark.parametrize(
    ("answer", "problem"),
    [
        ((BEST, np.float32(0.30001)), "the value is given as 0.30001"),
        ((BEST, Tensor(0.31, np.float16)), "the value is given as 0.31"),
        ({"tour": WORSE, "lower_bound": Tensor(0.30001, np.float32)}, "lower bound is 0.30001"),
        ({"tour": BEST, "value": "short"}, "the value is given as 'short'"),
        (Tensor(WORSE[:-1]), "12.0 is not optimal"),
    ],
)
def test_narrow_types_excuse_only_their_own_rounding(answer, problem):
    assert problem in check_answer(INSTANCE, answer, require="optimal")[0]


@pytest.mark.parametrize("size", [5, 60, 400])
def test_a_length_may_be_summed_in_float32_from_float32_coordinates(size):
    points = (1000 + np.random.default_rng(size).random((size, 2)) * 50).astype(np.float32)
    legs = np.linalg.norm(points - np.roll(points, 1, axis=0), axis=1)
    instance, length = Instance.from_coordinates(points), np.cumsum(legs)[-1]
    assert check_answer(instance, (range(size), length)) == ()
    assert check_answer(instance, (range(size), length - legs.min())) != ()


def test_a_round_float64_is_not_taken_for_a_float32():
    far = Instance([[0, 4e6], [4e6, 0]])
    assert check_answer(far, ((0, 1), 8e6 + 1)) != ()
    epoch = Instance([[0, 6.1], [6.1, 0]], [(1.7e9, None), None])
    for value in (13.0, np.float32(13)):
        assert check_answer(epoch, ((0, 1), value), objective="duration") != ()
