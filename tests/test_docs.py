"""The examples in README.md, docs/ and the docstrings work.

A page's blocks run in order, in a temporary folder that holds a copy of instances/:

- ``python`` blocks share one namespace.
- Of an ``sh`` block, the lines that call ``tsptw`` run. Each must exit with 0, or with the N of a
  closing ``# exit status N``.
- An ``output`` block is what the command before it printed. ``...`` stands for anything.
"""

import doctest
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

import tsptw_rs as tw
from tsptw_rs import testing
from tsptw_rs.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"(?:\S*/)?(?:tsptw|python3? -m tsptw_rs)( .*)")
SHELL_SYNTAX = re.compile(r"[|&;<>*?$`]")
EXPECTED_STATUS = re.compile(r"# exit status (\d+)$")
LINK = re.compile(r"\]\((?![a-z]+:)([^)#\s]+)")


def run_command(arguments):
    """The exit status and all that was printed. A process is started only if a shell is needed."""
    if SHELL_SYNTAX.search(arguments):
        script = f"{shlex.quote(sys.executable)} -m tsptw_rs {arguments}"
        done = subprocess.run(script, shell=True, capture_output=True, text=True, timeout=120)
        assert "Traceback" not in done.stderr, done.stderr
        return done.returncode, done.stdout + done.stderr
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(printed):
        return main(shlex.split(arguments, comments=True)), printed.getvalue()


def run_commands(block):
    """What the last command printed."""
    printed = ""
    for line in block.replace("\\\n", " ").splitlines():
        if command := COMMAND.fullmatch(line.strip()):
            status, printed = run_command(command[1])
            expected = EXPECTED_STATUS.search(line)
            assert status == (int(expected[1]) if expected else 0), (line, printed)
    return printed


def run_page(text, name):
    namespace = {"__name__": "__main__"}
    printed = ""
    for block in BLOCK.finditer(text):
        indent, language, body = block.groups()
        body = re.sub(f"(?m)^{indent}", "", body)
        if language == "python":
            padding = "\n" * text.count("\n", 0, block.start(3))  # for the page's line numbers
            exec(compile(padding + body, name, "exec"), namespace)
        elif language == "sh":
            printed = run_commands(body)
        elif language == "output":
            assert doctest.OutputChecker().check_output(body, printed, doctest.ELLIPSIS), printed


@pytest.fixture
def reader_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.mark.skipif(os.name != "posix", reason="the examples are written for a POSIX shell")
@pytest.mark.usefixtures("reader_folder")
class TestExamples:
    @pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
    def test_a_page_runs(self, page):
        run_page(page.read_text(encoding="utf-8"), str(page))

    @pytest.mark.parametrize(
        "text",
        [
            "```python\nx = 1\n```\n```python\nassert x == 2\n```",
            "- item\n  ```python\n  assert False\n  ```",
            "```sh\ntsptw solve missing.txt\n```",
            "```sh\ntsptw solve missing.txt > out.txt\n```",
            "```sh\ntsptw --version\n```\n```output\nsomething else\n```",
        ],
    )
    def test_a_wrong_example_is_caught(self, text):
        with pytest.raises(AssertionError):
            run_page(text, "page")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    assert [link for link in LINK.findall(prose) if not (page.parent / link).exists()] == []


@pytest.mark.parametrize(
    "documented",
    [
        tw.Instance,
        tw.solve,
        tw.solve_async,
        tw.solve_many,
        tw.evaluate,
        tw.generate,
        tw.offer_slots,
        tw.read,
        tw.write,
        tw.Fleet,
        tw.solve_fleet,
        tw.read_fleet,
        testing.check_heuristic,
    ],
    ids=lambda documented: documented.__name__,
)
@pytest.mark.usefixtures("reader_folder")
def test_a_docstring_has_an_example_that_runs(documented):
    parser = doctest.DocTestParser()
    example = parser.get_doctest(documented.__doc__, {}, documented.__name__, None, 0)
    outcome = doctest.DocTestRunner(verbose=False).run(example)
    assert outcome.attempted > 0
    assert outcome.failed == 0
