import io
import math
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib import pyplot

import tsptw_rs as tw
from tsptw_rs import plot


@pytest.mark.parametrize("draw", [plot.route, plot.schedule])
def test_names_stay_text(ax, day, draw):
    names = [r"$\broken$ & <b>", "$5 or $6", "nul\x00" + "long " * 99 + "tail"]
    picture = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.set_size_inches(14, 6)
        draw(day(names=names), ax=ax).figure.savefig(picture, format="svg")
    texts = set(ElementTree.fromstring(picture.getvalue()).itertext())
    assert {names[0], "1 $5 or $6", r"2 nul\x00long long lon…long long long tail"} <= texts


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("draw", [plot.route, plot.schedule, plot.convergence])
def test_one_node_on_a_new_figure(draw):
    pyplot.switch_backend("agg")
    result = tw.solve(tw.Instance.from_coordinates([(1, 1)], open_route=True))
    figure = draw(result).figure
    figure.draw_without_rendering()
    assert pyplot.gcf() is figure
    pyplot.close(figure)


@pytest.mark.parametrize("draw", [plot.route, plot.schedule])
def test_what_cannot_be_drawn(ax, draw):
    instance = tw.Instance([[0, math.inf], [1, 0]], [None, None], coordinates=[(0, 0), (1, 1)])
    with pytest.raises(tw.InputError, match="is infeasible and has no tour to draw"):
        draw(tw.solve(instance), ax=ax)
    with pytest.raises(tw.InputError, match="not Instance"):
        draw(instance, ax=ax)
