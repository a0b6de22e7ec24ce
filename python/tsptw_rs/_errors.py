"""The errors raised for bad input."""

import os
from typing import Self


class InputError(ValueError):
    """Something given to the package cannot be used. The message names the cause."""


class InstanceError(InputError):
    """The data do not describe an instance."""


class OptionError(InputError):
    """An option is unknown, or its value is invalid."""


class FormatError(InputError):
    """A file or a stored document cannot be read or written. Lines count from 1."""

    def __init__(
        self, message: str, path: str | os.PathLike[str] | None = None, line: int | None = None
    ) -> None:
        self.message = message
        self.path = None if path is None else os.fspath(path)
        self.line = line
        place = [] if self.path is None else [self.path]
        if line is not None:
            place.append(f"line {line}")
        super().__init__(f"{', '.join(place)}: {message}" if place else message)

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...], dict[str, object]]:
        return type(self), (self.message, self.path, self.line), self.__dict__
