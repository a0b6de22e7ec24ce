"""An instance as JSON and as a pickle."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from tsptw_rs._document import (
    Document,
    clock_document,
    clock_from,
    clock_version,
    dumps,
    loads,
    opened,
    reading,
)
from tsptw_rs._errors import FormatError
from tsptw_rs._text import brief

if TYPE_CHECKING:
    from tsptw_rs._instance.arrays import Floats
    from tsptw_rs._instance.instance import Instance

_KEYS = (
    "travel_times",
    "time_windows",
    "service_times",
    "costs",
    "start",
    "end",
    "open_route",
    "precedences",
    "names",
    "coordinates",
    "geographic",
    "clock",
)
# Version 1 refuses keys that it does not know. These are stored only where they are not None, and
# then make the document version 2.
_KEYS_2 = ("details", "distances")
_DAY_ARRAYS = ("skip_penalty", "late_penalty", "deliveries", "pickups", "release_times")
_DAY_KEYS = (*_DAY_ARRAYS, "capacity", "shipments", "breaks")
_MATRICES = ("travel_times", "costs", "distances")
_ARRAYS = (*_MATRICES, "time_windows", "service_times", "coordinates", *_DAY_ARRAYS)


def _fields(instance: Instance) -> Document:
    fields = {key: getattr(instance, key) for key in _KEYS}
    fields |= {key: value for key in _KEYS_2 if (value := getattr(instance, key)) is not None}
    fields |= {key: getattr(instance, key) for key in instance._features if key in _DAY_KEYS}
    fields["clock"] = clock_document(instance.clock)
    if instance.details is not None:
        fields["details"] = dict(instance.details)
    return fields


def to_json(instance: Instance) -> str:
    """The constructor's arguments, by name."""
    body = _fields(instance)
    body |= {key: lists(body[key]) for key in _ARRAYS if body.get(key) is not None}
    body |= {key: lists(np.atleast_1d(body[key])) for key in ("capacity", "breaks") if key in body}
    return dumps("instance", body, version(instance))


def version(instance: Instance) -> int:
    """The lowest version that holds ``instance``."""
    if instance.release_times is not None:
        return 3
    is_old = not instance._features and all(getattr(instance, key) is None for key in _KEYS_2)
    return clock_version(instance.clock) if is_old else 2


def lists(array: Floats) -> Any:
    """Nested lists, with None for what is not finite, and integers if every number is one."""
    is_finite = np.isfinite(array)
    values = np.where(is_finite, array, 0)
    whole = (values == np.floor(values)).all() and np.abs(values).max() <= 2**53
    entries = (values.astype(np.int64) if whole else values).astype(object)
    entries[~is_finite] = None
    return entries.tolist()


def arguments(text: str | bytes) -> Document:
    """The arguments of the instance in ``text``. The constructor checks their values."""
    body = loads("instance", text)
    known = (*_KEYS, *_KEYS_2, *_DAY_KEYS)
    for key in body:
        if key not in known:
            raise FormatError(f"unknown key {brief(key)}; an instance has {', '.join(known)}")
    with reading("instance"):
        body["travel_times"] = forbid_nulls(body["travel_times"])
        body |= {key: forbid_nulls(body.get(key)) for key in ("costs", "distances")}
        if "time_windows" in body:
            body["time_windows"] = _without_padding(body["time_windows"])
        body["clock"] = clock_from(body.get("clock"))
    return body


def _without_padding(windows: Any) -> Any:
    """A stop with fewer windows than another is stored with its last one repeated."""
    for own in windows if isinstance(windows, list) else ():
        while (
            isinstance(own, list) and len(own) > 1 and type(own[-1]) is list and own[-1] == own[-2]
        ):
            own.pop()
    return windows


def forbid_nulls(matrix: Any) -> Any:
    """A stored matrix, with ``inf`` for each None."""
    for row in matrix if isinstance(matrix, list) else ():
        if isinstance(row, list) and None in row:
            row[:] = [math.inf if entry is None else entry for entry in row]
    return matrix


def pickle_state(instance: Instance) -> Document:
    """Built-in types only, so that a pickle does not depend on the version of NumPy."""
    state = _fields(instance)
    for key in _ARRAYS:
        if (array := state.get(key)) is not None:
            state[key] = array.shape, array.astype("<f8", copy=False).tobytes()
    return state


def unpickle_v1(cls: type[Instance], state: Document) -> Instance:
    """Stored pickles refer to this function by its module and name: keep both."""
    keywords: Document = state | {"clock": clock_from(state["clock"])}
    for key in _ARRAYS:
        if state.get(key) is not None:
            shape, content = state[key]
            keywords[key] = np.frombuffer(content, "<f8").reshape(shape)
    return opened(cls, **keywords)


unpickle_v1.__module__ = "tsptw_rs._storage.instance"  # where every release finds it
