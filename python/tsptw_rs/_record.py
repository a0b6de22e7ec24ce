"""The base of the package's immutable values."""

import dataclasses
from dataclasses import MISSING
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar, dataclass_transform

_Kept = TypeVar("_Kept")
_Given = TypeVar("_Given")
_new, _set = object.__new__, object.__setattr__


class Converted(Generic[_Kept, _Given]):
    """For type checkers: a field that is kept as one type, and given to ``replace`` as another."""

    if TYPE_CHECKING:

        def __get__(self, record: object, owner: object = None) -> _Kept: ...
        def __set__(self, record: object, value: _Given) -> None: ...


class _Signature:
    """Shows `help` the public fields of a record that takes them as they are."""

    def __get__(self, record: object, owner: type["Record"]) -> object:
        if record is not None or owner is Record or owner.__init__ is not Record.__init__:
            return None
        from inspect import Parameter, Signature

        return Signature(
            [
                Parameter(
                    field.name,
                    Parameter.POSITIONAL_OR_KEYWORD,
                    default=Parameter.empty if field.default is MISSING else field.default,
                )
                for field in dataclasses.fields(owner)
                if not field.name.startswith("_")
            ]
        )


@dataclass_transform(frozen_default=True, field_specifiers=(dataclasses.field,))
class Record:
    """A subclass behaves as a frozen dataclass, and works with ``dataclasses.replace``.

    ``@dataclass(frozen=True)`` compiles six methods for each class, which would add half again to
    the time that the package takes to import. Here they are written once.
    """

    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]
    __signature__ = _Signature()

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(cls, init=False, repr=False, eq=False)

    def __init__(self, *values: Any, **named: Any) -> None:
        fields = self.__dataclass_fields__
        self.__dict__.update(zip(fields, values, strict=False))
        if named or len(values) != len(fields):
            rest = list(fields)[len(values) :]
            self.__dict__.update({name: named.pop(name, fields[name].default) for name in rest})
            missing = any(self.__dict__[name] is MISSING for name in rest)
            if named or missing or len(values) > len(fields):
                raise TypeError(f"{type(self).__name__} takes {', '.join(fields)}")

    @classmethod
    def _of(cls, fields: dict[str, Any]) -> Self:
        """The record that takes over ``fields``, unchecked. It is several times quicker."""
        record = _new(cls)
        _set(record, "__dict__", fields)
        return record

    def _key(self) -> tuple[object, ...]:
        """What equality compares."""
        return tuple(getattr(self, f.name) for f in dataclasses.fields(self) if f.compare)

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, type(self)) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        shown = [f"{f.name}={getattr(self, f.name)!r}" for f in dataclasses.fields(self) if f.repr]
        return f"{type(self).__name__}({', '.join(shown)})"

    def __setattr__(self, name: str, value: object) -> None:
        raise dataclasses.FrozenInstanceError(f"{type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> None:
        raise dataclasses.FrozenInstanceError(f"{type(self).__name__} is immutable")
