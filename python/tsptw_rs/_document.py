"""What the JSON documents share: the envelope, infinities and typed fields."""

import json
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from typing import Any, NoReturn, TypeVar

from tsptw_rs._clock import Clock
from tsptw_rs._errors import FormatError
from tsptw_rs._text import brief

# A document has the lowest version that can hold it, so that older releases read all they can.
VERSIONS = (1, 2, 3)
Document = dict[str, Any]
T = TypeVar("T")

is_opening = ContextVar("is_opening", default=False)


def opened(build: Callable[..., T], *values: Any, **named: Any) -> T:
    """Build what was stored. A limit that was stated since then stops only a solve of it."""
    token = is_opening.set(True)
    try:
        return build(*values, **named)
    finally:
        is_opening.reset(token)


def dumps(kind: str, body: Document, version: int = 1) -> str:
    """One line of strict JSON: ``body`` under its format and version."""
    return json.dumps({"format": f"tsptw_rs.{kind}", "version": version, **body}, allow_nan=False)


def loads(kind: str, text: str | bytes) -> Document:
    """The body of a document of this kind."""
    if not isinstance(text, str | bytes | bytearray):
        raise FormatError(f"expected JSON text, not {brief(text)}")
    try:
        document = json.loads(
            text.removeprefix("\ufeff") if isinstance(text, str) else text,
            parse_constant=_refuse_constant,
            object_pairs_hook=_refuse_repeats,
        )
    except json.JSONDecodeError as error:
        raise FormatError(f"not valid JSON: {error.msg}", line=error.lineno) from None
    except (ValueError, RecursionError) as error:
        raise FormatError(f"not valid JSON: {error}") from None
    found = document.pop("format", None) if isinstance(document, dict) else None
    if found != f"tsptw_rs.{kind}":
        actual = "missing" if found is None else brief(found)
        raise FormatError(f"'format' must be 'tsptw_rs.{kind}', but it is {actual}")
    version = document.pop("version", None)
    if type(version) is not int or version not in VERSIONS:
        raise FormatError(
            f"'version' is {'missing' if version is None else brief(version)}, "
            f"and this release of tsptw_rs reads up to version {VERSIONS[-1]}"
        )
    return dict(document)


def _refuse_constant(name: str) -> NoReturn:
    raise ValueError(f"{name} is not a JSON number (null stands for infinity)")


def _refuse_repeats(pairs: list[tuple[str, Any]]) -> Document:
    document: Document = {}
    for key, value in pairs:
        if key in document:
            raise ValueError(f"the key {brief(key)} appears twice")
        document[key] = value
    return document


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """Report whatever is wrong with a document's fields as a `FormatError`."""
    try:
        yield
    except KeyError as error:
        raise FormatError(f"the stored {kind} lacks the key {error}") from None
    except (TypeError, ValueError, OverflowError) as error:
        raise FormatError(f"the stored {kind} is malformed: {error}") from None


def typed(document: Any, key: str, kind: type[T]) -> T:
    """The field ``key``, which must be of exactly this type."""
    if not isinstance(document, dict):
        raise TypeError(f"expected an object with the key {key!r}, not {brief(document)}")
    value = document[key]
    if type(value) is not kind:
        raise TypeError(f"{key!r} cannot be {brief(value)}")
    return value


def number(document: Any, key: str, null: float = math.inf) -> float:
    """The numeric field ``key``, where ``null`` is what JSON's null stands for."""
    value = document[key] if isinstance(document, dict) else ""
    if value is None:
        return null
    return float(value) if type(value) is int else typed(document, key, float)


def nodes(values: Any) -> tuple[int, ...]:
    """A list of node indices."""
    if type(values) is not list or any(type(node) is not int or node < 0 for node in values):
        raise TypeError(f"{brief(values)} is not a list of node indices")
    return tuple(values)


def finite(value: float | None) -> float | None:
    """``value`` as JSON can hold it."""
    return value if value is not None and math.isfinite(value) else None


def clock_document(clock: Clock | None) -> Document | None:
    """The stored form of a clock."""
    if clock is None:
        return None
    origin = None if clock.origin is None else clock.origin.isoformat()
    zone = {} if clock.zone is None else {"zone": clock.zone}
    return {"kind": clock.kind, "unit": clock.unit, "origin": origin, **zone}


def clock_version(clock: Clock | None) -> int:
    """The lowest version that holds ``clock``."""
    return 1 if clock is None or clock.zone is None else 2


def clock_from(document: Any) -> Clock | None:
    """The clock that `clock_document` stored."""
    if document is None:
        return None
    kind, unit = typed(document, "kind", str), typed(document, "unit", str)
    if extra := document.keys() - {"kind", "unit", "origin", "zone"}:
        raise ValueError(f"the clock has the unknown key {brief(min(extra))}")
    if document.get("origin") is None:
        return Clock(kind, unit)
    origin = datetime.fromisoformat(typed(document, "origin", str))
    return Clock(kind, unit, origin, document.get("zone"))
