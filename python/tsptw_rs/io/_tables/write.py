"""A schedule as a file for a spreadsheet."""

from tsptw_rs._model.schedule import Schedule


def csv_text(schedule: Schedule) -> str:
    text = schedule.to_csv()
    # Without the mark, Excel reads UTF-8 in the local code page.
    return text if text.isascii() else "\ufeff" + text
