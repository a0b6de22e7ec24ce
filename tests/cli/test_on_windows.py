"""What Windows does differently, imitated so that it is tested on every system."""

import errno
import io
import json
import ntpath
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import tsptw_rs as tw
from tsptw_rs.cli import main
from tsptw_rs.io._common import system


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(system, "IS_WINDOWS", True)


def deny_opening(monkeypatch, is_denied):
    real = Path.open

    def guarded(path, mode="r", *arguments, **named):
        if is_denied(path) and "r" not in mode:
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, mode, *arguments, **named)

    monkeypatch.setattr(Path, "open", guarded)


@pytest.mark.usefixtures("windows")
class TestFiles:
    @pytest.mark.parametrize(
        ("name", "cause"),
        [
            ("day 09:30.csv", "does not allow ':'"),
            ("day?.csv", "does not allow '?'"),
            ("Aux.csv", "reserves the name Aux"),
            ("com1.sheet.csv", "reserves the name com1"),
        ],
    )
    def test_an_illegal_name_is_refused_before_the_solve(self, refusal, name, cause):
        assert cause in refusal(f"solve triangle.txt --output '{name}'")
        with pytest.raises(OSError, match=re.escape(cause)):
            tw.write(tw.solve(tw.read("triangle.txt")), name)
        assert name not in [path.name for path in Path().iterdir()]

    @pytest.mark.parametrize("path", [r"C:\day.csv", r"\\?\C:\day.csv", "NUL", "contracts.csv"])
    def test_drives_and_devices_are_allowed(self, path):
        assert system.check_file_name(path) is None

    def test_a_drivers_sheet_has_a_legal_name_whatever_the_vehicle_is_called(self):
        vehicles = [tw.Vehicle(name='CON: "big" <1>?')]
        tw.write(tw.solve_fleet(tw.Fleet(tw.read("triangle.txt"), vehicles)), "day.html")
        assert [path.name for path in Path().glob("*.html")] == ["day-CON-big-1.html"]

    def test_a_sheet_that_is_open_in_excel_is_kept_and_the_error_says_why(
        self, refusal, monkeypatch
    ):
        Path("day.xlsx").write_text("old")
        deny_opening(monkeypatch, lambda path: path.name == "day.xlsx")
        assert "open in another program" in refusal("solve triangle.txt --output day.xlsx")
        with pytest.raises(PermissionError, match="open in another program"):
            tw.write(tw.solve(tw.read("triangle.txt")), "day.xlsx")
        assert Path("day.xlsx").read_text() == "old"

    def test_a_folder_that_takes_no_new_file_is_refused(self, refusal, monkeypatch):
        Path("locked").mkdir()
        deny_opening(monkeypatch, lambda path: path.parent.name == "locked")
        assert "Permission denied" in refusal("solve triangle.txt --output locked/day.csv")

    def test_outputs_that_differ_only_in_case_are_one_file(self, refusal, monkeypatch):
        monkeypatch.setattr(os.path, "normcase", ntpath.normcase)
        assert "two outputs" in refusal("solve triangle.txt -o day.csv -o Day.csv")


@pytest.mark.usefixtures("windows")
class TestBatches:
    @pytest.fixture(autouse=True)
    def _days(self):
        Path("days[1]").mkdir()
        for name in ("b.txt", "a.txt"):
            shutil.copy("triangle.txt", Path("days[1]", name))
        for name in ("desktop.ini", "Thumbs.db"):
            Path("days[1]", name).write_text("not an instance")

    @pytest.mark.parametrize("argument", ["days[1]", "days[1]/*.txt", "days[1]/?.txt"])
    def test_a_folder_or_a_wildcard_finds_the_instances(self, tsptw, argument):
        status, out, _ = tsptw(f"solve {argument}")
        names = [Path(json.loads(line)["file"]).name for line in out.splitlines()]
        assert (status, names) == (0, ["a.txt", "b.txt"])

    def test_a_wildcard_that_matches_nothing_is_named(self, refusal):
        assert "*.vrp" in refusal("solve *.vrp")


@pytest.mark.skipif(os.name == "nt", reason="this is about the other systems")
def test_other_systems_take_names_as_they_are(tsptw, refusal):
    assert tsptw("solve triangle.txt --output aux.09:30.csv").status == 0
    assert Path("aux.09:30.csv").exists()
    assert "tri*.txt" in refusal("solve tri*.txt")


@pytest.mark.usefixtures("windows")
def test_a_closed_pipe_ends_the_command_quietly(tsptw, monkeypatch):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", Closed())
        assert tsptw("solve triangle.txt") == (141, "", "")


@pytest.mark.parametrize("flags", [["--json"], ["--output", "-", "--output-format", "csv"]])
def test_redirected_data_is_not_changed_by_the_code_page_or_the_line_ends(monkeypatch, flags):
    Path("day.csv").write_text("name,x,y\nDepot,0,0\nŁódź café,3,4\n", encoding="utf-8")
    written = io.BytesIO()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written, "cp1252", newline="\r\n"))
    assert main(["solve", "day.csv", *flags]) == 0
    text = written.getvalue().decode("utf-8")
    assert "\r\r" not in text
    assert "Łódź café" in (str(json.loads(text)) if "--json" in flags else text)


def test_time_zones_come_from_a_dependency():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
    required = map(Requirement, project["project"]["dependencies"])
    [tzdata] = [requirement for requirement in required if requirement.name == "tzdata"]
    assert tzdata.marker.evaluate({"sys_platform": "win32"})

    script = (
        "import datetime, tsptw_rs as tw;"
        "origin = datetime.datetime.fromisoformat('2026-03-29T01:00+01:00');"
        "print(tw.Clock('timestamp', 'minutes', origin, zone='Europe/Madrid').format(120))"
    )
    without_database = os.environ | {"PYTHONTZPATH": ""}
    shown = subprocess.check_output([sys.executable, "-c", script], env=without_database, text=True)
    assert shown.strip() == "2026-03-29T04:00:00+02:00"
