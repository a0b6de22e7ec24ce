"""The keys of VROOM's input: those that are honoured, and those that are refused."""

from typing import Any

from tsptw_rs.io._common.json_values import mapping
from tsptw_rs.io._common.options import suggestion
from tsptw_rs.io._common.source import Source, quoted

_STEP = (
    "id description location location_index time_windows setup setup_per_type service "
    "service_per_type"
)
_CHOICE = "amount skills priority"
_HONOURED = {
    "problem": "vehicles jobs shipments matrices matrix options",
    "options": "t x l",  # how hard VROOM itself searches
    "vehicle": "id description profile type start start_index end end_index time_window costs "
    "capacity skills breaks speed_factor max_tasks max_travel_time max_distance",
    "break": "id description time_windows service max_load",
    "costs": "fixed per_hour per_task_hour per_km",
    "job": f"{_STEP} {_CHOICE} delivery pickup",
    "step": _STEP,
    "shipment": f"{_CHOICE} pickup delivery",
    "matrices": "durations costs distances",
}
# Each refused key, with the value at which it asks for nothing.
_REFUSED: dict[str, dict[str, object]] = {
    "options": {"g": False, "c": False},
    "vehicle": {"steps": []},
}
_MEANING = {"g": "route geometry", "c": "plan mode"}


def check_is_vroom(source: Source) -> None:
    """Other optimisers' requests have vehicles too, and advice on their keys would mislead."""
    match source.json:
        case {"vehicles": [dict(vehicle), *_]} if "jobs" not in source.json:
            foreign = [key for key in source.json if key not in _HONOURED["problem"].split()]
            foreign += [key for key in vehicle if key not in _HONOURED["vehicle"].split()]
            if foreign and not vehicle.keys() & {"start", "start_index", "end", "end_index"}:
                like = ", like GraphHopper's requests," * ("vehicle_id" in vehicle)
                raise source.error(
                    f"this is not a VROOM problem: it has{like} the key {quoted(foreign[0])}"
                )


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
