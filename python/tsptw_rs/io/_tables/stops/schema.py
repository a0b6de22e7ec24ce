"""What a column of a table of stops can mean."""

from tsptw_rs.io._tables.cells.contents import Holds
from tsptw_rs.io._tables.headers import words as w
from tsptw_rs.io._tables.headers.schema import Field, Judge, Schema
from tsptw_rs.io._tables.headers.words import Words

_NAMES = {"name", "title", "label", "nombre", "nom", "nome"}
_NOT_A_STOP = w.ELSEWHERE | {"file", "product", "item", "sheet", "user", "zone", "region", "day"}
_OTHER_NAMES = {"index", "city", "town", "description"}
_LENGTHS_OF_OTHER_THINGS = (w.RECORD - {"estimated"}) | w.ELSEWHERE | w.SPAN | w.OPEN | w.CLOSE
_BESIDE_SERVICE = w.WORK | w.LENGTH | w.TIME | w.NEUTRAL | {"estimated", "est", "expected", "avg"}
_BESIDE_AXIS = w.PLACE | w.POSITION | {"km", "m", "mi", "miles", "meters", "metres", "utm", "grid"}
_OF_A_TIME = w.TIME | {"deliver", "arrive", "available", "release"}
_GOODS = w.word_set("goods stock dispatch despatch")
_BESIDE_RELEASE = (_GOODS | w.BASE | w.TIME) | w.word_set(
    "release released ready available arrives arrival earliest at in from for to the order "
    "parcel job date local utc"
)


def _name(words: Words, holds: Holds | None) -> int:
    if (
        holds not in (None, Holds.TEXT, Holds.NUMBERS, Holds.RANGES, Holds.LENGTHS)
        or words.number is not None
    ):
        return 0
    if words.has(_NOT_A_STOP) or words.unit or not words.said:
        return 0
    if words.has(_NAMES):
        return 5 if words.only(w.PLACE | _NAMES) else 3 if len(words.said) <= 3 else 0
    if words.only(w.PLACE | w.IDS | {"external", "tracking", "full"}):
        return 4 if words.has(w.IDS) and words.has(w.PLACE) else 2 * (holds is not Holds.NUMBERS)
    return int(words.only(_OTHER_NAMES) and holds is not Holds.NUMBERS)


def _degrees(own: frozenset[str], other: frozenset[str]) -> Judge:
    def judge(words: Words, holds: Holds | None) -> int:
        if holds not in (None, Holds.NUMBERS) or not words.has(own) or words.has(other):
            return 0
        # A depot's position, repeated on each row, is not the stop's.
        return 0 if words.has(w.ELSEWHERE) else 1 + words.only(own | _BESIDE_AXIS)

    return judge


def _axis(letter: str) -> Judge:
    def judge(words: Words, holds: Holds | None) -> int:
        fits = words.has({letter}) and words.only(_BESIDE_AXIS | {letter, "to"})
        return int(fits and holds in (None, Holds.NUMBERS))

    return judge


def _coordinates(words: Words, holds: Holds | None) -> int:
    both = words.has(w.LATITUDE) and words.has(w.LONGITUDE)
    says = both or words.has(w.POSITION) or (holds is not None and words.has(w.PLACE))
    return int(says and holds in (None, Holds.POINTS) and not words.has(w.ELSEWHERE))


def _is_about_the_visit(words: Words) -> bool:
    other = words.has(w.RECORD | w.OTHER | w.ELSEWHERE | w.LENGTH)
    return not other and words.number in (None, 1)


def is_history(words: Words) -> bool:
    """As "created_at", "booked_on", "last_visit" and "order_time" are."""
    if words.has(w.SPAN | {"deadline"}):
        return False
    ordering = words.has({"order", "booking"}) and words.only(w.TIME | {"order", "booking", "date"})
    agreeing = words.has(w.AGREED - {"scheduled"}) and words.has({"at", "on"})
    return ordering or agreeing or words.has(w.RECORD | {"last"})


def are_sides(opening: Words, close: Words) -> bool:
    """Whether two headers differ in just the word for the side, as "early" and "late" do."""
    if len(opening.said) != len(close.said) or not all(map(_is_about_the_visit, (opening, close))):
        return False
    pairs = [pair for pair in zip(opening.said, close.said, strict=True) if pair[0] != pair[1]]
    known = opening.only(w.OPEN | w.SPAN | w.TIME | w.NEUTRAL - {"day"})
    return known and len(pairs) == 1 and pairs[0][0] in w.OPEN and pairs[0][1] in w.CLOSE


