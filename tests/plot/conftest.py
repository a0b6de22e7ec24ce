import pytest
from matplotlib.figure import Figure

import tsptw_rs as tw


@pytest.fixture
def ax():
    return Figure(layout="constrained").subplots()


@pytest.fixture
def day():
    """Round a 3-4-5 triangle: wait 2 and serve 1 at the mill, then reach the quay 2 late."""

    def make(**keywords):
        keywords.setdefault("names", ["Depot", "Mill", "Quay"])
        points, windows = [(0, 0), (3, 0), (3, 4)], [(0, 20), (5, 9), (None, 8)]
        instance = tw.Instance.from_coordinates(points, windows, [0, 1, 0], **keywords)
        return tw.evaluate(instance, (0, 1, 2, 0))

    return make


@pytest.fixture
def drawn():
    """Render the axes, and give their lines and bars by label."""

    def render(ax):
        ax.figure.draw_without_rendering()
        return {artist.get_label(): artist for artist in [*ax.lines, *ax.collections]}

    return render
