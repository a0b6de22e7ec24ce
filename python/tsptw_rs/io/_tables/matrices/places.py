"""Finding each stop among the labels or the points of a matrix."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from tsptw_rs._instance.coordinates import haversine
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.options import Unit
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._services.read import FAR_KM
from tsptw_rs.io._tables.matrices.cells import is_number

_SAME_KM = 0.015  # what rounding to four decimals can put between two copies of a point
_USUAL_MOVE_KM = 5.0  # the most that a service is taken to have moved a point, unless it says


@dataclass(frozen=True)
class Places:
    """The stops that a matrix is wanted for."""

    count: int
    names: Sequence[str] | None = None
    points: Floats | None = None  # latitude and longitude

    def stop(self, node: int) -> str:
        return quoted(self.names[node]) if self.names else f"stop {node}"


@dataclass(frozen=True)
class Matrix:
    """In the order of the stops."""

    times: Floats
    unit: Unit | None = None
    distances: Floats | None = None  # in km


def by_label(
    source: Source, labels: Sequence[str], places: Places, line: int | None = None
) -> Sequence[int]:
    """For each stop, the position of its label: its name, or else its number from 0 or from 1."""
    names, count = places.names or (), places.count
    texts, wanted = [text.casefold() for text in labels], [name.casefold() for name in names]
    if texts == wanted:
        return range(count)
    position = {text: i for i, text in enumerate(texts)}
    missing = [name for name in names if name.casefold() not in position]
    if names and not missing:
        if len(position) < len(texts) or len(set(wanted)) < count:
            raise source.error("a name is used twice, so the labels are ambiguous", line)
        return [position[name] for name in wanted]
    for first in (0, 1):
        numbers = [str(first + node) for node in range(count)]
        if len(texts) == count and position.keys() == set(numbers):
            return [position[number] for number in numbers]
    if not names and len(texts) == count and not any(map(is_number, texts)):
        return range(count)
    if missing:
        spare = position.keys() - wanted
        near = {text.casefold(): text for text in labels if text.casefold() in spare}
        close = get_close_matches(missing[0].casefold()[:100], near, n=1)
        fault = f"no label is {quoted(missing[0])}"
        fault += f", though one is {quoted(near[close[0]])}" if close else ""
    else:
        fault = f"they have no names to find among its {len(texts)} labels"
    if all(map(is_number, texts)) and line is not None:
        fault = f"it is not {count} by {count}, and {fault}"
    raise source.error(f"the matrix does not fit the {count} stops: {fault}", line)


def by_point(source: Source, points: Floats, moved: Floats | None, places: Places) -> list[int]:
    """For each stop, the position of its point.

    A service moves each point to the nearest road, so a stop's own point is as near to it as
    any other. Stops at one address may share a point.
    """
    assert places.points is not None
    reach = np.full(len(points), _USUAL_MOVE_KM) if moved is None else moved + FAR_KM
    same_count = len(points) == places.count
    order, gaps = [], []
    for node in range(places.count):
        away = haversine(places.points[node : node + 1], points)[0]
        best = int(away.argmin())
        if same_count and away[node] <= away[best] + _SAME_KM:
            best = node
        if away[best] > reach[best]:
            raise source.error(
                f"no point of the matrix is at {places.stop(node)}: the nearest is "
                f"{away[best]:.1f} km away; check that it is for these stops, and that latitude "
                "and longitude were not swapped"
            )
        order.append(best)
        gaps.append(away[best])

    owners: dict[int, int] = {}
    for node in np.argsort(gaps, kind="stable").tolist():
        owner = owners.setdefault(order[node], node)
        if _apart(places.points[node], places.points[owner]) <= _SAME_KM:
            continue
        twins = np.flatnonzero(haversine(points[order[node]][None], points)[0] <= _SAME_KM)
        free = [twin for twin in twins.tolist() if twin not in owners]
        # A service may pass over the nearest road, such as one that leads nowhere.
        if (
            same_count
            and node not in order
            and _apart(places.points[node], points[node]) <= reach[node]
        ):
            free.append(node)
        if not free:
            raise source.error(
                f"the matrix has one point for both {places.stop(owner)} and "
                f"{places.stop(node)}; check that it is for these stops"
            )
        order[node], owners[free[0]] = free[0], node
    if moved is None and max(gaps) > FAR_KM:
        stop = places.stop(int(np.argmax(gaps)))
        source.warn(f"the matrix's point for {stop} is {max(gaps):.1f} km from it")
    return order


def _apart(first: Floats, second: Floats) -> float:
    return float(haversine(first[None], second[None])[0, 0])
