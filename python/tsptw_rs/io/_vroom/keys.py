"""The keys of VROOM's input: those that are honoured, and those that are refused."""

from typing import Any

from tsptw_rs.io._common.json_values import mapping
from tsptw_rs.io._common.options import suggestion
from tsptw_rs.io._common.source import Source, quoted

_STEP = "id description location location_index setup service time_windows"
_HONOURED = {
    "problem": "vehicles jobs shipments matrices matrix",
    "vehicle": "id description profile type start start_index end end_index time_window costs",
    "costs": "",
    "job": _STEP,
    "step": _STEP,
    "shipment": "pickup delivery",
    "matrices": "durations costs distances",
}
# Each refused key, with the value at which it asks for nothing.
_PER_TYPE: dict[str, object] = {"setup_per_type": {}, "service_per_type": {}}
_CHOICE: dict[str, object] = {"skills": [], "priority": 0, "amount": []}
_REFUSED: dict[str, dict[str, object]] = {
    "problem": {"options": {}},
    "vehicle": {
        "capacity": [],
        "skills": [],
        "breaks": [],
        "steps": [],
        "speed_factor": 1,
        "max_tasks": None,
        "max_travel_time": None,
        "max_distance": None,
    },
    "costs": {"fixed": 0, "per_hour": 3600, "per_task_hour": 0, "per_km": 0},
    "job": {"delivery": [], "pickup": [], **_CHOICE, **_PER_TYPE},
    "step": _PER_TYPE,
    "shipment": _CHOICE,
}
_MEANING = dict.fromkeys(["capacity", "delivery", "pickup", "amount"], "capacities")


class Keys:
    """Collects everything that cannot be honoured, so that one message can name it all."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._refused: dict[str, str] = {}

    def checked(self, value: Any, kind: str, where: str) -> dict[str, Any]:
        """The object, without its nulls."""
        honoured, refused = _HONOURED[kind].split(), _REFUSED.get(kind, {})
        found = mapping(self._source, value, where)
        for key, item in found.items():
            if key in refused:
                if item not in (None, refused[key]):
                    self.refuse(
                        _MEANING.get(key, key), f"{key} in {where}" if key in _MEANING else where
                    )
            elif key not in honoured:
                hint = suggestion(key, [*honoured, *refused])
                raise self._source.error(f"unknown key {quoted(key)} in {where}{hint}")
        return {key: item for key, item in found.items() if item is not None}

    def refuse(self, feature: str, where: str) -> None:
        self._refused.setdefault(feature, where)

    def raise_refusals(self) -> None:
        if self._refused:
            features = "; ".join(f"{what} ({where})" for what, where in self._refused.items())
            raise self._source.error(f"this VROOM problem has what is not supported: {features}")
