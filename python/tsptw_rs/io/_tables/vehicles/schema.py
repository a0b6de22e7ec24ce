"""What a column of a table of vehicles can mean.

The first field that accepts a column takes it. Running prices, limits, speeds and trips are in
`rule_headers.py`.
"""

from tsptw_rs.io._tables.cells.amounts import measure_in
from tsptw_rs.io._tables.cells.contents import Holds
from tsptw_rs.io._tables.headers import words as w
from tsptw_rs.io._tables.headers.schema import Field, Judge, Schema, either, says
from tsptw_rs.io._tables.headers.words import Words, word_set
from tsptw_rs.io._tables.stops.schema import POSITIONS, STOPS
from tsptw_rs.io._tables.vehicles.rule_headers import ANY, COST, MAX, RULES

_TIMED = ANY | w.TIME | word_set("local utc date day daily")
_TIMES = (Holds.TIMES, Holds.MIDNIGHTS, Holds.ROUGH_TIMES, Holds.DATES)
_WINDOWS = (Holds.WINDOWS, Holds.RANGES)
_UNTIMED = (Holds.NUMBERS, Holds.TEXT, Holds.FLAGS, Holds.NOTHING)

_SHIFT = "shift shifts work working duty available availability window tw operating schicht turno"
_BREAK = "break breaks lunch meal rest pause"
_START = "start starts starting begin begins from origin departure depart leave leaves source"
_END = "end ends ending finish finishes to destination return returns final"
_OPEN = word_set(f"{_START} open opens opening earliest early ready on von beginn")
_CLOSE = word_set(f"{_END} close closes closing latest late until till due by back off bis ende")
_HOME = w.BASE | word_set("home location site current station")
_PLACE = ANY | _HOME | w.IDS | word_set("name place point node index stop address assigned")
_PLURAL = "vehicles vans trucks lorries cars drivers"
_CAPACITY = word_set("capacity capacities cap payload kapazitat nutzlast capacidad capacite")
# Words that turn a column of availability round.
UNAVAILABLE = word_set(
    "unavailable inactive disabled off out not vor maintenance repair workshop garage sick absent "
    "broken holiday exclude excluded"
)
_AVAILABLE = "available availability avail active enabled status working operational roadworthy"
SKILLS = "skill skills capability capabilities equipment features qualification qualifications"
SKILLS += " certification certifications specialty specialties speciality specialities"
# What describes a vehicle, and never limits a plan.
DESCRIPTIVE = (w.NOTES - {"name"}) | word_set(
    "battery kwh fuel engine power electric ev plate reg registration licence license vin color "
    "colour phone mobile tel email make model year age mot tax insurance insured purchase odometer "
    "mileage owned leased gps tracker gross gvw gvwr kerb curb tare unladen towing axle emission "
    "emissions created updated modified inspection expiry serviced centre center co"
)


def _side(own: frozenset[str], other: frozenset[str], *, of_a_break: bool = False) -> Judge:
    """The opening or the close of the shift, or of the break."""
    known = _TIMED | own | other | word_set(f"{_SHIFT} route") | word_set(_BREAK * of_a_break)
    timely = w.TIME | word_set(f"{_SHIFT} {_BREAK} open opens close closes earliest latest until")

    def judge(words: Words, holds: Holds | None) -> int:
        telling = [word for word in words.said if word in own | other]
        # A break's "latest start" is its close, but a shift's is no side of the shift.
        telling = telling[:1] if of_a_break and words.has({"earliest", "latest"}) else telling
        if not (telling and own.issuperset(telling) and words.only(known)):
            return 0
        is_timed = holds in _TIMES or words.has(timely) or words.unit is not None
        is_whose = words.has(word_set(_BREAK)) == of_a_break
        return int(is_timed and is_whose and holds not in (*_WINDOWS, Holds.FLAGS))

    return judge


def _position(field: str, *, at_end: bool) -> Judge:
    """As the stops' table has it, beside words for the start or the end."""
    ends = word_set(_END)
    beside = ends | word_set(_START) | _HOME | ANY

    def judge(words: Words, holds: Holds | None) -> int:
        rest = words._replace(said=tuple(word for word in words.said if word not in beside))
        own = STOPS.fields[field].judge
        is_point = field == "coordinates" and holds is Holds.POINTS
        return int(words.has(ends) == at_end and bool(is_point or (own and own(rest, holds))))

    return judge


def _positions(prefix: str) -> dict[str, Field]:
    """Such as "latitude" for the start, and "end_latitude"."""
    return {
        prefix + name: Field(
            judge=_position(name, at_end=bool(prefix)),
            rivals=tuple(prefix + rival for rival in field.rivals),
            partner=field.partner and prefix + field.partner,
        )
        for name in (*POSITIONS, "coordinates")
        if (field := STOPS.fields[name])
    }


