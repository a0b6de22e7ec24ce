"""Recognising a format from a file's content."""

import re
from itertools import islice

from tsptw_rs.io._classic.customers import HEADER, is_customer
from tsptw_rs.io._common.numbers import is_number
from tsptw_rs.io._common.options import Options
from tsptw_rs.io._common.source import Line, Parsed, Source
from tsptw_rs.io._services.read import service_of
from tsptw_rs.io._tables.headers.header import csv_header, what_was_found
from tsptw_rs.io._tables.sources.memory import is_records, key_of_stops

_HEAD = 20_000
_TSPLIB = re.compile(r"^[ \t]*(DIMENSION[ \t]*[: \t][ \t]*\d|[A-Z_]+_SECTION[ \t:]*$)", re.I | re.M)
_IN_TSPLIB = re.compile(r"^[ \t]*(EDGE_WEIGHT|NODE_COORD|TOUR_SECTION)", re.I | re.M)
_IN_JSON = re.compile(r"""[{,]\s*["'][^"'\n]*["']\s*:|\A\s*\[\s*[\[{]""")
_VEHICLES = re.compile(r"^[ \t]*(VEHICLE|NUMBER[ \t]+CAPACITY)[ \t]*$", re.I | re.M)
# The formats that are known by how many numbers their first two lines hold.
_BY_FIRST_ROWS: dict[tuple[int, ...], str] = {
    (2, 9): "li_lim",
    (3, 9): "li_lim",
    (4, 2): "cordeau",
    (5, 2): "cordeau",
}


def is_json(source: Source) -> bool:
    # A fence or a comment above it is not JSON, but the JSON reader says so best.
    return re.match(r"\s*((```|//).*\n\s*)?[{\[]\s*([\"{}\[\]\d'/-]|$)", source.text) is not None


def holds_json(source: Source, options: Options) -> bool:
    """Unlike a table under a title such as "[2025-03-21] Monday"."""
    if source.is_workbook or not is_json(source):
        return False
    return bool(_IN_JSON.search(source.text[:_HEAD])) or not _is_table(source, options)


def _is_table(source: Source, options: Options) -> bool:
    """Whatever a title above it looks like."""
    header = csv_header(source, options)
    return header.fields >= 2 and header.row.number > 1


def is_tsplib(source: Source) -> bool:
    head = source.text[:_HEAD]
    return bool(_TSPLIB.search(head) or re.match(r"\s*NAME\s*:.*\s+(COMMENT|TYPE)\s*:", head))


def detect(source: Source, options: Options) -> str:
    if source.is_workbook:
        return "table"
    head = source.text[:_HEAD]
    if holds_json(source, options):
        return json_format(source)
    if is_tsplib(source) and (_IN_TSPLIB.search(head) or not _is_table(source, options)):
        return "lkh"
    lines = list(islice(source.lines(comment=("#", "!!")), 10))
    if name := _BY_FIRST_ROWS.get(tuple(map(_count_of_numbers, lines[:2]))):
        return name
    depot = next(filter(is_customer, lines), None)
    headed = HEADER.search(head) or _VEHICLES.search(head)
    if (headed and (depot or not _is_table(source, options))) or (lines and is_customer(lines[0])):
        from_zero = depot is not None and float(depot.text.split()[0]) == 0
        return "solomon" if from_zero or _VEHICLES.search(head) else "dumas"
    counted = bool(lines) and is_number(lines[0].text.partition("#")[0].strip())
    if counted and (len(lines) < 2 or is_number(lines[1].text.split(maxsplit=1)[0])):
        return "matrix"
    header = csv_header(source, options)
    if options.delimiter or options.columns or header.suffices(options):
        return "table"
    if counted:
        return "matrix"
    if lines and lines[0].text.lower().startswith("route"):
        raise source.error("this is a solution, not an instance")
    raise source.error(
        "the format is not recognised; a table of stops needs a header such as name, latitude, "
        "longitude, open, close, service, and the format option names any other"
        + f"; if it is a table, {what_was_found(header)}"
        * (len(header.row.cells) > 1),
        header.row.number if len(header.row.cells) > 1 else lines[0].number if lines else None,
    )


def _count_of_numbers(line: Line) -> int:
    """Up to ten, or 0 if the line holds anything else."""
    words = line.text.split(maxsplit=10)[:10]
    return len(words) * all(map(is_number, words))


def json_format(source: Source) -> str:
    """The format of parsed JSON. A table in memory may have any of JSON's shapes, or none."""
    keys = source.json.keys() if isinstance(source.json, dict) else set()
    if "format" in keys:
        return "json"
    if keys & {"vehicles", "jobs", "shipments", "matrices"}:
        return "vroom"
    if keys >= {"summary", "routes"}:
        raise source.error("this is a VROOM solution, not an instance")
    if service := service_of(source.json):
        return service
    if isinstance(source, Parsed) or is_records(source.json):
        return "table"
    if keys and key_of_stops(source.json) is not None:
        return "table"
    raise source.error(
        "this JSON is not a tsptw_rs instance, a VROOM problem, a routing service's table or a "
        "list of stops"
    )
