"""Reading an instance or a result."""

import io
import json
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, Protocol, Unpack

import numpy as np

from tsptw_rs._errors import FormatError, OptionError
from tsptw_rs._instance.instance import Instance
from tsptw_rs._solving.result import Result
from tsptw_rs.io._classic.dumas import read_dumas
from tsptw_rs.io._classic.li_lim import read_li_lim
from tsptw_rs.io._classic.matrix import read_matrix
from tsptw_rs.io._classic.solomon import read_solomon
from tsptw_rs.io._common.options import Options, node_index
from tsptw_rs.io._common.source import FLEET_HINT, Parsed, Readable, Records, Source, StrPath
from tsptw_rs.io._day import DAY_OPTIONS, DayOptions, with_day
from tsptw_rs.io._detect import detect, holds_json, json_format
from tsptw_rs.io._services.read import SERVICES, read_service
from tsptw_rs.io._tables.read import read_table
from tsptw_rs.io._tsplib.instance import read_lkh
from tsptw_rs.io._vroom.problem import VROOM_OPTIONS, read_vroom, vroom_problem


class Frame(Protocol):
    """A pandas or Polars frame."""

    @property
    def columns(self) -> Any: ...


def _read_json(source: Source, options: Options) -> Instance:
    return source.stored(Instance.from_json)


def _refuse_cordeau(source: Source, options: Options) -> Instance:
    raise source.error(f"this is a fleet in Cordeau's format; {FLEET_HINT}")


_ROUTE = ("encoding", "start", "end", "open_route")
_DISTANCES = (*_ROUTE, "rounding", "decimals")
# Each format's reader, and the options that apply to it.
_FORMATS: dict[str, tuple[Callable[[Source, Options], Instance], tuple[str, ...]]] = {
    "matrix": (read_matrix, _ROUTE),
    "dumas": (read_dumas, _ROUTE),
    "solomon": (read_solomon, _DISTANCES),
    "li_lim": (read_li_lim, _DISTANCES),
    "cordeau": (_refuse_cordeau, _DISTANCES),
    "lkh": (read_lkh, _DISTANCES),
    "json": (_read_json, _ROUTE),
    "vroom": (read_vroom, VROOM_OPTIONS),
    **dict.fromkeys(SERVICES, (read_service, _ROUTE)),
    "table": (read_table, tuple(Options.__annotations__)),
}
_ALIASES = {"vrplib": "lkh", "csv": "table", "xlsx": "table"}


def read(
    path: StrPath | Readable | Iterable[Any] | Frame,
    *,
    format: str | None = None,
    **options: Unpack[DayOptions],
) -> Instance:
    """Read an instance, in the format that its content shows.

    Args:
        path: A path or an open file; parsed JSON; or a table of stops, as a pandas or Polars
            frame, a list of dictionaries or a dictionary of columns.
        format: "matrix", "dumas", "solomon", "li_lim", "lkh" (or "vrplib"), "json", "vroom",
            "osrm", "valhalla", "openrouteservice", "google" or "table" (or "csv", "xlsx"), to
            override the recognition. "cordeau" is for `read_fleet` alone.
        **options: `encoding` of a text file. `start` and `end`, each a name or an index, and
            `open_route`. `rounding` and `decimals` of times that come from coordinates. For a
            table of stops: `columns` (such as ``{"close": "Deliver by"}``), `depot`, `shift`,
            `free_start`, `finish_by_close`, `delimiter`, `decimal`, `sheet`, `matrix` (a path, an
            array, a frame or a service's reply), `matrix_unit`, `time_unit`, `service_unit` and
            `speed`. A VROOM problem without a matrix takes `speed` or `matrix`. For any format:
            `skip_penalty`, `late_penalty`, `capacity` and `breaks`, as for `Instance`.

    Raises:
        FormatError: The file is wrong, ambiguous or too large. The message names it and the line.
        OptionError: An option is unknown, invalid or does not apply to this format.
        OSError: The file cannot be opened.

    Example:
        >>> import tsptw_rs as tw
        >>> stops = {"name": ["Yard", "Mill"], "x": [0, 3], "y": [0, 4], "close": [60, 30]}
        >>> day = tw.read(stops)  # or tw.read("stops.csv")
        >>> day.names, tw.solve(day).value
        (('Yard', 'Mill'), 10.0)
    """
    day: dict[str, Any] = {
        key: value for key, value in options.items() if key in DAY_OPTIONS and value is not None
    }
    checked = Options.of(options, besides=DAY_OPTIONS)
    if format not in (None, *_FORMATS, *_ALIASES):
        raise OptionError(f"the format option must be one of {', '.join(_FORMATS)}, not {format!r}")
    source, name = opened(path, format and _ALIASES.get(format, format), checked)
    reader, allowed = _FORMATS[name]
    checked.allow_only(allowed, f"{source.path}, which is in the {name} format")
    with source.blamed():
        if name == "vroom" and day:
            instance = vroom_problem(source, checked).in_full()
        elif name == "table" and "capacity" in day:
            instance = read_table(source, checked, np.size(day["capacity"]))
        else:
            instance = reader(source, checked)
        instance = instance if name == "table" else rerouted(instance, checked)
    return with_day(instance, day)


def opened(given: Any, format: str | None, options: Options) -> tuple[Source, str]:
    """The source and its format."""
    # A frame answers to the name of any of its columns, so its type is asked.
    is_file = hasattr(given, "read") and not hasattr(type(given), "columns")
    if is_file or isinstance(given, str | bytes | os.PathLike):
        source = Source(given, options.encoding)
        name = format or detect(source, options)
        is_records = name == "table" and holds_json(source, options)
        return Records(source.json, source.path) if is_records else source, name
    table = Parsed(given, "the table")
    name = format or json_format(table)
    return table if name == "table" else _as_file(given), name


def _as_file(document: Any) -> Source:
    """Parsed JSON goes the way of a file, which also leaves the caller's copy as it is."""
    try:
        file = io.StringIO(json.dumps(document, default=lambda array: array.tolist()))
    except (AttributeError, TypeError, ValueError, RecursionError) as error:
        raise FormatError(f"only a table may hold what JSON cannot: {error}") from None
    source = Source(file)
    source.path = "the JSON"
    return source


def rerouted(instance: Instance, options: Options) -> Instance:
    """The instance with the start and the end that the options ask for."""
    if options.start is None and options.end is None and options.open_route is None:
        return instance
    start, end, open_route = instance.start, instance.end, instance.open_route
    if options.start is not None:
        start = node_index("start", options.start, instance.names, len(instance))
    if options.end is not None or options.open_route:
        end, open_route = None, bool(options.open_route)
    if options.end is not None:
        end = node_index("end", options.end, instance.names, len(instance))
    return replace(instance, start=start, end=end, open_route=open_route)


def read_result(path: StrPath) -> Result:
    """Read a result that `write` or `Result.to_json` stored."""
    source = Source(path)
    with source.blamed():
        return source.stored(Result.from_json)
