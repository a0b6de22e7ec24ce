"""Instances written so that LKH-3, vrplib and PyVRP read the same problem."""

import math
import warnings

import numpy as np

from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.labels import labels_comment, refuse_losses
from tsptw_rs.io._common.numbers import Floats, spell_row
from tsptw_rs.io._tsplib.stand_ins import StandIns

# LKH multiplies each weight by SCALE, and by 100 for precision, in an integer of 32 bits.
_LKH_LARGEST = 10**7
_SCALES: list[int] = [10**decimals for decimals in range(7)]


def lkh_text(instance: Instance, name: str, format: str) -> str:
    """`format` is "lkh" or "vrplib"."""
    refuse_losses(instance, format, holds=["service times", "a start other than node 0"])
    times = np.array(instance.travel_times)
    np.fill_diagonal(times, 0)
    windows, service = np.array(instance.time_windows), np.array(instance.service_times)
    stand_ins = _replace_infinities(times, windows, service, instance.start)
    stand_ins.at_start, service[instance.start] = float(service[instance.start]), 0
    keys = {"TYPE": "TSPTW" if format == "lkh" else "VRPTW", "DIMENSION": len(instance)}
    keys["VEHICLES"] = 1
    sections = {"TIME_WINDOW_SECTION": windows}
    arcs = times[np.isfinite(times)]
    if format == "lkh":
        if service.any():
            stand_ins.in_arcs = service.tolist()
        largest = max(stand_ins.forbidden or 0, arcs.max() + service.max())
        if (scale := _lkh_scale(arcs, service, largest)) > 1:
            keys["SCALE"] = scale
    else:
        if service.any():
            sections["SERVICE_TIME_SECTION"] = service[:, None]
        _warn_of_pyvrp(instance.start, arcs, service, windows)

    lines = [f"NAME : {name.replace('EOF', 'eof').replace('_SECTION', '_section')}"]
    lines += (
        f"COMMENT : {text}" for text in (stand_ins.comment(), labels_comment(instance)) if text
    )
    lines += (f"{key} : {value}" for key, value in keys.items())
    lines += ["EDGE_WEIGHT_TYPE : EXPLICIT", "EDGE_WEIGHT_FORMAT : FULL_MATRIX"]
    lines += ["EDGE_WEIGHT_SECTION", *stand_ins.rows(times)]
    for heading, rows in sections.items():
        lines += [heading, *(f"{node} {spell_row(values)}" for node, values in enumerate(rows, 1))]
    return "\n".join([*lines, "DEPOT_SECTION", str(instance.start + 1), "-1", "EOF", ""])


def _replace_infinities(times: Floats, windows: Floats, service: Floats, start: int) -> StandIns:
    """Make `windows` finite, and choose a weight for the forbidden arcs."""
    stand_ins = StandIns(always_open=np.flatnonzero(np.isinf(windows[:, 0])).tolist())
    windows[stand_ins.always_open, 0] = 0
    allowed = np.isfinite(times)
    longest_tour = times.max(axis=1, where=allowed, initial=0).sum() + service.sum()
    if (endless := np.isinf(windows[:, 1])).any():
        latest = max(windows[:, 0].max() + longest_tour, windows[~endless, 1].max(initial=0))
        stand_ins.never = windows[endless, 1] = _above(latest)
    if not allowed.all():
        # Dearer than any tour, and, if LKH has room for that, too long for the day.
        day = min(windows[start, 1] - windows[start, 0], _LKH_LARGEST - 1)
        stand_ins.forbidden = _above(max(longest_tour, day))
    return stand_ins


def _above(value: float) -> float:
    return max(math.floor(value) + 1.0, math.nextafter(value, math.inf))


def _whole(scale: int, *arrays: Floats) -> bool:
    scaled = (array * scale for array in arrays)
    return all(np.allclose(values, values.round(), rtol=1e-14, atol=0) for values in scaled)


def _lkh_scale(arcs: Floats, service: Floats, largest: float) -> int:
    """LKH rounds the weights, though not the windows, after multiplying both by this."""
    scales = [scale for scale in _SCALES if scale * largest <= _LKH_LARGEST]
    if not scales:
        _warn(f"LKH takes weights up to {_LKH_LARGEST} by default; use a coarser unit of time")
        return 1
    exact = next((scale for scale in scales if _whole(scale, service, arcs)), None)
    if exact is None:
        _warn(f"LKH will round the travel times to multiples of {1 / scales[-1]:g}")
    return exact or scales[-1]


def _warn_of_pyvrp(start: int, *arrays: Floats) -> None:
    if start:
        _warn("PyVRP will refuse a depot that is not the first node; instance.subset puts it first")
    if not _whole(1, *arrays):
        _warn("PyVRP will cut off the decimals, unless it reads with round_func='exact'")


def _warn(message: str) -> None:
    warnings.warn(message, UserWarning, stacklevel=2)
