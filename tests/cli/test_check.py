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


def test_a_dispatcher_moves_a_row_and_gets_a_new_sheet(tsptw, refusal):
    tsptw("solve deliveries.csv --speed 18 -o day.sheet.csv")
    lines = Path("day.sheet.csv").read_text().splitlines()
    lines.insert(2, lines.pop(-2))
    Path("day.sheet.csv").write_text("\n".join(lines))
    line = "check deliveries.csv day.sheet.csv --speed 18 --leave just_in_time"
    run = tsptw(f"{line} -o new.sheet.csv")
    assert (run.status, run.out[:12]) == (1, "not feasible")
    start, first = Path("new.sheet.csv").read_text().splitlines()[1:3]
    assert start.startswith("0,Depot,NOT FEASIBLE")
    assert first.startswith("1,Leith Docks,,11:00,11:00,")
    assert "is an input" in refusal(f"{line} -o day.sheet.csv")


def test_a_list_of_names_in_the_tables_code_page_or_in_utf8(tsptw):
    Path("stops.csv").write_text("name,x,y\nŁąka,0,0\nŁódź,3,4\n", encoding="cp1250")
    for encoding in ("cp1250", "utf-8"):
        Path("mine.txt").write_text("Łódź", encoding=encoding)
        assert tsptw("check stops.csv mine.txt --encoding cp1250 --json").json["travel"] == 10
