"""The command as a process: terminals, signals, pipes and encodings."""

import json
import os
import re
import select
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import tsptw_rs as tw
from tsptw_rs.cli._interrupt import cancel_on_interrupt
from tsptw_rs.testing import check_tour

termios = pytest.importorskip("termios", reason="needs POSIX terminals and signals")
COMMAND = [sys.executable, "-m", "tsptw_rs"]
PATIENCE = 60


@contextmanager
def on_a_terminal(*arguments):
    """The process, and a function that reads its standard error up to a pattern."""
    screen, device = os.openpty()
    termios.tcsetwinsize(device, (24, 100))
    shown = bytearray()

    def until(pattern):
        while not re.search(pattern, shown):
            assert select.select([screen], [], [], PATIENCE)[0], shown
            shown.extend(os.read(screen, 4096))
        return shown.decode()

    with subprocess.Popen(
        [*COMMAND, *arguments],
        stdout=subprocess.PIPE,
        stderr=device,
        # The tests may themselves be a background job, which ignores Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield process, until
        finally:
            process.kill()
            os.close(screen)
            os.close(device)


def interrupt(process):
    process.send_signal(signal.SIGINT)
    out, _ = process.communicate(timeout=PATIENCE)
    assert process.returncode == 130
    return out


def test_progress_is_live_and_ctrl_c_prints_the_best_tour(endless):
    line = ["solve", endless, "--time-limit", "none", "--json", "-o", "best.json"]
    with on_a_terminal(*line) as (process, until):
        seen = re.search(r"best (\d+)", until(rb"best \d+, bound [\d.]+, gap [\d.]+%"))
        result = tw.Result.from_json(interrupt(process))
        assert "Traceback" not in until(rb"interrupted; this is the best so far")
    assert result.stats.stop_reason == "cancelled"
    assert check_tour(tw.read(endless), result.tour).travel == result.value <= int(seen[1])
    assert tw.read_result("best.json") == result


def test_a_batch_has_a_bar_and_keeps_its_results_after_ctrl_c(endless):
    files = ["triangle.txt", endless, endless, endless]
    with on_a_terminal("solve", *files, "--workers", "1", "--time-limit", "none") as (
        process,
        until,
    ):
        until(rb"1/4")
        rows = [json.loads(line) for line in interrupt(process).splitlines()]
        until(rb"interrupted; files: .*[23] not started")
    assert rows[0]["status"] == "optimal"
    assert [row["file"] for row in rows] in (files[:1], files[:2])


def test_progress_can_be_turned_off():
    line = ["solve", "triangle.txt", "missing.txt", "--no-progress"]
    with on_a_terminal(*line) as (_, until):
        assert until(rb"\n") == "tsptw: error: missing.txt: No such file or directory\r\n"


def test_a_second_ctrl_c_raises():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with cancel_on_interrupt() as cancel:
            signal.raise_signal(signal.SIGINT)
            assert cancel.is_set()
            with pytest.raises(KeyboardInterrupt):
                signal.raise_signal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize(
    "line",
    [
        "solve triangle.txt -o kept.json",
        "solve triangle.txt triangle.txt -o - -o kept.jsonl",
        "generate 5",
    ],
)
def test_a_closed_pipe_is_quiet_and_loses_no_file(line):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, *line.split()], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
    kept = [
        json.loads(row)
        for path in Path().glob("kept.*")
        for row in path.read_text().split("\n")[:-1]
    ]
    assert [row["value"] for row in kept] == [3] * line.count("triangle.txt")


def test_a_terminal_that_is_not_utf_8():
    Path("far.csv").write_text("name,x,y\nCafé,0,0\n東京,3,4\n", encoding="utf-8")
    environment = {**os.environ, "PYTHONIOENCODING": "latin-1"}
    done = subprocess.run([*COMMAND, "solve", "far.csv"], capture_output=True, env=environment)
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"Caf\xe9" in done.stdout
    assert rb"\u6771\u4eac" in done.stdout
