"""The headers of a vehicle's running prices, limits, speed and trips.

Every word of such a header must be known, since one more word makes another rule, as in "max stops
per trip" and "overtime rate". A header that only comes close is refused by `RESEMBLES_A_RULE`.
"""

import re

from tsptw_rs.io._common.options import UNITS
from tsptw_rs.io._tables.cells.contents import Holds
from tsptw_rs.io._tables.cells.quantities import LENGTHS, SPEEDS
from tsptw_rs.io._tables.headers import words as w
from tsptw_rs.io._tables.headers.columns import FORMS
from tsptw_rs.io._tables.headers.schema import Field, Judge, either, says
from tsptw_rs.io._tables.headers.words import Words, word_set

ANY = w.VEHICLE | word_set("the of a an in is at per for each fleet")
MAX = "max maximum limit most"
COST = "cost costs price rate charge fee hire rental wage pay"

_PRICE = "cost costs price rate wage wages eur euro usd gbp chf cad aud inr"
# These are prices in "per km" and "charge per hour", but not in "km per charge" or "charge time".
_IMPLIES_A_PRICE = re.compile(r"^per\b|\b(charge|fee|hire|rental|pay) per\b|(?<=hourly )pay\b")
_A_SPEED = re.compile(r"\b((km|mi|miles?) (per )?(h|hr|hour)|m s|kmh|kph|kmph|mph)\b")
_LIMIT = f"{MAX} longest cap"
_IN_A_DAY = f"{_LIMIT} total allowed day daily shift route tour"
_COUNTED = f"{_IN_A_DAY} number no num nr n count"
_DISTANCE = " ".join({"distance", "dist", *LENGTHS} - {*SPEEDS})
_DRIVING = "drive driving travel"
_WORK = "work working workday duty available"
_STOPS = "stops jobs orders tasks visits drops deliveries customers"
_STOP = "stop job order task visit drop"
_TRIPS = "trips rounds tours runs"
_RELOAD = "reload reloads reloading turnaround"
_LENGTHS = (Holds.NUMBERS, Holds.LENGTHS)
_SIZES = (*_LENGTHS, Holds.TIMES)


def _just(*groups: str, beside: str = "", holds: tuple[Holds, ...] | None = None) -> Judge:
    """As `says`, but the words in brackets count too, as in "Rate (per km)"."""
    judge = says(*groups, beside=ANY | word_set(beside), holds=holds)

    def strict(words: Words, found: Holds | None) -> int:
        is_a_form = words.note and FORMS.fullmatch(words.note)
        text = " ".join(words.said) if is_a_form else words.text
        every = _IMPLIES_A_PRICE.sub("cost", text).split()
        units = {UNITS[word] for word in every if word in UNITS}
        # "Min hours" is a least length, and "cost per 100 km" is no price for one km.
        if words.text.startswith("min ") or len(units) > 1 or words.number is not None:
            return 0
        return judge(words._replace(said=tuple(word for word in every if word not in UNITS)), found)

    return strict


def _speed(words: Words, holds: Holds | None) -> int:
    said = {*_A_SPEED.sub("speed", words.text).split()}
    return int("speed" in said and said <= ANY | word_set(f"speed average avg mean {_DRIVING}"))


RULES = {
    "travel_cost": Field(
        judge=either(
            _just(_PRICE, _DISTANCE, beside=f"{_DRIVING} unit variable running fuel"),
            _just(_PRICE, _DRIVING, beside="unit time hourly"),
        )
    ),
    "time_cost": Field(
        judge=_just(_PRICE, "time hourly duration", beside="unit labour labor work working")
    ),
    "max_distance": Field(
        judge=either(
            _just(_LIMIT, _DISTANCE, beside=f"{_IN_A_DAY} {_DRIVING} length"),
            _just("range", beside=f"{_IN_A_DAY} {_DISTANCE} {_DRIVING} battery electric ev"),
        )
    ),
    "max_driving": Field(
        judge=either(
            _just(_DRIVING, _LIMIT, beside=f"{_IN_A_DAY} time duration"),
            _just(_DRIVING, "time duration", beside=_IN_A_DAY, holds=_SIZES),
        )
    ),
    "max_duration": Field(
        judge=either(
            _just(_LIMIT, "time duration", beside=f"{_IN_A_DAY} {_WORK} length"),
            _just(_LIMIT, "shift day workday duty", beside=f"{_WORK} length", holds=_SIZES),
            _just("shift day workday", "length duration", beside=f"{_WORK} time", holds=_SIZES),
            _just("time duration", beside=f"{_IN_A_DAY} {_WORK}", holds=_LENGTHS),
        )
    ),
    "max_stops": Field(
        judge=either(
            _just(f"{_LIMIT} capacity", f"{_STOPS} {_STOP}", beside=_COUNTED),
            _just(_STOPS, "per daily allowed", beside=_COUNTED),
        )
    ),
    "speed_factor": Field(judge=_just("speed", "factor multiplier ratio relative percent pct")),
    "speed": Field(judge=_speed),
    "reload_time": Field(
        judge=either(
            _just(_RELOAD, "time duration length", beside="depot"),
            _just(_RELOAD, holds=(Holds.LENGTHS,)),
        )
    ),
    "trips": Field(
        judge=either(
            _just(_TRIPS, beside=f"{_COUNTED} multi multiple"),
            _just("trip", f"{_LIMIT} count multi multiple", beside="allowed"),
        ),
        rivals=("reloads",),
    ),
    "reloads": Field(
        judge=either(
            _just("reloads", beside=_COUNTED),
            _just("reload reloading", f"{_LIMIT} count can may allowed"),
            _just("reload reloading", holds=(Holds.FLAGS,)),
        ),
        rivals=("trips",),
    ),
}
RESEMBLES_A_RULE = either(
    says(COST, "time hourly overtime"),
    says("per", "time"),
    says(f"{COST} per", "km kilometre kilometer mile mi distance"),
    says(f"{_DRIVING} {_WORK} shift route", "time duration length", holds=_SIZES),
    says(MAX, f"{_DRIVING} {_STOP} time duration length shift", holds=_SIZES),
    says(MAX, "distance dist km miles mileage"),
    says(_STOPS, holds=_SIZES),
    says("range trips reload reloads reloading rounds tours speed kmh kph mph"),
)
