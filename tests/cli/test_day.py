"""A real day through the command: its flags, and what each output shows of it."""

import csv
import json
from pathlib import Path

import pytest

import tsptw_rs as tw
from tsptw_rs import plot

DAY = "impossible.csv --speed 1"


@pytest.fixture
def schedule():
    """Lunch interrupts the drive to the mill, the quay is late, and the barn has no room."""
    instance = tw.Instance.from_coordinates(
        [(0, 0), (30, 0), (30, 40), (5, 5)],
        [(480, 900), [(480, 490), (520, 600)], (480, 560), (480, 700)],
        names=["Yard", "Mill", "Quay", "<Barn>"],
        clock=tw.Clock("clock", "minutes"),
        skip_penalty=7,
        late_penalty=[None, None, 0.5, None],
        capacity=(10, 10),
        deliveries=[0, (4, 1), (3, 0.5), (4, 0)],
        breaks=[(490, 495, 20)],
    )
    tw.write(instance, "day.json")
    return tw.evaluate(instance, ["Yard", "Mill", "Quay"])


def test_an_impossible_day_names_the_flags_that_give_a_plan(tsptw):
    status, out, _ = tsptw(f"solve {DAY}")
    assert status == 1
    assert out.index("No route") < out.index("--serve-most") < out.index("--least-late")
    most, late = (tsptw(f"solve {DAY} --{flag}") for flag in ("serve-most", "least-late"))
    assert (most.status, late.status) == (0, 0)
    assert "(no time for it between the stops served)" in most.out
    assert "late penalty 20" in late.out


def test_lateness_is_not_offered_for_an_overload(tsptw):
    tw.write(tw.Instance([[1] * 3] * 3, capacity=1, deliveries=1), "heavy.json")
    out = tsptw("solve heavy.json").out
    assert ("--serve-most" in out, "--least-late" in out) == (True, False)
    assert tsptw("solve heavy.json --capacity 2").status == 0


def test_the_flags_reach_the_instance(tsptw):
    flags = "--skip-penalty 3 --late-penalty 2 --break 12:00-12:30,0.5h --break 600,610,5"
    tsptw(f"convert deliveries.csv out.json --speed 18 {flags}")
    day = tw.read("out.json")
    assert (day.skip_penalty[1], day.late_penalty[1]) == (3, 2)
    assert day.breaks == ((600, 610, 5), (720, 750, 30))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--serve-most --least-late", "two different plans"),
        ("--serve-most --skip-penalty 2", "--serve-most option sets the --skip-penalty"),
        ("--least-late --objective makespan", "give the --late-penalty option"),
        ("--skip-penalty -1", "skip_penalty"),
        ("--capacity 5", "--capacity option needs loads"),
        ("--break noon", "such as 12:00-13:30,30min"),
        ("--break 12:00-13:00,30", "opening must be a number"),
        ("--break 9-5,1", "break 0"),
        ("--serve-most -o - --output-format vroom", "cannot honour skip_penalty"),
    ],
)
def test_refusals(refusal, flags, cause):
    assert cause in refusal(f"solve {DAY} {flags}")


def test_vrooms_answer_form_leaves_out_what_cannot_be_served(tsptw):
    far = {"id": 1, "location_index": 1, "time_windows": [[0, 4]]}
    shipment = {"pickup": {"id": 1, "location_index": 1}, "delivery": far}
    request = {
        "vehicles": [{"id": 1, "start_index": 0}],
        "jobs": [{"id": 2, "location_index": 1}],
        "shipments": [shipment],
        "matrix": [[0, 5], [5, 0]],
    }
    Path("request.json").write_text(json.dumps(request))
    run = tsptw("solve request.json -o - --output-format vroom")
    assert (run.status, run.json["summary"]["cost"], len(run.json["unassigned"])) == (0, 5, 2)
    assert tsptw("solve request.json --serve-most --json").json["tour"] == [0, 1]


def test_the_table(schedule):
    lines = [" ".join(line.split()) for line in str(schedule).splitlines()]
    assert lines[0].endswith("late penalty load")
    assert lines[2:5] == [
        "break 08:10 08:30",
        "1 Mill 08:40 10:00 08:50 08:50 08:50 3 / 0.5",
        "2 Quay 08:00 09:20 09:30 09:30 09:30 10 5 0 / 0",
    ]
    assert "breaks 20" in lines[-2]
    assert "skip penalty 7, late penalty 5" in lines[-2]
    assert lines[-1] == "left out: <Barn> (no room for it beside the loads served)"
    assert str(tw.Schedule.from_json(schedule.to_json())) == str(schedule)


def test_records_and_geojson(schedule):
    extras = {"window": 1, "load_1": 3, "load_2": 0.5, "break_start": "08:10", "break_length": 20}
    assert schedule.to_records()[1].items() >= extras.items()
    assert schedule.to_records(datetimes=True)[2]["penalty"] == 5
    assert schedule.to_csv().splitlines()[2].endswith(",1,0,3,0.5,08:10,20")
    with pytest.warns(UserWarning, match="x and y"):
        *_, barn = json.loads(schedule.to_geojson())["features"]
    assert (barn["properties"]["skipped"], barn["geometry"]["coordinates"]) == (True, [5, 5])


def test_the_run_sheet(schedule):
    tw.write(schedule, "day.sheet.csv")
    rows = list(csv.DictReader(Path("day.sheet.csv").read_text().splitlines()))
    assert [row["Visit"] for row in rows] == ["0", "Break", "1", "2", "3", "Left out", ""]
    assert (rows[2]["Drive (min)"], rows[2]["Opens"], rows[2]["Load"]) == ("30", "08:40", "3 / 0.5")
    assert (rows[3]["Warning"], rows[3]["Penalty"]) == ("LATE by 10 min", "5")
    assert rows[-1]["Reason"] == "No room for it beside the loads served"
    tw.write(schedule, "day.html")
    page = Path("day.html").read_text()
    assert "<h2>Left out</h2>\n<ul><li><b>&lt;Barn&gt;</b>" in page
    assert "NOT FEASIBLE" not in page


@pytest.mark.parametrize("suffix", ["sheet.csv", "xlsx", "html", "csv", "tour", "sol", "json"])
def test_check_reads_back_every_answer(tsptw, schedule, suffix):
    tw.write(schedule, f"answer.{suffix}")
    assert tsptw(f"check day.json answer.{suffix}").out == f"feasible\n\n{schedule}\n"


def test_a_row_moved_above_the_line_is_served(tsptw, schedule):
    tw.write(schedule, "day.sheet.csv")
    *served, end, line, barn = Path("day.sheet.csv").read_text().splitlines()
    Path("moved.csv").write_text("\n".join([*served, barn, end, line]))
    status, out, _ = tsptw("check day.json moved.csv")
    assert (status, out.splitlines()[0]) == (1, "not feasible: 1 overloaded leg")


def test_the_pictures(schedule):
    from matplotlib.figure import Figure

    left, right = Figure().subplots(1, 2)
    (barn,) = (
        line for line in plot.route(schedule, ax=left).lines if line.get_label() == "left out"
    )
    assert barn.get_xydata().tolist() == [[5, 5]]
    bars = {each.get_label(): each for each in plot.schedule(schedule, ax=right).collections}
    assert bars["break"].get_paths()[0].get_extents().intervalx.tolist() == [490, 510]
    assert right.get_yticklabels()[-1].get_text() == "<Barn>"
