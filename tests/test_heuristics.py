import numpy as np
import pytest

import tsptw_rs as tw
from tsptw_rs.heuristics import insertion, nearest_feasible_neighbour, one_tree

# Stops along a line. The far one closes early, so it must come first.
LINE = tw.Instance.from_coordinates(
    [(0, 0), (1, 0), (2, 0), (-9, 0)], [None, None, None, (0, 9)], names=["a", "b", "c", "d"]
)


def test_nearest_feasible_neighbour_tries_each_first_arc():
    assert nearest_feasible_neighbour(LINE) == (0, 3, 1, 2, 0)


def test_insertion_completes_a_path_and_keeps_its_order():
    assert insertion(LINE, np.array([0, 2, 1])) == (0, 3, 2, 1, 0)
    assert tw.evaluate(LINE, insertion(LINE)).travel == 22


def test_a_tight_one_tree_bound_is_not_rounded_above_the_tour():
    assert one_tree(tw.Instance([[0, 31.3], [0.01, 0]])).bound == 31.31


def test_the_one_tree_prices_arcs_by_the_multipliers():
    instance = tw.generate(9, window_share=0)
    u, v = np.arange(9.0), np.arange(9, 0, -1)
    tree = one_tree(instance, u, v)
    assert len(tree.arcs) == 9
    priced = sum(instance.travel_times[i, j] - u[i] - v[j] for i, j in tree.arcs)
    assert tree.bound == pytest.approx(priced + u.sum() + v.sum(), abs=1e-3)
    assert one_tree(instance, u, v, repair=True).bound == tree.bound


def test_there_is_no_one_tree_when_a_stop_is_out_of_reach():
    assert one_tree(tw.Instance(np.full((3, 3), 5), [None, None, (0, 1)])) is None


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: nearest_feasible_neighbour(LINE, objective="cost"), "objective"),
        (lambda: insertion(LINE, rule="best"), "rule"),
        (lambda: insertion(LINE, [0, 1, 1]), "stop 1"),
        (lambda: insertion(LINE, [0, 1, 3]), "path"),
        (lambda: one_tree(LINE, u=[1, 2]), "u has length 2"),
        (lambda: one_tree(LINE, w=[0, np.nan, 0, 0]), r"w, stop 1 \(b\)"),
        (lambda: one_tree(LINE, repaired=True), "did you mean 'repair'"),
    ],
)
def test_bad_arguments_are_refused(call, cause):
    with pytest.raises(tw.InputError, match=cause):
        call()
