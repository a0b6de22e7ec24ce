"""Where to put labels beside the points of a picture, so that none covers another."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from tsptw_rs._schedule.trips import visit_numbers

if TYPE_CHECKING:
    from tsptw_rs._instance.arrays import Floats
    from tsptw_rs._schedule.schedule import Schedule

_MAX_NUMBERED = 300
_MIN_COSINE = 0.05  # near a pole a degree of longitude has no width
# The places tried for a label: turns from its best direction, at each of these distances.
_TURNS = np.array(sorted(np.arange(-8, 8) * math.pi / 8, key=abs))
_RINGS = np.array([1, 2, 3.5, 5, 7, 9, 12])


def flattened(schedule: Schedule) -> tuple[Floats, float]:
    """The x and y of the visits, then of those left out, and how much longer a unit of y is."""
    points = np.array(schedule._coordinates)[[*schedule.tour, *schedule.skipped]]
    return on_a_plane(points, schedule._geographic)


def on_a_plane(points: Floats, geographic: bool) -> tuple[Floats, float]:
    """The x and y of coordinates, and how much longer a unit of y is."""
    if not geographic:
        return points, 1.0
    # Unwrapping keeps a route across the 180th meridian in one piece.
    points = np.column_stack([np.unwrap(points[:, 1], period=360), points[:, 0]])
    return points, 1 / max(math.cos(math.radians(points[:, 1].mean())), _MIN_COSINE)


def numbered(schedule: Schedule) -> dict[int, str]:
    """The number to show beside each stop, by position. Of very many stops, only some get one."""
    tour = schedule.tour
    step = math.ceil(len(tour) / _MAX_NUMBERED)
    return {
        position: str(number)
        for position, number in visit_numbers(schedule).items()
        if number % step == 0 and tour[position] != tour[0]
    }


def place(route: Floats, visits: list[int], sizes: Floats, frame: Floats, gap: float) -> Floats:
    """The centre of each visit's label, or NaN where there is no room for it.

    A label takes the nearest free place, by preference on the outside of the route's bend.

    Args:
        route: The points in order, in the picture's own units.
        visits: Those to label, beginning with the start.
        sizes: Each label's width and height.
        frame: The lowest and the highest corner that labels stay within.
        gap: The least distance from a label to its point.
    """
    # Boxes that are taken, as centres and half sizes: the labelled points, then the labels.
    centres = np.vstack([route[visits], np.full((len(visits), 2), np.nan)])
    halves = np.vstack([np.full((len(visits), 2), 0.6 * gap), sizes / 2 + gap / 8])
    halves[0] = 0.85 * gap  # The start has a larger mark.
    for index, visit in enumerate(visits, len(visits)):
        point, half = route[visit], halves[index]
        if (point < frame[0]).any() or (point > frame[1]).any():
            continue
        angles = _widest_opening(route[max(visit - 1, 0) : visit + 2] - point) + _TURNS
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
        to_edge = (directions * math.sqrt(2)).clip(-1, 1) * half
        for ring in _RINGS:
            tried = point + directions * ring * gap + to_edge
            covers = (np.abs(tried[:, None] - centres[:index]) < half + halves[:index]).all(axis=2)
            inside = ((tried - half >= frame[0]) & (tried + half <= frame[1])).all(axis=1)
            if (free := inside & ~covers.any(axis=1)).any():
                centres[index] = tried[free.argmax()]
                break
    return centres[len(visits) :]


def leaders(points: Floats, centres: Floats, sizes: Floats, gap: float) -> Floats:
    """A line from its point to the edge of each label that had to move away."""
    edges = points.clip(centres - sizes / 2, centres + sizes / 2)
    far = np.hypot(*(edges - points).T) > 1.8 * gap
    lines: Floats = np.stack([points, edges], axis=1)[far]
    return lines


def _widest_opening(legs: Floats) -> float:
    """The angle farthest from all of ``legs``."""
    legs = legs[legs.any(axis=1)]
    if not len(legs):
        return math.pi / 2
    angles = np.sort(np.arctan2(legs[:, 1], legs[:, 0]))
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    return float((angles + gaps / 2)[gaps.argmax()])
