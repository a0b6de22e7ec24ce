import pytest

import tsptw_rs as tw


def test_the_flags_are_those_of_the_library(tsptw):
    out = tsptw("generate 12 --window-width 3 --window-share 50% --asymmetry 0.2 --seed 5").out
    expected = tw.generate(12, window_width=3, window_share=0.5, asymmetry=0.2, seed=5)
    assert tw.Instance.from_json(out) == expected


def test_the_flags_of_a_real_day(tsptw):
    options = {"closure_share": 0.5, "skip_penalty": 9, "late_penalty": 0.5, "overbooking": 0.2}
    options |= {"spare_capacity": 0, "shipments": 2, "breaks": 1}
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in options.items())
    assert tw.Instance.from_json(tsptw(f"generate 12 {flags}").out) == tw.generate(12, **options)


def test_a_file_that_can_be_solved(tsptw):
    assert tsptw("generate 8 -o day.txt") == (0, "", "")
    assert tw.read("day.txt") == tw.generate(8)
    assert tsptw("solve day.txt").status == 0


@pytest.mark.parametrize(
    ("line", "cause"),
    [("0", "NODES must be"), ("1e9", "NODES must be"), ("5 --window-share 2", "--window-share")],
)
def test_refusals(refusal, line, cause):
    assert cause in refusal(f"generate {line}")
