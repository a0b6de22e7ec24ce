"""Reading a fleet."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

from tsptw_rs._errors import OptionError
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Readable, StrPath
from tsptw_rs.io._day import DAY_OPTIONS, DayOptions, with_day
from tsptw_rs.io._read import _ALIASES, _FORMATS, Frame, opened, rerouted

if TYPE_CHECKING:
    from tsptw_rs._fleet.fleet import Fleet
    from tsptw_rs._fleet.vehicle import Vehicle


def read_fleet(
    path: StrPath | Readable | Iterable[Any] | Frame,
    *,
    vehicles: int | Vehicle | StrPath | Readable | Iterable[Any] | Frame | None = None,
    format: str | None = None,
    **options: Unpack[DayOptions],
) -> Fleet:
    """Read stops and the vehicles that share them, in the format that the content shows.

    Args:
        path: As for `read`. Solomon's, VRPLIB's and VROOM's files name their own vehicles.
        vehicles: How many there are, a table of them, or a list of `Vehicle`.
        format: As for `read`.
        **options: Those of `read`. `capacity`, `breaks`, `shift` and the ends of the route hold
            for each vehicle that does not have its own.

    Raises:
        FormatError: A file is wrong, ambiguous or too large. The message names it and the line.
        OptionError: An option is unknown, invalid or does not apply to this format.
        OSError: A file cannot be opened.
    """
    # Reading a single route should not wait for these.
    from tsptw_rs._fleet.fleet import Fleet
    from tsptw_rs.io._fleets import read as fleets
    from tsptw_rs.io._fleets.classic import READERS, classic_fleet
    from tsptw_rs.io._vroom.fleet import FleetProblem

    day: dict[str, Any] = {k: v for k, v in options.items() if k in DAY_OPTIONS and v is not None}
    checked = Options.of(options, besides=(*DAY_OPTIONS, "vehicles"))
    if format not in (None, *_FORMATS, *_ALIASES):
        raise OptionError(f"the format option must be one of {', '.join(_FORMATS)}, not {format!r}")
    source, name = opened(path, format and _ALIASES.get(format, format), checked)
    reader, allowed = _FORMATS[name]
    checked.allow_only(allowed, f"{source.path}, which is in the {name} format")
    with source.blamed():
        is_stored = name == "json" and isinstance(source.json, dict) and "vehicles" in source.json
        if name == "vroom" or is_stored:
            what = f"{source.path}, which describes each of its vehicles"
            for option in {"capacity", "breaks"} & {*day} or ["vehicles"] * (vehicles is not None):
                raise OptionError(f"the {option} option does not apply to {what}")
            if is_stored:
                checked.allow_only(["encoding"], what)
            whole = (
                source.stored(Fleet.from_json) if is_stored else FleetProblem(source, checked).fleet
            )
            return replace(whole, instance=with_day(whole.instance, day)) if day else whole
        given, own, skills = fleets.given_vehicles(vehicles, checked.encoding), None, None
        if name == "table":
            instance, skills = fleets.table_of_stops(source, checked, day, given)
        elif name in READERS:
            instance, own, skills = classic_fleet(name, source, checked, day | {"vehicles": given})
        else:
            instance = reader(source, checked)
        instance = with_day(instance if name == "table" else rerouted(instance, checked), day)
        return Fleet(instance, fleets.vehicles_for(instance, given, own), skills=skills)
