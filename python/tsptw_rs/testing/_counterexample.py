"""The failure that `check_heuristic` reports."""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from tsptw_rs._model.instance import Instance


class CounterexampleError(AssertionError):
    """A heuristic gave `answer` on `instance`, and `problems` says what is wrong with it."""

    def __init__(self, instance: "Instance", answer: object, problems: tuple[str, ...]) -> None:
        super().__init__(instance, answer, problems)
        self.instance = instance
        self.answer = answer
        self.problems = problems

    def __str__(self) -> str:
        return f"{'; '.join(self.problems)}\nanswer: {self.answer!r}\n{as_code(self.instance)}"


def as_code(instance: "Instance") -> str:
    """The call that builds the instance, given ``Instance`` and ``math.inf``."""
    windows: object = instance.time_windows.tolist()
    if instance.time_windows.ndim == 3:
        windows = [list(instance.windows(node)) for node in range(len(instance))]
    arguments = {
        "travel_times": instance.travel_times.tolist(),
        "time_windows": windows,
        "service_times": instance.service_times.tolist() if instance.service_times.any() else None,
        "costs": None if instance.costs is None else instance.costs.tolist(),
        "start": instance.start or None,
        "end": instance.end,
        "open_route": instance.open_route or None,
        "precedences": instance.precedences or None,
        "capacity": instance.capacity,
        "shipments": instance.shipments or None,
        "breaks": instance.breaks or None,
    }
    for name in ("skip_penalty", "late_penalty", "deliveries", "pickups"):
        if isinstance(array := getattr(instance, name), np.ndarray):
            arguments[name] = array.tolist()
    lines = [f"    {name}={value!r},\n" for name, value in arguments.items() if value is not None]
    return f"Instance(\n{''.join(lines)})"
