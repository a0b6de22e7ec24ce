"""Reading a fleet."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

from tsptw_rs._errors import OptionError
from tsptw_rs.io._common.options import ColumnChoices, Options, checked_option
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
    vehicle_columns: ColumnChoices | None = None,
    vehicle_sheet: str | None = None,
    depot_sheet: str | None = None,
    format: str | None = None,
    **options: Unpack[DayOptions],
) -> Fleet:
    """Read stops and the vehicles that share them, in the format that the content shows.

    Args:
        path: As for `read`. Benchmark files and VROOM's requests name their own vehicles.
        vehicles: How many there are, a table of them, or a list of `Vehicle`. A workbook of
            stops may hold that table as a sheet.
        vehicle_columns: What the columns of the table of vehicles mean, such as
            ``{"capacity": "Carries", "ignore": ["Max height"]}``.
        vehicle_sheet: The sheet of the vehicles, where a workbook does not show which it is.
        depot_sheet: The sheet of the depots, likewise.
        format: As for `read`.
        **options: Those of `read`. `capacity`, `breaks`, `start`, `end` and `open_route` are
            defaults for the vehicles that lack their own. `shift` limits every vehicle: one with
            a shift of its own works only where the two overlap.

    Raises:
        FormatError: A file is wrong, ambiguous or too large. The message names it and the line.
        OptionError: An option is unknown, invalid or does not apply to this format.
        OSError: A file cannot be opened.

    Example:
        >>> import tsptw_rs as tw
        >>> stops = {"x": [0, 0, 4], "y": [0, 3, 0], "demand": [0, 5, 5]}  # or a file's path
        >>> vans = [{"name": "Red", "capacity": 8}, {"name": "Blue", "capacity": 6}]
        >>> tw.solve_fleet(tw.read_fleet(stops, vehicles=vans)).names
        ('Red', 'Blue')
    """
    # Reading a single route should not wait for these.
    from tsptw_rs._fleet.fleet import Fleet
    from tsptw_rs.io._fleets import read as fleets
    from tsptw_rs.io._fleets.classic import READERS, classic_fleet
    from tsptw_rs.io._tables.fleet.read import read_tables
    from tsptw_rs.io._tables.fleet.vehicles import instance_beside
    from tsptw_rs.io._tables.vehicles.table import VehicleTable
    from tsptw_rs.io._vroom.fleet import FleetProblem

    extra: dict[str, Any] = {
        "vehicle_columns": vehicle_columns,
        "vehicle_sheet": vehicle_sheet,
        "depot_sheet": depot_sheet,
    }
    extra = {key: checked_option(key, value) for key, value in extra.items() if value is not None}
    day: dict[str, Any] = {k: v for k, v in options.items() if k in DAY_OPTIONS and v is not None}
    checked = Options.of(options, besides=(*DAY_OPTIONS, "vehicles", *fleets.FleetOptions._fields))
    if format not in (None, *_FORMATS, *_ALIASES):
        raise OptionError(f"the format option must be one of {', '.join(_FORMATS)}, not {format!r}")
    source, name = opened(path, format and _ALIASES.get(format, format), checked)
    reader, allowed = _FORMATS[name]
    checked.allow_only(allowed, f"{source.path}, which is in the {name} format")
    with source.blamed():
        is_stored = name == "json" and isinstance(source.json, dict) and "vehicles" in source.json
        if name == "vroom" or is_stored:
            what = f"{source.path}, which describes each of its vehicles"
            refused = {"capacity", "breaks"} & {*day} or ["vehicles"] * (vehicles is not None)
            for option in refused or extra:
                raise OptionError(f"the {option} option does not apply to {what}")
            if is_stored:
                checked.allow_only(["encoding"], what)
            whole = (
                source.stored(Fleet.from_json) if is_stored else FleetProblem(source, checked).fleet
            )
            return replace(whole, instance=with_day(whole.instance, day)) if day else whole
        own = fleets.FleetOptions(**extra)
        stops, depots, given = fleets.find_tables(source, vehicles, checked, own)
        if name == "table":
            parts = read_tables(stops, depots, fleets.required(given), checked, day.get("capacity"))
            instance = with_day(parts.instance, day)
            fleet = fleets.fleet_of(instance, parts.vehicles, parts.skills, checked)
            fleets.explain_fleet(fleet, parts.account)
            return replace(fleet, assigned=parts.assigned) if parts.assigned else fleet
        if name in READERS:
            instance, named, skills = classic_fleet(
                name, source, checked, day | {"vehicles": given}
            )
        else:
            instance, named, skills = reader(source, checked), None, None
        if isinstance(given, VehicleTable):
            instance = instance_beside(given, instance, checked)
        instance = with_day(rerouted(instance, checked), day)
        return fleets.fleet_of(instance, fleets.required(named or given), skills, checked)
