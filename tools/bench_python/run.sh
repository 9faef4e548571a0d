#!/usr/bin/env bash
# Builds the Python package and the C++ side, installs the peers, and runs bench.py with the given arguments.
set -euo pipefail

root=$(dirname "$(dirname "$(dirname "$(realpath "${BASH_SOURCE[0]}")")")")
# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"

{
  "$root/tools/build.sh" --python
  make_environment "$root/build/venv" rtree scipy
  cmake --build "$root/build" --target rangefold-bench-native
} >&2
unset PYTHONDONTWRITEBYTECODE
PYTHONPATH=$root/build/python exec "$root/build/venv/bin/python" "$root/tools/bench_python/bench.py" \
  --native "$root/build/rangefold-bench-native" "$@"
