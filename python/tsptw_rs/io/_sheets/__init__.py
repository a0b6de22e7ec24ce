"""The run sheet that a driver takes along, as CSV, a workbook or a page, and reading it back."""
