import pytest

import tsptw_rs as tw

ONES = [[1] * 4] * 4


@pytest.mark.parametrize(
    "text",
    [
        "0 2 1 3 0",
        "2,1,3\n",
        "0\r\n2\r\n1\r\n3\r\n",
        "(0, 2, 1, 3, 0)",
        "[0, 2, 1, 3, 0]",
        "# best\n0 -> 2 -> 1 -> 3 -> 0",
        '{"status": "optimal", "tour": [0, 2, 1, 3, 0]}',
        "Route #1: 2 1 3\nRoute #2:\nCost 4\n",
        "NAME : t\nTYPE : TOUR\nDIMENSION : 4\nTOUR_SECTION\n2\n4\n1\n3\n-1\nEOF\n",
    ],
)
def test_forms(save, text):
    assert tw.read_tour(save(text.encode("utf-16")), tw.Instance(ONES)) == (0, 2, 1, 3, 0)


def test_the_ends_are_the_instances(save):
    assert tw.read_tour(save("3 0"), tw.Instance(ONES, start=1, end=2)) == (1, 3, 0, 2)
    assert tw.read_tour(save("2 1 3"), tw.Instance(ONES, open_route=True)) == (0, 2, 1, 3)
    assert tw.read_tour(save("0"), tw.Instance([[0]])) == (0, 0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 1 2 0", r"leaves out node 3 \('d'\)"),
        ("0 1 1 3 0", "repeats node 1"),
        ("1 0 2 3", "node 0 .* is an end of the route"),
        ("1 2\n3 4", "line 2: node 4 is not from 0 to 3"),
        ("0 1.5", "whole number"),
        ('{"tour": null}', "holds no tour"),
        ("Route #1: 1\nRoute #2: 2 3\n", "line 2: the solution has 2 routes"),
        ("DIMENSION : 5\nTOUR_SECTION\n1\n", "for 5 nodes, but the instance has 4"),
    ],
)
def test_faults(save, text, cause):
    with pytest.raises(tw.FormatError, match=cause):
        tw.read_tour(save(text), tw.Instance(ONES, names=list("abcd")))
