"""A vehicle of a VROOM problem, with its breaks."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from tsptw_rs.io._common.json_values import amount, index, listed
from tsptw_rs.io._common.numbers import Floats
from tsptw_rs.io._common.source import Source
from tsptw_rs.io._vroom.keys import Keys
from tsptw_rs.io._vroom.loads import AMOUNT_LIMIT, Amount, whole_numbers
from tsptw_rs.io._vroom.prices import Prices, read_prices
from tsptw_rs.io._vroom.step import ID_LIMIT, Step, Window, description, vehicle_step, windows

Seconds = TypeVar("Seconds", float, Floats)


@dataclass(frozen=True)
class Vehicle:
    """Its two ends have the shift as their window."""

    id: int
    description: str | None
    start: Step
    end: Step
    capacity: Amount
    skills: frozenset[int]
    max_tasks: int | None
    breaks: tuple[Step, ...]
    prices: Prices
    max_travel_time: float | None
    max_distance: float | None
    type: str
    profile: str
    matrices: Mapping[str, Floats] = field(default_factory=dict)  # its profile's, by location

    def can_do(self, task: Step) -> bool:
        return task.skills <= self.skills

    def drive(self, durations: Seconds) -> Seconds:
        """The time that it takes for these entries of its matrix."""
        return durations if self.prices.pace == 100 else durations * self.prices.pace / 100

    def surplus(self, task: Step) -> float:
        """How much longer it takes over the task than the task's least times."""
        if len(task.by_type) < 2 or not self.can_do(task):
            return 0
        return sum(task.times(self.type)) - (task.setup + task.service)

    @property
    def needs_distances(self) -> bool:
        is_priced = self.prices.per_km > 0 and "costs" not in self.matrices
        return is_priced or self.max_distance is not None

    @property
    def shift(self) -> Window:
        return self.start.windows[0]

    @property
    def break_rows(self) -> list[tuple[float, float, float]]:
        """The breaks as an `Instance` takes them."""
        return [(*pause.windows[0], pause.service) for pause in self.breaks]


def read_vehicle(source: Source, raw: dict[str, Any], where: str, size: int | None) -> Vehicle:
    """`size` is that of the problem's own matrices, if it has any."""
    id = index(source, raw.get("id"), f"{where}.id", ID_LIMIT)
    start, end = (vehicle_step(source, raw, side, where, size) for side in ("start", "end"))
    if all(side.row is None and side.point is None for side in (start, end)):
        raise source.error(f"{where} needs a start_index, an end_index or both")
    capacity = whole_numbers(source, raw, "capacity", where)
    most = raw.get("max_tasks")
    max_travel_time, max_distance = (
        amount(source, raw[key], f"{where}.{key}") if key in raw else None
        for key in ("max_travel_time", "max_distance")
    )
    return Vehicle(
        id,
        description(source, raw, where),
        start,
        end,
        capacity,
        frozenset(whole_numbers(source, raw, "skills", where)),
        None if most is None else index(source, most, f"{where}.max_tasks", AMOUNT_LIMIT),
        _breaks(source, raw, where, start, capacity),
        read_prices(source, raw, where),
        max_travel_time,
        max_distance,
        str(raw.get("type", "")),
        raw["profile"],
    )


def _breaks(
    source: Source, vehicle: dict[str, Any], where: str, start: Step, capacity: Amount
) -> tuple[Step, ...]:
    """In VROOM's order, which is that of their first windows.

    VROOM takes every break between the start and the end. Once a break's window is cut to the
    shift, one that is off the clock here can be taken there on the first or the last leg.
    """
    keys, found = Keys(source), []
    begins, ends = start.windows[0]
    for i, entry in enumerate(listed(source, vehicle.get("breaks", []), f"{where}.breaks")):
        at = f"{where}.breaks[{i}]"
        raw = keys.checked(entry, "break", at)
        id = index(source, raw.get("id"), f"{at}.id", ID_LIMIT)
        length = amount(source, raw.get("service", 0), f"{at}.service")
        given = windows(source, raw, at)
        cut = ((max(opens, begins), min(closes, ends - length)) for opens, closes in given)
        usable = tuple((opens, closes) for opens, closes in cut if opens <= closes)
        if not usable:
            raise source.error(f"{at} does not fit in the vehicle's time_window")
        if len(usable) > 1:
            keys.refuse("a break with several time windows", at)
        most = whole_numbers(source, raw, "max_load", at) or capacity
        if len(most) != len(capacity) or any(map(int.__lt__, most, capacity)):
            keys.refuse("a max_load below the capacity", at)
        text = description(source, raw, at)
        found.append((given[0], Step("break", None, None, None, usable, id, text, service=length)))
    keys.raise_refusals()
    for id, uses in Counter(pause.id or 0 for _, pause in found).items():
        if uses > 1:
            raise source.error(f"the break id {id} is used {uses} times in {where}")
    return tuple(pause for _, pause in sorted(found, key=lambda pair: pair[0]))
