"""One kind of vehicle."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import TYPE_CHECKING, Any, NamedTuple, Never, Self

import numpy as np

from tsptw_rs import _checks
from tsptw_rs._checks import Node
from tsptw_rs._containers import unwrapped
from tsptw_rs._errors import InstanceError, OptionError
from tsptw_rs._instance import arrays, day
from tsptw_rs._instance.floats import WIDE, Floats, Reals, widened, widened_by_column
from tsptw_rs._instance.instance import Amount, Instance
from tsptw_rs._instance.moments import Moment, moment
from tsptw_rs._record import Converted, Record
from tsptw_rs._text import brief, format_number, printable

Skill = str | int
Skills = Iterable[Skill] | Skill | None


MATRICES = ("travel_times", "costs")
_LENGTHS = ("max_duration", "max_driving", "reload_time")  # in the unit of time


class _Numbers(NamedTuple):
    """A vehicle's loads and times, which may still be float32. An empty array is none given."""

    capacity: Reals
    shift: Reals
    breaks: Reals | None
    lengths: tuple[Reals, ...]  # one number for each of `_LENGTHS`
    travel_times: Reals | None

    def is_narrow(self) -> bool:
        given = self.capacity, self.shift, self.breaks, *self.lengths, self.travel_times
        return any(own is not None and own.itemsize < WIDE for own in given)

    def widened(self, times: Iterable[Reals] = (), loads: Iterable[Reals] = ()) -> dict[str, Any]:
        """The attributes, as they read beside these other times and loads."""
        given = (np.empty(0) if own is None else own for own in (self.breaks, self.travel_times))
        shift, breaks, matrix, *lengths = widened(self.shift, *given, *self.lengths, *times)
        capacity, *_ = widened_by_column(self.capacity, *loads)
        return {
            "capacity": day.amount_of(capacity) if capacity.size else None,
            "shift": tuple(shift.tolist()) or None,
            "breaks": None if self.breaks is None else day.rows_of(breaks),
            "travel_times": None if self.travel_times is None else matrix,
            **{name: own.item() for name, own in zip(_LENGTHS, lengths, strict=False)},
        }


