from math import inf

import pytest

import tsptw_rs as tw


def test_the_sample(load, samples):
    times = [[0, 5.5, 7], [5, 0, 4], [7, 4.25, 0]]
    assert load(samples["matrix"]) == tw.Instance(times, [(0, 100), (10, 20), (0, 50)])


def test_one_node(load):
    assert load("1\n0\n0 9\n") == tw.Instance([[0]], [(0, 9)])


def test_infinities_and_any_diagonal(load):
    instance = load("# title\n2 # nodes\n-1\tinf\n1e1 nan\n-inf 5\n0 Infinity\n")
    assert instance == tw.Instance([[0, inf], [10, 0]], [(None, 5), (0, None)])


@pytest.mark.parametrize(
    ("old", "new", "cause", "line"),
    [
        ("5 0 4", "5 0", "row of node 1 needs 3 numbers but has 2", 3),
        ("5 0 4", "5 0 4 1", "needs 3 numbers but has 4", 3),
        ("5 0 4", "5 0 nan", "from node 1 to node 2 is nan", 3),
        ("5 0 4", "-5 0 4", "from node 1 to node 0 is -5", 3),
        ("5 0 4", "5 0 1e999", "too large", 3),
        ("5 0 4", "5 0 1_0", "'1_0' is not a number", 3),
        ("5.5", "5,5", "decimals with a point", 2),
        ("10 20", "20 10", "node 1 closes at 10, before it opens at 20", 6),
        ("10 20", "-20 -10", "negative", 6),
        ("10 20", "10 nan", "NaN", 6),
        ("0 50\n", "", "ends early", 6),
        ("0 50\n", "0", "node 2 needs 2 numbers", 7),
        ("# a comment", "1 2", "follows the last window", 8),
        ("3\n", "2.5\n", "whole number", 1),
        ("3\n", "0\n", "at least one node", 1),
        ("5 0 4", "5 0 1e300", "stop", None),
    ],
)
def test_faults_name_the_line(refused, samples, old, new, cause, line):
    refused(samples["matrix"].replace(old, new, 1), cause, line)
