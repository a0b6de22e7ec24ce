"""A header as words: "deliveryWindowStart2 (min)" is delivery, window, start, number 2, minutes."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from tsptw_rs.io._common.options import UNITS, Unit


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# Words for a side of a window. The sure ones seldom mean anything else.
SURE_OPEN = word_set("open opens opening earliest ready apertura ouverture fruhestens")
SURE_CLOSE = word_set("close closes closing latest deadline cutoff cierre fermeture spatestens")
OPEN = SURE_OPEN | word_set(
    "from start starts starting begin begins after early release lower lb first "
    "von ab beginn desde inicio debut"
)
CLOSE = SURE_CLOSE | word_set(
    "to until till end ends ending finish before by due late upper ub last "
    "bis ende hasta fin fim limite limit"
)
SPAN = word_set(
    "window windows tw slot slots timeslot timeframe appointment appt availability "
    "zeitfenster ventana janela horario creneau"
)
TIME = word_set("t time times timing timings tm datetime clock hhmm hora heure zeit uhrzeit tiempo")
PLACE = word_set(
    "stop customer cust client order job task location loc site place point node store shop outlet "
    "delivery destination dest dropoff drop visit address recipient consignee business company "
    "waypoint shipment package parcel cliente kunde"
)
# Words that may stand beside those of a window without changing its meaning.
NEUTRAL = PLACE | word_set(
    "deliver service unloading unload loading pickup pick up off collection collect arrival arrive "
    "receive receiving requested preferred promised required desired allowed available working "
    "operating work hard must be of the at in date local utc iso epoch unix range period day "
    "entrega de"
)
WORK = word_set(
    "service svc serv dwell unloading unload loading handling stay onsite processing servicio"
)
LENGTH = word_set("duration dur duracion dauer duree length spent")
# What happened, or what some plan foresees: never a limit on this route.
RECORD = word_set(
    "created creation updated modified edited placed ordered submitted received completed "
    "delivered arrived departed picked shipped dispatched cancelled "
    "canceled registered recorded logged imported exported synced scanned geocoded printed seen "
    "visited inserted added entered generated signed paid payment invoice birth actual eta etd "
    "estimated predicted previous travel drive driving transit elapsed timestamp since"
)
# Either a promise, as in "booked_slot", or the moment of making it, as in "booked_at".
AGREED = word_set("booked confirmed assigned accepted scheduled")
NEUTRAL |= AGREED
NOTES = word_set(
    "note notes instructions comment comments remark remarks memo description info name"
)
# What is not a time at all.
OTHER = word_set(
    "id code number no index name type status flag is has penalty cost price fee amount balance "
    "weight volume width count distance km miles zone tz priority score rate phone lat latitude "
    "lon lng longitude x y"
)
# A time of something other than the visit.
ELSEWHERE = word_set("shift vehicle driver truck route depot lunch break closed blackout soft")
LATITUDE = word_set("lat latitude latitud latitudine lattitude breitengrad")
LONGITUDE = word_set("lon lng long longitude longitud longitudine longtitude langengrad")
POSITION = word_set("coord coords coordinate coordinates position pos geo gps geometry wkt")
IDS = word_set("id no nr num number code ref reference key")
BASE = word_set("depot depots warehouse hub base yard garage branch deposito")
VEHICLE = word_set(
    "vehicle veh van truck lorry car bike driver technician tech engineer courier rider crew "
    "resource fahrzeug fahrer vehiculo vehicule"
)
PICKUP = word_set("pickup pickups pick collect collection collections")
# Known only so that a header such as "maxloadkg" can be taken apart.
_OF_A_FLEET = word_set(
    "max maximum load capacity payload fixed daily per van vehicles skill skills home base "
    "registration plate how many pallets parcels stops quantity demand today workshop "
    "trip trips multi reload reloads speed factor range"
)

_KNOWN = OPEN | CLOSE | SPAN | TIME | NEUTRAL | WORK | LENGTH | RECORD | OTHER | ELSEWHERE
_KNOWN |= LATITUDE | LONGITUDE | POSITION | set(UNITS) | _OF_A_FLEET | {"kg"}
_PIECES = {word for word in _KNOWN if len(word) > 2} | {"tw", "to", "by", "at", "id", "kg", "of"}
_TOKEN = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+|[^\W\d_]+")
_PHRASES = {
    "not before": "earliest",
    "no earlier than": "earliest",
    "not earlier than": "earliest",
    "not after": "latest",
    "no later than": "latest",
    "not later than": "latest",
    "on site": "onsite",
    "time frame": "timeframe",
    "from midnight": "",
    "after midnight": "",
    "from start": "",
    "hh mm": "hhmm",
}


class Words(NamedTuple):
    plain: str  # in lower case, without spaces, punctuation or the note
    note: str  # what is in brackets, in the same form
    said: tuple[str, ...]  # without the unit and the number
    unit: Unit | None
    number: int | None  # as in "open 2"
    text: str  # every word, the note's too, with spaces between them

    def has(self, words: frozenset[str] | set[str]) -> bool:
        return not words.isdisjoint(self.said)

    def only(self, words: frozenset[str] | set[str]) -> bool:
        return words.issuperset(self.said)


@lru_cache(maxsize=1024)
def words_of(header: str) -> Words:
    main, note = [*re.split(r"[(\[]", header[:100], maxsplit=1), ""][:2]
    main = re.sub(r"[$€£¥₹] ?(/|per)", " cost per ", main)
    main = re.sub(r"(?<=\w)['\u2019]s\b", "", main)  # The s of "driver's" is no unit.
    said, noted = _tokens(main), [word for word in _tokens(note) if word != "in"]
    text = " ".join(said + noted)
    if len(noted) == 1 and noted[0] in OPEN | CLOSE:  # Window (start)
        main, said, note, noted = main + note, said + noted, "", []
    if any(word.isdigit() or word == "mm" for word in noted):  # "24h", "h:mm", "15 min slots"
        noted = []
    units = [UNITS[word] for word in (*noted, *said[::-1]) if word in UNITS]
    numbers = [int(word) for word in said if word.isascii() and word.isdigit()]
    rest = tuple(word for word in said if word not in UNITS and not word.isdigit())
    return Words(
        "".join(re.findall(r"[^\W_]+", main.casefold())),
        "".join(word for word in re.findall(r"[^\W_]+", note.casefold()) if word != "in"),
        rest,
        units[0] if units else None,
        numbers[0] if numbers else None,
        text,
    )


def _tokens(text: str) -> list[str]:
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    tokens = [token.casefold() for token in _TOKEN.findall(bare)]
    line = f" {' '.join(word for token in tokens for word in _split(token) or [token])} "
    for phrase, word in _PHRASES.items():
        line = line.replace(f" {phrase} ", f" {word} ")
    return line.split()


@lru_cache(maxsize=1024)
def _split(token: str) -> tuple[str, ...] | None:
    """Known words that were written as one, such as "deliverystart"."""
    if token in _KNOWN:
        return (token,) if len(token) > 1 else None
    for cut in range(len(token) - 2, 1, -1):
        if token[:cut] in _PIECES and (rest := _split(token[cut:])):
            return (token[:cut], *rest)
    return None
