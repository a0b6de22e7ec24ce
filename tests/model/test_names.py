"""A stop's name does wherever its index does."""

from dataclasses import replace

import numpy as np
import pytest

import tsptw_rs as tw
from tsptw_rs import heuristics, testing

NAMES = ["Depot", "Café", "0", "School"]
DAY = replace(tw.generate(4, window_share=0), names=NAMES)
USES = {
    "start": lambda day, stop: replace(day, start=stop),
    "end": lambda day, stop: replace(day, end=stop),
    "precedence": lambda day, stop: replace(day, precedences=[(3, stop)]),
    "shipment": lambda day, stop: replace(day, shipments=[(3, stop, 1)]),
    "windows": lambda day, stop: day.windows(stop),
    "subset": lambda day, stop: day.subset([3, stop]),
    "resume": lambda day, stop: day.resume([stop], time=5),
    "evaluate": lambda day, stop: tw.evaluate(day, [0, 3, stop, 2, 0]),
    "initial_tour": lambda day, stop: tw.solve(day, initial_tour=[0, stop], work_limit=0),
    "insertion": lambda day, stop: heuristics.insertion(day, [0, stop]),
    "stop": lambda day, stop: tw.offer_slots(day, stop, [(0, None)]),
    "plan": lambda day, stop: tw.offer_slots(day, 2, [(0, None)], [0, 3, stop]),
}


@pytest.mark.parametrize("use", USES.values(), ids=USES)
class TestEachUse:
    def test_a_name_is_its_index_however_its_accent_is_written(self, use):
        assert use(DAY, "Café") == use(DAY, "Cafe\u0301") == use(DAY, 1)

    def test_an_unknown_name_gets_the_nearest(self, use):
        with pytest.raises(tw.InputError, match="no stop is named 'Cafe'; did you mean 'Café'"):
            use(DAY, "Cafe")

    def test_a_shared_name_is_refused(self, use):
        with pytest.raises(tw.InputError, match="stops 1 and 2 are all named 'Shop'; give an"):
            use(replace(DAY, names=["Depot", "Shop", "Shop", "School"]), "Shop")

    def test_a_name_needs_names(self, use):
        with pytest.raises(tw.InputError, match="the nodes have no names"):
            use(replace(DAY, names=None), "1")


def test_text_is_a_name_even_if_it_is_a_number():
    assert (replace(DAY, start="0").start, replace(DAY, start=0).start) == (2, 0)
    assert tw.evaluate(DAY, np.array(NAMES)).tour == (0, 1, 2, 3, 0)


def test_the_checker_takes_names_and_reports_an_unknown_one():
    assert testing.check_tour(DAY, [*NAMES, "Depot"]) == testing.check_tour(DAY, [0, 1, 2, 3, 0])
    assert testing.check_answer(DAY, [*NAMES, 0]) == ()
    assert testing.check_answer(DAY, [*NAMES, "Home"]) == ("tour: no stop is named 'Home'",)
