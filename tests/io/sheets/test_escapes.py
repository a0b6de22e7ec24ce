"""Text that looks like one of xlsx's escapes stays the user's text."""

import re
import zipfile

import pytest

import tsptw_rs as tw


@pytest.mark.parametrize("name", ["bay_x0041_2", "_x0041_x0042_", "_x005F_", "a_x000d_", "x_x41_"])
def test_a_name_in_a_workbook(tmp_path, name):
    instance = tw.Instance([[0, 1], [1, 0]], names=["Depot", name], details={name: ["", name]})
    tw.write(tw.solve(instance), path := tmp_path / "day.xlsx")
    with zipfile.ZipFile(path) as book:
        stored = re.findall("<t[^>]*>([^<]*)</t>", book.read("xl/worksheets/sheet1.xml").decode())
    shown = [re.sub("_x([0-9A-Fa-f]{4})_", lambda m: chr(int(m[1], 16)), text) for text in stored]
    assert shown.count(name) == 3
    assert tw.read_tour(path, instance) == (0, 1, 0)