def _side(own: frozenset[str], sure: frozenset[str], other: frozenset[str]) -> Judge:
    def judge(words: Words, holds: Holds | None) -> int:
        # In "open_to" the last word tells the side, but in "latest_start" the first.
        firm = [word for word in words.said if word in ("earliest", "latest", "deadline")]
        telling = firm or [word for word in words.said if word in own | other][-1:]
        if not telling or telling[0] not in own or not _is_about_the_visit(words):
            return 0
        if is_history(words) or (words.has({"first"}) and not words.has(w.SPAN)):
            return 0
        known = words.only(own | other | w.SPAN | w.TIME | w.NEUTRAL)
        is_sure = words.has(sure | w.SPAN)
        if holds is Holds.TIMES or (holds is Holds.MIDNIGHTS and not words.has({"date"})):
            return int(known or is_sure)
        # Minutes late and a time limit are lengths.
        timed = (words.has(_OF_A_TIME) or words.unit) and not words.has({"late", "early", "limit"})
        fits = holds in (None, Holds.NUMBERS, Holds.NOTHING) and not words.has({"day"})
        return int(fits and known and bool(is_sure or timed))

    return judge


def _window(words: Words, holds: Holds | None) -> int:
    if not _is_about_the_visit(words) or is_history(words):
        return 0
    hours = words.unit == "hours" and words.only(w.NEUTRAL | w.SURE_OPEN)
    if holds is Holds.WINDOWS:
        return int(hours or words.has(w.SPAN | w.TIME | w.SURE_OPEN | {"available"}))
    says = words.has(w.SPAN) and words.only(w.SPAN | w.TIME | w.NEUTRAL)
    return int((says and holds in (None, Holds.RANGES)) or (hours and holds is Holds.RANGES))


def _service(words: Words, holds: Holds | None) -> int:
    if words.has(_LENGTHS_OF_OTHER_THINGS) or not words.only(_BESIDE_SERVICE):
        return 0
    if holds is Holds.TIMES:  # 0:10:00 is a length only if the header says so
        return int(words.has(w.LENGTH))
    if holds not in (None, Holds.NUMBERS, Holds.LENGTHS):
        return 0
    timed = words.has(w.TIME | w.LENGTH) or words.unit is not None or holds is Holds.LENGTHS
    if timed and words.has(w.WORK):
        return 3 if words.has({"service"}) else 2
    at_a_stop = words.has({"stop", "visit", "job", "task"}) and words.unit is not None
    return int(words.has(w.LENGTH - {"length"}) or at_a_stop)


def _release(words: Words, holds: Holds | None) -> int:
    """When the goods can leave the depot. Most such headers could be a window's opening too."""
    is_ready = words.has({"ready", "available"}) and words.has(_GOODS | w.BASE)
    is_ready |= words.has({"arrives", "arrival"}) and words.has(w.BASE) and words.has(_GOODS)
    says = is_ready or words.has({"release", "released"})
    fits = holds in (None, Holds.NUMBERS, Holds.TIMES, Holds.ROUGH_TIMES) and words.number is None
    return int(says and fits and words.only(_BESIDE_RELEASE))


AMOUNTS = ("delivery", "pickup")
POSITIONS = ("latitude", "longitude", "x", "y")
FIELDS = {
    "name": Field(
        "name stopname customername locationname stop customer client label location place "
        "site id stopid customerid node address",
        _name,
    ),
    "latitude": Field(
        "latitude lat", _degrees(w.LATITUDE, w.LONGITUDE), ("x", "coordinates"), "longitude"
    ),
    "longitude": Field(
        "longitude lon lng long",
        _degrees(w.LONGITUDE, w.LATITUDE),
        ("y", "coordinates"),
        "latitude",
    ),
    "x": Field("x xcoord xcoordinate easting", _axis("x"), ("latitude", "coordinates"), "y"),
    "y": Field("y ycoord ycoordinate northing", _axis("y"), ("longitude", "coordinates"), "x"),
    "coordinates": Field("", _coordinates, POSITIONS),
    "open": Field(
        "open opens opening opentime openingtime opensat earliest earliesttime earlieststart "
        "earliestarrival ready readytime from timefrom start starttime windowstart windowopen "
        "timewindowstart twstart twopen notbefore",
        _side(w.OPEN, w.SURE_OPEN, w.CLOSE),
        ("window",),
        timed=True,
    ),
    "close": Field(
        "close closes closing closetime closingtime closesat latest latesttime lateststart "
        "latestarrival due duetime duedate deadline to timeto until end endtime windowend "
        "windowclose timewindowend twend twclose notafter",
        _side(w.CLOSE, w.SURE_CLOSE, w.OPEN),
        ("window",),
        timed=True,
    ),
    "window": Field(
        "window timewindow deliverywindow timeslot openinghours",
        _window,
        ("open", "close"),
        timed=True,
    ),
    "service": Field(
        "service servicetime serviceduration duration stoptime stopduration dwell dwelltime",
        _service,
        timed=True,
    ),
    "release_time": Field(judge=_release, timed=True),
    **dict.fromkeys(AMOUNTS, Field(many=True)),
    **dict.fromkeys(("shipment", "skip_penalty", "late_penalty"), Field()),
}
RELEASE = "release_time"
WINDOW_FIELDS = ("open", "close", "window")
STOPS = Schema(
    "stops",
    "columns",
    "name, latitude, longitude, open, close and service",
    FIELDS,
    {
        "demand": "delivery",
        "deliveries": "delivery",
        "pickups": "pickup",
        "priority": "skip_penalty",
        "release": "release_time",
        "release_times": "release_time",
    },
)
