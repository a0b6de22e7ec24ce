"""The peers' models, and a made-up peer that fails in each way."""

from importlib.util import find_spec
from itertools import permutations

import pytest
from benchmarks import BenchmarkError
from benchmarks.panels import select
from benchmarks.peers import FEATURES, PEERS
from benchmarks.peers.model import integer_model
from benchmarks.runs.loop import make_runs
from benchmarks.runs.record import Setting

import tsptw_rs as tw
from tsptw_rs.testing import check_tour

# The seed chooses what the peer does.
PEER = """
import os, time
from benchmarks.peers.model import Answer

def prepare(model, limit, seed):
    return [
        lambda: Answer([1, 2]),
        lambda: Answer([2, 1]),
        lambda: 1 / 0,
        lambda: os._exit(1),
        lambda: time.sleep(600),
    ][seed]
"""


def test_a_peer_is_checked_and_its_failures_do_not_end_the_run(publish, tmp_path, monkeypatch):
    publish(deadline=9)
    (tmp_path / "made_up_peer.py").write_text(PEER)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(PEERS, "made_up", ("made_up_peer", "made_up_peer"))
    monkeypatch.setattr("benchmarks.peers.run.GRACE_SECONDS", 0)
    settings = [Setting("made_up", limit=60 if seed < 4 else 0.01, seed=seed) for seed in range(5)]
    runs = [run for (run,) in make_runs(select("classic"), settings).values()]
    _, late, raised, crashed, stuck = runs
    assert "ended after" in stuck.note
    assert "ZeroDivisionError" in raised.note
    assert crashed.note == "crashed"
    assert (stuck.broken, raised.broken, crashed.broken) == (False, True, True)
    assert "not feasible" in late.faults[0]
    assert [run.value for run in runs] == [6, None, None, None, None]


def test_the_peers_get_the_same_problem_in_whole_numbers():
    instance = tw.Instance([[9, 0.1], [0.25, 9]], [(100, None), (100.2, 100.3)], [7, 1])
    model = integer_model(instance)
    assert model.times.tolist() == [[0, 10], [125, 0]]
    assert model.costs.tolist() == [[0, 10], [25, 0]]
    assert (model.opens, model.closes[1]) == ([0, 20], 30)
    assert model.is_on_time([1])


@pytest.mark.parametrize("seed", range(5))
def test_the_peers_lose_no_feasible_tour(seed):
    instance = tw.generate(6, window_width=3, asymmetry=2, seed=seed)
    model = integer_model(instance)
    usable = model.usable_arcs()
    assert usable.sum() < 30
    for stops in permutations(range(1, 6)):
        feasible = check_tour(instance, (0, *stops, 0)).feasible
        assert model.is_on_time(stops) == feasible
        assert not feasible or usable[(0, *stops), (*stops, 0)].all()


def test_what_the_peers_do_not_model_is_refused():
    with pytest.raises(BenchmarkError, match="round trips"):
        integer_model(tw.Instance([[0, 1], [1, 0]], [(0, 9), (0, 9)], start=1))


@pytest.mark.parametrize("peer", FEATURES)
def test_a_peer_solves_each_day_that_it_can_model(add_day, peer):
    if find_spec(PEERS[peer][1]) is None:
        pytest.skip(f"needs {PEERS[peer][1]}")
    # Forwards, node 1 is reached while it is shut, and node 2 is then missed.
    add_day("closures", "15,,", time_windows=[[0, 30], [[0, 0], [9, 12]], [0, 8]])
    add_day("late", ",,3", time_windows=[[0, 30], [1, 1], [0, 0]], skip_penalty=[0, 7, 3])
    add_day("late", ",,7", time_windows=[[0, 0]] * 3, late_penalty=[0, 4, 1], open_route=True)
    [[closed]] = make_runs(select("closures"), [Setting(peer, "travel", 0.3)]).values()
    [[skipping, late]] = make_runs(select("late"), [Setting(peer, "penalty", 0.3)]).values()
    assert (closed.value, skipping.value) == (15, 3)
    refusal = f"{peer} is not modelled for late_penalty"
    assert (late.value, late.refusal) == ((7, "") if peer == "routing" else (None, refusal))
