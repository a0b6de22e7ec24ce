import io
import re
import zipfile
from datetime import date, datetime, time, timedelta

import pytest

import tsptw_rs as tw


def test_a_workbook_reads_like_the_text(load, workbook, cells, samples):
    expected = load(samples["table"], speed=30)
    assert load(workbook(), speed=30) == expected
    cells[2][3], cells[3][1], cells[3][5] = " 9:30 AM", "48,12", time(0, 10)
    shifted = [["Monday"], [], *([None, *row] for row in cells), [], [" "]]
    assert load(workbook(shifted), speed=30) == expected


def test_cells_past_midnight_and_numbers_as_names(load, workbook, cells):
    cells[1][0], cells[1][4] = 1001, timedelta(hours=26)
    instance = load(workbook(cells), speed=30)
    assert (instance.names[0], instance.time_windows[0, 1]) == ("1001", 26 * 60)


def test_24_00_in_a_cell_formatted_as_a_time_of_day(load, workbook, cells):
    cells[1][4] = 1
    data = workbook(cells, lambda book: setattr(book.active["E2"], "number_format", "h:mm"))
    assert load(data, speed=30).time_windows[0, 1] == 24 * 60


def test_date_cells(load, refused, workbook):
    rows = [
        ["lat", "lon", "open", "close"],
        [0, 0, datetime(2025, 3, 1, 9, 10), datetime(2025, 3, 2)],
    ]
    instance = load(workbook(rows), speed=30)
    assert instance.clock == tw.Clock("timestamp", "minutes", datetime(2025, 3, 1))
    assert instance.time_windows.tolist() == [[550, 1440]]
    rows[1][3] = date(2025, 3, 2)
    refused(workbook(rows), "its start or its end", 2, speed=30)


def test_a_merged_cell_holds_for_each_row(load, workbook):
    instance = load(workbook(edit=lambda book: book.active.merge_cells("D3:D4")), speed=30)
    assert instance.time_windows[:, 0].tolist() == [480, 570, 570]


@pytest.mark.parametrize(("cell", "cause"), [("=D3+1/24", "no saved value"), ("#N/A", "'#N/A'")])
def test_a_cell_without_a_value_is_not_an_empty_one(refused, workbook, cells, cell, cause):
    cells[2][4] = cell
    refused(workbook(cells), cause, 3, speed=30)


def test_sheets(load, refused, workbook):
    notes = workbook(edit=lambda book: book.create_sheet("Notes", 0).append(["Drive safely"]))
    assert len(load(notes, speed=30)) == 3
    two = workbook(edit=lambda book: book.copy_worksheet(book.active).delete_rows(4))
    refused(two, "sheet option")
    assert len(load(two, speed=30, sheet="Sheet Copy")) == 2
    with pytest.raises(tw.OptionError, match=r"one of .*Sheet Copy"):
        load(two, sheet="Tuesday")


def test_the_unpacked_size_is_limited(refused, workbook):
    data = io.BytesIO(workbook())
    with zipfile.ZipFile(data, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/media/blank.bmp", bytes(64 * 2**20))
    refused(data.getvalue(), "unpacks to more than the limit of 64 MiB")


def rewritten(data, old, new):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as before, zipfile.ZipFile(result, "w") as after:
        assert any(re.search(old, before.read(name)) for name in before.namelist())
        for name in before.namelist():
            after.writestr(name, re.sub(old, new, before.read(name)))
    return result.getvalue()


def test_empty_formatted_rows_cost_no_memory_and_count_for_no_limit(load, workbook, monkeypatch):
    rows = b"".join(
        b'<row r="%d" s="1"><c r="A%d" s="1"/></row>' % (n, n) for n in range(5, 60_000)
    )
    expected = load(workbook(), speed=30)
    data = rewritten(workbook(), b"</sheetData>", rows + b"</sheetData>")
    monkeypatch.setattr("tsptw_rs.io._tables.sources.archive.MAX_UNPACKED_BYTES", len(rows) // 10)
    assert load(data, speed=30) == expected


def test_cells_without_references_keep_their_places(load, workbook):
    styled = workbook(edit=lambda book: setattr(book.active["D4"], "number_format", "h:mm"))
    assert load(rewritten(styled, rb' r="\w+"', b""), speed=30) == load(styled, speed=30)


def test_a_saved_zero_is_a_value_once_the_workbook_was_calculated(load, refused, workbook, cells):
    cells[3][5] = "=0*5"
    data = rewritten(workbook(cells), rb"<v ?/>|<v></v>", b"<v>0</v>")
    refused(data, "no saved value", 4, speed=30)
    assert load(rewritten(data, b'fullCalcOnLoad="1"', b""), speed=30).service_times[2] == 0


@pytest.mark.parametrize(
    ("value", "style", "shown"),
    [
        (501, "00000", "00501"),
        (441170001, "+0", "+441170001"),
        (441170001, '"+"00\\ 000\\ 0000', "+44 117 0001"),
        (5551234567, "[<=9999999]###-####;(###) ###-####", "(555) 123-4567"),
        (447700900123, "General", "447700900123"),
        (0.1 + 0.2, "General", "0.3"),
        (1234.5, "[$£-809]#,##0.00", "£1,234.50"),
        (0.25, "0%", "25%"),
        ("007", "@", "007"),
        (date(2025, 3, 1), "dd/mm/yyyy", "01/03/2025"),
        (datetime(2025, 3, 1, 14, 5), "d mmm yy h:mm AM/PM", "1 Mar 25 2:05 PM"),
        (time(9, 5), "hh:mm", "09:05"),
    ],
)
def test_own_columns_are_as_the_cells_show_them(load, workbook, value, style, shown):
    rows = [["x", "y", "recorded"], [0, 0, value]]
    data = workbook(rows, lambda book: setattr(book.active["C2"], "number_format", style))
    with pytest.warns(UserWarning, match="columns not used"):
        assert load(data).details == {"recorded": (shown,)}


def test_minutes_formatted_as_h_mm(load, workbook, cells):
    cells[3][5] = time(0, 10)
    data = workbook(cells, lambda book: setattr(book.active["F4"], "number_format", "h:mm"))
    assert load(data, speed=30).service_times[2] == 10


@pytest.mark.parametrize(
    ("part", "kind"), [("content.xml", "OpenDocument"), ("xl/workbook.bin", "xlsb"), ("a", "zip")]
)
def test_other_archives_are_named(refused, part, kind):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr(part, "")
    refused(data.getvalue(), kind)
