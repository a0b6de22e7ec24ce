import subprocess
import sys
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given

from tsptw_rs import Instance, InstanceError, OptionError
from tsptw_rs.testing import Optimum, brute_force, check_tour, instances


def test_the_objectives_choose_different_tours():
    # 0-1-2-0 drives 3 but waits until 10 at node 1. 0-2-1-0 drives 9 and is home at 11.
    instance = Instance([[0, 1, 4], [1, 0, 1], [1, 4, 0]], [None, (10, 20), None])
    assert brute_force(instance) == Optimum((0, 1, 2, 0), 3, 3)
    assert brute_force(instance, "makespan") == Optimum((0, 2, 1, 0), 11, 9)
    assert brute_force(instance, "duration") == Optimum((0, 1, 2, 0), 3, 3)


def test_ties_go_to_less_travel():
    instance = Instance(np.ones((3, 3)), [None] * 3, costs=[[0, 5, 1], [1, 0, 5], [5, 1, 0]])
    assert brute_force(instance, "makespan") == Optimum((0, 2, 1, 0), 3, 3)


@given(instances(max_nodes=5, any_start=None, forbidden_arcs=None, precedences=None))
def test_it_agrees_with_checking_every_permutation(instance):
    start = instance.start
    orders = permutations(set(range(len(instance))) - {start})
    checks = [check_tour(instance, (start, *order, start)) for order in orders]
    for objective in ("travel", "makespan", "duration"):
        best = min((getattr(check, objective) for check in checks if check.feasible), default=None)
        optimum = brute_force(instance, objective)
        assert (optimum and optimum.value) == best


def test_refusals():
    with pytest.raises(InstanceError, match="at most 10 nodes, not 11"):
        brute_force(Instance(np.ones((11, 11)), [None] * 11))
    with pytest.raises(OptionError, match="'distance'"):
        brute_force(Instance([[0]], [None]), "distance")


def test_only_generating_needs_hypothesis():
    script = """
import sys
sys.modules["hypothesis"] = None
from tsptw_rs import Instance
from tsptw_rs.testing import brute_force, check_answer, check_tour
print(brute_force(Instance([[0, 1], [2, 0]], [None, None])).value)
from tsptw_rs.testing import instances
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.stdout.strip() == "3.0"
    assert "pip install hypothesis" in run.stderr.splitlines()[-1]
