from math import nan
from types import SimpleNamespace as Answer

import pytest

from tsptw_rs import Instance, InstanceError, OptionError, generate, solve
from tsptw_rs.testing import check_answer

INSTANCE = Instance([[0, 0.1, 4], [4, 0, 0.1], [0.1, 4, 0]], [None] * 3)
BEST, WORSE = (0, 1, 2, 0), (0, 2, 1, 0)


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


def test_past_ten_nodes_only_a_claim_about_every_tour_is_refused():
    day = generate(15)
    result = solve(day)
    tour, value = result.tour, result.value
    assert check_answer(day, tour, require="complete") == check_answer(day, None) == ()
    assert check_answer(day, Answer(tour=tour, value=value, status="feasible")) == ()
    assert "never visited" in check_answer(day, (0, *tour[2:]), require="optimal")[0]
    for lie in ({"value": value - 1}, {"lower_bound": value + 1}, {"status": "infeasible"}):
        assert len(check_answer(day, Answer(tour=tour, **lie))) == 1
    for answer, require, claim in (
        (result, "sound", "the status optimal"),
        (Answer(tour=tour, lower_bound=1), "sound", "the lower bound"),
        (tour, "optimal", "require='optimal'"),
        (None, "complete", "require='complete'"),
    ):
        with pytest.raises(InstanceError, match=f"checking {claim} takes brute force"):
            check_answer(day, answer, require=require)
