"""The features of a real day, for a draft. All numbers are whole ticks until they are keywords."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple


class Extras(NamedTuple):
    """What is drawn for one node of a real day. None stands for no such thing there."""

    # Further windows, each as its distance from the planted one and its width.
    earlier: tuple[int, int] | None = None
    later: tuple[int, int] | None = None
    skip_penalty: int | None = None
    late_penalty: int | None = None  # for a unit of time, in ticks of its own
    delivery: Sequence[int] = ()
    pickup: Sequence[int] = ()
    shipment: tuple[int, Sequence[int]] | None = None  # the other stop, counted round; the amount
    # A break on the way here: how far into the drive, its length, and its window's two margins.
    pause: tuple[int, int, int, int] | None = None


def all_windows(planted: Sequence[float], extras: Extras) -> list[tuple[float, float]]:
    """The planted window, and those before and after it for which there is room."""
    opening, close = planted
    windows = [(opening, close)]
    if extras.earlier and (end := opening - extras.earlier[0]) > 0:
        windows.insert(0, (max(0, end - extras.earlier[1]), end))
    if extras.later and close < math.inf:
        windows.append((close + extras.later[0], close + sum(extras.later)))
    return windows


class Cargo:
    """The loads and shipments of a planted tour through `stops`, whose peak sets the capacity."""

    def __init__(self, extras: Sequence[Extras], stops: Sequence[int], spare: int) -> None:
        self.extras = extras
        self.shipments: list[tuple[int, int, Sequence[int]]] = []
        for place, stop in enumerate(stops):
            if (shipment := extras[stop].shipment) and len(stops) > 1:
                other = (place + 1 + shipment[0] % (len(stops) - 1)) % len(stops)
                first, second = sorted((place, other))
                self.shipments.append((stops[first], stops[second], shipment[1]))

        def load(done: set[int], k: int) -> int:
            own = (extras[stop].pickup if stop in done else extras[stop].delivery for stop in stops)
            carried = (amount for a, b, amount in self.shipments if a in done and b not in done)
            return sum(amount[k] for amount in (*own, *carried))

        self.capacity = [
            max(0, spare + max(load({*stops[:count]}, k) for count in range(len(stops) + 1)))
            for k in range(len(extras[0].delivery))
        ]

    def keywords(self, old: Sequence[int], scale: int) -> dict[str, Any]:
        """For `Instance`, whose nodes have the numbers `old` here."""

        def amount(ticks: Sequence[int]) -> float | list[float]:
            return ticks[0] / scale if len(ticks) == 1 else [each / scale for each in ticks]

        keywords: dict[str, Any] = {
            "shipments": [(old.index(a), old.index(b), amount(c)) for a, b, c in self.shipments]
        }
        if self.capacity:
            keywords["capacity"] = amount(self.capacity)
            keywords["deliveries"] = [amount(self.extras[node].delivery) for node in old]
            keywords["pickups"] = [amount(self.extras[node].pickup) for node in old]
        return keywords


def penalties(extras: Sequence[Extras], scale: int, rate_scale: int) -> dict[str, Any]:
    """The two keywords for `Instance`."""
    return {
        name: [math.inf if (ticks := getattr(own, name)) is None else ticks / per for own in extras]
        for name, per in (("skip_penalty", scale), ("late_penalty", rate_scale))
    }
