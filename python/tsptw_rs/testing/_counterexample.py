"""The failure that `check_heuristic` reports."""

from typing import TYPE_CHECKING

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
    arguments = {
        "travel_times": instance.travel_times.tolist(),
        "time_windows": instance.time_windows.tolist(),
        "service_times": instance.service_times.tolist() if instance.service_times.any() else None,
        "costs": None if instance.costs is None else instance.costs.tolist(),
        "start": instance.start or None,
        "end": instance.end,
        "open_route": instance.open_route or None,
        "precedences": instance.precedences or None,
    }
    lines = [f"    {name}={value!r},\n" for name, value in arguments.items() if value is not None]
    return f"Instance(\n{''.join(lines)})"
