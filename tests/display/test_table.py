from math import inf
from xml.etree import ElementTree

import numpy as np

import tsptw_rs as tw


def test_the_table_lines_up_even_with_wide_characters():
    instance = tw.Instance(
        np.full((3, 3), 20),
        [(480, None), (510, 540), (None, 525)],
        5,
        names=["Depot", "東京", "Cafe\u0301"],
        clock=tw.Clock("clock", "minutes"),
    )
    assert str(tw.evaluate(instance, (0, 1, 2, 0))).splitlines() == [
        "node  name    open  close  arrival  wait  start  departure  late",
        "   0  Depot  08:00      -    08:00        08:00      08:00",
        "   1  東京   08:30  09:00    08:20    10  08:30      08:35",
        "   2  Cafe\u0301       -  08:45    08:55        08:55      09:00    10",
        "   0  Depot  08:00      -    09:20        09:20      09:20",
        "",
        "travel 60, service 10, waiting 10, makespan 80, duration 70 if leaving at 08:10,"
        " lateness 10 (times in minutes)",
    ]


def test_the_table_says_what_else_is_wrong():
    instance = tw.Instance([[0, 1, inf], [1, 0, 1], [1, 1, 0]], precedences=[(1, 2)])
    assert str(tw.evaluate(instance, (0, 2, 1, 0))).splitlines()[-2:] == [
        "forbidden arc: 0 to 2",
        "broken precedence: 1 must come before 2",
    ]


def impossible(name):
    return tw.solve(tw.Instance([[0, 5], [5, 0]], [None, (0, 1)], names=["Depot", name]))


def test_a_name_cannot_drive_the_terminal():
    text = str(impossible("a\x1b[2J\r\n\x9b\u202e\ud800"))
    assert text.count(r"a\x1b[2J\r\n\x9b\u202e\ud800") == 2  # the conflict and the closest tour
    assert text.replace("\n", "").isprintable()


def test_a_name_stays_text_in_a_notebook():
    name = "<b>A & B</b><script>"
    page = ElementTree.fromstring(impossible(name)._repr_html_())
    assert not {"b", "script"} & {element.tag for element in page.iter()}
    assert name in [cell.text for cell in page.iter("td")]
    assert any(name in paragraph.text for paragraph in page.iter("p"))


def test_a_result_prints_its_figures_and_its_schedule():
    result = tw.solve(tw.Instance([[0, 2.5], [3, 0]]))
    assert str(result).splitlines()[:5] == [
        "status       optimal",
        "objective    travel",
        "value        5.5",
        "lower bound  5.5",
        "gap          0.00%",
    ]
    assert str(result).endswith(str(result.schedule))
    assert repr(result).startswith("<Result: status optimal, objective travel, value 5.5,")
