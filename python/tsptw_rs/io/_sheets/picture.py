"""The route as an SVG element. It needs no plotting library, so every page can have one."""

import numpy as np

from tsptw_rs._instance.arrays import Floats
from tsptw_rs._schedule import placement, trips
from tsptw_rs._schedule.schedule import Schedule

_WIDTH, _MAX_HEIGHT, _MARGIN = 640, 460, 34


def route_svg(schedule: Schedule) -> str:
    """The line, the stops and their visit numbers, north up. The schedule has coordinates."""
    points, stretch = placement.flattened(schedule)
    points = points * (1, -stretch)
    points -= points.min(axis=0)
    extent = points.max(axis=0)
    shrink = (extent / (_WIDTH - 2 * _MARGIN, _MAX_HEIGHT - 2 * _MARGIN)).max() or 1.0
    frame = np.array([(0, 0), np.maximum(extent / shrink + 2 * _MARGIN, (_WIDTH * 0.7, 120))])
    points = (points - extent / 2) / shrink + frame[1] / 2
    points, left_out = np.split(points, [len(schedule.tour)])

    font, radius = (15, 4.0) if len(points) <= 70 else (9, 2.2)
    numbers = placement.numbered(schedule)
    visits = [0, *numbers]
    words = ["Start, reload" if trips.reload_positions(schedule) else "Start", *numbers.values()]
    sizes = np.array([(0.66 * font * len(word), 1.2 * font) for word in words])
    centres = placement.place(points, visits, sizes, frame, 1.7 * radius)
    leaders = placement.leaders(points[visits], centres, sizes, 1.7 * radius)
    x, y = points[0] - 5
    parts = [
        f'<polyline class="route" points="{_listed(points)}"/>',
        *(f'<polyline class="leader" points="{_listed(line)}"/>' for line in leaders),
        *(
            f'<circle class="{"late" if visit.lateness else "stop"}" '
            f'cx="{x:.1f}" cy="{y:.1f}" r="{radius}"/>'
            for (x, y), visit in zip(points, schedule.stops, strict=True)
        ),
        *(f'<circle class="out" cx="{x:.1f}" cy="{y:.1f}" r="{radius}"/>' for x, y in left_out),
        f'<rect x="{x:.1f}" y="{y:.1f}" width="10" height="10"/>',
        *(
            f'<text x="{x:.1f}" y="{y + 0.35 * font:.1f}">{word}</text>'
            for (x, y), word in zip(centres, words, strict=True)
            if not np.isnan(x)
        ),
    ]
    return (
        f'<svg viewBox="0 0 {frame[1, 0]:.0f} {frame[1, 1]:.0f}" font-size="{font}" role="img" '
        f'aria-label="The route, with its visits numbered">{"".join(parts)}</svg>'
    )


def _listed(points: Floats) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
