"""Other versions of tsptw_rs: in a folder, or built from git's history."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import BenchmarkError
from benchmarks.runs.record import Version

ROOT = Path(__file__).resolve().parents[2]
CACHE = ROOT / "target" / "baselines"


def in_folder(folder: Path) -> Version:
    """The version that is already built in ``folder``."""
    if not (folder / "tsptw_rs" / "__init__.py").is_file():
        raise BenchmarkError(f"{folder} does not hold a built tsptw_rs")
    return Version(folder.resolve().name, folder.resolve())


def at_commit(commit: str) -> Version:
    """The package as of ``commit``, which is built the first time and then kept."""
    found = subprocess.run(
        ["git", "-C", ROOT, "rev-parse", "--verify", f"{commit}^{{commit}}"],
        capture_output=True,
        text=True,
    )
    if found.returncode:
        raise BenchmarkError(f"{commit} is not in this clone: fetch it, or give --baseline")
    folder = CACHE / found.stdout.strip()
    if not folder.is_dir():
        print(f"Building {commit} into {folder}", file=sys.stderr)
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
            staged = Path(scratch, "package")
            install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target"]
            if subprocess.call([*install, staged, f"git+{ROOT.as_uri()}@{folder.name}"]):
                raise BenchmarkError(f"pip could not build {commit}")
            staged.rename(folder)
    return Version(folder.name[:7], folder)
