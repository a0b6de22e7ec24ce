"""What each vehicle of a fleet is called, and which vehicles a name means."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from tsptw_rs._fleet.vehicle import Vehicle


class Member(NamedTuple):
    """One vehicle of a kind, counted from 1, or any of them if ``number`` is None."""

    kind: int
    number: int | None = None


class Names:
    """``van``, or ``van 1`` and ``van 2`` of several. Those with no name are numbered in turn.

    A number is passed over if another vehicle is called so, as beside one named ``van 1``.
    """

    def __init__(self, vehicles: Sequence[Vehicle]) -> None:
        self._vehicles, self._stems = vehicles, [own.name or "vehicle" for own in vehicles]
        totals: Counter[str] = Counter()
        self._before = []  # for each kind, the vehicles of the same stem in earlier kinds
        for stem, own in zip(self._stems, vehicles, strict=True):
            self._before.append(totals[stem])
            totals[stem] += own.count
        self._single = {
            own.name for own in vehicles if own.name and own.count == totals[own.name] == 1
        }

    def of(self, kind: int, number: int) -> str:
        """The name of one vehicle."""
        if (stem := self._stems[kind]) in self._single:
            return stem
        rank = self._before[kind] + number
        for taken in self._taken(stem):
            rank += taken <= rank
        return f"{stem} {rank}"

    def find(self, value: int | str) -> list[Member]:
        """The vehicles that an index of a kind, the name of a kind or that of a vehicle means."""
        if isinstance(value, int):
            return [Member(value)] if 0 <= value < len(self._vehicles) else []
        if own := self.member(value):
            return [own]
        return [Member(kind) for kind, own in enumerate(self._vehicles) if own.name == value]

    def member(self, name: str) -> Member | None:
        """The one vehicle that is called so."""
        stem, number = (name, 1) if name in self._single else _split(name)
        rank = number - sum(taken < number for taken in self._taken(stem) if stem != name)
        for kind, own in enumerate(self._vehicles):
            if self._stems[kind] == stem and 0 < (place := rank - self._before[kind]) <= own.count:
                return Member(kind, place) if self.of(kind, place) == name else None
        return None

    def _taken(self, stem: str) -> list[int]:
        return sorted(number for own, number in map(_split, self._single) if own == stem and number)


def _split(name: str) -> tuple[str, int]:
    """A name without its number, and that number, or 0."""
    match = re.fullmatch("(.*) ([1-9][0-9]{0,19})", name, re.DOTALL)
    return (match[1], int(match[2])) if match else (name, 0)


def vehicles_named(vehicles: Sequence[Vehicle], value: int | str) -> list[Member]:
    """The vehicles that a value of `Fleet.assigned` means."""
    return Names(vehicles).find(value)
