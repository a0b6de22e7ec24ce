"""One kind of vehicle."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, Never, Self

import numpy as np

from tsptw_rs import _checks
from tsptw_rs._checks import Node
from tsptw_rs._containers import unwrapped
from tsptw_rs._errors import InstanceError, OptionError
from tsptw_rs._instance import arrays, day
from tsptw_rs._instance.floats import WIDE, Reals, widened, widened_by_column
from tsptw_rs._instance.instance import Amount, Instance
from tsptw_rs._record import Converted, Record
from tsptw_rs._text import brief, format_number

Skill = str | int
Skills = Iterable[Skill] | Skill | None


class _Numbers(NamedTuple):
    """A vehicle's loads and times, which may still be float32. An empty array is none given."""

    capacity: Reals
    shift: Reals
    breaks: Reals | None

    def is_narrow(self) -> bool:
        return any(own is not None and own.itemsize < WIDE for own in self)

    def widened(self, times: Iterable[Reals] = (), loads: Iterable[Reals] = ()) -> dict[str, Any]:
        """The attributes, as they read beside these other times and loads."""
        given = np.empty((0, 3)) if self.breaks is None else self.breaks
        shift, breaks, *_ = widened(self.shift, given, *times)
        capacity, *_ = widened_by_column(self.capacity, *loads)
        return {
            "capacity": day.amount_of(capacity) if capacity.size else None,
            "shift": tuple(shift.tolist()) or None,
            "breaks": None if self.breaks is None else day.rows_of(breaks),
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
            windows of their start and end hold too.
        breaks: ``(open, close, length)``, as for `Instance`. An empty list is none.
        fixed_cost: What using one of them adds to the value.
        skills: Words or whole numbers. They serve only stops that need no other skill.
        name: How routes and messages refer to them.

    Raises:
        InstanceError: A value is malformed or out of range.
    """

    count: int
    capacity: "Converted[Amount | None, Any]"
    start: "Converted[int | str | None, Node | None]"
    end: "Converted[int | str | None, Node | None]"
    open_route: bool | None
    shift: "Converted[tuple[float, float] | None, Iterable[float | None] | None]"
    breaks: "Converted[tuple[tuple[float, float, float], ...] | None, Any]"
    fixed_cost: float
    skills: "Converted[frozenset[Skill], Skills]"
    name: str | None
    if TYPE_CHECKING:  # Not a field, so that dataclasses.replace works.
        _narrow: "_Numbers | None"  # its numbers as they were given, if some are float32

    def __init__(
        self,
        count: int = 1,
        capacity: Any = None,
        *,
        start: Node | None = None,
        end: Node | None = None,
        open_route: bool | None = None,
        shift: Iterable[float | None] | None = None,
        breaks: Iterable[Iterable[float | None]] | None = None,
        fixed_cost: float = 0.0,
        skills: Skills = (),
        name: str | int | None = None,
        **unknown: Never,
    ) -> None:
        if unknown:
            raise _checks.unknown_option(unknown, Vehicle)
        try:
            count = _checks.whole("count", count, 0)
            _checks.real("fixed_cost", fixed_cost, 0)
            open_route = None if open_route is None else _checks.flag("open_route", open_route)
        except OptionError as error:
            raise InstanceError(str(error)) from None
        fixed_cost = widened(arrays.read_numbers([("fixed_cost", fixed_cost, None)]))[0].item()
        if fixed_cost == math.inf:
            raise InstanceError("fixed_cost is infinite; count=0 keeps a vehicle from being used")
        if open_route and end is not None:
            raise InstanceError("an open route has no fixed end: give end or open_route")
        numbers = _Numbers(
            np.empty((1, 0))
            if capacity is None
            else day.read_amount("capacity", capacity, math.inf),
            np.empty(0) if shift is None else _read_shift(shift),
            None if breaks is None else day.read_breaks(breaks),
        )
        if not (numbers.capacity >= 0).all():
            raise InstanceError(f"capacity must be 0 or more, not {brief(capacity)}")
        self.__dict__.update(
            numbers.widened(),
            _narrow=numbers if numbers.is_narrow() else None,
            count=count,
            start=None if start is None else _word("start", start),
            end=None if end is None else _word("end", end),
            open_route=open_route,
            fixed_cost=fixed_cost,
            skills=as_skills("skills", skills),
            name=None if name is None else str(_word("name", name)),
        )

    def _beside(self, instance: Instance) -> Self:
        """The vehicle with each float32 read beside the instance's numbers of the same kind."""
        if self._narrow is None:
            return self
        step = np.array([instance.resolution])
        amounts = [instance.deliveries, instance.pickups, [own[2] for own in instance.shipments]]
        loads = [np.reshape(own, (len(own), -1)) for own in amounts if own is not None and len(own)]
        return replace(self, **self._narrow.widened([step], loads))

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickle_v2, (self._arguments(),)

    def _arguments(self) -> dict[str, Any]:
        """Those that are not the default, in built-in types."""
        plain = Vehicle().__dict__
        fields = {key: self.__dict__[key] for key in self.__dataclass_fields__}
        given = {key: value for key, value in fields.items() if value != plain[key]}
        return given | ({"skills": in_order(self.skills)} if self.skills else {})

    def __repr__(self) -> str:
        return f"Vehicle({', '.join(f'{k}={value!r}' for k, value in self._arguments().items())})"


def unpickle_v2(arguments: Mapping[str, Any]) -> Vehicle:
    """Stored pickles refer to this function by its module and name: keep both."""
    return Vehicle(**arguments)


def as_skills(what: str, value: Any) -> frozenset[Skill]:
    """A set of skills, from several, one or None."""
    value = unwrapped(value)
    if value is None or (isinstance(value, float) and math.isnan(value)):  # an empty cell
        return frozenset()
    is_one = isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable)
    return frozenset(_word(what, skill) for skill in ([value] if is_one else value)) - {""}


def in_order(skills: Iterable[Skill]) -> list[Skill]:
    """Numbers first, then words."""
    return sorted(skills, key=lambda skill: (isinstance(skill, str), skill))


def _word(what: str, value: object) -> int | str:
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