class Vehicle(Record):
    """``count`` vehicles that are all alike. What is left as None is the instance's.

    Args:
        count: How many of them a plan may use.
        capacity: The most on board: a number, or one for each dimension.
        start: The node that they leave from, by index or name.
        end: The node that they end at. By default the instance's, or else back at ``start``.
        open_route: End at whichever stop comes last.
        shift: ``(open, close)``: they leave no sooner and end no later. None is no limit. The
            windows of their start and end hold too. Here and in ``breaks``, a time may be written
            as the instance's clock prints it, such as ``"09:30"``. `Fleet` makes it a number.
        breaks: ``(open, close, length)``, as for `Instance`. An empty list is none.
        fixed_cost: What using one of them adds to the value.
        skills: Words or whole numbers. They serve only stops that need no other skill.
        name: How routes and messages refer to them.
        travel_cost: What each unit of a vehicle's travel adds to the value.
        time_cost: What each unit of its day adds. The day runs from its departure to its end.
        max_duration: The longest day.
        max_driving: The most time spent travelling.
        max_distance: The longest route, by the instance's ``distances``.
        max_stops: The most stops that one of them may serve.
        speed_factor: Their travel times are divided by this.
        travel_times: A matrix of their own, in place of the instance's.
        costs: The matrix that their travel sums. By default the instance's, or else their times.
        reloads: How often one of them may go back to ``start`` and begin another trip.
        reload_time: How long that takes at the start.

    Raises:
        InstanceError: A value is malformed or out of range.
    """

    count: int
    capacity: "Converted[Amount | None, Any]"
    start: "Converted[int | str | None, Node | None]"
    end: "Converted[int | str | None, Node | None]"
    open_route: bool | None
    shift: "Converted[tuple[float, float] | None, Iterable[Moment | None] | None]"
    breaks: "Converted[tuple[tuple[float, float, float], ...] | None, Any]"
    fixed_cost: float
    skills: "Converted[frozenset[Skill], Skills]"
    name: str | None
    travel_cost: float
    time_cost: float
    max_duration: float
    max_driving: float
    max_distance: float
    max_stops: int | None
    speed_factor: float
    travel_times: "Converted[Floats | None, Any]"
    costs: "Converted[Floats | None, Any]"
    reloads: int
    reload_time: float
    if TYPE_CHECKING:  # Not fields, so that dataclasses.replace works.
        _narrow: "_Numbers | None"  # its numbers as they were given, if some are float32
        _frames: dict[str, Any]  # the matrices that were given with labels
        _on_clock: dict[str, Any]  # the shift and the breaks, if only a clock can read them

    def __init__(
        self,
        count: int = 1,
        capacity: Any = None,
        *,
        start: Node | None = None,
        end: Node | None = None,
        open_route: bool | None = None,
        shift: Iterable[Moment | None] | None = None,
        breaks: Iterable[Iterable[Moment | None]] | None = None,
        fixed_cost: float = 0.0,
        skills: Skills = (),
        name: str | int | None = None,
        travel_cost: float = 1.0,
        time_cost: float = 0.0,
        max_duration: float = math.inf,
        max_driving: float = math.inf,
        max_distance: float = math.inf,
        max_stops: int | None = None,
        speed_factor: float = 1.0,
        travel_times: Any = None,
        costs: Any = None,
        reloads: int = 0,
        reload_time: float = 0.0,
        **unknown: Never,
    ) -> None:
        if unknown:
            raise _checks.unknown_option(unknown, Vehicle)
        given = locals()
        name = None if name is None else str(word("name", name))
        try:
            self.__dict__.update(_read(given), name=name)
        except (InstanceError, OptionError) as error:
            raise _named(name, error) from None

    def _beside(self, instance: Instance) -> Self:
        """The vehicle as it reads beside the instance.

        Labelled matrices are put in the order of its names, times are read on its clock, and each
        float32 is read beside its numbers of the same kind.
        """
        if self._frames and instance.names is not None:
            size, names = len(instance), instance.names
            ordered: dict[str, Any] = {
                k: arrays.read_matrix(k, own, size, names) for k, own in self._frames.items()
            }
            return replace(self, **ordered)._beside(instance)
        try:
            times = {key: _timed(key, own, instance) for key, own in self._on_clock.items()}
        except OptionError as error:
            raise _named(self.name, error) from None
        if self._narrow is None:
            return replace(self, **times) if times else self
        step = np.array([instance.resolution])
        amounts = [instance.deliveries, instance.pickups, [own[2] for own in instance.shipments]]
        loads = [np.reshape(own, (len(own), -1)) for own in amounts if own is not None and len(own)]
        return replace(self, **self._narrow.widened([step], loads) | times)

    def _key(self) -> tuple[object, ...]:
        return tuple(_packed(own) if isinstance(own, np.ndarray) else own for own in super()._key())

    def __reduce__(self) -> tuple[Any, ...]:
        given = self._arguments()
        return unpickle_v2, (given | {key: _packed(given[key]) for key in given.keys() & MATRICES},)

    def _arguments(self) -> dict[str, Any]:
        """Those that are not the default. All but the matrices are in built-in types."""
        plain = Vehicle().__dict__
        fields = {key: self.__dict__[key] for key in self.__dataclass_fields__}
        given = {
            key: value
            for key, value in fields.items()
            if isinstance(value, np.ndarray) or value != plain[key]
        }
        return given | ({"skills": in_order(self.skills)} if self.skills else {})

    def __repr__(self) -> str:
        shown = (
            f"{key}=<matrix of {len(value)} nodes>" if key in MATRICES else f"{key}={value!r}"
            for key, value in self._arguments().items()
        )
        return f"Vehicle({', '.join(shown)})"


def _named(name: str | None, error: Exception) -> InstanceError:
    return InstanceError(f"{printable(name)}: {error}" if name else str(error))


def _is_on_clock(value: object) -> bool:
    return isinstance(value, str | datetime | time | timedelta)


def _timed(key: str, value: Any, instance: Instance) -> Any:
    """A shift, or the breaks, with each time as a number."""
    if key == "breaks":
        return [(*_timed("a time of a break", row[:2], instance), row[2]) for row in value]
    return [moment(key, own, instance) if _is_on_clock(own) else own for own in value]


