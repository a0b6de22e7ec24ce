"""The race, with a made-up peer in place of the real ones."""

from itertools import permutations

import pytest
from benchmarks import race
from benchmarks._cases import BenchmarkError, select
from benchmarks.peers.model import integer_model
from benchmarks.peers.process import PeerProcess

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


def test_a_peer_is_checked_and_its_failures_do_not_end_the_race(publish, tmp_path, monkeypatch):
    publish(deadline=9)
    (case,) = select("classic")
    (tmp_path / "made_up_peer.py").write_text(PEER)
    monkeypatch.syspath_prepend(tmp_path)
    peer = PeerProcess("made_up_peer", grace=0)
    try:
        stuck = peer.run(case, 0.01, 4)
        raised, crashed, late, good = (peer.run(case, 60, seed) for seed in (2, 3, 1, 0))
    finally:
        peer.close()
    assert "ended after" in stuck.note
    assert "ZeroDivisionError" in raised.note
    assert crashed.note == "crashed"
    assert (stuck.broken, raised.broken, crashed.broken) == (False, True, True)
    assert "not feasible" in late.faults[0]
    assert [run.value for run in (stuck, raised, crashed, late, good)] == [None] * 4 + [6]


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


@pytest.mark.parametrize(("travel", "code"), [(6, 0), (5, 1)])
def test_a_race_writes_a_table_and_a_picture(publish, tmp_path, travel, code):
    publish(travel)
    options = ["--solvers", "tsptw_rs", "--limits", "5", "10", "--output", str(tmp_path)]
    assert race.main(["classic", *options]) == code
    assert "| 10 s | tsptw_rs | 1 of 1 |" in (tmp_path / "race-classic.md").read_text("utf-8")
    assert (tmp_path / "race-classic.png").read_bytes().startswith(b"\x89PNG")
