"""Check a wheel and a source distribution: python scripts/inspect_dist.py WHEEL ARCHIVE.

Each must hold exactly the files that it should, out of those that git tracks. The library in a
manylinux2014 wheel must need nothing that such a system lacks.
"""

import io
import re
import subprocess
import sys
import tarfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from elftools.elf.elffile import ELFFile

ROOT = Path(__file__).resolve().parents[1]
SOURCES = ("python", "rust", "Cargo.lock", "Cargo.toml", "LICENSE", "README.md", "pyproject.toml")
CORE = "tsptw_rs/_core.abi3.so"
NEWEST_GLIBC = (2, 17)
GLIBC_LIBRARY = re.compile(r"(libc|libm|libdl|libpthread|librt|ld-linux-[\w-]+)\.so\.\d")


def tracked(*paths: str) -> set[str]:
    listing = subprocess.check_output(["git", "ls-files", "-z", *paths], cwd=ROOT, encoding="utf-8")
    return set(listing.split("\0")[:-1])


def differences(holder: str, found: set[str], expected: set[str]) -> Iterator[str]:
    yield from (f"{holder} has the stray file {name}" for name in sorted(found - expected))
    yield from (f"{holder} lacks {name}" for name in sorted(expected - found))


def library_faults(library: bytes) -> Iterator[str]:
    """What the library asks of the dynamic loader beyond glibc 2.17 and Python itself."""
    elf = ELFFile(io.BytesIO(library))
    for tag in elf.get_section_by_name(".dynamic").iter_tags("DT_NEEDED"):
        if not GLIBC_LIBRARY.fullmatch(tag.needed):
            yield f"the core needs {tag.needed}, which is not part of glibc"
    for _, versions in elf.get_section_by_name(".gnu.version_r").iter_versions():
        for version in versions:
            number = re.fullmatch(r"GLIBC_([\d.]+)", version.name)
            if not number or tuple(map(int, number[1].split("."))) > NEWEST_GLIBC:
                yield f"the core needs {version.name}"
    # A function that glibc 2.17 lacks is linked with no version, and so passes the test above.
    symbols = elf.get_section_by_name(".dynsym").iter_symbols()
    versions = elf.get_section_by_name(".gnu.version").iter_symbols()
    for symbol, version in zip(symbols, versions, strict=True):
        is_required = symbol["st_shndx"] == "SHN_UNDEF" and symbol["st_info"].bind == "STB_GLOBAL"
        is_versioned = isinstance(version["ndx"], int)
        if is_required and not is_versioned and not symbol.name.startswith(("Py", "_Py")):
            yield f"the core needs {symbol.name}, which glibc 2.17 lacks"


def wheel_faults(path: str) -> Iterator[str]:
    with zipfile.ZipFile(path) as wheel:
        found = {name for name in wheel.namelist() if ".dist-info/" not in name}
        expected = {name.removeprefix("python/") for name in tracked("python")} | {CORE}
        yield from differences("the wheel", found, expected)
        if "manylinux" in Path(path).name:
            yield from library_faults(wheel.read(CORE))


def archive_faults(path: str) -> Iterator[str]:
    with tarfile.open(path) as archive:
        found = {member.name.partition("/")[2] for member in archive if not member.isdir()}
    yield from differences("the source distribution", found, tracked(*SOURCES) | {"PKG-INFO"})


if __name__ == "__main__":
    wheel_path, archive_path = sys.argv[1:]
    sys.exit("\n".join([*wheel_faults(wheel_path), *archive_faults(archive_path)]) or None)
