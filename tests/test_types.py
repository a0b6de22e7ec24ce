"""mypy and pyright accept the docs' examples, and catch what is misspelt.

Each checker runs once, on a file for each page and one of mistakes.
"""

import ast
import json
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import tsptw_rs as tw
from tsptw_rs._instance import instance
from tsptw_rs._solving import options
from tsptw_rs.io._common.options import Options, ReadOptions

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^( *)```python\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
OPENING = """\
from dataclasses import replace
import tsptw_rs as tw
day = tw.generate(5)
objective: tw.Objective = "makespan"
tw.plot.route(tw.solve(replace(day, time_windows=[None] * 5, start="a"), objective=objective))
tw.testing.check_tour(day, ["a", replace(day, names=["a"]).start + 1])
"""
MISTAKES = [
    'tw.solve(day, objective="makspan")',
    'tw.solve(day, method="lagrangian")',
    'tw.solve(day, leave="late")',
    "tw.solve(day, timelimit=1)",
    'tw.solve_many([day], objective="makspan")',
    "tw.solve_many([day], timelimit=1)",
    "print(tw.solve_async(day, timelimit=1))",
    'tw.evaluate(day, [0], objective="makspan")',
    "tw.offer_slots(day, 1, [(0, 1)], timelimit=1)",
    "tw.Instance([[0]], open_rout=True)",
    "tw.Instance.from_coordinates([(0, 0)], open_rout=True)",
    'tw.Instance.from_coordinates([(0, 0)], metric="haversin")',
    'tw.LagrangeanConfig(step_rule="polyac")',
    'tw.heuristics.insertion(day, rule="cheap")',
    'tw.testing.brute_force(day, "makspan")',
    'tw.read("stops.csv", sped=3)',
    'tw.read("stops.csv", time_unit="minuts")',
    "tw.plot.rout",
    "day.time_windows.shap",
]
# Reading these libraries would take most of the time, and they are not what is tested.
UNREAD = ("hypothesis", "matplotlib", "openpyxl", "pandas", "polars", "scipy")


def script_of(page):
    """The page's Python, each line where it stands on the page."""
    text, script = page.read_text(encoding="utf-8"), ""
    for block in BLOCK.finditer(text):
        script += "\n" * (text.count("\n", 0, block.start(2)) - script.count("\n"))
        script += textwrap.dedent(block[2])
    return script


def run(folder, *command):
    pytest.importorskip(command[0])
    done = subprocess.run(
        [sys.executable, "-m", *command], cwd=folder, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 1, done.stdout + done.stderr
    return done.stdout


def mypy(folder):
    settings = "[mypy]\ncheck_untyped_defs = True\nignore_missing_imports = True\n"
    settings += f"[mypy-{','.join(f'{name}.*' for name in UNREAD)}]\n"
    (folder / "mypy.ini").write_text(
        settings + "follow_imports = skip\nfollow_imports_for_stubs = True"
    )
    errors = map(json.loads, run(folder, "mypy", "--output=json", ".").splitlines())
    return [(e["file"], e["line"], e["message"]) for e in errors if e["severity"] == "error"]


def pyright(folder):
    settings = {"extraPaths": [str(Path(tw.__file__).parents[1])], "useLibraryCodeForTypes": False}
    (folder / "pyrightconfig.json").write_text(json.dumps(settings))
    # With --outputjson it does not look online for a newer release.
    report = json.loads(run(folder, "pyright", "--outputjson", "--pythonpath", sys.executable))
    return [
        (Path(error["file"]).name, error["range"]["start"]["line"] + 1, error["message"])
        for error in report["generalDiagnostics"]
        if error["severity"] == "error"
    ]


@pytest.mark.parametrize("checker", [mypy, pyright])
def test_a_checker_refuses_each_mistake_and_nothing_else(checker, tmp_path):
    for page in PAGES:
        name = f"page_{page.stem.replace('-', '_')}.py"
        (tmp_path / name).write_text(script_of(page), encoding="utf-8")
    (tmp_path / "mistakes.py").write_text(OPENING + "\n".join(MISTAKES))
    lines = [*OPENING.splitlines(), *MISTAKES]

    errors = checker(tmp_path)
    assert [error for error in errors if error[0] != "mistakes.py"] == []
    assert {lines[line - 1] for _, line, _ in errors} == set(MISTAKES)


def test_the_typed_keywords_are_those_of_the_functions():
    """They are declared for type checkers alone, so nothing else would notice a missing one."""

    def declared(module):
        tree = ast.parse(Path(module.__file__).read_bytes())
        [keywords] = [node for node in ast.walk(tree) if getattr(node, "name", "") == "Keywords"]
        return {field.target.id for field in keywords.body[1:]}

    assert declared(options) == set(tw.solve.__kwdefaults__)
    assert declared(instance) == set(tw.Instance.__init__.__kwdefaults__) - {"coordinates"}
    assert set(ReadOptions.__annotations__) == set(Options.__annotations__)
