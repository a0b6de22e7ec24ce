import pytest

import tsptw_rs as tw


@pytest.mark.parametrize("target", ["a.json", "a.txt", "a.tsptw", "a.vrp", "a --output-format lkh"])
def test_the_instance_is_unchanged(tsptw, target):
    assert tsptw(f"convert triangle.txt {target}") == (0, "", "")
    assert tw.read(target.split()[0]) == tw.read("triangle.txt")


def test_a_table_to_standard_output(tsptw):
    out = tsptw("convert deliveries.csv - --speed 18 --end Gorgie").out
    assert tw.Instance.from_json(out) == tw.read("deliveries.csv", speed=18, end="Gorgie")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("triangle.txt triangle.txt", "is an input"),
        ("triangle.txt a.csv", "--output-format"),
        ("deliveries.csv a.txt --speed 18", "service"),
    ],
)
def test_refusals(refusal, line, cause):
    assert cause in refusal(f"convert {line}")
