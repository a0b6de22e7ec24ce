"""Recognising a format from a file's content."""

import re
from itertools import islice

from tsptw_rs.io._classic.customers import HEADER, is_customer
from tsptw_rs.io._common.numbers import is_number
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Source
from tsptw_rs.io._services.read import service_of
from tsptw_rs.io._tables.stops import csv_header

_HEAD = 20_000
_TSPLIB = re.compile(r"^[ \t]*(DIMENSION[ \t]*[: \t][ \t]*\d|[A-Z_]+_SECTION[ \t:]*$)", re.I | re.M)
_VEHICLES = re.compile(r"^[ \t]*(VEHICLE|NUMBER[ \t]+CAPACITY)[ \t]*$", re.I | re.M)


def is_json(source: Source) -> bool:
    # A fence or a comment above it is not JSON, but the JSON reader says so best.
    return re.match(r"\s*((```|//).*\n\s*)?[{\[]\s*([\"{}\[\]\d'/-]|$)", source.text) is not None


def is_tsplib(source: Source) -> bool:
    head = source.text[:_HEAD]
    return bool(_TSPLIB.search(head) or re.match(r"\s*NAME\s*:.*\s+(COMMENT|TYPE)\s*:", head))


def detect(source: Source, options: Options) -> str:
    if source.is_workbook:
        return "table"
    if is_json(source):
        return _json_format(source)
    if is_tsplib(source):
        return "lkh"
    head = source.text[:_HEAD]
    lines = list(islice(source.lines(comment=("#", "!!")), 10))
    if HEADER.search(head) or _VEHICLES.search(head) or (lines and is_customer(lines[0])):
        depot = next(filter(is_customer, lines), None)
        from_zero = depot is not None and float(depot.text.split()[0]) == 0
        return "solomon" if from_zero or _VEHICLES.search(head) else "dumas"
    counted = bool(lines) and is_number(lines[0].text.partition("#")[0].strip())
    if counted and (len(lines) < 2 or is_number(lines[1].text.split(maxsplit=1)[0])):
        return "matrix"
    if options.delimiter or csv_header(source, None)[0] >= 2:
        return "table"
    if counted:
        return "matrix"
    if lines and lines[0].text.lower().startswith("route"):
        raise source.error("this is a solution, not an instance")
    raise source.error(
        "the format is not recognised; a table of stops needs a header such as name, latitude, "
        "longitude, open, close, service, and the format option names any other",
        lines[0].number if lines else None,
    )


def _json_format(source: Source) -> str:
    keys = source.json.keys() if isinstance(source.json, dict) else set()
    if "format" in keys:
        return "json"
    if keys & {"vehicles", "jobs", "shipments", "matrices"}:
        return "vroom"
    if keys >= {"summary", "routes"}:
        raise source.error("this is a VROOM solution, not an instance")
    if service := service_of(source.json):
        return service
    raise source.error(
        "this JSON is not a tsptw_rs instance, a VROOM problem or a routing service's table"
    )
