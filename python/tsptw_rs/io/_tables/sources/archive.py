"""An xlsx archive, repacked so that the work of reading it follows what its cells hold."""

import io
import re
import zipfile
from collections.abc import Iterator

from tsptw_rs.io._common.source import MAX_FILE_BYTES, Source

MAX_UNPACKED_BYTES = 64 * 2**20
_BLOCK = 2**20
_PREFIX = rb"(?:\w++:)?+"
_EMPTY_CELL = rb"<%bc\s[^>]*+(?:(?<=/)>|></%bc>)" % (_PREFIX, _PREFIX)
_EMPTY_ROW = rb"<%brow\s[^>]*+(?:(?<=/)>|>(?:\s*+%b)*+\s*+</%brow>)" % (
    _PREFIX,
    _EMPTY_CELL,
    _PREFIX,
)
_EMPTY = re.compile(rb"%b|%b" % (_EMPTY_ROW, _EMPTY_CELL))
_UNNUMBERED = re.compile(rb"<%b(?:row|c)(?=[\s/>])(?![^>]*?\sr=)" % _PREFIX)
# The strict form of xlsx differs from the usual one in its namespaces.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_OTHER_FORMATS = {
    "content.xml": "an OpenDocument file (.ods)",
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "Index/Document.iwa": "a Numbers file",
    "word/document.xml": "a Word document",
}


def repacked(source: Source) -> io.BytesIO:
    """The workbook without its empty rows and cells, which formatting can leave by the million."""
    packed, room = io.BytesIO(), MAX_UNPACKED_BYTES
    with zipfile.ZipFile(io.BytesIO(source.data)) as old, zipfile.ZipFile(packed, "w") as new:
        entries = {entry.filename: entry for entry in old.infolist()}
        _check_format(source, set(entries))
        # zipfile unpacks no more than the size that an entry declares.
        if sum(entry.file_size for entry in entries.values()) > MAX_FILE_BYTES:
            raise _too_large(source, MAX_FILE_BYTES)
        for name in entries:
            content = _content(old, name, room)
            if content is None:
                raise _too_large(source, MAX_UNPACKED_BYTES)
            room -= len(content)
            new.writestr(name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", content))
    return packed


def _check_format(source: Source, names: set[str]) -> None:
    for name, kind in _OTHER_FORMATS.items():
        if name in names:
            raise source.error(f"this is {kind}; save it as xlsx or CSV")
    if "[Content_Types].xml" not in names:
        raise source.error("this is a zip archive, not a readable xlsx workbook; unpack it")


def _too_large(source: Source, limit: int) -> Exception:
    return source.error(f"the workbook unpacks to more than the limit of {limit >> 20} MiB")


def _content(archive: zipfile.ZipFile, name: str, room: int) -> bytes | None:
    """None if it needs more than `room`."""
    if "worksheets/" in name and name.endswith(".xml"):
        kept = bytearray()
        for block in _whole_tags(archive, name):
            kept += _EMPTY.sub(b"", block)
            if len(kept) > room:
                return None
        # A row or a cell without a number is placed by counting the empty ones before it.
        if not _UNNUMBERED.search(kept):
            return bytes(kept)
    return archive.read(name) if archive.getinfo(name).file_size <= room else None


def _whole_tags(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    rest = b""
    with archive.open(name) as file:
        while block := file.read(_BLOCK):
            block = rest + block
            cut = block.rfind(b">") + 1 or len(block)
            yield block[:cut]
            rest = block[cut:]
    yield rest
