"""What the benchmark formats have no place for.

Names, coordinates and the clock do not change the problem, so they travel in one comment that
other programs skip. Whatever does change it is refused.
"""

import json
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from tsptw_rs._clock import Clock
from tsptw_rs._document import VERSIONS, clock_version
from tsptw_rs._errors import FormatError
from tsptw_rs._instance.instance import Instance
from tsptw_rs.io._common.source import Line, Source

_TAG = "tsptw_rs.labels "


def refuse_losses(instance: Instance, format: str, *, holds: Iterable[str] = ()) -> None:
    features = {
        "service times": instance.service_times.any(),
        "a start other than node 0": instance.start != 0,
        "a separate end": instance.end not in (None, instance.start),
        "an open route": instance.open_route,
        "costs": instance.costs is not None,
        "precedences": instance.precedences,
    }
    lost = [name for name, present in features.items() if present and name not in holds]
    if lost:
        raise FormatError(f"the {format} format cannot hold {', '.join(lost)}; write JSON instead")


def labels_comment(instance: Instance) -> str | None:
    labels: dict[str, Any] = {}
    if instance.names is not None:
        labels["names"] = instance.names
    if instance.coordinates is not None:
        labels["coordinates"] = instance.coordinates.tolist()
        labels["geographic"] = instance.geographic
    if (clock := instance.clock) is not None:
        labels["clock"] = [clock.kind, clock.unit, clock.origin and clock.origin.isoformat()]
        labels["clock"] += [clock.zone] if clock.zone else []
    if not labels:
        return None
    text = json.dumps({"version": clock_version(instance.clock), **labels})
    # Some TSPLIB readers look for these words anywhere in a line.
    return _TAG + text.replace("EOF", r"\u0045OF").replace("_SECTION", r"\u005fSECTION")


def read_labels(source: Source, comments: Iterable[Line]) -> dict[str, Any]:
    """Keywords for `Instance`."""
    line = next((line for line in comments if line.text.startswith(_TAG)), None)
    if line is None:
        return {}
    try:
        labels = dict(json.loads(line.text.removeprefix(_TAG)))
        version = labels.pop("version")
        if "clock" in labels:
            kind, unit, origin, *zone = labels["clock"]
            labels["clock"] = Clock(kind, unit, origin and datetime.fromisoformat(origin), *zone)
        sound = labels.keys() <= {"names", "coordinates", "geographic", "clock"}
        sound &= isinstance(labels.get("geographic", False), bool)
    except (ValueError, TypeError, KeyError, RecursionError):
        sound = False
    if not sound or version not in VERSIONS:
        raise source.error("the comment of labels is damaged, or from a later version", line.number)
    return labels
