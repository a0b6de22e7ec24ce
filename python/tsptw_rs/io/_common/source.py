"""The one place where a file is opened, limited in size and decoded."""

import codecs
import json
import os
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar, cast

from tsptw_rs._core import MAX_NODES
from tsptw_rs._errors import FormatError, InputError, OptionError

StrPath: TypeAlias = str | os.PathLike[str]
_T = TypeVar("_T")

MAX_FILE_BYTES = 512 * 2**20
FLEET_HINT = "read_fleet and 'tsptw fleet' take several vehicles"

# The UTF-32 marks begin with the UTF-16 ones, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# What other code pages look like through Windows-1252: long runs of accented letters and
# symbols, or a symbol inside a word.
_SYMBOL = r"[ƒ†‡‰¡-¦¨©¬¯±¶¾¿\u02c6\u02dc\u2039\u203a\xb8]"
_NOT_WESTERN = re.compile(rf"[¡-ÿ]{{4}}|\b[À-ÿ]{{3}}\b|[^\W\d]{_SYMBOL}\w|[³¹£¥¯¼][^\W\d]|\ufffd")


class Readable(Protocol):
    """An open file, of bytes or of text."""

    def read(self, size: int, /) -> str | bytes: ...


class Line(NamedTuple):
    number: int
    text: str


def quoted(value: object) -> str:
    """Part of a file, short enough for a one-line message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


class Source:
    """A file's content, and the errors and warnings that name it."""

    data = b""

    def __init__(self, path: StrPath | Readable, encoding: str | None = None) -> None:
        self._encoding = encoding
        if isinstance(path, str | os.PathLike) or not hasattr(path, "read"):
            self.path = os.fspath(cast(StrPath, path))
            with Path(self.path).open("rb") as file:
                self._load(file, os.fstat(file.fileno()).st_size)
        else:
            name = getattr(path, "name", None)
            self.path = name if isinstance(name, str) and name else "the open file"
            self._load(path, 0)

    def _load(self, file: Readable, size: int) -> None:
        blocks, length = [], 0
        try:
            # A pipe has no size, so what arrives is counted too.
            while max(size, length) <= MAX_FILE_BYTES and (block := file.read(2**22)):
                if isinstance(block, str):
                    block, self._encoding = block.encode(errors="surrogatepass"), "utf-8"
                blocks.append(block)
                length += len(block)
        except UnicodeDecodeError as error:
            raise self.error(f"the text is not {error.encoding}; open the file with 'rb'") from None
        if max(size, length) > MAX_FILE_BYTES:
            raise self.error(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
        self.data = b"".join(blocks)

    def error(self, message: str, line: int | None = None) -> FormatError:
        return FormatError(message, self.path, line)

    def warn(self, message: str, line: int | None = None) -> None:
        warnings.warn(str(self.error(message, line)), UserWarning, stacklevel=2)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Add this file's name to what the model finds wrong with its values."""
        try:
            yield
        except OptionError:
            raise
        except InputError as error:
            if isinstance(error, FormatError):
                raise FormatError(error.message, error.path or self.path, error.line) from None
            raise self.error(str(error)) from error

    def check_node_count(self, count: int, line: int | None = None) -> None:
        if count > MAX_NODES:
            raise self.error(f"{count} nodes are more than the limit of {MAX_NODES}", line)
        if count < 1:
            raise self.error("there must be at least one node", line)

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")

    @cached_property
    def text(self) -> str:
        """The content, with plain line ends and no byte-order mark."""
        if self.data.startswith(b"\xd0\xcf\x11\xe0"):
            raise self.error("this is an old (.xls) or encrypted workbook; save it as xlsx or CSV")
        if self.is_workbook or self.data.startswith(b"\x1f\x8b"):
            raise self.error("this is a compressed file, not text")
        text = self._decode().lstrip("\ufeff").rstrip("\x1a")
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if "\0" in text:
            raise self.error("this is not a text file: it holds NUL bytes")
        if not text or text.isspace():
            raise self.error("the file is empty")
        return text

    def lines(self, comment: str | tuple[str, ...] = ()) -> Iterator[Line]:
        """The trimmed lines that are neither blank nor comments."""
        content, start, number = self.text, 0, 0
        while start < len(content):
            end = content.find("\n", start) + 1 or len(content)
            text, start, number = content[start:end].strip(), end, number + 1
            if text and not text.startswith(comment):
                yield Line(number, text)

    @cached_property
    def json(self) -> Any:
        text = self.text
        try:
            return json.loads(text, object_pairs_hook=self._without_repeats)
        except FormatError:
            raise
        except json.JSONDecodeError as error:
            raise self.error(f"invalid JSON: {error.msg}", error.lineno) from None
        except (ValueError, RecursionError):
            raise self.error("invalid JSON: too deeply nested, or too long a number") from None

    def stored(self, from_json: Callable[[str], _T]) -> _T:
        """One of the package's own documents. Whatever is wrong in it is the file's fault."""
        if not isinstance(self.json, dict):
            raise self.error("the JSON must be an object")
        del self.json
        try:
            return from_json(self.text)
        except OptionError as error:
            raise self.error(str(error)) from None

    def _without_repeats(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise self.error(f"the key {quoted(key)} appears twice in one object")
            found[key] = value
        return found

    def _decode(self) -> str:
        marked = next((name for mark, name in _MARKS if self.data.startswith(mark)), None)
        stated = marked or self._encoding or self._unmarked_utf16()
        try:
            return self.data.decode(stated or "utf-8")
        except UnicodeDecodeError as error:
            line = self.data.count(b"\n", 0, error.start) + 1
            if stated:
                message = f"the text is not valid {stated}; check the encoding option"
                raise self.error(message, line) from None
            return self._as_windows_1252(line)
        except (LookupError, ValueError):
            raise OptionError(f"unknown encoding {stated!r}") from None

    def _unmarked_utf16(self) -> str | None:
        head = self.data[:400]
        even, odd = head[::2].count(0), head[1::2].count(0)
        if abs(even - odd) <= len(head) // 4:
            return None
        return "utf-16-be" if even > odd else "utf-16-le"

    def _as_windows_1252(self, line: int) -> str:
        """No file says which code page it is in, so this reading is never silent."""
        text = self.data.decode("cp1252", errors="replace")
        partly_utf8 = re.search("Ã[^\x00-\x7f]", text)
        if partly_utf8 or "\0" in text or _NOT_WESTERN.search(text):
            raise self.error(
                "the text is neither UTF-8 nor Western European; name its code page with the "
                "encoding option, such as cp1250, cp1251 or cp932",
                line,
            )
        word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
        self.warn(
            f"not UTF-8, so read as Windows-1252; if {quoted(word and word[0])} looks wrong, "
            "set the encoding option",
            line,
        )
        return text


class Parsed(Source):
    """What a caller has already parsed, standing where a file would."""

    def __init__(self, content: Any, name: str) -> None:
        self.path = name
        self.json = content


class Records(Parsed):
    """A JSON file that lists stops. Its lines are not known, so an error counts records."""

    def error(self, message: str, line: int | None = None) -> FormatError:
        where = f"record {line - 1}: " if line and line > 1 else ""
        return FormatError(where + message, self.path)
