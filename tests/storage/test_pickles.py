"""The files in version_1/ were written by the first release. Never regenerate them."""

import pickle
import pickletools
import pkgutil
import subprocess
import sys
from datetime import UTC, datetime
from math import inf
from pathlib import Path

import pytest

import tsptw_rs as tw

STORED = Path(__file__).parent / "version_1"
PAIR = tw.Instance([[0, 1], [2, 0]])


def values():
    """One of each public value that is not stored as JSON."""
    return {
        "visit": tw.Visit(1, "Café", 10.0, 20.0, 30.0, 34.0, 0.0, 30.0, inf),
        "clock": tw.Clock("timestamp", "minutes", datetime(2025, 6, 2, 8, tzinfo=UTC)),
        "conflict": tw.Conflict((1, 2), True, "No route."),
        "progress": tw.Progress(0.5, 12.0, 11.0, (0, 1, 0)),
        "stats": tw.Stats(0.5, 3, 925, "proof", [(0.25, 11.0, 0.0)]),
        "status": tw.Status.FEASIBLE,
        "config": tw.LagrangeanConfig(),
        "one_tree": tw.heuristics.OneTree(((0, 1), (1, 0)), 2.0, (0.0, 0.0)),
        "optimum": tw.testing.brute_force(PAIR),
        "check": tw.testing.check_tour(PAIR, (0, 1, 0)),
        "report": tw.testing.HeuristicReport(4, 3, 2, 1),
    }


def errors():
    return [
        tw.InputError("input"),
        tw.InstanceError("instance"),
        tw.OptionError("option"),
        tw.FormatError("format", "stops.csv", 3),
        tw.testing.CounterexampleError(PAIR, (0, 0), ("leaves out 1",)),
    ]


def load(name):
    return pickle.loads((STORED / f"{name}.pickle").read_bytes())


def test_values_still_open():
    stored = load("values")
    assert stored == values()
    assert repr(stored) == repr(values())


def test_errors_still_open():
    for stored, error in zip(load("errors"), errors(), strict=True):
        assert (type(stored), str(stored), vars(stored)) == (type(error), str(error), vars(error))


def test_every_public_class_and_function_is_still_found():
    stored = load("names")
    assert len(stored) > 40
    assert stored == {name: pkgutil.resolve_name(name) for name in stored}


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("tsptw_rs._batch", "solve_many"),
        ("tsptw_rs._schedule", "Visit"),
        ("tsptw_rs._model.result", "Stats"),
        ("tsptw_rs._storage.instance", "unpickle_v1"),
        ("tsptw_rs.io._vroom_solution", "vroom_solution"),
    ],
)
def test_a_former_module_is_found_before_the_package_is_imported(module, name):
    reference = f"c{module}\n{name}\n.".encode()
    script = f"import pickle; print(pickle.loads({reference!r}).__name__)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == name


def test_new_pickles_name_only_modules_that_the_first_release_has():
    result = tw.solve(PAIR)
    texts = [
        text for _, text, _ in pickletools.genops(pickle.dumps([PAIR, result, result.schedule]))
    ]
    modules = {text for text in texts if isinstance(text, str) and text.startswith("tsptw_rs")}
    assert modules == {"tsptw_rs", "tsptw_rs._storage.instance"}
