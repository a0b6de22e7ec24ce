"""What is written, other solvers read as the same problem."""

import itertools
import random
from math import inf

import numpy as np
import pytest

import tsptw_rs as tw

pytestmark = pytest.mark.filterwarnings("ignore:(LKH|PyVRP) will")


def day(seed, step=1):
    """Six nodes, with service, forbidden arcs and windows that lack a side."""
    rng = random.Random(seed)
    times = [
        [inf if rng.random() < 0.15 else round(rng.randrange(1, 40) * step, 2) for _ in range(6)]
        for _ in range(6)
    ]
    opens = [rng.randrange(60) * step for _ in range(6)]
    windows = [(rng.choice([t, None]), rng.choice([t + 90 * step, None])) for t in opens]
    windows[0] = rng.choice([None, (5, 300), (0, 10**9)])
    return tw.Instance(times, windows, [round(rng.randrange(20) * step, 2) for _ in range(6)])


def lkh_best(text):
    """The tour that LKH-3 looks for: weights scaled and rounded, and no service section."""
    head, body = text.split("EDGE_WEIGHT_SECTION\n")
    keys = dict(line.split(" : ", 1) for line in head.splitlines())
    scale, size = int(keys.get("SCALE", 1)), int(keys["DIMENSION"])
    lines = body.splitlines()
    weights = [[round(scale * float(word)) for word in line.split()] for line in lines[:size]]
    assert max(map(max, weights)) <= (2**31 - 1) // 2 // 100
    assert "SERVICE_TIME" not in body  # which some versions count, and others do not
    windows = np.loadtxt(lines[size + 1 : 2 * size + 1])[:, 1:] * scale

    def lateness_and_cost(tour):
        now, late = windows[0, 0], 0
        for a, b in itertools.pairwise(tour):
            now = max(now + weights[a][b], windows[b, 0])
            late += max(0, round(now - windows[b, 1], 6))
        return late, sum(weights[a][b] for a, b in itertools.pairwise(tour))

    return min(((0, *p, 0) for p in itertools.permutations(range(1, size))), key=lateness_and_cost)


@pytest.mark.parametrize("step", [1, 0.07])
def test_lkh_would_find_an_optimal_tour(tmp_path, step):
    solved = 0
    for seed in range(40):
        instance = day(seed, step)
        tw.write(instance, path := tmp_path / "day.tsptw")
        assert tw.read(path) == instance
        if step != 1 and instance.time_windows[0, 1] == 10**9:
            continue
        if (result := tw.solve(instance)).tour:
            schedule = tw.evaluate(instance, lkh_best(path.read_text()))
            assert schedule.feasible
            assert schedule.travel == pytest.approx(result.value)
            solved += 1
    assert solved > 15


def test_pyvrp_agrees_on_every_tour(tmp_path):
    pyvrp = pytest.importorskip("pyvrp")
    seen = set()
    for seed in range(12):
        instance = day(seed)
        if instance.time_windows[0, 1] == 10**9:
            continue
        tw.write(instance, path := tmp_path / "day.vrp")
        assert tw.read(path) == instance
        data = pyvrp.read(path)
        assert data.num_vehicles == 1
        for order in itertools.permutations(range(1, 6)):
            ours = tw.evaluate(instance, (0, *order, 0))
            theirs = pyvrp.Solution(data, [[node - 1 for node in order]])
            assert theirs.is_feasible() == ours.feasible
            assert not ours.feasible or theirs.distance() == ours.travel
            seen.add(ours.feasible)
        if (best := tw.solve(instance)).tour:
            tw.write(best, tmp_path / "best.sol")
            assert pyvrp.read_solution(tmp_path / "best.sol", data).distance() == best.value
    assert seen == {True, False}


def test_vrplib_reads_the_same_numbers(tmp_path):
    vrplib = pytest.importorskip("vrplib")
    instance = tw.Instance([[9, 1.5], [2, 9]], [(0, 50), (3, 4.5)], [0, 7], names=["a: b", "EOF"])
    with pytest.warns(UserWarning, match="PyVRP will cut off the decimals"):
        tw.write(instance, tmp_path / "EOF_SECTION.vrp")
    read = vrplib.read_instance(tmp_path / "EOF_SECTION.vrp")
    assert read["edge_weight"].tolist() == [[0, 1.5], [2, 0]]
    assert read["time_window"].tolist() == [[0, 50], [3, 4.5]]
    assert (read["service_time"].tolist(), read["vehicles"]) == ([0, 7], 1)


def test_any_float_comes_back_from_beneath_its_service(tmp_path):
    rng = np.random.default_rng(0)
    instance = tw.Instance(rng.random((9, 9)) ** 2 * 50, None, rng.random(9) * 7, start=4)
    with pytest.warns(UserWarning, match="LKH will round the travel times"):
        tw.write(instance, tmp_path / "day.tsptw")
    assert tw.read(tmp_path / "day.tsptw") == instance


def test_a_file_of_the_first_release_reads_as_it_did(load, samples):
    text = samples["lkh"].replace("0 5.5 7", "0 inf 7").replace("3 0 50", "3 -inf inf")
    instance = load(text.replace("DEPOT", "SERVICE_TIME_SECTION\n1 1\n2 2\n3 3\nDEPOT"))
    times = [[0, inf, 7], [5, 0, 4], [7, 4.25, 0]]
    assert instance == tw.Instance(times, [(0, 100), (10, 20), None], [1, 2, 3])


def test_a_damaged_comment_is_refused(tmp_path, refused):
    tw.write(day(0), tmp_path / "day.tsptw")
    text = (tmp_path / "day.tsptw").read_text()
    refused(text.replace('"in_arcs": [', '"in_arcs": [1, '), "stand-ins is damaged", 2)
