import json
import os
from pathlib import Path

import pytest

import tsptw_rs as tw

VROOM = {
    "vehicles": [{"id": 9, "start_index": 0, "end_index": 0}],
    "jobs": [{"id": 11, "location_index": 1}, {"id": 22, "location_index": 2}],
    "matrices": {"car": {"durations": [[0, 1, 5], [5, 0, 1], [1, 5, 0]]}},
}


def test_several_outputs_beside_the_printed_answer(tsptw):
    run = tsptw("solve deliveries.csv --speed 18 --json -o a.json -o a.geojson -o a.tour")
    result = tw.Result.from_json(run.out)
    assert tw.read_result("a.json") == result
    assert tw.read_tour("a.tour", tw.read("deliveries.csv", speed=18)) == result.tour
    assert json.loads(Path("a.geojson").read_text()) == json.loads(result.schedule.to_geojson())


def test_standard_output_holds_the_format_alone(tsptw):
    assert tsptw("solve triangle.txt -o - --output-format sol").out == "Route #1: 1 2\nCost 3\n"
    assert tsptw("solve triangle.txt -o -").json["value"] == 3


def test_the_answer_in_vrooms_form(tsptw):
    Path("problem.json").write_text(json.dumps(VROOM))
    assert tsptw("solve problem.json -o answer.json --output-format vroom").status == 0
    answer = json.loads(Path("answer.json").read_text())
    assert answer["summary"]["cost"] == 3
    assert [step.get("id") for step in answer["routes"][0]["steps"]] == [None, 11, 22, None]


def test_vrooms_own_example(tsptw, public_data):
    problem = public_data / "formats" / "vroom" / "example_2.json"
    assert tsptw(f"solve '{problem}' -o - --output-format vroom").json["summary"]["cost"] == 5461


def test_without_a_tour_an_old_schedule_is_pointed_out(tsptw):
    Path("day.csv").write_text("yesterday")
    run = tsptw("solve impossible.csv -o day.csv -o day.json")
    assert run.status == 1
    assert "day.csv was not written; the file there is an older one" in run.err
    assert Path("day.csv").read_text() == "yesterday"
    assert tw.read_result("day.json").status == "infeasible"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("-o nowhere/a.csv", "its folder does not exist"),
        ("--plot nowhere/a.png", "its folder does not exist"),
        ("-o cut.txt/a.csv", "cannot write cut.txt/a.csv"),
        (f"-o {'long' * 100}.csv", "too long"),
        ("-o .", "names a folder"),
        ("-o a.csv/", "names a folder"),
        ("-o a.docx", "--output-format"),
        ("-o a.geojson", "needs coordinates"),
        ("-o a.sol --start 1", "round trips from node 0"),
        ("-o a.csv -o ./a.csv", "two outputs"),
        ("-o ./triangle.txt --output-format json", "is an input"),
        ("-o cut.txt --initial-tour cut.txt", "is an input"),
        ("-o deliveries.csv --matrix deliveries.csv", "is an input"),
        ("-o a.json --output-format vroom", "needs a VROOM problem"),
        ("--output-format csv", "needs --output"),
        ("-o - --json", "both claim standard output"),
    ],
)
def test_a_bad_output_is_refused_before_the_solve(refusal, flags, cause):
    assert cause in refusal(f"solve triangle.txt {flags}")


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_the_input_is_known_under_another_name(refusal, link):
    link("deliveries.csv", "day.csv")
    assert "is an input" in refusal("solve deliveries.csv --speed 18 -o day.csv")


def test_a_read_only_folder(refusal):
    Path("locked").mkdir(0o500)
    if os.access("locked", os.W_OK):
        pytest.skip("this user can write anywhere")
    assert "Permission denied" in refusal("solve triangle.txt -o locked/a.csv")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_one_failed_write_loses_no_other(tsptw):
    run = tsptw("solve triangle.txt --json -o /dev/full -o kept --output-format json")
    assert (run.status, run.err) == (2, "tsptw: error: /dev/full: No space left on device\n")
    assert tw.read_result("kept").value == run.json["value"] == 3


def test_without_a_tour_a_run_sheet_holds_the_closest(tsptw):
    run = tsptw("solve impossible.csv -o day.html -o day.csv")
    assert run.status == 1
    assert "NOT FEASIBLE: 1 late stop" in Path("day.html").read_text()
    assert "a run sheet (.html, .xlsx or .sheet.csv) can hold the closest" in run.err


def test_geojson_of_x_and_y_gives_one_warning(tsptw):
    Path("grid.csv").write_text("name,x,y\nDepot,325000,673000\nA,326000,674000\n")
    assert tsptw("solve grid.csv -o a.geojson").err.count("a map will misplace them") == 1


@pytest.mark.parametrize("leave", ["earliest", "just_in_time", "latest"])
def test_vrooms_form_takes_any_departure(tsptw, leave):
    jobs = [{"id": 1, "location_index": 1, "time_windows": [[50, 60]]}]
    Path("problem.json").write_text(json.dumps(VROOM | {"jobs": jobs}))
    run = tsptw(f"solve problem.json --leave {leave} -o - --output-format vroom")
    assert run.json["summary"]["cost"] == 6