def capacity_rank(words: Words, holds: Holds | None) -> int:
    """2 for a limit on the load. 1 for a header such as "weight", which may be one."""
    if words.unit or words.has(DESCRIPTIVE | word_set(f"{COST} min minimum stops jobs orders")):
        return 0
    measures = {word for word in words.said if measure_in(word, whole=True).kind}
    is_load = words.has({"load", "loads", "cargo", "quantity", "demand"})
    is_load |= bool(measure_in(words.text).kind)
    if words.has(_CAPACITY) or (is_load and words.has(word_set(MAX))):
        return 1 if words.has({"tank"}) else 2
    known = ANY | measures | word_set("load cargo m space spaces size number no cubic carries")
    return int(is_load and words.only(known) and holds in (None, Holds.NUMBERS, Holds.TEXT))


FIELDS = {
    "count": Field(
        judge=either(
            says(
                "count quantity qty many anzahl", beside=ANY | word_set(f"how {_PLURAL} available")
            ),
            says(
                "num number no nr nb n max total",
                f"available of {_PLURAL}",
                beside=ANY | word_set("units"),
            ),
            says(_PLURAL, beside=word_set("available"), holds=[Holds.NUMBERS]),
            says("fleet", "size", beside=frozenset()),
        )
    ),
    "capacity": Field(judge=capacity_rank, many=True),
    "name": Field(
        judge=either(
            says(f"name id registration plate {' '.join(w.VEHICLE)}", beside=frozenset()),
            says(f"{' '.join(w.VEHICLE)} {_PLURAL}", beside=w.IDS | {"name", "type", "label"}),
            says("type kind class label reg model description callsign code", beside=w.VEHICLE),
        )
    ),
    **_positions(""),
    **_positions("end_"),
    "open": Field(judge=_side(_OPEN, _CLOSE), rivals=("shift",)),
    "close": Field(judge=_side(_CLOSE, _OPEN), rivals=("shift",)),
    "latest_start": Field(judge=says("latest by", _START, beside=_TIMED | word_set(_SHIFT))),
    "shift": Field(
        judge=either(
            says(f"{_SHIFT} time schedule", beside=_TIMED, holds=_WINDOWS),
            says(
                "shift window", beside=_TIMED, holds=(Holds.TEXT, Holds.ROUGH_TIMES, Holds.NOTHING)
            ),
        ),
        rivals=("open", "close"),
    ),
    "break_open": Field(judge=_side(_OPEN, _CLOSE, of_a_break=True), rivals=("break",)),
    "break_close": Field(judge=_side(_CLOSE, _OPEN, of_a_break=True), rivals=("break",)),
    "break_length": Field(
        judge=either(
            says(_BREAK, "length duration dur", beside=_TIMED),
            says(_BREAK, beside=_TIMED, holds=(Holds.NUMBERS, Holds.LENGTHS)),
        )
    ),
    "break": Field(
        judge=says(_BREAK, beside=_TIMED | w.SPAN, holds={*Holds} - {Holds.NUMBERS, Holds.LENGTHS}),
        rivals=("break_open", "break_close"),
    ),
    "returns": Field(
        judge=says(
            "return returns round", beside=_PLACE | word_set("to trip must"), holds=[Holds.FLAGS]
        )
    ),
    "start": Field(
        judge=either(
            says(_START, beside=_PLACE, holds=_UNTIMED),
            says(" ".join(_HOME | {"based"}), beside=_PLACE, holds=(Holds.NUMBERS, Holds.TEXT)),
        )
    ),
    "end": Field(judge=says(_END, beside=_PLACE, holds=_UNTIMED)),
    "available": Field(
        judge=either(
            says(
                f"{_AVAILABLE} {' '.join(UNAVAILABLE)}",
                beside=ANY | word_set("on road service duty today use"),
                holds=_UNTIMED,
            ),
            says("in on", "service use duty road", beside=ANY, holds=_UNTIMED),
        )
    ),
    **RULES,
    "fixed_cost": Field(
        judge=either(
            says("fixed", beside=ANY | word_set(f"{COST} day daily eur usd gbp")),
            says(
                COST,
                "day daily use usage shift route vehicle van truck dispatch",
                beside=ANY | word_set("eur usd gbp"),
            ),
        )
    ),
    "skills": Field(
        judge=says(SKILLS, beside=ANY | word_set("set list id ids provided")), many=True
    ),
}
VEHICLES = Schema(
    "vehicles",
    "vehicle_columns",
    "name, count, capacity and shift",
    FIELDS,
    {"depot": "start", "skill": "skills", "shift_start": "open", "shift_end": "close"},
    fewest=1,
)
# A column that no field takes is refused if its header has one of these.
RULE_WORDS = (
    word_set(f"{MAX} {COST} {_SHIFT} {_BREAK} {_START} {_END} {_AVAILABLE} {SKILLS} {_PLURAL}")
    | word_set(
        "minimum km mile miles only allowed forbidden restricted restrictions days count profile"
        " amount units"
        " overtime"
    )
    | w.BASE
    | w.TIME - {"t"}
    | w.LATITUDE
    | w.LONGITUDE
    | _CAPACITY
    | {"home"}
)
