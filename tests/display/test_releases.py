"""What a single route says about release times."""

import random
from dataclasses import replace

import numpy as np
import pytest

import tsptw_rs as tw
from tsptw_rs import heuristics

DAY = tw.Instance(
    np.full((3, 3), 10),
    [(0, 50), (None, 25), None],
    names=["Depot", "Mill", "Quay"],
    skip_penalty=99,
    open_route=True,
)


@pytest.mark.parametrize(
    ("release", "changes", "reason"),
    [
        (51, {}, "it is released after the start closes"),
        (16, {}, "waiting for its release would make other stops or the end late"),
        (15, {}, ""),
        (15, {"skip_penalty": 1}, "serving it would cost at least its penalty"),
        (
            31,
            {"open_route": False},
            "it is released so late that even alone it makes the day end late",
        ),
        (
            31,
            {"time_windows": [None, None, (0, 40)]},
            "it is released too late for a direct drive to arrive before it closes",
        ),
        (31, {"time_windows": [None, None, (0, 9)]}, "it closes before a direct drive arrives"),
    ],
)
def test_why_a_stop_is_left_out(release, changes, reason):
    day = replace(DAY, release_times=[0, 0, release], **changes)
    assert tw.evaluate(day, [0, 1]).why_skipped == {2: reason}


def test_the_release_of_a_stop_served_takes_time_from_the_others():
    day = replace(DAY, time_windows=[None, None, (0, 15)], release_times=[0, 6, 0])
    assert tw.evaluate(day, [0, 1]).why_skipped == {2: "no time for it between the stops served"}


def test_a_stop_has_a_reason_exactly_if_it_fits_nowhere():
    seen = set()
    for seed in range(300):
        rng = random.Random(seed)
        day = tw.Instance(
            [[rng.randint(1, 9) for _ in range(5)] for _ in range(5)],
            [(0, 35)] + [(at := rng.randrange(25), at + rng.randrange(30)) for _ in range(4)],
            [0, 1, 2, 0, 3],
            release_times=[rng.choice([0, rng.randrange(20), rng.randrange(55)]) for _ in range(5)],
            skip_penalty=99,
            open_route=seed % 2 == 0,
        )
        served = rng.sample(range(1, 5), rng.randint(1, 3))
        schedule = tw.evaluate(day, [0, *served])
        for stop, reason in schedule.why_skipped.items() if schedule.feasible else ():
            tours = [[0, *served[:at], stop, *served[at:]] for at in range(len(served) + 1)]
            fits = [tw.evaluate(day, tour).feasible for tour in tours]
            if "direct" in reason:
                assert not fits[0], seed
            elif "alone" in reason:
                assert not tw.evaluate(day, [0, stop]).feasible, seed
            else:
                assert any(fits) == (not reason), seed
                assert "nowhere" not in reason, seed
            seen.add(reason)
    assert sum("release" in reason for reason in seen) == 4


def test_a_route_that_waits_for_a_release_counts_its_makespan_from_the_opening():
    schedule = tw.evaluate(replace(DAY, release_times=[0, 0, 12]), [0, 1, 2])
    assert str(schedule).endswith("travel 20, makespan 32 from 0, duration 20")


def test_leaving_after_the_start_closes_is_not_a_late_stop(tmp_path):
    schedule = tw.evaluate(replace(DAY, release_times=[0, 0, 57]), [0, 2])
    assert "\nlate departure: a stop is released after Depot closes\n" in str(schedule)
    alert = (
        "NOT FEASIBLE: 1 late departure. It leaves LATE by 7, because a stop is released after "
        "the start closes."
    )
    for name in ("day.html", "day.sheet.csv"):
        tw.write(schedule, tmp_path / name)
        assert alert in (tmp_path / name).read_text("utf-8")


@pytest.mark.parametrize("name", ["nearest_feasible_neighbour", "insertion", "one_tree"])
def test_the_heuristics_refuse_release_times(name):
    day = tw.Instance(np.ones((3, 3)), release_times=[0, 0, 1])
    with pytest.raises(tw.InstanceError, match="heuristics cannot honour release_times"):
        getattr(heuristics, name)(day)
