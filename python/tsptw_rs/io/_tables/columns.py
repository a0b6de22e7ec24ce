"""The header of a table of stops: which column means what, and in which unit."""

import difflib
import re
from dataclasses import dataclass, replace

from tsptw_rs.io._common.options import UNITS, Unit
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._tables.grid import Row, label

# Headers in lower case, without spaces or punctuation. Of several columns that could be the
# name, the earliest here is taken.
_SYNONYMS = {
    "name": "name stopname customername locationname stop customer client label location place "
    "site id stopid customerid node address",
    "latitude": "latitude lat",
    "longitude": "longitude lon lng long",
    "x": "x xcoord xcoordinate easting",
    "y": "y ycoord ycoordinate northing",
    "open": "open opens opening opentime openingtime opensat earliest earliesttime earlieststart "
    "earliestarrival ready readytime from timefrom start starttime windowstart windowopen "
    "timewindowstart twstart twopen notbefore",
    "close": "close closes closing closetime closingtime closesat latest latesttime lateststart "
    "latestarrival due duetime duedate deadline to timeto until end endtime windowend "
    "windowclose timewindowend twend twclose notafter",
    "window": "window timewindow deliverywindow timeslot openinghours",
    "service": "service servicetime serviceduration duration stoptime stopduration dwell dwelltime",
}
_FIELDS = {word: field for field, words in _SYNONYMS.items() for word in words.split()}
_RANK = {word: rank for rank, word in enumerate(_FIELDS)}
_TIMED = ("open", "close", "window", "service")
# Notes in brackets that only describe the cells.
_FORMS = re.compile(r"|(yyyymmddt?)?hh?mm(ss)?|24h|ampm|iso(8601)?|local(time)?|time|optional")
# Longer headers, without spaces or punctuation, that stand for a field which no column names.
_VISIT = "(appointment|appt|delivery|visit|unloading|loading|pickup|collection)"
_SPAN = f"({_VISIT}?(time)?(window|slot)|appointment|appt|open|opening)"
_PLACE = "(point|geo|gps|location|stop|customer|delivery)"
_UNIT = f"(in)?(?P<unit>{'|'.join(unit for unit in UNITS if len(unit) > 1)})"
_PHRASES = {
    "name": "(order|job|location|site|stop|customer)(id|no|number|code|ref)",
    "latitude": f"{_PLACE}lat(itude)?",
    "longitude": f"{_PLACE}(lon|lng|long|longitude)",
    "open": f"({_SPAN}(from|start)|{_VISIT}(from|earliest)|deliverafter)(time)?({_UNIT})?",
    "close": f"({_SPAN}(to|until|end)|{_VISIT}(deadline|latest)|deliverby)(time)?({_UNIT})?",
}


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    word: str
    note: str

    @property
    def unit(self) -> Unit | None:
        return UNITS.get(self.note)


def _column(index: int, header: str) -> Column:
    main, *note = re.split(r"[(\[]", header[:100].casefold(), maxsplit=1)
    words = re.findall(r"[^\W_]+", main)
    notes = [word for word in re.findall(r"[^\W_]+", "".join(note)) if word != "in"]
    word = "".join(words)
    if word not in _FIELDS and not notes:
        for unit in UNITS:  # service_min, ServiceMinutes, service in seconds
            stem = word.removesuffix(unit)
            stem = stem if stem in _FIELDS else stem.removesuffix("in")
            # "Durations" is a plural, not a duration in seconds.
            apart = len(unit) > 1 or words[-1:] == [unit]
            if word.endswith(unit) and apart and _FIELDS.get(stem) in _TIMED:
                return Column(index, header, stem, unit)
    return Column(index, header, word, "".join(notes))


def _columns(row: Row) -> list[Column]:
    columns = [_column(i, label(cell)) for i, cell in enumerate(row.cells) if cell is not None]
    named = {_FIELDS.get(column.word) for column in columns}
    if "window" in named:
        named |= {"open", "close"}
    if "x" in named:
        named |= {"latitude", "longitude"}
    for field in [field for field in _PHRASES if field not in named]:
        for i, column in enumerate(columns):
            if match := re.fullmatch(_PHRASES[field], column.word):
                note = match.groupdict().get("unit") or column.note
                columns[i] = replace(column, word=field, note=note)
    return columns


def header_score(row: Row) -> int:
    """How many fields the row would name as a header."""
    first = Row(row.number, row.cells[:200])
    return len({_FIELDS[column.word] for column in _columns(first) if column.word in _FIELDS})


def find_columns(source: Source, header: Row) -> tuple[dict[str, Column], list[Column]]:
    """The column of each field, and the columns that are not used."""
    used: dict[str, Column] = {}
    unused = []
    for column in sorted(_columns(header), key=lambda column: _RANK.get(column.word, len(_RANK))):
        field = _FIELDS.get(column.word)
        if field is None or (field == "name" and field in used):
            unused.append(column)
        elif field in used:
            both = f"{quoted(used[field].header)} and {quoted(column.header)}"
            raise source.error(f"the columns {both} both mean {field}; rename one", header.number)
        elif field in _TIMED and not column.unit and not _FORMS.fullmatch(column.note):
            raise source.error(
                f"the unit of the column {quoted(column.header)} is not ms, s, min or h",
                header.number,
            )
        else:
            used[field] = column
    for column in unused:
        _refuse_near_miss(source, column, used, header.number)
    for a, b in [("latitude", "longitude"), ("longitude", "latitude"), ("x", "y"), ("y", "x")]:
        if a in used and b not in used:
            raise source.error(f"there is a column for {a} but none for {b}", header.number)
    for a, b in [("latitude", "x"), ("window", "open"), ("window", "close")]:
        if a in used and b in used:
            raise source.error(f"there are columns for both {a} and {b}; keep one", header.number)
    return used, sorted(unused, key=lambda column: column.index)


def _refuse_near_miss(source: Source, column: Column, used: dict[str, Column], line: int) -> None:
    """Leaving out a misspelt column, or a second window, would solve another problem."""
    field = _FIELDS.get(re.sub(r"\d", "", column.word))
    if field in ("open", "close", "window") and field in used:
        message = f"the column {quoted(column.header)} is a second window; a stop can have one"
        raise source.error(message, line)
    absent = [field for field in _SYNONYMS if field not in used and field != "name"]
    words = [word for field in absent for word in _SYNONYMS[field].split()[:2]]
    if close := difflib.get_close_matches(column.word, words, n=1, cutoff=0.75):
        raise source.error(
            f"the column {quoted(column.header)} is not known; "
            f"call it {_FIELDS[close[0]]!r} if it is that, or else something less like it",
            line,
        )
