from pathlib import Path

import tsptw_rs as tw


def test_a_solved_tour_passes(tsptw):
    tsptw("solve triangle.txt -o best.tour")
    status, out, _ = tsptw("check triangle.txt best.tour")
    assert status == 0
    assert out.startswith("feasible\n")
    assert "travel 3," in out


def test_a_late_tour_fails(tsptw):
    Path("mine.txt").write_text("1 2")
    status, out, _ = tsptw("check impossible.csv mine.txt")
    assert status == 1
    assert out.startswith("not feasible: 1 late stop\n")
    run = tsptw("check impossible.csv mine.txt --json")
    assert (run.status, tw.Schedule.from_json(run.out).lateness) == (1, 20)


def test_forbidden_arcs_and_precedences_are_counted(tsptw):
    times = [[0, 1, 1], [1, 0, 1], [1, float("inf"), 0]]
    tw.write(tw.Instance(times, [(0, 9)] * 3, precedences=[(1, 2)]), "rules.json")
    Path("mine.txt").write_text("0 2 1 0")
    verdict = tsptw("check rules.json mine.txt").out.splitlines()[0]
    assert verdict == "not feasible: 1 forbidden arc, 1 broken precedence"


def test_under_duration_the_vehicle_leaves_late(tsptw):
    tw.write(tw.Instance([[0, 1], [1, 0]], [(0, 99), (50, 60)]), "wait.json")
    Path("mine.txt").write_text("0 1 0")
    out = tsptw("check wait.json mine.txt --objective duration --json").out
    assert tw.Schedule.from_json(out).stops[0].departure == 49


def test_what_is_not_a_tour_is_bad_input(refusal):
    Path("mine.txt").write_text("0 1 0")
    assert "leaves out node 2" in refusal("check triangle.txt mine.txt")


def test_a_published_tour(tsptw, public_data):
    stem = public_data / "formats" / "lkh" / "n20w20.001"
    run = tsptw(f"check '{stem}.tsptw' '{stem}.378.tour' --json")
    assert (run.status, tw.Schedule.from_json(run.out).travel) == (0, 378)
