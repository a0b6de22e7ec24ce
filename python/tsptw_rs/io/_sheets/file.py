"""A run sheet as the bytes of a file."""

from tsptw_rs._schedule.schedule import Schedule
from tsptw_rs.io._common.outputs import for_excel
from tsptw_rs.io._sheets import content, page, table


def sheet_file(schedule: Schedule, format: str, vehicle: str = "") -> bytes:
    sheet = content.RunSheet(schedule, vehicle)
    if format == "xlsx":
        return table.sheet_xlsx(sheet)
    text = page.sheet_html(sheet) if format == "html" else for_excel(table.sheet_csv(sheet))
    return text.encode(errors="backslashreplace")
