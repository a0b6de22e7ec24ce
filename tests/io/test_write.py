import errno
import os
from dataclasses import replace
from datetime import UTC, datetime
from math import inf

import pytest

import tsptw_rs as tw

pytestmark = pytest.mark.filterwarnings("ignore:(LKH|PyVRP) will")


@pytest.fixture
def instance():
    return tw.Instance(
        [[0, 0.1, inf], [1 / 3, 0, 2], [3, 4, 0]],
        [(0, 99), None, (1.5, None)],
        names=["# EOF", "two\nlines_SECTION", "Café"],
        coordinates=[(48.1, 11.5), (48.2, 11.6), (48.3, 11.4)],
        geographic=True,
        clock=tw.Clock("timestamp", "minutes", datetime(2025, 3, 1, tzinfo=UTC)),
    )


@pytest.mark.parametrize("suffix", [".json", ".txt", ".tw", ".tsptw", ".VRP"])
def test_an_instance_comes_back_whole(tmp_path, instance, suffix):
    tw.write(instance, tmp_path / f"day{suffix}")
    assert tw.read(tmp_path / f"day{suffix}") == instance


def test_lkh_holds_service_and_a_depot(tmp_path, instance):
    instance = replace(instance, service_times=[1, 0, 2.5], start=1)
    tw.write(instance, tmp_path / "day.json", format="lkh")
    assert tw.read(tmp_path / "day.json", format="lkh") == instance


def test_plain_instances_are_written_as_the_formats_are_published(tmp_path, load, samples):
    lkh = samples["lkh"].replace("EDGE", "VEHICLES : 1\nSCALE : 100\nEDGE", 1)
    for name, text in [("three.tsptw", lkh), ("three.txt", samples["matrix"])]:
        tw.write(load(samples["matrix"]), tmp_path / name)
        assert (tmp_path / name).read_text() == text.replace("# a comment\n", "")


@pytest.mark.parametrize(
    ("change", "format", "cause"),
    [
        ({"service_times": 1, "start": 1}, "matrix", "service times, a start other than node 0"),
        ({"end": 2}, "matrix", "a separate end"),
        ({"open_route": True}, "lkh", "an open route"),
        ({"costs": [[1] * 3] * 3}, "lkh", "costs"),
        ({"precedences": [(1, 2)]}, "vrplib", "precedences"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(tmp_path, instance, change, format, cause):
    with pytest.raises(tw.FormatError, match=f"day: .*cannot hold {cause}"):
        tw.write(replace(instance, **change), tmp_path / "day", format=format)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("format", ["matrix", "lkh", "vrplib"])
def test_only_json_holds_release_times(tmp_path, instance, format):
    with pytest.raises(tw.FormatError, match=f"the {format} format cannot honour release_times"):
        tw.write(replace(instance, release_times=[0, 5, 0]), tmp_path / "day", format=format)


def test_route_k_is_that_of_vehicle_k(tmp_path):
    vans = [tw.Vehicle(name="Dear", fixed_cost=9), tw.Vehicle(name="Cheap")]
    tw.write(tw.solve_fleet(tw.Fleet(tw.Instance([[0, 1], [2, 0]]), vans)), tmp_path / "plan.sol")
    assert (tmp_path / "plan.sol").read_text() == "Route #1:\nRoute #2: 1\nCost 3\n"


@pytest.mark.parametrize("suffix", [".json", ".tour", ".sol"])
def test_tours_come_back(tmp_path, instance, suffix):
    path = tmp_path / f"best{suffix}"
    for answer in (tw.solve(instance), tw.evaluate(instance, (0, 2, 1, 0))):
        tw.write(answer, path)
        assert tw.read_tour(path, instance) == answer.tour


def test_a_tour_with_other_ends(tmp_path, instance):
    instance = replace(instance, start=1, end=0)
    schedule = tw.evaluate(instance, (1, 2, 0))
    tw.write(schedule, tmp_path / "best.tour")
    assert tw.read_tour(tmp_path / "best.tour", instance) == (1, 2, 0)
    with pytest.raises(tw.FormatError, match="only round trips"):
        tw.write(schedule, tmp_path / "best.sol")


def test_a_result_and_its_schedule(tmp_path, instance):
    result = tw.solve(instance)
    for suffix in ("json", "csv", "geojson"):
        tw.write(result, tmp_path / f"best.{suffix}")
    assert tw.read_result(tmp_path / "best.json") == result
    assert (tmp_path / "best.csv").read_bytes() == result.schedule.to_csv().encode("utf-8-sig")
    assert (tmp_path / "best.geojson").read_text(
        "utf-8"
    ).strip() == result.schedule.to_geojson().strip()
    with pytest.raises(tw.FormatError, match=r"best\.json.*result"):
        tw.read(tmp_path / "best.json")


def test_a_result_without_a_tour_has_no_schedule_to_write(tmp_path):
    result = tw.solve(tw.Instance([[0, 5], [5, 0]], [(0, 99), (0, 1)]))
    with pytest.raises(tw.FormatError, match="infeasible and has no tour"):
        tw.write(result, tmp_path / "best.csv")


def test_an_unknown_suffix_lists_the_known(tmp_path, instance):
    with pytest.raises(tw.OptionError, match=r"'day\.csv'.*lkh \(\.tsptw\)"):
        tw.write(instance, tmp_path / "day.csv")


def test_a_full_disk_leaves_the_old_file(tmp_path, instance, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "day.txt"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        tw.write(instance, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
