"""What an instance's floats stand for, as exact numbers. Nothing here calls the core."""

import math
from collections.abc import Iterable, Sequence
from decimal import MAX_PREC, ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from tsptw_rs._fleet.vehicle import Vehicle
    from tsptw_rs._instance.floats import Floats
    from tsptw_rs._instance.instance import Instance

DECIMALS = 6  # a short decimal has at most this many places
_NOISE = 1e-9  # as in 0.1 + 0.2, which is still a short decimal
_MAX_DENOMINATOR = 10**6
_MAX_CHANCE = 0.02  # that unrelated numbers would fit a denominator, for it to be believed
_TYPICAL_DIGITS = 5  # that a typical load or penalty keeps, if it is rounded

# A context of our own: sums never round, whatever precision the caller has set.
_EXACT = Context(prec=MAX_PREC, rounding=ROUND_HALF_UP)
add, subtract, multiply = _EXACT.add, _EXACT.subtract, _EXACT.multiply
_divide = Context(prec=200).divide  # only where the quotient is a short decimal


class Kind:
    """Numbers of one kind. They are short decimals, or multiples of one fraction, or neither."""

    def __init__(self, *parts: Any) -> None:
        values = np.concatenate([np.ravel(part) for part in parts], dtype=float)
        self.values = values[(values > 0) & (values < math.inf)]
        small = self.values[self.values != np.floor(self.values)]
        longer = small[np.abs(small.round(DECIMALS) - small) >= _NOISE]
        self.denominator = _denominator(small, longer) if longer.size else 1
        is_tiny = self.values.size > 0 and self.values.max() < 0.5 / 10**DECIMALS
        self.is_exact = not is_tiny and (self.denominator > 1 or not longer.size)

    def read(self, number: float, unit: int, places: int | None = None) -> Decimal:
        """``number`` times ``unit``, which is a multiple of the denominator.

        A number of a kind that is not exact is rounded to so many ``places``, if they are given.
        """
        number = float(number)
        if self.denominator > 1 and math.isfinite(number):
            return Decimal(round(Fraction(number) * self.denominator) * (unit // self.denominator))
        written, places = Decimal(repr(number)), DECIMALS if self.is_exact else places
        if places is not None and round(number, places) != number:
            written = _EXACT.quantize(written, Decimal(f"1e-{places}"))
        return written if unit == 1 else multiply(written, unit)

    def limit(self, number: float, nearest: Decimal, unit: int) -> Decimal:
        """A limit on a sum, which reads as ``nearest``. It is rounded only if the terms are."""
        error = abs(float(nearest) / unit - number) if number < math.inf else 0
        if self.is_exact and error > max(_NOISE, 1e-14 * number):
            return multiply(Decimal(repr(float(number))), unit)
        return nearest


def _error(values: Any) -> Any:
    """How far a float may be from the fraction that it stands for."""
    return np.maximum(1e-12, values * 2.0**-50)


def _denominator(values: "Floats", longer: "Floats") -> int:
    """The least denominator of all ``values``, or 1. The ``longer`` ones are no short decimals."""
    found, errors = 1, _error(values)
    while (misfits := values[np.abs((values * found).round() / found - values) > errors]).size:
        value, limit = Fraction(least := misfits.min()), 2
        while abs(value.limit_denominator(limit) - value) > _error(least):
            limit *= 2
        previous, found = found, math.lcm(found, value.limit_denominator(limit).denominator)
        if not previous < found <= _MAX_DENOMINATOR:
            return 1
    evidence = np.unique((longer * found).round()) / found
    return found if found * np.minimum(2 * found * _error(evidence), 1).prod() < _MAX_CHANCE else 1


class Load(Kind):
    """The amounts of one dimension, or the distances, in steps of one over the denominator."""

    def amount(self, number: float) -> Decimal:
        """A delivery, a pickup, a shipment or a distance."""
        if self.is_exact:
            return self.read(number, self.denominator)
        typical = np.sort(self.values)[(self.values.size - 1) // 2]
        return self.read(number, 1, max(DECIMALS, math.ceil(_TYPICAL_DIGITS - math.log10(typical))))

    def capacity(self, number: float) -> Decimal:
        """A limit on the sum of the amounts."""
        return self.limit(number, self.amount(number), self.denominator)


class Rates(Kind):
    """Prices for a unit of time or of travel, counted in steps of one over the denominator."""

    def rate(self, number: float) -> Decimal:
        """One of the prices, for `cost`."""
        return self.read(number, self.denominator)

    def cost(self, amount: Decimal, rate: Decimal) -> Decimal:
        """The price of ``amount`` at a `rate`."""
        cost = multiply(amount, rate)
        return cost if self.denominator == 1 else _divide(cost, self.denominator)


def matrices_of(instance: "Instance", vehicle: "Vehicle | None") -> tuple["Floats", "Floats"]:
    """The times that a vehicle takes, and what its travel sums. None is a single route's."""
    times, costs = instance.travel_times, instance.costs
    if vehicle is not None:
        times = times if vehicle.travel_times is None else vehicle.travel_times
        times = times if vehicle.speed_factor == 1 else times / vehicle.speed_factor
        costs = costs if vehicle.costs is None else vehicle.costs
    return times, times if costs is None else costs


class Numbers:
    """The kinds of an instance or a fleet. Times and values are counted in steps of 1/`unit`."""

    def __init__(
        self, instance: "Instance", stops: Sequence[int], vehicles: Iterable["Vehicle"] = ()
    ) -> None:
        vehicles, stops, size = list(vehicles), list(stops), len(instance)
        is_arc = ~np.eye(size, dtype=bool)
        matrices = [matrices_of(instance, own) for own in vehicles] or [matrices_of(instance, None)]
        times, costs = (_distinct(own) for own in zip(*matrices, strict=True))
        self.costs = self.times = _times(instance, times, is_arc, stops, vehicles)
        if instance.costs is not None or any(own.costs is not None for own in vehicles):
            self.costs = Kind(*(matrix[is_arc] for matrix in costs))
        is_limited = any(own.max_distance < math.inf for own in vehicles)
        distances = instance.distances if is_limited else None
        self.distances = Load([] if distances is None else distances[is_arc])
        self.skips = Kind(np.broadcast_to(instance.skip_penalty, size)[stops])
        self.fixed = Kind([own.fixed_cost for own in vehicles])
        self.late_rates = Rates(instance.late_penalty)
        self.travel_rates = Rates([own.travel_cost for own in vehicles])
        self.time_rates = Rates([own.time_cost for own in vehicles])
        self._rates = rates = (self.late_rates, self.travel_rates, self.time_rates)
        summed = (self.times, self.costs, self.skips, self.fixed)
        self.unit = math.prod(math.lcm(*(k.denominator for k in own)) for own in (summed, rates))
        self.are_exact = all(kind.is_exact for kind in (*summed, *rates))
        amounts = [own[stops] for own in (instance.deliveries, instance.pickups) if own is not None]
        amounts += [np.array([amount]) for *_, amount in instance.shipments]
        given = [instance.capacity, *(vehicle.capacity for vehicle in vehicles)]
        limits = [capacity for capacity in given if capacity is not None]
        # With no capacity there is no dimension, and the amounts bind nothing.
        width = np.size(limits[0]) if amounts and limits else 0
        self.loads = [
            Load(*(own.reshape(-1, width)[:, k] for own in amounts)) for k in range(width)
        ]

    def time(self, number: float) -> Decimal:
        """A time. Rounded times decide what is feasible, as they do for the solver."""
        return self.times.read(number, self.unit, DECIMALS)

    def caller(self, number: Decimal) -> float:
        """A time or a value in the caller's terms, rounded once."""
        return in_units(number, self.unit)

    def agree(self, claimed: float, true: float, nodes: int) -> bool:
        """Whether two values are the same, but for the rounding of numbers and of their sums."""
        relative = absolute = 1e-12
        # A heuristic may have rounded each number to six places, a fraction too.
        if not self.are_exact or self.unit > 1:
            weight = self.travel_rates.values.max(initial=1) + self.late_rates.values.sum()
            weight += 2 * self.time_rates.values.max(initial=0)
            absolute = (nodes + 1) * weight / 10**DECIMALS
        if not all(kind.is_exact for kind in (self.skips, self.fixed, *self._rates)):
            relative = 10.0**-_TYPICAL_DIGITS
        return math.isclose(claimed, true, rel_tol=relative, abs_tol=absolute)


def in_units(number: Decimal, unit: int) -> float:
    """``number / unit``, rounded once."""
    return float(Fraction(number) / unit if unit > 1 and number.is_finite() else number)


def shown(number: Decimal, unit: int) -> str:
    """``number / unit``, for a message."""
    return str(number if unit == 1 else in_units(number, unit))


def _distinct(matrices: Iterable["Floats"]) -> list["Floats"]:
    """Each matrix once, however many kinds of vehicle share it."""
    return list({id(matrix): matrix for matrix in matrices}.values())


def _times(
    instance: "Instance",
    matrices: list["Floats"],
    is_arc: Any,
    stops: list[int],
    vehicles: list["Vehicle"],
) -> Kind:
    """All the times that a route can meet."""
    arcs = np.array([np.where(is_arc & np.isfinite(matrix), matrix, 0) for matrix in matrices])
    breaks = [*instance.breaks, *(pause for own in vehicles for pause in own.breaks or ())]
    shifts = [own.shift for own in vehicles if own.shift is not None]
    pairs = np.reshape([*shifts, *(pause[:2] for pause in breaks)], (-1, 2))
    opens, closes = np.concatenate([instance.time_windows.reshape(-1, 2), pairs]).T
    if instance.release_times is not None:
        opens = np.append(opens, instance.release_times[stops])
    closes = np.append(closes, [own.max_duration for own in vehicles])
    lengths = np.append(instance.service_times[stops], [pause[2] for pause in breaks])
    reload_times = [own.reload_time for own in vehicles]
    first = 0 if vehicles or breaks else instance.windows(instance.start)[0][0]
    last = max(opens.max(), 0) + arcs.max(axis=(0, 2)).sum() + lengths.sum() + 2 * len(instance)
    if reloads := min(max((own.reloads for own in vehicles), default=0), len(stops)):
        last += reloads * (arcs.max() + max(reload_times))
    return Kind(arcs, lengths, reload_times, opens[opens >= first], closes[closes <= last])
