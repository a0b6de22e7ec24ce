import dataclasses
import math

import numpy as np
import pytest

import tsptw_rs as tw
from tsptw_rs import plot


def result_with(events, seconds, **changes):
    _, value, bound = events[-1]
    stats = tw.Stats(seconds, 0, 0, "time_limit", events)
    solved = tw.solve(tw.Instance([[0]], [None]))
    return dataclasses.replace(solved, value=value, lower_bound=bound, stats=stats, **changes)


def test_both_bounds_run_to_the_end_of_the_solve(ax, drawn):
    events = [(0.001, None, 0), (0.01, 110, 80), (0.1, 100, 98)]
    assert plot.convergence(result_with(events, 1, status=tw.Status.FEASIBLE), ax=ax) is ax
    artists = drawn(ax)
    np.testing.assert_equal(artists["best tour 100"].get_ydata(), [math.nan, 110, 100, 100])
    assert artists["lower bound 98"].get_xydata().tolist()[1:] == [[0.01, 80], [0.1, 98], [1, 98]]
    assert ax.get_title("left") == "Bounds (feasible, gap 2.00%)"
    assert ax.get_xscale() == "log"
    assert 70 < ax.get_ylim()[0] < 80


def test_a_proof_of_infeasibility_has_no_finite_bound(ax, drawn):
    result = result_with([(0, None, 5), (1, None, math.inf)], 1, status=tw.Status.INFEASIBLE)
    bounds = drawn(plot.convergence(result, ax=ax))["lower bound"].get_ydata()
    np.testing.assert_equal(bounds, [5, math.nan, math.nan])


def test_a_schedule_has_no_history(ax, day):
    with pytest.raises(tw.InputError, match="expected a Result, not Schedule"):
        plot.convergence(day(), ax=ax)
