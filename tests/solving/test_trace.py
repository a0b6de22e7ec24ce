"""The trace of a solve."""

import logging
import re

import tsptw_rs as tw

DAY = tw.generate(41, window_width=12, seed=3)


def test_the_trace_accounts_for_the_work_and_changes_nothing(caplog):
    quiet = tw.solve(DAY, time_limit=None, work_limit=3_000_000)
    assert not caplog.records
    with caplog.at_level(logging.DEBUG, "tsptw_rs"):
        traced = tw.solve(DAY, time_limit=None, work_limit=3_000_000)
    assert traced == quiet
    shape = r"turn +\d+  (.+?) +work +(\d+) .* value \S+  bound (\S+)  arcs (\d+)"
    stages, work, bounds, arcs = zip(
        *(re.fullmatch(shape, line).groups() for line in caplog.messages), strict=True
    )
    assert {"prepare", "local search", "ng-routes"} <= set(stages)
    assert 0.95 * traced.stats.work <= sum(map(int, work)) <= traced.stats.work
    assert float(bounds[-1]) == traced.lower_bound
    assert int(arcs[-1]) < int(arcs[0])
