import argparse
import inspect
import re
from dataclasses import fields
from pathlib import Path

import pytest

import tsptw_rs as tw
from tsptw_rs.cli import _values
from tsptw_rs.io._common.options import Options

COMMANDS = ["solve", "fleet", "check", "convert", "generate"]


def flags_in(text):
    return set(re.findall(r"--[a-z][a-z-]*[a-z]", text))


def as_flags(names):
    return {"--" + name.replace("_", "-") for name in names}


def test_version(tsptw):
    assert tsptw("--version") == (0, f"tsptw {tw.__version__}\n", "")


def test_every_option_of_the_library_has_a_flag(tsptw):
    reading = as_flags(["format", *(field.name for field in fields(Options))])
    reading = reading - {"--columns"} | {"--column"}  # It is repeated, for one at a time.
    search = set(tw.solve.__kwdefaults__) - {"on_progress", "cancel", "lagrangean"}
    search |= set(inspect.signature(tw.LagrangeanConfig).parameters) - {"unknown"}
    assert as_flags(search) <= flags_in(tsptw("solve --help").out)
    for command in ["solve", "fleet", "check", "convert"]:
        assert reading <= flags_in(tsptw(f"{command} --help").out)
    assert as_flags(tw.generate.__kwdefaults__) <= flags_in(tsptw("generate --help").out)


def test_the_manual_has_every_flag_and_no_other(tsptw):
    manual = (Path(__file__).parents[2] / "docs" / "cli.md").read_text(encoding="utf-8")
    helps = "".join(tsptw(f"{command} --help").out for command in ["", *COMMANDS])
    assert flags_in(manual) == flags_in(helps)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "solve,fleet,check,convert,generate"),
        ("slove triangle.txt", "'slove'"),
        ("solve", "FILE"),
        ("solve ''", "the file name is empty"),
        ("solve missing.txt", "missing.txt: No such file"),
        ("solve cut.txt", "cut.txt"),
        ("solve 'two\nlines\x1b[2J'", r"two\nlines\x1b[2J"),
        ("solve triangle.txt --time 1", "unrecognized arguments: --time 1 (see 'tsptw solve"),
        ("solve triangle.txt --objective fast", "--objective must be 'travel'"),
        ("solve triangle.txt --time-limit -1", "--time-limit must be"),
        ("solve triangle.txt --time-limit nan", "--time-limit must be"),
        ("solve triangle.txt --time-limit soon", "--time-limit: expected a number"),
        ("solve triangle.txt --memory-limit 200", "such as 200MB"),
        ("solve triangle.txt --seed 1.5", "--seed: expected a whole number"),
        ("solve triangle.txt --threads 0", "--threads must be"),
        ("solve triangle.txt --workers 0", "--workers must be"),
        ("solve triangle.txt --rho 2", "--rho must be"),
        ("solve triangle.txt --time-unit min", "the --time-unit option does not apply"),
        ("solve deliveries.csv", "--speed"),
    ],
)
def test_bad_input_gets_one_line(refusal, line, cause):
    assert cause in refusal(line)


@pytest.mark.parametrize(
    ("error", "status", "line"),
    [
        (KeyboardInterrupt, 130, "interrupted"),
        (MemoryError, 2, "error: out of memory"),
        (KeyError(7), 70, "internal error: KeyError: 7"),
    ],
)
def test_being_stopped_while_reading(tsptw, monkeypatch, error, status, line):
    def read(*_, **__):
        raise error

    monkeypatch.setattr("tsptw_rs.cli._reading.read", read)
    assert tsptw("solve triangle.txt") == (status, "", f"tsptw: {line}\n")


def test_a_warning_is_one_line_apart_from_the_answer(tsptw):
    Path("extra.csv").write_text("name,x,y,colour\nDepot,0,0,red\nMill,3,4,blue\n")
    run = tsptw("solve extra.csv --json")
    assert (run.status, run.json["value"]) == (0, 10)
    assert re.fullmatch(r"tsptw: warning: extra.csv.*colour.*\n", run.err)


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    [
        (_values.size, "200MB", 200_000_000),
        (_values.size, "1.5 GiB", 3 * 2**29),
        (_values.size, "512b", 512),
        (_values.share, "1%", 0.01),
        (_values.whole, "1e9", 10**9),
        (_values.whole, "18446744073709551615", 2**64 - 1),
    ],
)
def test_values(parse, text, value):
    assert parse(text) == value


@pytest.mark.parametrize("text", ["", "nan", "snan", "inf", "1e999999999", "1e-999999", "0x10"])
def test_what_is_not_a_whole_number(text):
    with pytest.raises(argparse.ArgumentTypeError):
        _values.whole(text)
