"""The steps of a VROOM problem: a vehicle's ends, the tasks and the breaks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from tsptw_rs._core import MAX_NODES
from tsptw_rs.io._common.json_values import amount, index, listed, mapping
from tsptw_rs.io._common.source import Source, quoted
from tsptw_rs.io._vroom.loads import Amount, amounts, whole_numbers

Window = tuple[float, float]
Point = tuple[float, float]  # latitude and longitude, or y and x
ANY_TIME = (0.0, math.inf)
ID_LIMIT = 2**64
_TOP_PRIORITY = 100
_FAR = 1e150  # Beyond this, the square of a coordinate overflows.


@dataclass(frozen=True)
class Step:
    """What a node, or a break, stands for. A task's times are the least of any vehicle."""

    type: str
    row: int | None  # in the matrices; an open end has none
    location_index: int | None  # as the problem gives it
    point: Point | None
    windows: tuple[Window, ...]  # one or more, in order of time
    id: int | None = None
    description: str | None = None
    setup: float = 0
    service: float = 0
    priority: int = 0
    unloaded: Amount = ()
    loaded: Amount = ()
    skills: frozenset[int] = frozenset()
    by_type: Mapping[str, tuple[float, float]] = field(default_factory=dict, compare=False)

    def times(self, type: str) -> tuple[float, float]:
        """The setup and the service for a type of vehicle."""
        return self.by_type.get(type, (self.setup, self.service))

    @property
    def longest(self) -> float:
        """The most that any vehicle spends on the setup and the service."""
        return max(map(sum, self.by_type.values()), default=self.setup + self.service)

    @property
    def name(self) -> str:
        return self.description or (self.type if self.id is None else f"{self.type} {self.id}")

    def place(self) -> dict[str, Any]:
        """The keys of an answer that say where it is."""
        point = self.point and [self.point[1], self.point[0]]
        keys = {"location": point, "location_index": self.location_index}
        return {key: value for key, value in keys.items() if value is not None}

    def identity(self) -> dict[str, Any]:
        """Those, and the keys that say what it is."""
        keys = {"type": self.type, "id": self.id, "description": self.description or None}
        return {key: value for key, value in keys.items() if value is not None} | self.place()


def vehicle_step(
    source: Source, vehicle: dict[str, Any], side: str, where: str, size: int | None
) -> Step:
    """`size` is that of the problem's own matrices, if it has any."""
    shift = ANY_TIME
    if "time_window" in vehicle:
        shift = _window(source, vehicle["time_window"], f"{where}.time_window")
    if side not in vehicle and f"{side}_index" not in vehicle:
        return Step(side, None, None, None, (shift,))
    at, point = _place(source, vehicle, side, where, size)
    return Step(side, at, at, point, (shift,))


def task_step(
    source: Source,
    kind: str,
    task: dict[str, Any],
    where: str,
    size: int | None,
    dimensions: int,
    types: set[str],
) -> Step:
    """`types` are those of the problem's vehicles."""
    setups, services = (_per_type(source, task, key, where, types) for key in ("setup", "service"))
    at, point = _place(source, task, "location", where, size)
    return Step(
        kind,
        at,
        at,
        point,
        windows(source, task, where),
        index(source, task.get("id"), f"{where}.id", ID_LIMIT),
        description(source, task, where),
        min(setups.values()),
        min(services.values()),
        index(source, task.get("priority", 0), f"{where}.priority", _TOP_PRIORITY + 1),
        *amounts(source, kind, task, where, dimensions),
        frozenset(whole_numbers(source, task, "skills", where)),
        {type: (setups[type], services[type]) for type in types},
    )


def _per_type(
    source: Source, task: dict[str, Any], key: str, where: str, types: set[str]
) -> dict[str, float]:
    usual, at = amount(source, task.get(key, 0), f"{where}.{key}"), f"{where}.{key}_per_type"
    given = mapping(source, task.get(f"{key}_per_type", {}), at)
    return {type: amount(source, given.get(type, usual), at) for type in types}


def description(source: Source, owner: dict[str, Any], where: str) -> str | None:
    text = owner.get("description")
    if not isinstance(text, str | None):
        raise source.error(f"{where}.description must be text, not {quoted(text)}")
    return text


def windows(source: Source, owner: dict[str, Any], where: str) -> tuple[Window, ...]:
    where += ".time_windows"
    given = listed(source, owner.get("time_windows", []), where)
    if len(given) == 2 and all(type(time) in (int, float) for time in given):
        raise source.error(f"{where} is a list of windows: write {quoted([given])}")
    found = sorted(_window(source, window, f"{where}[{i}]") for i, window in enumerate(given))
    return tuple(found) or (ANY_TIME,)


def _window(source: Source, value: Any, where: str) -> Window:
    if len(listed(source, value, where)) != 2 or isinstance(value[0], list):
        raise source.error(f"{where} must be [open, close], not {quoted(value)}")
    opens, closes = (amount(source, time, where) for time in value)
    if closes < opens:
        raise source.error(f"{where} closes before it opens: {quoted(value)}")
    return opens, closes


def _place(
    source: Source, owner: dict[str, Any], key: str, where: str, size: int | None
) -> tuple[int | None, Point | None]:
    at = owner.get(f"{key}_index")
    if size is None and at is None:
        return None, _point(source, owner.get(key), f"{where}.{key}")
    at = index(source, at, f"{where}.{key}_index", size or MAX_NODES)
    return at, _point(source, owner[key], f"{where}.{key}") if key in owner else None


def _point(source: Source, value: Any, where: str) -> Point:
    """As in VROOM, an altitude may follow, and the two numbers need not be degrees."""
    match value:
        case [int() | float() as x, int() | float() as y, *_] if abs(x) < _FAR and abs(y) < _FAR:
            return y, x
    raise source.error(f"{where} must be [longitude, latitude], not {quoted(value)}")


def is_in_degrees(point: Point) -> bool:
    return abs(point[0]) <= 90 and abs(point[1]) <= 180
