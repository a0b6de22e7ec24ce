# Sourced by the other scripts: moves to the project's root and readies .venv.
# shellcheck shell=bash
cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

# Usage: need PROGRAM ADVICE. Stops with the advice if the program is missing.
need() {
    command -v "$1" >/dev/null || { echo "$1 is needed but is not on the PATH. $2" >&2; exit 1; }
}

need "${PYTHON:=python3}" "Install Python 3.11 or later, or set PYTHON to its path."
need cargo "Install Rust from https://rustup.rs."
"$PYTHON" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
    { echo "$PYTHON is older than 3.11. Set PYTHON to the path of a newer Python." >&2; exit 1; }
[ -x .venv/bin/pip ] || "$PYTHON" -m venv .venv
export PATH="$PWD/.venv/bin:$PATH"
