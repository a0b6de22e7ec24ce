"""Check a wheel and a source distribution: python scripts/inspect_dist.py WHEEL ARCHIVE.

Each must hold exactly the files that it should, out of those that git tracks.
"""

import subprocess
import sys
import tarfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SOURCES = ("python", "rust", "Cargo.lock", "Cargo.toml", "LICENSE", "README.md", "pyproject.toml")
CORE = "tsptw_rs/_core.abi3.so"


def tracked(*paths: str) -> set[str]:
    listing = subprocess.check_output(["git", "ls-files", "-z", *paths], cwd=ROOT, encoding="utf-8")
    return set(listing.split("\0")[:-1])


def differences(holder: str, found: set[str], expected: set[str]) -> Iterator[str]:
    yield from (f"{holder} has the stray file {name}" for name in sorted(found - expected))
    yield from (f"{holder} lacks {name}" for name in sorted(expected - found))


def wheel_faults(path: str) -> Iterator[str]:
    with zipfile.ZipFile(path) as wheel:
        found = {name for name in wheel.namelist() if ".dist-info/" not in name}
    expected = {name.removeprefix("python/") for name in tracked("python")} | {CORE}
    yield from differences("the wheel", found, expected)


def archive_faults(path: str) -> Iterator[str]:
    with tarfile.open(path) as archive:
        found = {member.name.partition("/")[2] for member in archive if not member.isdir()}
    yield from differences("the source distribution", found, tracked(*SOURCES) | {"PKG-INFO"})


if __name__ == "__main__":
    wheel_path, archive_path = sys.argv[1:]
    sys.exit("\n".join([*wheel_faults(wheel_path), *archive_faults(archive_path)]) or None)
