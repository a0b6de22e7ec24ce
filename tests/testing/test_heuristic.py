import math
import pickle
import re
import runpy
from pathlib import Path

import pytest

from tsptw_rs import Instance, OptionError
from tsptw_rs.testing import CounterexampleError, brute_force, check_heuristic, instances

EXAMPLE = Path(__file__).parents[2] / "examples" / "check_heuristic.py"


def test_an_exact_solver_passes():
    report = check_heuristic(
        lambda instance: brute_force(instance, "duration"),
        objective="duration",
        require="optimal",
        max_examples=40,
    )
    assert 0 < report.optimal == report.solved == report.feasible < report.examples == 40


def test_giving_up_is_sound_but_not_complete():
    assert check_heuristic(lambda _: None, max_examples=10).solved == 0
    with pytest.raises(CounterexampleError, match="no tour was found") as caught:
        check_heuristic(lambda _: None, require="complete")
    assert len(caught.value.instance) == 1


def test_a_crash_is_shrunk_and_keeps_its_cause():
    with pytest.raises(CounterexampleError, match="raised ZeroDivisionError") as caught:
        check_heuristic(lambda instance: 1 / (len(instance) < 2) and None)
    assert len(caught.value.instance) == 2
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_the_message_rebuilds_the_instance_and_the_error_pickles():
    strategy = instances(any_start=True, distinct_end=True, costs=True, max_nodes=2)
    with pytest.raises(CounterexampleError) as caught:
        check_heuristic(lambda _: (), strategy)
    error = pickle.loads(pickle.dumps(caught.value))
    code = str(error)[str(error).index("Instance(") :]
    assert eval(code, {"Instance": Instance, "inf": math.inf}) == caught.value.instance


def test_the_seed_fixes_the_instances():
    def tried(seed):
        seen = []
        check_heuristic(seen.append, max_examples=10, seed=seed)
        return seen

    assert tried(1) == tried(1) != tried(2)


@pytest.mark.parametrize(
    "options", [{"objective": "time"}, {"require": "all"}, {"max_examples": 0}, {"heuristic": 3}]
)
def test_bad_options_are_not_blamed_on_the_heuristic(options):
    with pytest.raises(OptionError, match=next(iter(options))):
        check_heuristic(**{"heuristic": brute_force} | options)


def test_the_example_catches_the_wrong_heuristic_and_passes_the_right_one(capsys):
    runpy.run_path(str(EXAMPLE), run_name="__main__")
    wrong, right = capsys.readouterr().out.split("Waiting for each window to open:")
    assert re.search("Caught on [234] nodes", wrong)
    assert "but closes at" in wrong
    assert right.strip().startswith("HeuristicReport(examples=100")
