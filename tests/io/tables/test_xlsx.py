import io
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