def _read(given: Mapping[str, Any]) -> dict[str, Any]:
    """The attributes for these arguments of `Vehicle`."""
    found: dict[str, Any] = {key: _checks.whole(key, given[key], 0) for key in ("count", "reloads")}
    for key in ("fixed_cost", "travel_cost", "time_cost", "speed_factor", "max_distance"):
        found[key] = widened(_number(key, given[key]))[0].item()
    if found["speed_factor"] == 0:
        raise InstanceError("speed_factor must be more than 0")
    most, is_open = given["max_stops"], given["open_route"]
    found["max_stops"] = None if most in (None, math.inf) else _checks.whole("max_stops", most, 0)
    found["open_route"] = None if is_open is None else _checks.flag("open_route", is_open)
    if found["open_route"] and given["end"] is not None:
        raise InstanceError("an open route has no fixed end: give end or open_route")
    capacity, shift, breaks = given["capacity"], unwrapped(given["shift"]), given["breaks"]
    on_clock: dict[str, Any] = {}
    if arrays.length(shift) == 2 and any(map(_is_on_clock, shift)):
        on_clock["shift"], shift = tuple(shift), None
    breaks = None if breaks is None else day.break_rows(breaks)
    if breaks and any(_is_on_clock(own) for row in breaks for own in row[:2]):
        on_clock["breaks"], breaks = tuple(map(tuple, breaks)), None
    times, costs = (_matrix(key, given[key]) for key in MATRICES)
    numbers = _Numbers(
        np.empty((1, 0)) if capacity is None else day.read_amount("capacity", capacity, math.inf),
        np.empty(0) if shift is None else _read_shift(shift),
        None if breaks is None else day.read_breaks(breaks),
        tuple(_number(key, given[key]) for key in _LENGTHS),
        times,
    )
    if not (numbers.capacity >= 0).all():
        raise InstanceError(f"capacity must be 0 or more, not {brief(capacity)}")
    return {
        **found,
        **numbers.widened(),
        **on_clock,
        "_on_clock": on_clock,
        **{key: None if given[key] is None else word(key, given[key]) for key in ("start", "end")},
        "costs": None if costs is None else widened(costs)[0],
        "skills": as_skills("skills", given["skills"]),
        "_narrow": numbers if numbers.is_narrow() else None,
        "_frames": {key: given[key] for key in MATRICES if hasattr(given[key], "columns")},
    }


def _number(name: str, value: Any) -> Reals:
    """A number of 0 or more. Only a limit may be infinite, or None for that."""
    is_limit = name.startswith("max_")
    value = math.inf if is_limit and value is None else value
    if _checks.real(name, value, 0) == math.inf and not is_limit:
        advice = "; count=0 keeps a vehicle from being used" if name.endswith("cost") else ""
        raise InstanceError(f"{name} is infinite{advice}")
    return arrays.read_numbers([(name, value, None)])


def _matrix(name: str, value: Any) -> Reals | None:
    if value is None:
        return None
    size = arrays.count_nodes(name, value)
    # Many vehicles may be given one large matrix, so one that is frozen already is not copied.
    is_frozen = type(value) is np.ndarray and value.base is None and not value.flags.writeable
    is_kept = is_frozen and (value.shape, value.dtype) == ((size, size), float)
    matrix: Reals = (
        value
        if is_kept and value.flags.c_contiguous
        else arrays.read_matrix(name, value, size, None)
    )
    arrays.require_lengths(name, matrix, None, "to forbid the arc")
    return matrix


def _packed(matrix: Floats) -> bytes:
    """A matrix without its diagonal, which means nothing, and with no negative zero."""
    return (np.where(np.eye(len(matrix)), 0, matrix) + 0.0).astype("<f8").tobytes()


def unpickle_v2(arguments: Mapping[str, Any]) -> Vehicle:
    """Stored pickles refer to this function by its module and name: keep both."""
    packed = {key: np.frombuffer(arguments[key], "<f8") for key in arguments.keys() & MATRICES}
    square = {key: cells.reshape(math.isqrt(len(cells)), -1) for key, cells in packed.items()}
    return Vehicle(**{**arguments, **square})


def as_skills(what: str, value: Any) -> frozenset[Skill]:
    """A set of skills, from several, one or None."""
    value = unwrapped(value)
    if value is None or (isinstance(value, float) and math.isnan(value)):  # an empty cell
        return frozenset()
    is_one = isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable)
    return frozenset(word(what, skill) for skill in ([value] if is_one else value)) - {""}


def in_order(skills: Iterable[Skill]) -> list[Skill]:
    """Numbers first, then words."""
    return sorted(skills, key=lambda skill: (isinstance(skill, str), skill))


def word(what: str, value: object) -> int | str:
    """``value``, which must be text or an integer."""
    if isinstance(value := unwrapped(value), bool) or not isinstance(value, str | int | np.integer):
        raise InstanceError(f"{what}: {brief(value)} is not text or an integer")
    return str(value) if isinstance(value, str) else int(value)


def _read_shift(shift: Any) -> Reals:
    if arrays.length(shift := unwrapped(shift)) != 2:
        raise InstanceError(f"shift must be a pair (open, close), not {brief(shift)}")
    sides = ("the opening of the shift", "the close of the shift")
    pair = arrays.read_numbers(zip(sides, shift, (-math.inf, math.inf), strict=True))
    opens, closes = pair.tolist()
    if not (closes >= 0 and opens < math.inf):
        raise InstanceError(f"shift must be two times, closing at 0 or later, not {brief(shift)}")
    if closes < opens:
        times = format_number(closes), format_number(opens)
        raise InstanceError("the shift closes ({}) before it opens ({})".format(*times))
    return pair
