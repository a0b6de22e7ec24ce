import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "examples" / "resequence_fleet.py"
FLEET = """SQUARE

VEHICLE
NUMBER     CAPACITY
  2          100

CUSTOMER
CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME

  0    0    0    0    0    500    0
  1    0   30    5    0     30    1
  2   40   30    5    0    500    1
  3   40    0    5    0    500    1
  4    0   50    5    0     10    1
"""


def run(*paths):
    return subprocess.run([sys.executable, SCRIPT, *paths], capture_output=True, text=True)


def run_plan(folder, plan):
    (folder / "fleet.txt").write_text(FLEET)
    (folder / "plan.sol").write_text(plan)
    return run(folder / "fleet.txt", folder / "plan.sol")


def test_a_crossed_route_is_untangled_and_an_impossible_one_explained(tmp_path):
    lines = run_plan(tmp_path, "Route #1: 1 3 2\nRoute #2: 4\nCost 260\n").stdout.splitlines()
    assert lines[:3] == ["Route #1: 1 2 3", "  160.00 -> 140.00, optimal", "Route #2: 4"]
    assert "infeasible: No route" in lines[3]
    assert lines[4] == "Total: 260.00 -> 240.00"


@pytest.mark.parametrize(
    ("plan", "cause"), [("Route #1: 1 x", "line 1"), ("Route #1: 9", "9 is not"), ("", "no line")]
)
def test_a_bad_plan_gets_one_line(tmp_path, plan, cause):
    done = run_plan(tmp_path, plan)
    assert done.returncode == 1
    [line] = done.stderr.splitlines()
    assert cause in line


def test_each_route_of_the_published_plan_is_proved(public_data):
    folder = public_data / "formats" / "solomon"
    output = run(folder / "RC201.txt", folder / "RC201.sol").stdout
    assert output.count(", optimal") == 9
    _, before, _, after = output.splitlines()[-1].split()
    assert float(after) <= float(before) == 1265.56
