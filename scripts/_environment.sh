# Sourced by the other scripts: moves to the project's root and readies .venv.
cd "$(dirname "${BASH_SOURCE[0]}")/.."
for tool in "${PYTHON:=python3}" cargo; do
    command -v "$tool" >/dev/null || { echo "$tool is needed but is not on the PATH" >&2; exit 1; }
done
[ -x .venv/bin/python ] || "$PYTHON" -m venv .venv
export PATH="$PWD/.venv/bin:$PATH"
